"""The whole of a stub."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

import Cython

from .annotations import Annotations
from .c_types import CTypes, has
from .classes import ClassStub, conditional, enum_lines
from .expressions import constant
from .functions import Signatures, docstring
from .members import Members
from .names import Names, is_spellable
from .outline import Binding, Block, Class, Import, Variable

CYTHON = tuple(int(part) for part in Cython.__version__.split(".")[:2])

# These would judge the module's own design and its dependencies, which the stub only reports.
CHECKER_SETTINGS = [
    '# mypy: disable-error-code="arg-type, assignment, import-not-found, import-untyped, misc, override, type-arg"',
    "# pyright: reportIncompatibleMethodOverride=false, reportIncompatibleVariableOverride=false",
    "# pyright: reportAssignmentType=false, reportSelfClsParameterName=false",
]
ALWAYS_THERE = ("__doc__", "__name__", "__file__", "__path__", "__test__", "__all__")


def exported_names(block: Block) -> list[str] | None:
    """`__all__`, if it is put together from literals."""
    parts = [constant(each.value) if isinstance(each, Variable) else ... for each in block.get("__all__", ())]
    names: list[Any] = [name for part in parts for name in (part if isinstance(part, (list, tuple)) else [part])]
    return list(dict.fromkeys(names)) if parts and all(isinstance(name, str) for name in names) else None


class ModuleStub:
    def __init__(self, scope: Any, block: Block) -> None:
        self.scope = scope
        self.block = block
        own = {str(name): entry for name, entry in scope.entries.items() if entry.scope is scope and is_spellable(name)}
        self.enums = [entry for entry in own.values() if entry.is_type and has(entry.type, "enum", "cpp_enum")]
        self.enums = [entry for entry in self.enums if entry.create_wrapper]
        # Members of an anonymous `cpdef enum`, and `cpdef` functions of an `extern` block.
        self.wrapped = {
            name: entry
            for name, entry in own.items()
            if entry.create_wrapper and not entry.is_type and name not in block
        }
        self.names = Names(block, [*self.wrapped, *(str(entry.name) for entry in self.enums), *self._loose_members()])
        self.annotations = Annotations(self.names, CTypes(self.names, scope))
        self.members = Members(Signatures(self.annotations))
        self.exported = exported_names(block)

    def _loose_members(self) -> dict[str, Any]:
        """The members of enums that are also globals of the module, as they are until Cython 3.1."""
        return {
            str(item.name): entry
            for entry in (self.enums if CYTHON < (3, 1) else ())
            for item in entry.enum_values
            if not has(entry.type, "cpp_enum") and is_spellable(item.name) and item.name not in self.block
        }

    def _import(self, found: Import) -> list[str]:
        """An import is private to a stub, unless it is what the module is for."""
        if self.exported is not None:
            if found.name in self.exported:
                self.names.own(found.name)
            return []
        package = str(self.scope.qualified_name).split(".")[0]
        if not (self.scope.is_package and found.member and found.module.split(".")[0] in ("", package)):
            return []
        if found.member == found.name:
            return [f"from {found.module} import {found.name} as {found.name}"]
        return [f"{found.name} = {self.names.imported(found.module, found.member, f'_{found.member}')}"]

    def _variable(self, name: str, bound: list[Binding]) -> list[str]:
        entry, first = self.scope.lookup_here(name), bound[0]
        if not (entry and entry.is_pyglobal) or name in ALWAYS_THERE:
            return []
        if alias := self.annotations.alias(name):
            is_plain = isinstance(first, Variable) and isinstance(first.value, (ast.Call, ast.Name, ast.Attribute))
            marked = "" if is_plain else f": {self.names.imported('typing_extensions', 'TypeAlias')}"
            return [f"{name}{marked} = {alias}"]
        value = first.value if len(bound) == 1 and isinstance(first, Variable) else None
        if isinstance(value, ast.Name) and self.members.functions(self.block.get(value.id, bound), False):
            return [f"{name} = {value.id}"]
        return [f"{name}: {self.members.variable_type(bound)}"]

    def _binding(self, name: str, bound: list[Binding]) -> list[str]:
        first = bound[0]
        if isinstance(first, Import) and self.names.is_import(name):
            return self._import(first)
        if isinstance(first, Class) and all(isinstance(each, Class) for each in bound):
            return ClassStub(first, self.members).lines()
        signatures = self.members.functions(bound, False)
        if signatures is None:
            return self._variable(name, bound)
        return [line for signature in signatures for line in signature.lines()]

    def _declarations(self) -> Iterator[list[str]]:
        names = self.names
        for entry in self.enums:
            yield enum_lines(entry, names.imported("enum", "IntEnum" if has(entry.type, "cpp_enum") else "IntFlag"))
        yield [f"{name}: {names.builtin('int')}" for name in self._loose_members()]
        for name, entry in self.wrapped.items():
            if entry.is_cfunction:
                yield self.members.signatures.of_entry(name, entry.type).lines()
            else:
                yield [f"{name}: {names.builtin('int')}"]
        for name, bound in self.block.items():
            if is_spellable(name):
                yield conditional(bound, self._binding(name, bound), names)

    def text(self, doc: str | None) -> str:
        declarations = list(self._declarations())
        stars = [f"from {each.module} import *" for each in self.block.get("*", ()) if isinstance(each, Import)]
        sections = [
            [*CHECKER_SETTINGS, *docstring(doc)],
            [*stars, *self.names.import_lines()],
            [] if self.exported is None else [f"__all__ = {self.exported!r}"],
            *self.names.definitions.values(),
            *declarations,
        ]
        return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def module_text(tree: Any, block: Block) -> str:
    return ModuleStub(tree.scope, block).text(tree.doc)
