"""Usage: record_setup.py RECORD.json BRIEF [--fail-compilation]

Runs the setup.py of the current folder with Cython and the compiler held back, and writes what it asked of them.
The record's shape is `SetupRecord` in src/migrate/record/recording.ts. With --fail-compilation every extension fails to
compile, and the exit status tells whether the project carries on without them.
"""

from __future__ import annotations

import json
import os
import runpy
import sys
import sysconfig
import traceback
from pathlib import Path
from typing import Any

import setuptools
from setup_recording import contents, cython_calls, extensions, mentions
from setup_recording.activity import Activity
from setup_recording.brief import Brief

FORMAT = 2


def intercept_setup(record: dict[str, Any], activity: Activity, brief: Brief, fail_compilation: bool) -> None:
    def note_requirements(_: Any, requirements: Any) -> list[Any]:
        lines = requirements.splitlines() if isinstance(requirements, str) else requirements
        record["setupRequires"] += [str(line).strip() for line in lines if str(line).strip()]
        return []

    def record_instead(distribution: Any) -> None:
        if "metadata" in record:
            return
        record["metadata"] = contents.metadata_of(distribution)
        record["commands"] = extensions.custom_commands(distribution)
        record.update(extensions.rehearse_build(distribution, brief, fail_compilation))
        with activity.paused():
            record.update(contents.contents_of(distribution))

    def note_keywords(distribution: Any, attrs: dict[str, Any] | None = None) -> None:
        record["keywords"] += [key for key, value in (attrs or {}).items() if value]
        initialise(distribution, attrs)

    initialise = setuptools.Distribution.__init__
    setuptools.Distribution.__init__ = note_keywords
    setuptools.Distribution.fetch_build_eggs = note_requirements
    setuptools.Distribution.run_commands = record_instead


def run_script(root: Path) -> None:
    sys.argv = [str(root / "setup.py"), "build"]
    sys.path[0] = str(root)
    try:
        if (root / "setup.py").exists():
            runpy.run_path(sys.argv[0], run_name="__main__")
        else:
            setuptools.setup()
    except SystemExit as stop:
        if stop.code:
            raise


def describe_failure(failure: BaseException, activity: Activity) -> dict[str, Any]:
    places = (activity.place(frame.filename, frame.lineno) for frame in traceback.extract_tb(failure.__traceback__))
    return {
        "message": "".join(traceback.format_exception_only(type(failure), failure)).strip(),
        "at": next(filter(None, reversed(list(places))), None),
        "missingModule": failure.name if isinstance(failure, ModuleNotFoundError) else None,
    }


def main(output: str, brief: str, *flags: str) -> int:
    root = Path.cwd()
    activity = Activity(root)
    paths = sysconfig.get_paths()
    python_folders = [paths["include"], paths["platinclude"], os.path.join(sys.exec_prefix, "include")]
    python_folders += [sysconfig.get_config_var(name) for name in ("INCLUDEPY", "LIBDIR", "LIBPL")]
    python_folders += [
        os.path.join(prefix, name) for prefix in (sys.exec_prefix, sys.base_exec_prefix) for name in ("libs", "PCbuild")
    ]
    record: dict[str, Any] = {
        "format": FORMAT,
        "keywords": [],
        "setupRequires": [],
        "pythonFolders": [folder for folder in [*python_folders, sys.base_exec_prefix] if folder],
    }
    cython_calls.intercept()
    intercept_setup(record, activity, Brief(brief), "--fail-compilation" in flags)
    activity.start()
    try:
        run_script(root)
    except (Exception, SystemExit) as failure:
        traceback.print_exc()
        record["failure"] = describe_failure(failure, activity)
    with activity.paused():
        record.update(reads=activity.reads, writes=activity.writes, programs=activity.programs)
        record.update(mentions.scan(activity.scripts(record.get("files", []))))
        Path(output).write_text(json.dumps(record, default=str), encoding="utf-8")
    return 1 if "failure" in record else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
