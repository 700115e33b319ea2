"""The special methods of a `cdef class`. Cython puts them in the type's slots, where Python names them anew."""

from __future__ import annotations

from dataclasses import replace

from .functions import Parameter, Signature, indented
from .names import Names

OPERATORS = [
    "add",
    "sub",
    "mul",
    "matmul",
    "truediv",
    "floordiv",
    "mod",
    "divmod",
    "pow",
    "lshift",
    "rshift",
    "and",
    "xor",
    "or",
]
ORDERINGS = ["__lt__", "__le__", "__gt__", "__ge__"]

# Each pair shares a slot, so Python shows both once either is defined.
PAIRS = [
    *((f"__{name}__", f"__r{name}__") for name in OPERATORS),
    ("__setitem__", "__delitem__"),
    ("__set__", "__delete__"),
]
TAKE_TWO = ("__setitem__", "__set__")
LAST_IS_OPTIONAL = ("__pow__", "__rpow__", "__get__")

# Not to be seen from Python 3.
HIDDEN = {
    *("__dealloc__", "__releasebuffer__", "__getreadbuffer__", "__getwritebuffer__", "__getsegcount__"),
    *("__getcharbuffer__", "__getslice__", "__setslice__", "__delslice__", "__cmp__", "__long__", "__hex__"),
    *("__oct__", "__div__", "__rdiv__", "__idiv__", "__richcmp__", "__getbuffer__", "__cinit__"),
}


def method(name: str, result: str, *types: str) -> Signature:
    labels = ["key", "value"][-len(types) :] if types else []
    return Signature(name, [Parameter("self"), *map(Parameter, labels, types)], result)


def as_slot(signature: Signature, names: Names) -> Signature:
    """A slot takes no keywords."""
    if signature.name in ("__init__", "__call__"):
        return signature
    name = "__bool__" if signature.name == "__nonzero__" else signature.name
    parameters = [each for each in signature.parameters[1:] if each.name != "/"]
    if name == "__ipow__":
        parameters = parameters[:1]
    if name in LAST_IS_OPTIONAL:
        parameters = [parameters[0], Parameter(parameters[1].name if parameters[1:] else "mod", names.any, "None")]
    receiver = Parameter("self_" if any(each.name == "self" for each in parameters) else "self")
    return replace(signature, name=name, parameters=[receiver, *parameters, *([Parameter("/")] if parameters else [])])


def implied(
    own: dict[str, Signature], inherited: set[str], directives: dict[str, object], names: Names
) -> list[Signature]:
    """The methods that come into being along with those that were written."""
    found = []
    for pair in PAIRS:
        for name, other in (pair, pair[::-1]):
            if other not in own or name in own:
                continue
            # Without an implementation it refuses every operand.
            works = name in inherited or (directives["c_api_binop_methods"] and pair[1].startswith("__r"))
            operand = names.any if works else names.imported("typing_extensions", "Never")
            found.append(method(name, names.any, *[operand] * (2 if name in TAKE_TWO else 1)))
    is_ordered = any(name in own for name in ORDERINGS)
    if "__richcmp__" in own or (is_ordered and directives.get("total_ordering")):
        found += [method(name, names.any, names.any) for name in (*ORDERINGS, "__eq__", "__ne__") if name not in own]
    elif is_ordered:
        missing = [name for name in ORDERINGS if name not in own and name not in inherited]
        found += [method(name, names.any, names.imported("typing_extensions", "Never")) for name in missing]
    return [as_slot(each, names) for each in found]


def buffer_lines(releases: bool, names: Names) -> list[str]:
    """Python shows these from 3.12 on, but type checkers know a buffer by them in every version."""
    view = names.builtin("memoryview")
    get = as_slot(method("__buffer__", view, names.builtin("int")), names)
    release = [as_slot(method("__release_buffer__", "None", view), names)] if releases else []
    return [
        f"if {names.imported('sys')}.version_info >= (3, 12):",
        *indented([line for each in (get, *release) for line in each.lines()]),
        "else:",
        *indented(replace(get, decorators=[names.typing("type_check_only")]).lines()),
    ]
