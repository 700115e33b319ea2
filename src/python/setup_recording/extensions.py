"""Runs build_ext up to the point of compiling, so that what a custom command does to each extension is seen."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from typing import Any

from . import cython_calls
from .brief import Brief

# What their commands do is reported once, with the version.
VERSION_PLUGINS = ("setuptools_scm", "vcs_versioning", "versioneer")


def _strings(values: Any) -> list[str]:
    return [os.fspath(value) for value in values or []]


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
            settings["lists"][key] = [item for value in values for item in _strings(value)]
    return settings


def _describe(extension: Any, compiler: Any, brief: Brief) -> dict[str, Any]:
    places = {"argument": extension, "onCompiler": compiler}
    settings = _settings(brief, lambda row: [getattr(owner, row.get(name, ""), None) for name, owner in places.items()])
    given = settings["lists"]["sources"]
    sources = settings["lists"]["sources"] = [_cython_source(source, brief) for source in given]
    call = next(filter(None, (cython_calls.calls.get(os.path.abspath(source)) for source in sources)), None)
    if any(old != new and old.endswith(brief.cxx) for old, new in zip(given, sources)) or (call and call["cplus"]):
        settings["singles"]["language"] = "c++"
    macros = [*getattr(compiler, "macros", []), *(extension.define_macros or [])]
    settings["lists"]["undefMacros"] += [macro[0] for macro in macros if len(macro) == 1]
    return {"name": extension.name, **settings, "cython": call}


def _describe_library(name: str, info: dict[str, Any], brief: Brief) -> dict[str, Any]:
    return {"name": name, **_settings(brief, lambda row: [info.get(row.get("inLibrary", ""))])}


def _is_library_class(cls: type) -> bool:
    return cls.__module__.split(".")[0] in ("setuptools", "distutils", "Cython", "wheel", "builtins", "abc")


def custom_commands(distribution: Any) -> list[dict[str, str]]:
    """Each class of the project's or of a plug-in's that replaces part of setuptools."""
    return [
        {"name": name, "className": cls.__name__}
        for name, cls in [*distribution.cmdclass.items(), ("distclass", type(distribution))]
        if isinstance(cls, type) and not _is_library_class(cls) and not cls.__module__.startswith(VERSION_PLUGINS)
    ]


def _rehearse_sdist(distribution: Any) -> None:
    """Some projects call Cython only while they pack the sdist."""
    classes = distribution.get_command_class("sdist").__mro__
    run = None if _is_library_class(classes[0]) else vars(classes[0]).get("run")
    if run is None or "cythonize" not in run.__code__.co_names + run.__code__.co_varnames:
        return
    for cls in classes:
        if _is_library_class(cls) and "run" in vars(cls):
            cls.run = lambda _: None
    # What follows the call may need the archive, which is never made.
    with contextlib.suppress(Exception):
        distribution.run_command("sdist")


def rehearse_build(distribution: Any, brief: Brief, fail_compilation: bool) -> dict[str, Any]:
    from distutils.errors import CompileError

    built: dict[str, tuple[Any, Any]] = {}
    problem = None

    def instead_of_compiling(command: Any, extension: Any) -> None:
        built[extension.name] = (extension, command.compiler)
        if fail_compilation:
            raise CompileError("compilation is made to fail")

    for cls in distribution.get_command_class("build_ext").__mro__:
        if cls.__module__.endswith("distutils.command.build_ext"):
            cls.build_extension = instead_of_compiling
    try:
        _rehearse_sdist(distribution)
        if distribution.ext_modules:
            distribution.run_command("build_ext")
    except (Exception, SystemExit) as failure:
        if fail_compilation:
            raise
        problem = f"{type(failure).__name__}: {failure}"

    declared = {extension.name: (extension, None) for extension in distribution.ext_modules or []}
    # Where build_ext ran to its end and built some, it left the others out on purpose.
    chosen = built if built and not problem else {**declared, **built}
    described = [_describe(extension, compiler, brief) for extension, compiler in chosen.values()]
    for extension in described:
        extension["name"] = ".".join(filter(None, [distribution.ext_package, extension["name"]]))
    limited_api = distribution.command_options.get("bdist_wheel", {}).get("py_limited_api", ("", None))[1]
    return {
        "extensions": described,
        "skippedExtensions": [name for name in declared if name not in built and not problem],
        "libraries": [_describe_library(name, info, brief) for name, info in distribution.libraries or []],
        "cythonOptions": cython_calls.changed_options(),
        "limitedApiTag": limited_api or None,
        "buildProblem": problem,
    }
