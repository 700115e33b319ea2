"""Runs a tool that repairs a wheel, and writes as JSON which libraries it read and where it looked for them in vain.

Usage: watched_repair.py REPORT MODULE ARGUMENT...
"""

from __future__ import annotations

import glob
import json
import os
import runpy
import sys
import zipfile
from collections.abc import Callable
from typing import Any

# ELF, PE, Mach-O, and Mach-O for several processors.
BINARY_STARTS = (b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")

touched: set[str] = set()
listed: set[str] = set()


def note(path: object, paths: set[str] = touched) -> None:
    if isinstance(path, (str, os.PathLike)):
        paths.add(os.path.abspath(os.fsdecode(path)))


def watched(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(path: object, *args: Any, **keywords: Any) -> Any:
        if keywords.get("dir_fd") is None:
            note(path)
        return function(path, *args, **keywords)

    return call


def decides_libraries(path: str) -> bool:
    """Whether it is a binary, or a list of the loader's folders."""
    try:
        with open(path, "rb") as file:
            return path.startswith("/etc/ld") or file.read(4).startswith(BINARY_STARTS)
    except OSError:
        return False


def bundled_libraries() -> list[str]:
    folder = sys.argv[sys.argv.index("--wheel-dir") + 1]
    names: list[str] = []
    for wheel in glob.glob(os.path.join(glob.escape(folder), "*.whl")):
        with zipfile.ZipFile(wheel) as archive:
            paths = map(os.path.split, archive.namelist())
            names += [name for inner, name in paths if inner.endswith((".libs", ".dylibs"))]
    return sorted(filter(None, names))


def write_report(report: str) -> None:
    # On Windows the path holds the Python's whole prefix, and conda keeps its libraries below that.
    modules = [folder for folder in sys.path if folder not in (sys.prefix, sys.base_prefix)]
    own = tuple(os.path.join(folder, "") for folder in [os.path.dirname(report), *modules, "/proc"])
    paths = sorted(path for path in touched if not path.startswith(own))
    reads = [path for path in paths if os.path.isfile(path) and decides_libraries(path)]
    # delvewheel finds a DLL by listing each folder in turn.
    dlls = [os.path.basename(path) for path in reads if path.lower().endswith(".dll")]
    sought = sorted(os.path.join(folder, name) for folder in listed for name in dlls)
    looks = [path for path in [*paths, *sought] if not path.startswith(own) and not os.path.exists(path)]
    with open(report, "w", encoding="utf-8") as file:
        json.dump({"reads": reads, "looks": looks, "bundled": bundled_libraries()}, file)


def audit(event: str, args: tuple[Any, ...]) -> None:
    if event == "open" and args[1]:
        note(args[0])
    elif event == "os.listdir":
        note(args[0], listed)


def main() -> None:
    _, report, *sys.argv = sys.argv
    # Python has an audit event for opening a file, but none for asking whether there is one.
    sys.addaudithook(audit)
    os.stat, os.lstat = watched(os.stat), watched(os.lstat)
    try:
        runpy.run_module(sys.argv[0], run_name="__main__")
    finally:
        write_report(report)


if __name__ == "__main__":
    main()
