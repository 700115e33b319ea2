"""The signatures of `def` and `cpdef` functions."""

from __future__ import annotations

import ast
import inspect
import math
from dataclasses import dataclass, field
from typing import Any

from Cython.Compiler import Options

from .annotations import Annotations
from .c_types import has, is_fused, plain, union
from .expressions import constant, kind_of
from .names import is_spellable
from .outline import Function

LONGEST_DEFAULT = 50

# What Python demands of these methods, whatever their bodies look like.
RESULTS = {
    **dict.fromkeys(["__len__", "__hash__", "__int__", "__index__"], "int"),
    **dict.fromkeys(["__bool__", "__nonzero__", "__contains__"], "bool"),
    **dict.fromkeys(["__repr__", "__str__"], "str"),
    "__float__": "float",
}


@dataclass
class Parameter:
    name: str
    type: str | None = None
    default: str | None = None

    def __str__(self) -> str:
        return self.name + (f": {self.type}" if self.type else "") + (f" = {self.default}" if self.default else "")


@dataclass
class Signature:
    name: str
    # With `/` and `*` among them.
    parameters: list[Parameter]
    result: str
    doc: str | None = None
    decorators: list[str] = field(default_factory=list)
    is_async: bool = False

    def lines(self) -> list[str]:
        head = f"{'async ' * self.is_async}def {self.name}({', '.join(map(str, self.parameters))}) -> {self.result}:"
        return [*(f"@{decorator}" for decorator in self.decorators), *suite(head, docstring(self.doc))]


def indented(lines: list[str]) -> list[str]:
    return [line and f"    {line}" for line in lines]


def suite(head: str, body: list[str]) -> list[str]:
    return [head, *indented(body)] if body else [f"{head} ..."]


def docstring(doc: str | bytes | None) -> list[str]:
    """Nothing where the module itself is built without docstrings."""
    text = inspect.cleandoc(doc.decode("utf-8", "replace") if isinstance(doc, bytes) else doc or "").strip()
    if not text or not Options.docstrings:
        return []
    text = "".join(c if c == "\n" or (c.isprintable() and c != "\\") else repr(c)[1:-1] for c in text)
    text = text.replace('"""', '""\\"')
    ending = "\n" if "\n" in text else " " if text.endswith('"') else ""
    return [line.rstrip() for line in f'"""{text}{ending}"""'.split("\n")]


def default_text(node: ast.expr, c_type: Any) -> str:
    """A short literal as the function gets it, or else `...`."""
    value, c_type = constant(node), plain(c_type)
    if isinstance(value, int) and has(c_type, "numeric"):
        value = bool(value) if type(c_type).__name__ == "CBIntType" else float(value) if c_type.is_float else int(value)
    elif not (c_type.is_pyobject or value is None or (isinstance(value, float) and has(c_type, "float"))):
        return "..."
    is_endless = isinstance(value, float) and not math.isfinite(value)
    text = "..." if value is ... or is_endless or isinstance(value, set) else repr(value)
    return text if len(text) <= LONGEST_DEFAULT else "..."


def was_analysed(function: Function) -> bool:
    """Cython drops code that can never run."""
    return getattr(function.node, "entry", None) is not None


class Signatures:
    def __init__(self, annotations: Annotations) -> None:
        self.annotations = annotations
        self.c_types = annotations.c_types
        self.names = annotations.names

    def declared(self, c_type: Any, annotation: ast.expr | None, taken: bool = False) -> str:
        """An annotation may say more than the type that Cython took from it, as `list[int]` does."""
        written = c_type.is_pyobject and not has(c_type, "buffer") and self.annotations.type(annotation, taken)
        return written or self.c_types.python(c_type, taken)

    def _type_variables(self, c_types: list[Any]) -> dict[Any, str]:
        """A fused type is the same wherever one function uses it."""
        variables = {}
        for fused in dict.fromkeys(each for each in c_types if is_fused(each) and c_types.count(each) > 1):
            with self.names.among(()):
                choices = self.c_types.alternatives(fused, False)
                if (
                    len(choices) > 1
                    and self.names.any not in choices
                    and choices == self.c_types.alternatives(fused, True)
                ):
                    line = f'{{name}} = {self.names.typing("TypeVar")}("{{name}}", {", ".join(choices)})'
                    variables[fused] = self.names.defined(f"_{str(fused.name).strip('_')}", line)
        return variables

    def _or_none(self, text: str) -> str:
        is_covered = text in (self.names.any, "object") or "None" in text.split(" | ") or text.startswith("Optional[")
        return text if is_covered else union(text, "None")

    def _result(self, function: Function, c_result: Any, receiver: str | None) -> str:
        names, node = self.names, function.node
        if c_result is not None and (not c_result.is_pyobject or has(c_result, "builtin_type", "extension_type")):
            return self.declared(c_result, function.annotations["return"])
        if written := self.annotations.type(function.annotations["return"]):
            return written
        if getattr(node, "is_asyncgen", False):
            return f"{names.imported('collections.abc', 'AsyncGenerator')}[{names.any}, {names.any}]"
        if kind_of(node) == "GeneratorDefNode":
            return f"{names.imported('collections.abc', 'Generator')}[{names.any}, {names.any}, {names.any}]"
        if receiver and function.name in RESULTS:
            return names.builtin(RESULTS[function.name])
        returned = {ast.unparse(value) for value in function.returned}
        if receiver == "self" and returned == {"self"} and function.always_returns:
            return names.imported("typing_extensions", "Self")
        # A body that only passes or raises is there to be overridden.
        gives_nothing = returned <= {"None"} and not function.is_placeholder
        return "None" if gives_nothing or (receiver and function.name == "__init__") else names.any

    def of(self, function: Function, is_method: bool) -> Signature:
        node = function.node
        is_c = kind_of(node) == "CFuncDefNode"
        written = node.args
        typed = node.type.args if is_c else written
        c_result = node.type.return_type if is_c else None
        variables = self._type_variables([plain(each) for each in [*(arg.type for arg in typed), c_result]])
        parameters = []
        for index, (arg, source, (annotation, default)) in enumerate(zip(typed, written, function.arguments)):
            name = str(arg.name) if is_spellable(arg.name) else f"{arg.name}_"
            if index == 0 and is_method:
                parameters.append(Parameter(name))
                continue
            text = variables.get(plain(arg.type)) or self.declared(arg.type, annotation, True)
            if source.or_none or constant(default) is None:
                text = self._or_none(text)
            parameters.append(Parameter(name, text, default_text(default, arg.type) if default else None))
        receiver = parameters[0].name if is_method and parameters else None
        result = variables.get(plain(c_result)) or self._result(function, c_result, receiver)
        is_async = kind_of(node) in ("AsyncDefNode", "IterableAsyncDefNode")
        return Signature(function.name, self._with_marks(function, parameters), result, function.doc, [], is_async)

    def _with_marks(self, function: Function, parameters: list[Parameter]) -> list[Parameter]:
        node = function.node

        def starred(mark: str, arg: Any) -> list[Parameter]:
            text = arg and (self.annotations.type(function.annotations[mark], True) or self.names.any)
            return [Parameter(f"{mark}{arg.name}", text)] if arg else []

        star = starred("*", getattr(node, "star_arg", None))
        rest = starred("**", getattr(node, "starstar_arg", None))
        keyword_only = sum(bool(arg.kw_only) for arg in node.args)
        positional_only = sum(bool(arg.pos_only) for arg in node.args)
        own = [parameter for parameter in parameters if parameter.type]
        if not function.directives["always_allow_keywords"] and len(own) == 1:
            positional_only = positional_only if own[0].default or star or rest or keyword_only else len(parameters)
        split = len(parameters) - keyword_only
        return [
            *parameters[:positional_only],
            *([Parameter("/")] if positional_only else []),
            *parameters[positional_only:split],
            *(star or ([Parameter("*")] if keyword_only else [])),
            *parameters[split:],
            *rest,
        ]

    def of_entry(self, name: str, c_type: Any) -> Signature:
        """A `cpdef` function in an `extern` block, which has no body."""
        parameters = [
            Parameter(arg.name if is_spellable(arg.name or "") else f"arg{index}", self.c_types.python(arg.type, True))
            for index, arg in enumerate(c_type.args)
        ]
        return Signature(name, parameters, self.c_types.python(c_type.return_type))
