"""The Python type that each of Cython's types is converted from, or to."""

from __future__ import annotations

import builtins
import re
from typing import Any

from .names import Names

BUILTIN_NAMES = {"unicode": "str", "basestring": "str", "long": "int"}
PARAMETERS = {"list": 1, "set": 1, "frozenset": 1, "dict": 2, "type": 1}
CPP_CONTAINERS = {"vector": "list", "list": "list", "set": "set", "unordered_set": "set"}
NUMPY_SCALAR = re.compile(r"(u?int(8|16|32|64|p)|float(32|64)|complex(64|128))_t")
NUMPY_FLOATS = {"float": "float32", "double": "float64"}


def union(*parts: str) -> str:
    return " | ".join(dict.fromkeys(parts))


def has(c_type: Any, *flags: str) -> bool:
    """Versions of Cython differ in the flags that they know."""
    return any(getattr(c_type, f"is_{flag}", False) for flag in flags)


def is_fused(c_type: Any) -> bool:
    """Cython's own flag also holds for what has a fused type inside, such as `floating[:]`."""
    return type(c_type).__name__ == "FusedType"


def plain(c_type: Any) -> Any:
    """Without typedefs, `const` and `&`."""
    while True:
        if has(c_type, "typedef"):
            c_type = c_type.typedef_base_type
        elif has(c_type, "cv_qualified"):
            c_type = c_type.cv_base_type
        elif has(c_type, "reference", "rvalue_reference"):
            c_type = c_type.ref_base_type
        else:
            return c_type


class CTypes:
    """`taken` asks for what an argument accepts, which is often more than a result can be."""

    def __init__(self, names: Names, scope: Any) -> None:
        self.names = names
        self.scope = scope

    def python(self, declared: Any, taken: bool = False) -> str:
        c_type = plain(declared)
        if is_fused(c_type):
            return union(*self.alternatives(c_type, taken))
        if has(c_type, "memoryviewslice"):
            # What comes back is an object of a class that Cython keeps to itself.
            return self.buffer() if taken else self.names.any
        if has(c_type, "buffer"):
            return self.extension(c_type.base, c_type.dtype)
        if has(c_type, "builtin_type"):
            return self.builtin(c_type.name)
        if has(c_type, "extension_type"):
            return self.extension(c_type)
        if has(c_type, "void"):
            return "None"
        if has(c_type, "enum", "cpp_enum"):
            return self.enum(c_type, taken)
        if has(c_type, "string", "cpp_string", "pyunicode_ptr"):
            return self.string(c_type, taken)
        if has(c_type, "numeric"):
            return self.number(c_type, taken)
        return self.container(c_type, taken)

    def alternatives(self, fused: Any, taken: bool) -> list[str]:
        return list(dict.fromkeys(self.python(each, taken) for each in fused.types))

    def builtin(self, spelled: str) -> str:
        name = re.split(r"\W", spelled)[0]
        name = BUILTIN_NAMES.get(name, name)
        if not isinstance(getattr(builtins, name, None), type):
            return self.names.any
        parameters = [self.names.any for _ in range(PARAMETERS.get(name, 0))]
        parameters = [self.names.any, "..."] if name == "tuple" else parameters
        return self.names.builtin(name) + (f"[{', '.join(parameters)}]" if parameters else "")

    def class_name(self, c_type: Any) -> str:
        module, name = str(c_type.module_name or ""), str(c_type.name)
        if module in ("builtins", "__builtin__"):
            return self.builtin(name)
        if module in ("", self.scope.qualified_name):
            return self.names.own(name) if name in self.names.block else self.names.any
        is_cythons = module.split(".")[0] in ("cython", "View")
        return self.names.any if is_cythons else self.names.imported(module, name)

    def extension(self, c_type: Any, item: Any = None) -> str:
        if not has(c_type, "extension_type"):
            return self.python(c_type)
        if (c_type.module_name, c_type.name) != ("numpy", "ndarray"):
            return self.class_name(c_type)
        spelled = str(getattr(item, "typedef_name", None) or item).removeprefix("const ")
        scalar = spelled[:-2] if NUMPY_SCALAR.fullmatch(spelled) else NUMPY_FLOATS.get(spelled)
        inner = self.names.imported("numpy", scalar) if scalar else self.names.any
        return f"{self.names.imported('numpy.typing', 'NDArray')}[{inner}]"

    def buffer(self) -> str:
        """Before Python 3.12, NumPy's own stubs do not say that its arrays are buffers."""
        names = self.names
        with names.among(()):
            lines = [
                f"@{names.typing('type_check_only')}",
                f"class {{name}}({names.typing('Protocol')}):",
                f"    @{names.builtin('property')}",
                f"    def __array_interface__(self) -> {names.any}: ...",
            ]
        return union(names.imported("typing_extensions", "Buffer"), names.defined("_Array", *lines))

    def enum(self, c_type: Any, taken: bool) -> str:
        entry, number = getattr(c_type, "entry", None), self.names.builtin("int")
        if not (entry and entry.create_wrapper and entry.name):
            return number
        module, name = str(entry.scope.global_scope().qualified_name), str(entry.name)
        own = self.names.own(name) if module == self.scope.qualified_name else self.names.imported(module, name)
        return union(own, number) if taken else own

    def string(self, c_type: Any, taken: bool) -> str:
        directives = self.scope.directives
        if has(c_type, "pyunicode_ptr"):
            return self.builtin("str")
        if not taken:
            return self.builtin(directives["c_string_type"])
        encodes = directives["c_string_encoding"].lower().replace("-", "") in ("ascii", "utf8", "default")
        return union(*map(self.builtin, ["bytes", "bytearray", *(["str"] if encodes else [])]))

    def number(self, c_type: Any, taken: bool) -> str:
        if has(c_type, "unicode_char"):
            return union(*map(self.builtin, ["str", "int"] if taken else ["str"]))
        if type(c_type).__name__ == "CBIntType":
            return self.builtin("bool")
        return self.builtin("complex" if has(c_type, "complex") else "float" if has(c_type, "float") else "int")

    def container(self, c_type: Any, taken: bool) -> str:
        def generic(made: str, accepted: str, *parameters: str) -> str:
            name = self.names.imported("collections.abc", accepted) if taken else self.names.builtin(made)
            return f"{name}[{', '.join(parameters)}]"

        def each(parts: Any) -> list[str]:
            return [self.python(part, taken) for part in parts]

        cpp_name = str(c_type.cname).removeprefix("std::") if has(c_type, "cpp_class") and c_type.templates else ""
        if has(c_type, "ctuple") or cpp_name == "pair":
            items = each(c_type.templates if cpp_name else c_type.components)
            return f"{self.names.builtin('tuple')}[{', '.join(items) or '()'}]"
        if has(c_type, "array"):
            return generic("list", "Iterable", *each([c_type.base_type]))
        if cpp_name in CPP_CONTAINERS:
            return generic(CPP_CONTAINERS[cpp_name], "Iterable", *each(c_type.templates[:1]))
        if cpp_name in ("map", "unordered_map"):
            key, value = c_type.templates[:2]
            # A mapping's keys are invariant, so a union there would accept no ordinary dict.
            keys = self.python(key, taken)
            return generic("dict", "Mapping", self.names.any if " | " in keys else keys, *each([value]))
        if cpp_name == "complex":
            return self.builtin("complex")
        if has(c_type, "struct_or_union"):
            return generic("dict", "Mapping", self.builtin("str"), self.names.any)
        return self.names.any
