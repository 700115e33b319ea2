"""Stands in for Cython's entry points, and notes what each source would have been compiled with."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable
from typing import Any

SCALARS = (bool, int, float, str)

# Arguments of cythonize() that are recorded, or that change only how and where Cython works.
UNDERSTOOD = {
    *("compiler_directives", "language_level", "include_path", "compile_time_env", "annotate", "cplus"),
    *("shared_utility_qualified_name", "nthreads", "quiet", "force", "verbose", "build_dir", "cache", "depfile"),
    *("show_all_warnings", "c_line_in_traceback", "exclude_failures"),
}

calls: dict[str, dict[str, Any]] = {}
_pristine: dict[str, dict[str, Any]] = {}


def _exact(value: Any) -> Any:
    """A number that JavaScript would change becomes an `ExactNumber`, and no other value may pass for one."""
    if isinstance(value, float):
        return {"number": repr(float(value))}
    if isinstance(value, int) and abs(value) >= 2**53:
        return {"number": str(int(value))}
    return None if isinstance(value, dict) else value


def _with_exact_numbers(values: dict[str, Any]) -> dict[str, Any]:
    return {name: _exact(value) for name, value in values.items()}


def _globals() -> dict[str, dict[str, Any]]:
    from Cython.Compiler import Options

    options = {name: value for name, value in vars(Options).items() if isinstance(value, SCALARS) and name[0] != "_"}
    return {"options": options, "directives": dict(Options.get_directive_defaults())}


def _changed(kind: str) -> dict[str, Any]:
    return {name: value for name, value in _globals()[kind].items() if _pristine[kind].get(name) != value}


def changed_options() -> dict[str, Any]:
    """The globals of Cython.Compiler.Options that the script has set."""
    return _with_exact_numbers(_changed("options")) if _pristine else {}


def _absolute(folder: Any) -> str:
    return os.path.abspath(folder if isinstance(folder, os.PathLike) else str(folder))


def note(source: str, name: str, options: dict[str, Any]) -> None:
    # setuptools' build_ext cythonizes again what the script has done already; the first call is the one that counts.
    if os.path.abspath(source) in calls:
        return
    level = {"language_level": options["language_level"]} if options.get("language_level") else {}
    directives = {**_changed("directives"), **level, **(options.get("compiler_directives") or {})}
    calls[os.path.abspath(source)] = {
        "name": name,
        "directives": _with_exact_numbers(directives),
        "includePath": [_absolute(folder) for folder in options.get("include_path") or []],
        "compileTimeEnv": _with_exact_numbers(options.get("compile_time_env") or {}),
        "annotate": bool(options.get("annotate")),
        "cplus": bool(options.get("cplus")),
        "sharedRuntime": options.get("shared_utility_qualified_name"),
        "otherArguments": [key for key, value in options.items() if value and key not in UNDERSTOOD],
    }


def _cythonize(module_list: Any, exclude: Any = None, *_: Any, language: Any = None, **options: Any) -> list[Any]:
    from Cython.Build.Dependencies import extended_iglob, fully_qualified_name
    from setuptools import Extension

    def listed(value: Any) -> list[Any]:
        return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value] if value else []

    patterns = listed(module_list)
    excluded = {os.path.abspath(path) for pattern in listed(exclude) for path in extended_iglob(pattern)}
    explicit = {pattern.name for pattern in patterns if hasattr(pattern, "name")}
    modules: dict[str, Any] = {}
    for pattern in patterns:
        template = pattern if hasattr(pattern, "sources") else Extension("*", [os.fspath(pattern)], language=language)
        sources = [os.fspath(source) for source in template.sources]
        main = next((source for source in sources if source.endswith((".pyx", ".py"))), None)
        if main is None:
            modules[template.name] = template
            continue
        # A source that a later step of the script generates is still missing here.
        for path in sorted(extended_iglob(main)) or ([] if "*" in main else [main]):
            name = fully_qualified_name(path) if "*" in template.name else template.name
            if os.path.abspath(path) in excluded or name in modules or ("*" in template.name and name in explicit):
                continue
            module = modules[name] = copy.copy(template)
            vars(module).update({key: list(value) for key, value in vars(module).items() if isinstance(value, list)})
            module.name = name
            module.sources = [path if source == main else source for source in sources]
            note(path, name, options)
    return list(modules.values())


def _compile(source: Any, options: Any = None, full_module_name: str = "", **keywords: Any) -> Any:
    from Cython.Compiler.Main import CompilationResult

    given = {key: value for key, value in vars(options).items() if key in UNDERSTOOD} if options else {}
    for path in [source] if isinstance(source, str) else source:
        note(path, full_module_name, {**given, **keywords})
    return CompilationResult()


def intercept() -> None:
    try:
        import Cython.Build.Dependencies
        import Cython.Compiler.Main
    except ImportError:
        return
    _pristine.update(_globals())
    Cython.Build.cythonize = Cython.Build.Dependencies.cythonize = _cythonize
    Cython.Compiler.Main.compile = _compile
