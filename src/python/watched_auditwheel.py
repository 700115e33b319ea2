"""Runs auditwheel, and writes as JSON which libraries it read and where it looked for them in vain."""

from __future__ import annotations

import glob
import json
import os
import runpy
import sys
import zipfile
from collections.abc import Callable
from typing import Any

touched: set[str] = set()


def note(path: object) -> None:
    if isinstance(path, (str, os.PathLike)):
        touched.add(os.path.abspath(os.fsdecode(path)))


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
            return path.startswith("/etc/ld") or file.read(4) == b"\x7fELF"
    except OSError:
        return False


def bundled_libraries() -> list[str]:
    folder = sys.argv[sys.argv.index("--wheel-dir") + 1]
    names: list[str] = []
    for wheel in glob.glob(os.path.join(glob.escape(folder), "*.whl")):
        with zipfile.ZipFile(wheel) as archive:
            names += [os.path.basename(name) for name in archive.namelist() if os.path.dirname(name).endswith(".libs")]
    return sorted(filter(None, names))


def write_report(report: str) -> None:
    own = tuple(os.path.join(folder, "") for folder in [os.path.dirname(report), *sys.path])
    paths = sorted(path for path in touched if not path.startswith((*own, "/proc/")))
    reads = [path for path in paths if os.path.isfile(path) and decides_libraries(path)]
    looks = [path for path in paths if not os.path.exists(path)]
    with open(report, "w", encoding="utf-8") as file:
        json.dump({"reads": reads, "looks": looks, "bundled": bundled_libraries()}, file)


def main() -> None:
    report = sys.argv.pop(1)
    # Python has an audit event for opening a file, but none for asking whether there is one.
    sys.addaudithook(lambda event, args: note(args[0]) if event == "open" and args[1] else None)
    os.stat, os.lstat = watched(os.stat), watched(os.lstat)
    try:
        runpy.run_module("auditwheel", run_name="__main__", alter_sys=True)
    finally:
        write_report(report)


if __name__ == "__main__":
    main()
