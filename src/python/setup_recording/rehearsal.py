"""Runs setuptools' commands up to the point of compiling, so that what a custom one does is seen."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path
from typing import Any

import setuptools

from . import contents, cython_calls, extensions
from .activity import Activity
from .branches import Branches
from .brief import Brief
from .disguise import Disguise

UNIX_LIBRARY = re.compile(r"-l(?!ibpath:|tcg)")
# What their commands do is reported once, with the version.
VERSION_PLUGINS = ("setuptools_scm", "vcs_versioning", "versioneer")


def _is_library_class(cls: type) -> bool:
    return cls.__module__.split(".")[0] in ("setuptools", "distutils", "Cython", "wheel", "builtins", "abc")


def _custom_commands(distribution: Any) -> list[dict[str, str]]:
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


def _limited_api_tag(distribution: Any) -> str | None:
    command = distribution.get_command_obj("bdist_wheel")
    if not _is_library_class(type(command)):
        # setuptools checks a tag against the real Python, and so may refuse one that is right for another.
        with contextlib.suppress(Exception):
            command.ensure_finalized()
            python, abi, _ = command.get_tag()
            if not command.py_limited_api and abi == "abi3":
                return str(python)
    return command.py_limited_api or None


class Rehearsal:
    def __init__(
        self, record: dict[str, Any], brief: Brief, activity: Activity, disguise: Disguise, branches: Branches
    ) -> None:
        self._record = record
        self._brief = brief
        self._activity = activity
        self._disguise = disguise
        self._branches = branches
        self._built: dict[str, dict[str, Any]] = {}
        self._libraries: dict[str, dict[str, Any]] = {}
        self._outputs: set[str] = set()
        self._usual_flags: dict[str, list[str]] = {}

    def intercept(self) -> None:
        from distutils.ccompiler import new_compiler
        from distutils.command.build_ext import build_ext
        from distutils.dist import Distribution
        from distutils.extension import Extension
        from distutils.sysconfig import customize_compiler

        from setuptools.command.build_clib import build_clib

        compiler = new_compiler()
        customize_compiler(compiler)
        self._usual_flags = {name: list(vars(compiler).get(name, [])) for name in ("compiler_so", "linker_so")}
        make_distribution, make_extension = setuptools.Distribution.__init__, Extension.__init__

        def note_keywords(distribution: Any, attrs: dict[str, Any] | None = None) -> None:
            self._record["keywords"] += [key for key, value in (attrs or {}).items() if value]
            self._note_requirements(None, (attrs or {}).get("setup_requires") or [])
            make_distribution(distribution, attrs)

        def note_extension(extension: Any, *words: Any, **named: Any) -> None:
            make_extension(extension, *words, **named)
            sources = [self._activity.origin.relative(os.fspath(source)) for source in extension.sources]
            at = self._activity.origin.caller()[0]
            self._record["declared"].append({"name": extension.name, "sources": list(filter(None, sources)), "at": at})

        setuptools.Distribution.__init__ = note_keywords
        setuptools.Distribution.fetch_build_eggs = lambda *words: self._note_requirements(*words)
        replacements: list[tuple[Any, str, Any]] = [
            (Extension, "__init__", note_extension),
            (Distribution, "run_commands", lambda *words: self._run(*words)),
            (build_ext, "build_extension", lambda *words: self._note_extension(*words)),
            (build_ext, "_build_extensions_parallel", vars(build_ext)["_build_extensions_serial"]),
        ]
        for replacement in replacements:
            setattr(*replacement)
        for cls in build_clib.__mro__[:-1]:
            if "build_libraries" in vars(cls):
                cls.build_libraries = lambda command, libraries: self._note_libraries(libraries, command.compiler)

    def _note_requirements(self, _: Any, requirements: Any) -> list[Any]:
        lines = requirements.splitlines() if isinstance(requirements, str) else requirements
        self._record["setupRequires"] += [str(line).strip() for line in lines if str(line).strip()]
        return []

    def _note_libraries(self, libraries: Any, compiler: Any) -> None:
        for name, info in libraries:
            self._libraries[name] = extensions.describe_library(
                name, info, compiler, self._brief, self._activity.origin
            )

    def _note_extension(self, command: Any, extension: Any) -> None:
        from distutils.errors import CompileError

        described = extensions.describe_extension(extension, command.compiler, self._brief, self._activity.origin)
        with self._activity.paused():
            compiling, linking = extensions.added_flags(command.compiler, self._usual_flags)
            if compiling or linking:
                self._disguise.asked.add("compiler")
            # MSVC takes no flags from the environment.
            if not self._disguise.pretends_msvc:
                described["lists"]["extraCompileArgs"][:0] = compiling
                described["lists"]["extraLinkArgs"][:0] = linking
            # Its linker ignores these, while it would look for a library of that name.
            linker_args = described["lists"]["extraLinkArgs"]
            if any(map(UNIX_LIBRARY.match, linker_args)):
                self._disguise.asked.add("compiler")
                if self._disguise.machine.windows:
                    linker_args[:] = [word for word in linker_args if not UNIX_LIBRARY.match(word)]
            if not getattr(extension, "is_python", False):
                described["name"] = command.get_ext_fullname(extension.name)
            self._built[extension.name] = described
            self._record["catchesErrors"] |= self._branches.would_be_caught()
            if self._brief.fail_compilation:
                raise CompileError("compilation is made to fail")
            # Later steps copy or look for it.
            output = Path(command.get_ext_fullpath(extension.name))
            output.parent.mkdir(parents=True, exist_ok=True)
            output.touch()
            self._outputs.add(os.path.abspath(output))

    def _build(self, distribution: Any, custom: set[str]) -> None:
        _rehearse_sdist(distribution)
        if custom & {"build", "build_py"}:
            distribution.run_command("build")
            return
        if distribution.libraries:
            distribution.run_command("build_clib")
        if distribution.ext_modules or "build_ext" in distribution.commands:
            distribution.run_command("build_ext")

    def _run(self, distribution: Any) -> None:
        record, origin = self._record, self._activity.origin
        commands = _custom_commands(distribution)
        record["commands"] += commands
        self._built, problem = {}, None
        try:
            self._build(distribution, {command["name"] for command in commands})
        except (Exception, SystemExit) as failure:
            if self._brief.fail_compilation:
                raise
            problem = record["buildProblem"] = describe_failure(failure, self._activity)

        unbuilt = {module.name: module for module in distribution.ext_modules or [] if module.name not in self._built}
        # Where build_ext ran to its end and built some, it left the others out on purpose.
        for name, module in unbuilt.items() if problem or not self._built else ():
            described = extensions.describe_extension(module, None, self._brief, origin)
            self._built[name] = {**described, "name": ".".join(filter(None, [distribution.ext_package, name]))}
        self._note_libraries([item for item in distribution.libraries or [] if item[0] not in self._libraries], None)
        runtimes = {call["sharedRuntime"] for call in cython_calls.calls.values()}
        record["extensions"] += [described for described in self._built.values() if described["name"] not in runtimes]
        record["libraries"] = list(self._libraries.values())
        record["cythonOptions"] = cython_calls.changed_options()
        if "bdist_wheel" in distribution.commands:
            self._describe_wheel(distribution)

    def _describe_wheel(self, distribution: Any) -> None:
        record = self._record
        self._note_requirements(None, distribution.setup_requires or [])
        record["keywords"] += ["rust_extensions"] * bool(getattr(distribution, "rust_extensions", None))
        record["limitedApiTag"] = _limited_api_tag(distribution)
        record["metadata"] = contents.metadata_of(distribution)
        with self._activity.paused():
            record.update(contents.contents_of(distribution, self._activity.origin, self._brief.earlier))
            build = distribution.get_command_obj("build")
            build.ensure_finalized()
            staged = Path(build.build_lib)
            known = {file["path"] for file in record["files"]}
            made = [path for path in staged.rglob("*") if path.is_file() and os.path.abspath(path) not in self._outputs]
            paths = (path.relative_to(staged).as_posix() for path in made)
            record["unsourced"] = sorted(path for path in paths if path not in known and not path.endswith(".pyc"))
            # The backend looks for it.
            folder = Path(distribution.get_command_obj("bdist_wheel").dist_dir or "dist")
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "recorded-0-py3-none-any.whl").touch()


def describe_failure(failure: BaseException, activity: Activity) -> dict[str, Any]:
    import traceback

    frames = traceback.extract_tb(failure.__traceback__)
    places = (activity.origin.place(frame.filename, frame.lineno) for frame in frames)
    message = "".join(traceback.format_exception_only(type(failure), failure)).strip()
    return {
        "message": re.sub(r"^[\w.]+\.(?=\w+:)", "", message),
        "at": next(filter(None, reversed(list(places))), None),
        "missingModule": failure.name if isinstance(failure, ModuleNotFoundError) else None,
    }
