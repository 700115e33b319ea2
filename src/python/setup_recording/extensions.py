"""Describes an extension or a library as it would reach the compiler."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable
from typing import Any

from . import cython_calls
from .brief import Brief
from .origin import Origin


def _text(value: Any) -> str:
    """setuptools formats these into a command, so any object with a `__str__` will do."""
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def _macros(macros: Any) -> list[list[str]]:
    """As distutils has it, (NAME, None) defines a macro and (NAME,) undefines it."""
    return [[str(part) for part in macro if part is not None] for macro in macros or [] if len(macro) == 2]


def _cython_source(source: str, brief: Brief) -> str:
    """The source of a C file that Cython would generate. The scratch copy holds no such C file."""
    stem, ending = os.path.splitext(source)
    if ending not in brief.c + brief.cxx or os.path.exists(source):
        return source
    return next((stem + other for other in brief.cython if os.path.exists(stem + other)), source)


def _settings(brief: Brief, values_for: Callable[[dict[str, str]], list[Any]]) -> dict[str, Any]:
    """Every key, from the places that `values_for` looks in for it."""
    settings: dict[str, Any] = {"lists": {}, "macros": {}, "singles": {}}
    for row in brief.keys:
        key, values = row["key"], values_for(row)
        if row["type"] == "single":
            settings["singles"][key] = values[0] if isinstance(values[0], str) else bool(values[0])
        elif row["type"] == "macros":
            # The compiler's come first on the command line.
            settings["macros"][key] = [macro for value in reversed(values) for macro in _macros(value)]
        elif row["type"] != "directives":
            settings["lists"][key] = [_text(item) for value in values for item in value or []]
    return settings


def _from_root(settings: dict[str, Any], brief: Brief, origin: Origin) -> dict[str, Any]:
    for row in brief.keys:
        if row["type"] in ("files", "folders"):
            settings["lists"][row["key"]] = [origin.from_root(path) for path in settings["lists"][row["key"]]]
    return settings


def added_flags(compiler: Any, usual: dict[str, list[str]]) -> tuple[list[str], list[str]]:
    """What the project has put on the compiler's and the linker's own command lines, as through CFLAGS."""

    def added(name: str, variable: str) -> list[str]:
        given = shlex.split(os.environ.get(variable, ""))
        return [flag for flag in vars(compiler).get(name, [])[1:] if flag in given or flag not in usual[name]]

    compiling = added("compiler_so", "CFLAGS")
    linking = shlex.split(os.environ.get("LDFLAGS", ""))
    return compiling, [flag for flag in added("linker_so", "LDFLAGS") if flag in linking or flag not in compiling]


def describe_extension(extension: Any, compiler: Any, brief: Brief, origin: Origin) -> dict[str, Any]:
    places = {"argument": extension, "onCompiler": compiler}
    settings = _settings(brief, lambda row: [getattr(owner, row.get(name, ""), None) for name, owner in places.items()])
    given = settings["lists"]["sources"]
    sources = settings["lists"]["sources"] = [_cython_source(source, brief) for source in given]
    call = next(filter(None, (cython_calls.calls.get(os.path.abspath(source)) for source in sources)), None)
    if any(old != new and old.endswith(brief.cxx) for old, new in zip(given, sources)) or (call and call["cplus"]):
        settings["singles"]["language"] = "c++"
    macros = [*getattr(compiler, "macros", []), *(extension.define_macros or [])]
    settings["lists"]["undefMacros"] += [macro[0] for macro in macros if len(macro) == 1]
    return {
        "name": extension.name,
        **_from_root(settings, brief, origin),
        "cython": call and {**call, "includePath": [origin.from_root(folder) for folder in call["includePath"]]},
        "madeBy": getattr(extension, "made_by", None),
    }


def describe_library(name: str, info: dict[str, Any], compiler: Any, brief: Brief, origin: Origin) -> dict[str, Any]:
    def values_for(row: dict[str, str]) -> list[Any]:
        on_compiler = row.get("onCompiler", "") if "inLibrary" in row else ""
        return [info.get(row.get("inLibrary", "")), getattr(compiler, on_compiler, None)]

    return {"name": name, **_from_root(_settings(brief, values_for), brief, origin)}
