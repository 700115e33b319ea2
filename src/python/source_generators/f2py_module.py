"""Has f2py write the wrappers of one module."""

from __future__ import annotations

import importlib
import re
import sys
from pathlib import Path
from typing import Any

from .watcher import Watcher

f2py2e: Any = importlib.import_module("numpy.f2py.f2py2e")

MODULE = re.compile(r"^[ \t]*python[ \t]+module[ \t]+(\w+)", re.IGNORECASE | re.MULTILINE)
DATE = re.compile(rb"^ \* Generation date: .*\n", re.MULTILINE)
# clang says this of every module.
QUIETER = b'#ifdef __GNUC__\n#pragma GCC diagnostic ignored "-Wmisleading-indentation"\n#endif\n'


def check_name(signature: str, wanted: str) -> None:
    text = Path(signature).read_text(encoding="latin-1")
    for found in MODULE.finditer(text):
        if found[1] != wanted and "__user__" not in found[1]:
            line = text.count("\n", 0, found.start()) + 1
            sys.exit(f"{signature}:{line}: error: this module is {found[1]}, but the extension's name ends in {wanted}")


def run_f2py(job: dict[str, Any], has_signature: bool) -> None:
    read_arguments = f2py2e.scaninputline

    # f2py splits its arguments again at spaces and colons, so the paths go around them.
    def with_paths(arguments: list[str]) -> tuple[list[str], dict[str, Any]]:
        files, options = read_arguments(arguments)
        options["buildpath"] = job["folder"]
        options["include_paths"] = [*job["includeDirs"], *options["include_paths"]]
        if has_signature:
            # Given a name, f2py drops what a signature file includes.
            del options["module"]
        return [*job["files"], *files], options

    f2py2e.scaninputline = with_paths
    f2py2e.run_main(["-m", job["module"], "--quiet", *([] if has_signature else ["--lower"]), *job["args"]])


def generate(job: dict[str, Any], watcher: Watcher) -> None:
    first = job["files"][0]
    has_signature = first.endswith(".pyf")
    watcher.ignore(job["folder"])
    if has_signature:
        check_name(first, job["module"])
    try:
        run_f2py(job, has_signature)
    except Exception as problem:
        sys.exit(f"{first}:1: error: f2py failed: {type(problem).__name__}: {problem}")
    source, *wrappers = map(Path, job["outputs"])
    if not source.exists():
        sys.exit(f"{first}:1: error: f2py found nothing to make the module {job['module']} from")
    source.write_bytes(QUIETER + DATE.sub(b"", source.read_bytes(), 1))
    for wrapper in wrappers:
        wrapper.touch()
