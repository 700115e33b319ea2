"""Classes of either kind, and `cpdef` enums."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import Any

from .expressions import constant, kind_of
from .extension_types import ExtensionType
from .functions import Signature, docstring, indented, suite, was_analysed
from .members import Members
from .names import Names, is_spellable
from .outline import Binding, Class, Function, Property, Variable
from .slots import HIDDEN, as_slot

KNOWN_DECORATORS = {"dataclasses.dataclass", "functools.total_ordering", "enum.unique"}
KNOWN_DECORATORS |= {"typing.final", "typing.runtime_checkable"}
# Type checkers read the values of these.
LITERAL_MEMBERS = ("__slots__", "__match_args__")


def conditional(bound: list[Binding], lines: list[str], names: Names) -> list[str]:
    """What only some platforms or versions of Python define."""
    if not lines or len(bound) > 1 or not bound[0].condition:
        return lines
    return [f"if {names.imported('sys')}{bound[0].condition.removeprefix('sys')}:", *indented(lines)]


def is_mangled(name: str) -> bool:
    return name.startswith("__") and not name.endswith("__")


class ClassStub:
    def __init__(self, found: Class, members: Members) -> None:
        self.found = found
        self.members = members
        self.annotations = members.annotations
        self.names = members.names
        self.extension = ExtensionType(found, members) if kind_of(found.node) == "CClassDefNode" else None
        self.special: dict[str, Signature] = {}

    def _is_enum(self, found: Class, depth: int = 0) -> bool:
        parents = [self.names.block.get(ast.unparse(base), [None])[0] for base in found.bases]
        return any(self.annotations.origin(base).startswith("enum.") for base in found.bases) or any(
            isinstance(parent, Class) and depth < 20 and self._is_enum(parent, depth + 1) for parent in parents
        )

    def _head(self) -> list[str]:
        annotations, found = self.annotations, self.found
        known = [node for node in found.decorators if annotations.origin(node) in KNOWN_DECORATORS]
        decorators = self.extension.decorators() if self.extension else filter(None, map(annotations.value, known))
        bases = [annotations.type(base) or self.names.any for base in found.bases if ast.unparse(base) != "object"]
        keywords = [f"{key}={text}" for key, node in found.keywords.items() if (text := annotations.value(node))]
        inside = ", ".join([*dict.fromkeys(bases), *keywords])
        return [*(f"@{text}" for text in decorators), f"class {found.name}{f'({inside})' if inside else ''}:"]

    def _variable(self, name: str, bound: list[Binding]) -> list[str]:
        last, names = bound[-1], self.names
        value = last.value if isinstance(last, Variable) else None
        literal = constant(value)
        if name == "__doc__":
            return []
        if name in LITERAL_MEMBERS and literal is not ...:
            return [f"{name} = {literal!r}"]
        if name == "__hash__" and literal is None:
            return [f"__hash__: {names.typing('ClassVar')}[None]"]
        if value and self._is_enum(self.found) and not name.startswith("_"):
            return [f"{name} = {'...' if literal is ... else repr(literal)}"]
        if isinstance(value, ast.Name) and len(bound) == 1 and value.id != name and not self.extension:
            original = self.found.members.get(value.id)
            if original and (same := self.members.functions(original, True)) and not same[0].decorators:
                return [f"{name} = {value.id}"]
        text = self.members.variable_type(bound)
        is_annotated = any(getattr(each, "annotation", None) for each in bound)
        if self.extension and not is_annotated:
            return [f"{name}: {names.typing('ClassVar')}[{text}]"]
        if not (is_annotated and value):
            return [f"{name}: {text}"]
        return [f"{name}: {text} = {self._field_default(value)}"]

    def _field_default(self, value: ast.expr) -> str:
        """In a dataclass it decides the constructor."""
        if not isinstance(value, ast.Call) or self.annotations.origin(value) != "dataclasses.field":
            return "..."
        given = {keyword.arg: keyword.value for keyword in value.keywords}
        options = [f"{key}={constant(given[key]) is True}" for key in ("init", "kw_only") if key in given]
        options += ["default=..."] if {"default", "default_factory"} & set(given) else []
        return f"{self.names.imported('dataclasses', 'field')}({', '.join(options)})"

    def _member(self, name: str, bound: list[Binding]) -> list[str]:
        first, extension = bound[0], self.extension
        if isinstance(first, Class) and len(bound) == 1:
            return ClassStub(first, self.members).lines()
        is_replaced = name == "__nonzero__" and "__bool__" in self.found.members
        if extension and (is_replaced or (isinstance(first, Variable) and extension.is_field(name))):
            return []
        found = self.members.old_property(first) if isinstance(first, Property) else self.members.functions(bound, True)
        if found is None:
            return self._variable(name, bound)
        if found and extension and extension.is_slot(name):
            self.special[name] = found[0]
            found = [] if name in HIDDEN else [as_slot(each, self.names) for each in found]
        return [line for signature in found for line in signature.lines()]

    def _instance_variables(self) -> dict[str, ast.expr | None]:
        """Those that methods assign, and that are declared nowhere else."""
        found: dict[str, ast.expr | None] = {}
        methods = [each for bound in self.found.members.values() for each in bound if isinstance(each, Function)]
        for method in (each for each in methods if was_analysed(each) and each.node.args):
            for owner, name, annotation in method.stores:
                if owner == "self" and name not in self.found.members and not name.startswith("__"):
                    found[name] = found.get(name) or annotation
        if self.extension:
            has_dict = self.extension.is_field("__dict__")
            return {name: found[name] for name in found if has_dict and not self.extension.is_field(name)}
        return {name: found[name] for name in found if not self._inherits(self.found, name)}

    def _inherits(self, found: Class, name: str, depth: int = 0) -> bool:
        for base in found.bases:
            parent = self.names.block.get(ast.unparse(base), [None])[0]
            if isinstance(parent, Class) and parent is not found and depth < 20:
                scope = getattr(parent.node, "scope", None)
                if (scope and scope.lookup_here(name)) or self._inherits(parent, name, depth + 1):
                    return True
        return False

    def _body(self, variables: dict[str, ast.expr | None]) -> Iterator[str]:
        yield from docstring(self.found.doc)
        if self.extension:
            yield from self.extension.field_lines()
        for name, bound in self.found.members.items():
            if is_spellable(name) and not is_mangled(name) and name != "__dict__":
                yield from conditional(bound, self._member(name, bound), self.names)
        if self.extension:
            yield from self.extension.generated_lines(self.special)
        is_dataclass = any(self.annotations.origin(node) == "dataclasses.dataclass" for node in self.found.decorators)
        for name in filter(is_spellable, variables):
            text = self.annotations.type(variables[name]) or self.names.any
            # Declared plainly, it would become a parameter of the constructor.
            hidden = f" = {self.names.imported('dataclasses', 'field')}(init=False)" if is_dataclass else ""
            yield f"{name}: {text}{hidden}"

    def lines(self) -> list[str]:
        if getattr(self.found.node, "scope", None) is None:
            return []
        *decorators, head = self._head()
        variables = self._instance_variables()
        outer, self.annotations.class_members = self.annotations.class_members, self.found.members
        with self.names.among([*self.found.members, *variables, *(self.extension.fields if self.extension else ())]):
            body = list(self._body(variables))
        self.annotations.class_members = outer
        return [*decorators, *suite(head, body)]


def enum_lines(entry: Any, base: str) -> list[str]:
    values = {str(item.name): getattr(item, "enum_int_value", None) for item in entry.enum_values}
    members = [f"{name} = {'...' if value is None else value}" for name, value in values.items() if is_spellable(name)]
    return suite(f"class {entry.name}({base}):", [*docstring(entry.type.doc), *members])
