"""The source's own annotations, bases and aliases, with Cython's names turned into Python's."""

from __future__ import annotations

import ast
import builtins
import typing
from typing import Any

from Cython.Compiler import PyrexTypes

from .c_types import BUILTIN_NAMES, CTypes, union
from .expressions import constant, dotted
from .names import Names
from .outline import Block, Class, Import, Variable

TYPING_MODULES = ("typing", "typing_extensions", "collections.abc")
TYPE_MAKERS = ("TypeVar", "ParamSpec", "TypeVarTuple", "NewType", "NamedTuple", "TypedDict", "namedtuple")
# With any other name in brackets, as in `vector[int]`, a stub could not be read.
NOT_GENERIC = ("int", "float", "complex", "bool", "str", "bytes", "object")


class Annotations:
    """Each method gives None for what a type checker could make no sense of."""

    def __init__(self, names: Names, c_types: CTypes) -> None:
        self.names = names
        self.c_types = c_types
        self.class_members: Block = {}
        self._following: set[str] = set()

    def origin(self, node: ast.expr) -> str:
        """Where a name comes from, such as `functools.cached_property`; empty for the module's own."""
        first, *rest = dotted(node.func if isinstance(node, ast.Call) else node) or [""]
        found = self.names.block.get(first, [None])[0]
        if isinstance(found, Import):
            is_top = not found.member and found.module.split(".")[0] == first
            parts = [first] if is_top else [found.module, *([found.member] if found.member else [])]
            return ".".join([*parts, *rest]).replace("typing_extensions.", "typing.")
        if found is None and first in typing.__all__ and self._has_all_of_typing():
            return ".".join(["typing", first, *rest])
        return ".".join(["builtins", first, *rest]) if found is None and hasattr(builtins, first) else ""

    def _has_all_of_typing(self) -> bool:
        return any(getattr(star, "module", "") == "typing" for star in self.names.block.get("*", ()))

    def _c_type(self, parts: list[str]) -> Any:
        if parts[0] == "cython":
            return PyrexTypes.parse_basic_type(parts[-1])
        scope = self.c_types.scope
        for part in parts[:-1]:
            scope = getattr(scope and scope.lookup_here(part), "as_module", None)
        entry = scope and scope.lookup_here(parts[-1])
        if entry:
            return entry.type if entry.is_type else None
        return PyrexTypes.parse_basic_type(parts[0]) if len(parts) == 1 and not hasattr(builtins, parts[0]) else None

    def python_name(self, node: ast.expr) -> str | None:
        """A name that Python itself has when the module runs."""
        first, *rest = dotted(node) or [""]
        bound = self.names.block.get(first)
        if isinstance(self.class_members.get(first, [None])[0], Class):
            return ".".join([first, *rest])
        if bound and (self.names.is_import(first) or isinstance(bound[0], Class) or self.alias(first)):
            return ".".join([self.names.own(first), *rest])
        module, _, member = self.origin(ast.Name(BUILTIN_NAMES.get(first, first))).partition(".")
        return ".".join([self.names.imported(module, member), *rest]) if member and not bound else None

    def _name(self, node: ast.expr, taken: bool) -> str | None:
        parts = dotted(node)
        c_type = self._c_type(parts)
        if c_type is not None and not (c_type.is_pyobject and parts[0] in self.names.block):
            return self.c_types.python(c_type, taken)
        module, _, name = self.origin(node).partition(".")
        if module == "builtins":
            return self.c_types.builtin(name)
        return self.python_name(node)

    def _subscript(self, node: ast.Subscript, taken: bool) -> str | None:
        items = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        origin = self.origin(node.value)
        if origin == "typing.Annotated":
            return self.type(items[0], taken)
        c_type = self._c_type(dotted(node.value) or [""])
        is_c = c_type is not None and (not c_type.is_pyobject or c_type.name == "ndarray" and len(items) != 2)
        base = None if is_c or origin.removeprefix("builtins.") in NOT_GENERIC else self.python_name(node.value)
        if origin == "typing.Literal":
            inner = [self.value(item) for item in items]
        else:
            inner = [self._parameter(item, taken and origin in ("typing.Optional", "typing.Union")) for item in items]
        return f"{base}[{', '.join(filter(None, inner)) or '()'}]" if base and None not in inner else None

    def _parameter(self, node: ast.expr, taken: bool) -> str:
        if isinstance(node, ast.List):
            return f"[{', '.join(self._parameter(item, False) for item in node.elts)}]"
        return "..." if ast.unparse(node) == "..." else self.type(node, taken) or self.names.any

    def type(self, node: ast.expr | None, taken: bool = False) -> str | None:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            try:
                return self.type(ast.parse(node.value.strip(), mode="eval").body, taken)
            except (SyntaxError, ValueError):
                return None
        if isinstance(node, ast.Constant):
            return "None" if node.value is None else None
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
            left, right = self.type(node.left, taken), self.type(node.right, taken)
            return union(left, right) if left and right else None
        if isinstance(node, ast.Subscript):
            return self._subscript(node, taken)
        return self._name(node, taken) if node is not None and dotted(node) else None

    def value(self, node: ast.expr) -> str | None:
        """An expression that a type checker evaluates, such as a decorator or the call that makes a TypeVar."""
        if constant(node) is not ...:
            return ast.unparse(node)
        if isinstance(node, (ast.List, ast.Tuple)):
            items = [self.value(item) for item in node.elts]
            text = "".join(f"{item}, " for item in items)
            return None if None in items else f"[{text[:-2]}]" if isinstance(node, ast.List) else f"({text[:-1]})"
        if not isinstance(node, ast.Call):
            return (dotted(node) and self.python_name(node)) or self.type(node)
        values = [self.value(node.func), *map(self.value, node.args), *(self.value(k.value) for k in node.keywords)]
        labels = ["" for _ in node.args] + [f"{keyword.arg}=" for keyword in node.keywords]
        if None in values:
            return None
        return f"{values[0]}({', '.join(f'{label}{value}' for label, value in zip(labels, values[1:]))})"

    def alias(self, name: str) -> str | None:
        """The value of a module's variable that names a type."""
        first, *others = self.names.block[name]
        if others or not isinstance(first, Variable) or first.value is None or name in self._following:
            return None
        is_declared = first.annotation is not None and self.origin(first.annotation) == "typing.TypeAlias"
        if first.annotation is not None and not is_declared:
            return None
        self._following.add(name)
        try:
            with self.names.among(()):
                if isinstance(first.value, ast.Call):
                    makes_type = self.origin(first.value).rpartition(".")[2] in TYPE_MAKERS
                    is_named_so = bool(first.value.args) and constant(first.value.args[0]) == name
                    return self.value(first.value) if makes_type and is_named_so else None
                return self.type(first.value) if is_declared or self._is_type(first.value) else None
        finally:
            self._following.discard(name)

    def _is_type(self, node: ast.expr) -> bool:
        """`table["key"]` and `A | B` may as well be values."""
        if isinstance(node, ast.BinOp):
            return all(self._is_type(side) or constant(side) is None for side in (node.left, node.right))
        if isinstance(node, ast.Subscript):
            return self._is_type(node.value)
        module, _, name = self.origin(node).rpartition(".")
        if module == "builtins":
            return isinstance(getattr(builtins, name), type)
        if isinstance(node, ast.Name) and not module and node.id in self.names.block:
            return isinstance(self.names.block[node.id][0], Class) or self.alias(node.id) is not None
        return bool(dotted(node)) and (module in (*TYPING_MODULES, "numpy.typing")) and name != "TYPE_CHECKING"
