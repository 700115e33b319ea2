"""What a module and its classes bind, as the source has it. Each `node` gets its types later, from Cython."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .expressions import UNKNOWN, constant, expression, keyword_arguments, kind_of, optional_expression

DEFINITIONS = {"DefNode", "GeneratorDefNode", "AsyncDefNode", "IterableAsyncDefNode", "AsyncGenNode"}
OWN_SCOPES = {*DEFINITIONS, "CFuncDefNode", "PyClassDefNode", "CClassDefNode", "LambdaNode"}

# The conditions that type checkers decide by themselves.
PLATFORM_TEST = re.compile(r"sys\.(platform [!=]= '\w+'|version_info (<|>=) \(3, \d+\))")


@dataclass
class Binding:
    name: str
    condition: str | None = field(default=None, init=False)


@dataclass
class Import(Binding):
    module: str
    # None for `import module`.
    member: str | None


@dataclass
class Variable(Binding):
    annotation: ast.expr | None
    value: ast.expr | None


@dataclass
class Function(Binding):
    node: Any
    doc: str | None
    decorators: list[ast.expr]
    directives: dict[str, Any]
    # The annotation and the default of each argument.
    arguments: list[tuple[ast.expr | None, ast.expr | None]]
    # Those of `return`, `*` and `**`.
    annotations: dict[str, ast.expr | None]
    returned: list[ast.expr]
    always_returns: bool
    is_placeholder: bool
    # The object, the attribute and the annotation of each assignment such as `self.x = 1`.
    stores: list[tuple[str, str, ast.expr | None]]


@dataclass
class Property(Binding):
    """Cython's older `property name:` block."""

    doc: str | None
    accessors: Block


@dataclass
class Class(Binding):
    node: Any
    doc: str | None
    decorators: list[ast.expr]
    directives: dict[str, Any]
    bases: list[ast.expr]
    keywords: dict[str, ast.expr]
    members: Block


Block = dict[str, list[Binding]]


def children(node: Any) -> Iterator[Any]:
    for name in node.child_attrs or ():
        found = getattr(node, name, None)
        yield from (child for child in (found if isinstance(found, list) else [found]) if child is not None)


def within(node: Any) -> Iterator[Any]:
    yield node
    if kind_of(node) not in OWN_SCOPES:
        for child in children(node):
            yield from within(child)


def targets(node: Any) -> list[Any]:
    """What a statement assigns to."""
    found = getattr(node, "lhs_list", None) or [getattr(node, "lhs", None) or getattr(node, "target", None)]
    if kind_of(node) == "ExprStatNode" and getattr(node.expr, "annotation", None):
        found = [node.expr]
    return [item for target in found if target is not None for item in unpacked(target)]


def unpacked(target: Any) -> list[Any]:
    if kind_of(target) in ("TupleNode", "ListNode"):
        return [item for part in target.args for item in unpacked(part)]
    return [target]


def decorators_of(node: Any) -> list[ast.expr]:
    return [expression(decorator.decorator) for decorator in node.decorators or ()]


def function(node: Any, directives: dict[str, Any]) -> Function:
    holder = node if kind_of(node) in DEFINITIONS else node.declarator
    while not hasattr(holder, "args"):
        holder = holder.base
    body = list(within(node.gbody.body if getattr(node, "gbody", None) else node.body))
    statements = getattr(body[0], "stats", body[:1])
    stars = {"*": getattr(node, "star_arg", None), "**": getattr(node, "starstar_arg", None)}
    return Function(
        str(node.name if holder is node else node.declarator.declared_name()),
        node,
        node.doc,
        decorators_of(node),
        directives,
        [(optional_expression(arg.annotation), optional_expression(arg.default)) for arg in holder.args],
        {
            "return": optional_expression(getattr(node, "return_type_annotation", None)),
            **{star: optional_expression(arg.annotation) for star, arg in stars.items() if arg},
        },
        [expression(part.value) for part in body if kind_of(part) == "ReturnStatNode" and part.value],
        any(kind_of(part) == "ReturnStatNode" for part in statements),
        all(kind_of(part) in ("PassStatNode", "RaiseStatNode") or is_ellipsis(part) for part in statements),
        [
            (str(target.obj.name), str(target.attribute), optional_expression(target.annotation))
            for part in body
            for target in targets(part)
            if kind_of(target) == "AttributeNode" and target.obj.is_name
        ],
    )


def is_ellipsis(statement: Any) -> bool:
    return kind_of(getattr(statement, "expr", None)) == "EllipsisNode"


def class_of(node: Any, directives: dict[str, Any]) -> Class:
    keywords = keyword_arguments(getattr(node, "mkw", None)) or {}
    if (metaclass := expression(getattr(node, "metaclass", None))) is not UNKNOWN:
        keywords["metaclass"] = metaclass
    return Class(
        str(getattr(node, "class_name", None) or node.name),
        node,
        node.doc,
        decorators_of(node),
        directives,
        [expression(base) for base in getattr(node.bases, "args", [node.bases] if node.bases else [])],
        keywords,
        block_of(node.body, directives),
    )


def module_name(node: Any) -> str:
    return "." * max(node.level or 0, 0) + str(node.module_name.value)


def assignments(node: Any) -> Iterator[Binding]:
    value = getattr(node, "rhs", None)
    for target in targets(node):
        if not target.is_name:
            continue
        if kind_of(value) == "ImportNode":
            yield Import(str(target.name), module_name(value), None)
            continue
        is_whole = target in (getattr(node, "lhs_list", None) or [getattr(node, "lhs", None)])
        # Of `x += y`, only a longer `__all__` can be told.
        is_told = is_whole and (kind_of(node) != "InPlaceAssignmentNode" or target.name == "__all__")
        given = None if kind_of(node) == "ExprStatNode" else expression(value) if is_told else UNKNOWN
        yield Variable(str(target.name), optional_expression(target.annotation), given)


def branches(node: Any, directives: dict[str, Any]) -> Iterator[Binding | str]:
    for index, clause in enumerate(node.if_clauses):
        test = ast.unparse(expression(clause.condition))
        for binding in () if test == "__name__ == '__main__'" else bindings(clause.body, directives):
            if isinstance(binding, Binding) and index == 0 and PLATFORM_TEST.fullmatch(test):
                binding.condition = test
            yield binding
    if node.else_clause:
        yield from bindings(node.else_clause, directives)


def bindings(node: Any, directives: dict[str, Any]) -> Iterator[Binding | str]:
    """A plain name is one that is deleted."""
    kind = kind_of(node)
    if kind == "CompilerDirectivesNode":
        yield from bindings(node.body, node.directives)
    elif kind in DEFINITIONS or (kind == "CFuncDefNode" and node.overridable):
        yield function(node, directives)
    elif kind in ("PyClassDefNode", "CClassDefNode"):
        if node.body and getattr(node, "visibility", None) != "extern":
            yield class_of(node, directives)
    elif kind == "PropertyNode":
        yield Property(str(node.name), node.doc, block_of(node.body, directives))
    elif kind == "FromImportStatNode":
        yield from (Import(str(target.name), module_name(node.module), str(name)) for name, target in node.items)
    elif kind == "DelStatNode":
        yield from (str(target.name) for arg in node.args for target in unpacked(arg) if target.is_name)
    elif kind == "IfStatNode":
        yield from branches(node, directives)
    elif kind == "ExprStatNode" and ast.unparse(called := expression(node.expr)).startswith("__all__."):
        added = constant(called.args[0]) if isinstance(called, ast.Call) and called.args else ...
        is_adding = ast.unparse(called).startswith(("__all__.append(", "__all__.extend(")) and added is not ...
        yield Variable("__all__", None, ast.parse(repr(added), mode="eval").body if is_adding else UNKNOWN)
    elif kind not in OWN_SCOPES and not hasattr(node, "subexprs"):
        # The name in `except ... as name` is gone afterwards.
        yield from () if kind == "ExceptClauseNode" else assignments(node)
        for child in children(node):
            yield from bindings(child, directives)


def block_of(body: Any, directives: dict[str, Any]) -> Block:
    block: Block = {}
    for binding in bindings(body, directives):
        if isinstance(binding, str):
            block.pop(binding, None)
        else:
            block.setdefault(binding.name, []).append(binding)
    return block


def outline(tree: Any) -> Block:
    return block_of(tree.body, tree.directives)
