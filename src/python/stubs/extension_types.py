"""What a `cdef class` has that a Python class has not: fields, slots, and methods of Cython's making."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .c_types import has, plain
from .expressions import constant
from .functions import Parameter, Signature, docstring
from .members import Members
from .names import is_spellable
from .outline import Class, Variable
from .slots import ORDERINGS, as_slot, buffer_lines, implied, method

DATACLASS = "dataclasses.dataclass"


class ExtensionType:
    def __init__(self, found: Class, members: Members) -> None:
        self.found = found
        self.members = members
        self.names = members.names
        self.type = found.node.entry.type
        self.scope = self.type.scope
        self.fields = {str(entry.name): entry for entry in self.scope.var_entries if not entry.is_inherited}

    def _ancestors(self) -> Iterator[Any]:
        base = self.type.base_type
        while base is not None:
            yield base
            base = getattr(base, "base_type", None)

    def is_field(self, name: str) -> bool:
        scopes = [self.scope, *(base.scope for base in self._ancestors() if base.scope)]
        return any(entry.name == name for scope in scopes for entry in scope.var_entries)

    def decorators(self) -> list[str]:
        names, found = self.names, []
        if self.scope.directives.get("internal"):
            found.append(names.typing("type_check_only"))
        if self.type.is_final_type:
            found.append(names.typing("final"))
        elif self._is_larger_than_its_base():
            found.append(names.imported("typing_extensions", "disjoint_base"))
        return found

    def _is_larger_than_its_base(self) -> bool:
        inherits_table = any(getattr(base, "vtabslot_cname", None) for base in self._ancestors())
        # Until Python 3.12, these two do not keep a class from being combined with another.
        uncounted = {"__dict__", "__weakref__"} if sys.version_info < (3, 12) else set()
        return bool((self.type.vtabslot_cname and not inherits_table) or set(self.fields) - uncounted)

    def _is_dataclass(self) -> bool:
        return getattr(self.type, "dataclass_fields", None) is not None

    def _dataclass_options(self) -> dict[str, bool]:
        _, keywords = self.scope.directives.get(DATACLASS) or ((), {})
        return {str(key): bool(node.value) for key, node in keywords.items()}

    def _annotation(self, name: str) -> ast.expr | None:
        bound = self.found.members.get(name, ())
        return next((each.annotation for each in bound if isinstance(each, Variable)), None)

    def field_lines(self) -> Iterator[str]:
        declared = self.members.signatures.declared
        for name, entry in self.fields.items():
            if entry.visibility not in ("public", "readonly") or not is_spellable(name):
                continue
            result = declared(entry.type, self._annotation(name))
            # Only where a value could not be put back as it came is there a need to tell the two apart.
            is_plain = not has(plain(entry.type), "memoryviewslice", "array", "cpp_class", "enum")
            if entry.visibility == "public" and is_plain:
                yield f"{name}: {result}"
                yield from docstring(entry.doc)
                continue
            yield from self.members.getter(name, result, entry.doc).lines()
            if entry.visibility == "public":
                yield from self.members.setter(name, declared(entry.type, None, True)).lines()

    def _dataclass_init(self) -> Signature:
        parameters = [Parameter("self_" if "self" in self.type.dataclass_fields else "self")]
        keyword_only = self._dataclass_options().get("kw_only")
        for name, field in self.type.dataclass_fields.items():
            if field.init.value:
                text = self.members.signatures.declared(self.scope.lookup(name).type, self._annotation(name), True)
                has_default = any(hasattr(given, "pos") for given in (field.default, field.default_factory))
                is_none = any(
                    constant(getattr(each, "value", None)) is None for each in self.found.members.get(name, ())
                )
                parameters.append(
                    Parameter(str(name), f"{text} | None" if is_none else text, "..." if has_default else None)
                )
        if keyword_only and parameters[1:]:
            parameters.insert(1, Parameter("*"))
        return Signature("__init__", parameters, "None")

    def _dataclass_lines(self) -> list[str]:
        """Cython's dataclasses follow rules of their own, so type checkers are told the outcome, not the decorator."""
        names, options = self.names, self._dataclass_options()
        fields = f"{names.builtin('dict')}[{names.builtin('str')}, {names.any}]"
        lines = [f"__dataclass_fields__: {names.typing('ClassVar')}[{fields}]"]
        if self.scope.lookup_here("__match_args__") and "__match_args__" not in self.found.members:
            positional = () if options.get("kw_only") else tuple(map(str, self.type.dataclass_fields))
            lines.append(f"__match_args__ = {positional!r}")
        for name in ORDERINGS if options.get("order") else ():
            compare = method(name, names.builtin("bool"), names.imported("typing_extensions", "Self"))
            lines += as_slot(compare, names).lines()
        return lines

    def _constructor(self, own: dict[str, Signature]) -> list[Signature]:
        if "__init__" in own:
            return []
        if self._is_dataclass() and self._dataclass_options().get("init", True):
            return [self._dataclass_init()]
        cinit = own.get("__cinit__")
        if not cinit:
            return []
        # One without parameters ignores the arguments, which are for a subclass.
        rest = cinit.parameters[1:] or [Parameter("*args", self.names.any), Parameter("**kwargs", self.names.any)]
        receiver = Parameter("cls_" if any(each.name == "cls" for each in rest) else "cls")
        result = self.names.imported("typing_extensions", "Self")
        return [replace(cinit, name="__new__", parameters=[receiver, *rest], result=result)]

    def is_slot(self, name: str) -> bool:
        entry = self.scope.lookup_here(name)
        return name == "__nonzero__" or bool(entry and entry.is_special)

    def generated_lines(self, own: dict[str, Signature]) -> list[str]:
        """`own` holds the special methods as they were written."""
        inherited = {str(name) for base in self._ancestors() if base.scope for name in base.scope.entries}
        made = [*self._constructor(own), *implied(own, inherited, self.scope.directives, self.names)]
        lines = [line for signature in made for line in signature.lines()]
        if "__getbuffer__" in own:
            lines += buffer_lines("__releasebuffer__" in own, self.names)
        return [*lines, *(self._dataclass_lines() if self._is_dataclass() else ())]
