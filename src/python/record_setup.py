"""Usage: record_setup.py BRIEF.json RECORD.json [SCRIPT | -m MODULE] [ARGUMENT...]

Builds the wheel of the project in the current folder as an installer would, with Cython and the compiler held back, and
writes what was asked of them. The record's shape is `SetupRecord` in src/migrate/record/recording.ts. A Python that the
build starts is run through this script too, with its own arguments last, and leaves a part of the record beside it.
With no arguments, it takes orders for such runs on standard input.
"""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import re
import runpy
import sys
import sysconfig
import tempfile
import traceback
from pathlib import Path
from typing import Any

import setuptools.build_meta
from setup_recording import cython_calls, server
from setup_recording.activity import Activity
from setup_recording.backends import archives, meson
from setup_recording.branches import Branches
from setup_recording.brief import Brief
from setup_recording.disguise import Disguise
from setup_recording.generators import Generators
from setup_recording.origin import Origin
from setup_recording.probes import Probes
from setup_recording.programs import Programs
from setup_recording.rehearsal import Rehearsal, describe_failure
from setup_recording.switches import Switches

FORMAT = 3
LISTS = (
    "keywords",
    "setupRequires",
    "commands",
    "extensions",
    "libraries",
    "declared",
    "unsourced",
    "steps",
    "made",
    "arms",
)


def load_backend(brief: Brief) -> Any:
    module, _, attribute = brief.backend.partition(":")
    sys.path[:0] = [os.path.abspath(folder) for folder in brief.backend_path]
    backend = importlib.import_module(module)
    for name in filter(None, attribute.split(".")):
        backend = getattr(backend, name)
    return backend


def further_requirements(backend: Any) -> list[str]:
    """Those of setup.py itself are seen when it runs."""
    cls = setuptools.build_meta._BuildMetaBackend
    run_setup, cls.run_setup, arguments = cls.run_setup, lambda *_, **__: None, sys.argv
    try:
        return list(getattr(backend, "get_requires_for_build_wheel", list)())
    finally:
        cls.run_setup, sys.argv = run_setup, arguments


def build_wheel(brief: Brief, record: dict[str, Any], activity: Activity, branches: Branches) -> None:
    def run_script(code: Any, scope: dict[str, Any]) -> None:
        script = Path(scope["__file__"])
        exec(branches.compile(script.read_bytes(), str(script)) if script.exists() else code, scope)

    # setuptools would run setup.py as a text without a name.
    setuptools.build_meta.exec = run_script
    sys.argv = ["setup.py"]
    backend = load_backend(brief)
    record["setupRequires"] += further_requirements(backend)
    with activity.paused():
        originals = {} if brief.backend.startswith("setuptools.") else archives.project_files()
    with tempfile.TemporaryDirectory() as folder:
        try:
            wheel = Path(folder, backend.build_wheel(folder))
        except ValueError as failure:
            if "No distribution was found" in str(failure):
                return
            raise
        if wheel.stat().st_size:
            with activity.paused():
                record.update(archives.read_wheel(wheel, originals))
                if brief.list_sdist:
                    with contextlib.suppress(Exception):
                        record["sdist"] = archives.read_sdist(Path(folder, backend.build_sdist(folder)))


def run_as_python(words: list[str], branches: Branches) -> None:
    if words[0] == "-m":
        sys.argv = words[1:]
        name = "Cython.Build.Cythonize" if "ythonize" in words[1] else "cython"
        runpy.run_module(name, run_name="__main__")
        return
    sys.argv, script = words, os.path.abspath(words[0])
    sys.path.insert(0, os.path.dirname(script))
    exec(branches.compile(Path(script).read_bytes(), script), {"__name__": "__main__", "__file__": script})


def python_folders() -> list[str]:
    paths = sysconfig.get_paths()
    folders = [paths["include"], paths["platinclude"], sys.base_exec_prefix]
    folders += [sysconfig.get_config_var(name) for name in ("INCLUDEPY", "INCLUDEDIR", "LIBDIR", "LIBPL")]
    below = (
        "include",
        "lib",
        "libs",
        "PCbuild",
        *(os.path.join("PCbuild", name) for name in ("amd64", "arm64", "win32")),
    )
    folders += [os.path.join(prefix, name) for prefix in (sys.exec_prefix, sys.base_exec_prefix) for name in below]
    return [folder for folder in folders if folder]


def owners_of(record: dict[str, Any]) -> dict[str, str]:
    """The distribution that has installed each package whose headers are used, by that package's name."""
    from importlib.metadata import distributions

    texts = json.dumps([record["extensions"], record["libraries"]]).replace("\\\\", "/")
    owners = {}
    for folder, name in set(re.findall(r'"(?:-I)?([^"]*/(?:site|dist)-packages)/(\w+)', texts)):
        for distribution in distributions(path=[folder]):
            if re.search(rf"^{name}/", distribution.read_text("RECORD") or "", re.M):
                owners[name] = distribution.metadata["Name"]
    return owners


def scripts_among(files: set[str], record: dict[str, Any]) -> set[str]:
    """Those that are there to build the project, rather than to be installed."""
    installed = {os.path.abspath(file["source"]) for file in record.get("files", [])}
    return {
        file
        for file in files - {"versioneer.py"}
        if os.path.abspath(file) not in installed or re.search("build|setup", file)
    }


def add_parts(record: dict[str, Any], output: str) -> None:
    for part in sorted(Path(output).parent.glob(f"{Path(output).name}.*")):
        for key, value in json.loads(part.read_text(encoding="utf-8")).items():
            if key == "failure":
                # It says more than the exit status that the backend saw.
                record.update({key: value} if key in record else {})
            elif isinstance(value, list):
                record[key] = [*record.get(key, []), *value]
            else:
                record[key] = {**value, **record.get(key, {})} if isinstance(value, dict) else record.get(key) or value
        part.unlink()


def main(brief_file: str, output: str, *words: str) -> int:
    brief = Brief(brief_file)
    # An installer leaves neither this script's folder nor the project's on the path.
    del sys.path[0]
    record: dict[str, Any] = {"format": FORMAT, "catchesErrors": False, "cythonOptions": {}}
    record.update({name: [] for name in LISTS}, pythonFolders=python_folders())
    activity = Activity(Origin(brief.root))
    branches, generators = Branches(activity.origin), Generators(activity)
    disguise, switches = Disguise(brief, activity), Switches(brief, activity)
    probes = Probes(brief, activity, disguise.pretends_msvc)
    programs = Programs(brief, activity, probes, output)
    cython_calls.intercept()
    if brief.backend != "mesonpy":
        Rehearsal(record, brief, activity, disguise, branches).intercept()
        for watcher in (branches, generators, switches, probes, programs):
            watcher.watch()
        disguise.put_on()
        activity.start()
    try:
        if words:
            run_as_python(list(words), branches)
        elif brief.backend == "mesonpy":
            meson.record(record, brief, activity, disguise, probes)
        else:
            build_wheel(brief, record, activity, branches)
    except (Exception, SystemExit) as failure:
        if not isinstance(failure, SystemExit) or failure.code:
            traceback.print_exc()
            record["failure"] = describe_failure(failure, activity)

    activity.watching = False
    os.chdir(brief.root)
    scripts = scripts_among(set(branches.trees), record)
    record.update(reads=activity.reads, copies=activity.copies, programs=programs.started)
    record["made"] += activity.made(record)
    record["arms"] += branches.describe(scripts)
    record.update(asked=sorted(disguise.asked), switches=switches.describe(), probes=list(probes.asked.values()))
    record.update(definitions=branches.definitions(scripts), templates=generators.templates(), owners=owners_of(record))
    if not words:
        add_parts(record, output)
    Path(f"{output}.{os.getpid()}" if words else output).write_text(json.dumps(record, default=str), encoding="utf-8")
    return 1 if "failure" in record else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:])) if sys.argv[1:] else server.serve(main)
