"""The functions, properties and variables of a module or a class."""

from __future__ import annotations

import ast

from .expressions import constant
from .functions import Parameter, Signature, Signatures, was_analysed
from .outline import Binding, Function, Property, Variable

# Type checkers know what these do. Any other decorator may make anything of a function.
KNOWN_DECORATORS = {
    *("builtins.staticmethod", "builtins.classmethod", "builtins.property", "abc.abstractmethod"),
    *("typing.overload", "typing.final", "typing.override", "typing.deprecated", "warnings.deprecated"),
    *("functools.cached_property", "functools.cache", "functools.lru_cache"),
    *("contextlib.contextmanager", "contextlib.asynccontextmanager"),
}
CONTAINERS = {ast.List: "list", ast.Tuple: "tuple", ast.Dict: "dict", ast.Set: "set"}


class Members:
    def __init__(self, signatures: Signatures) -> None:
        self.signatures = signatures
        self.annotations = signatures.annotations
        self.names = signatures.names

    def _decorator(self, node: ast.expr, name: str) -> str | None:
        if ast.unparse(node) in (f"{name}.setter", f"{name}.deleter"):
            return ast.unparse(node)
        return self.annotations.value(node) if self.annotations.origin(node) in KNOWN_DECORATORS else None

    def functions(self, bound: list[Binding], in_class: bool) -> list[Signature] | None:
        """None unless all are functions, and it is clear what the name ends up as."""
        functions = [each for each in bound if isinstance(each, Function)]
        if len(functions) < len(bound):
            return None
        signatures, overloads = [], []
        for function in filter(was_analysed, functions):
            origins = [self.annotations.origin(node) for node in function.decorators]
            decorators = [self._decorator(node, function.name) for node in function.decorators]
            if None in decorators:
                return None
            signature = self.signatures.of(function, in_class and "builtins.staticmethod" not in origins)
            signature.decorators = list(filter(None, decorators))
            signatures.append(signature)
            if "typing.overload" in origins:
                overloads.append(signature)
        if len(overloads) > 1:
            return overloads
        if all(any(text.endswith((".setter", ".deleter")) for text in each.decorators) for each in signatures[1:]):
            return signatures
        first = signatures[0]
        is_alike = all((each.parameters, each.result) == (first.parameters, first.result) for each in signatures)
        return [first] if is_alike else None

    def getter(self, name: str, result: str, doc: str | None = None) -> Signature:
        return Signature(name, [Parameter("self")], result, doc, [self.names.builtin("property")])

    def setter(self, name: str, accepted: str) -> Signature:
        return Signature(name, [Parameter("self"), Parameter("value", accepted)], "None", None, [f"{name}.setter"])

    def old_property(self, found: Property) -> list[Signature]:
        def accessor(name: str) -> Signature | None:
            return next(iter(self.functions(found.accessors.get(name, []), True) or ()), None)

        get, put, delete = map(accessor, ("__get__", "__set__", "__delete__"))
        return [
            self.getter(found.name, get.result if get else self.names.any, found.doc),
            *([self.setter(found.name, put.parameters[1].type or self.names.any)] if put else []),
            *([Signature(found.name, [Parameter("self")], "None", None, [f"{found.name}.deleter"])] if delete else []),
        ]

    def _type_of(self, value: ast.expr | None) -> str | None:
        c_types, literal = self.signatures.c_types, constant(value)
        if type(value) in CONTAINERS:
            return c_types.builtin(CONTAINERS[type(value)])
        if isinstance(literal, (int, float, str, bytes)):
            return c_types.builtin(type(literal).__name__)
        if isinstance(value, ast.Call) and isinstance(value.func, ast.Name):
            made = self.names.block.get(value.func.id, [None])[0]
            return self.names.own(value.func.id) if hasattr(made, "members") else None
        return None

    def variable_type(self, bound: list[Binding]) -> str:
        variables = [each for each in bound if isinstance(each, Variable)]
        if len(variables) < len(bound):
            return self.names.any
        annotation = next((each.annotation for each in variables if each.annotation), None)
        inferred = {self._type_of(each.value) for each in variables}
        only = inferred.pop() if len(inferred) == 1 else None
        if annotation and self.annotations.origin(annotation) in ("typing.Final", "typing.ClassVar"):
            return f"{self.annotations.type(annotation)}[{only or self.names.any}]"
        return (self.annotations.type(annotation) if annotation else only) or self.names.any
