"""Has mypyc write the C of one group of modules, and that of the extension through which each is imported."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

from mypy.fscache import FileSystemCache
from mypyc import build
from mypyc.options import CompilerOptions

from .watcher import Watcher

SECTION = re.compile(r"^\s*(\[+\s*(tool\s*\.\s*)?mypy\b|(tool\.)?mypy\s*[.=])", re.MULTILINE)
IMPORT = re.compile(r"(?:^|[:;])[ \t]*(?:from +(\w+)[\w.]* +import\b|import +([\w., ]+))", re.MULTILINE)
FOR_THE_TERMINAL = {"TERM", "COLUMNS", "LINES", "FORCE_COLOR", "NO_COLOR", "LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES"}


def read(path: str) -> str:
    return Path(path).read_text(encoding="utf-8", errors="replace")


def mypy_arguments(job: dict[str, Any]) -> list[str]:
    # Left to itself, mypy would also look above the project and in the user's home.
    own = [path for path in job["configurations"] if os.path.isfile(path) and SECTION.search(read(path))]
    if job["roots"]:
        os.environ["MYPYPATH"] = os.pathsep.join(filter(None, [*job["roots"], os.environ.get("MYPYPATH")]))
    return [
        f"--config-file={own[0] if own else ''}",
        *(["--explicit-package-bases"] if job["roots"] else []),
        *job["args"],
        *["--cache-dir", os.devnull, "--no-pretty", "--no-color-output", "--no-error-summary", "--"],
        *[module["path"] for module in job["modules"]],
    ]


def check_names(job: dict[str, Any], arguments: list[str], options: Any) -> None:
    sources, _, _ = build.get_mypy_config(arguments, None, options, FileSystemCache())
    found = {os.path.normpath(source.path): source.module for source in sources if source.path}
    for module in job["modules"]:
        name = found.get(os.path.normpath(module["path"]))
        if name != module["name"]:
            cause = f"mypy calls this module {name}, but it is installed as {module['name']}"
            sys.exit(f"{module['path']}:1: error: {cause}; name its folders as its packages are named")


def imported_names(path: str) -> set[str]:
    """The top-level ones. A line of a docstring may pass for an import, which does no harm."""
    lists = [after_from or after_import for after_from, after_import in IMPORT.findall(read(path))]
    return {re.split(r"\W", name.strip())[0] for names in lists for name in names.split(",")}


def correct_findings(watcher: Watcher) -> None:
    # mypy's native parser opens files unseen, but only those that mypy has looked for.
    met = watcher.reads | watcher.looks
    sources = {path for path in met if path.endswith((".py", ".pyi")) and os.path.isfile(path)}
    watcher.reads |= sources
    # mypy lists whole folders, which every build adds to, but only to find the names that are imported.
    names = {name for path in sources for name in imported_names(path)}
    for folder in watcher.listed:
        watcher.looks.add(folder)
        is_package = any(os.path.isfile(os.path.join(folder, file)) for file in ("__init__.py", "__init__.pyi"))
        for name in names if os.path.isdir(folder) and not is_package else ():
            watcher.looks.update(os.path.join(folder, name + ending) for ending in ("", ".py", ".pyi", "-stubs"))
    watcher.listed.clear()
    watcher.variables -= FOR_THE_TERMINAL


def write_c(job: dict[str, Any]) -> None:
    folder, group = job["folder"], job["group"]
    options = CompilerOptions(target_dir=folder, strip_asserts=job["stripAsserts"])
    arguments = mypy_arguments(job)
    check_names(job, arguments, options)
    paths = [module["path"] for module in job["modules"]]
    made = build.mypyc_build(arguments, options, separate=[(paths, group)], always_use_shared_lib=True)
    [([source], _)] = made[1]
    os.replace(source, job["output"])
    for module in job["modules"]:
        name = module["name"]
        shim = build.generate_c_extension_shim(name, name.rpartition(".")[2], os.path.join(folder, "shims"), group)
        os.replace(shim, module["output"])


def generate(job: dict[str, Any], watcher: Watcher) -> list[str]:
    folder = Path(job["folder"])
    watcher.ignore(job["folder"])
    shutil.rmtree(folder, ignore_errors=True)
    try:
        write_c(job)
    finally:
        watcher.active = False
        correct_findings(watcher)
    return sorted(path.as_posix() for path in folder.rglob("*.[ch]"))
