"""Records the files, folders and environment variables that Python code consults."""

from __future__ import annotations

import importlib.util
import os
import pathlib
import sys
import sysconfig
from collections.abc import Sequence
from typing import Any, Callable

STARTS_A_PROGRAM = {"subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn"}
ASKS_ABOUT_A_PATH = [(os, "stat"), (os, "lstat"), (os, "access")] + [
    (os.path, name) for name in ("exists", "isfile", "isdir")
]


def as_folders(paths: Sequence[str]) -> tuple[str, ...]:
    return tuple(spell(path) + os.sep for path in paths for spell in (os.path.abspath, os.path.realpath))


class Watcher:
    """`known` are packages whose versions stand for their files, as Python's does for its library."""

    def __init__(self, known: Sequence[str]) -> None:
        self.reads: set[str] = set()
        self.looks: set[str] = set()
        self.listed: set[str] = set()
        self.written: set[str] = set()
        self.variables: set[str] = set()
        self.unaccounted: str | None = None
        self.active = False
        self.root = os.getcwd()
        specs = [importlib.util.find_spec(name) for name in known]
        homes = [folder for spec in specs if spec for folder in spec.submodule_search_locations or []]
        self.known = as_folders([*homes, os.path.dirname(__file__), "/proc", "/sys", "/dev"])
        self.standard = as_folders([sysconfig.get_path("stdlib"), os.path.dirname(os.__file__)])

    def __enter__(self) -> None:
        sys.addaudithook(self.hear)
        sys.meta_path.append(self)
        for owner, name in ASKS_ABOUT_A_PATH:
            setattr(owner, name, self.noting_path(getattr(owner, name)))
        # Before Python 3.11, pathlib keeps its own references to those.
        accessor = getattr(pathlib, "_normal_accessor", None)
        if accessor:
            accessor.stat = os.stat
        self.watch_environment()
        self.active = True

    def __exit__(self, *_: object) -> None:
        self.active = False
        # The system, not Python, opens an extension module.
        for module in list(sys.modules.values()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and file.endswith((".so", ".pyd")):
                self.note(self.reads, file)

    def ignore(self, folder: str) -> None:
        """For the generator's own outputs, and the folders on the way to them."""
        self.known += as_folders([folder])
        self.written.update([folder, *map(str, pathlib.PurePath(folder).parents)])

    def note(self, paths: set[str], path: object) -> None:
        if not isinstance(path, (str, bytes, os.PathLike)):
            return
        name = os.fsdecode(path)
        whole = os.path.abspath(name)
        is_standard = (whole + os.sep).startswith(self.standard) and "-packages" not in whole
        if name and "\0" not in name and not is_standard and not (whole + os.sep).startswith(self.known):
            paths.add(name if os.getcwd() == self.root else whole)

    def noting_path(self, ask: Callable[..., Any]) -> Callable[..., Any]:
        def noted(path: Any, *args: Any, **options: Any) -> Any:
            if self.active:
                self.note(self.looks, path)
            return ask(path, *args, **options)

        # shutil tells by these sets what a function can do.
        for able in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks, os.supports_effective_ids):
            if ask in able:
                able.add(noted)
        return noted

    def watch_environment(self) -> None:
        kind: Any = type(os.environ)
        get, iterate = kind.__getitem__, kind.__iter__

        def noted_get(environment: Any, name: Any) -> Any:
            if self.active:
                self.variables.add(os.fsdecode(name))
            return get(environment, name)

        def noted_iterate(environment: Any) -> Any:
            if self.active:
                self.unaccounted = self.unaccounted or "it reads the whole environment"
            return iterate(environment)

        kind.__getitem__, kind.__iter__ = noted_get, noted_iterate

    def hear(self, event: str, args: tuple[Any, ...]) -> None:
        if not self.active:
            return
        if event == "open":
            path, _, flags = args
            if isinstance(path, str) and os.path.basename(os.path.dirname(path)) == "__pycache__":
                folder, name = os.path.split(path)
                path = os.path.join(os.path.dirname(folder), name.partition(".")[0] + ".py")
            is_new = flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
            self.note(self.written if is_new else self.reads, path)
        elif event in ("os.listdir", "os.scandir"):
            # Of the import system's listings, only the names that it sought matter.
            if "importlib._bootstrap" not in sys._getframe(1).f_code.co_filename:
                self.note(self.listed, args[0] or ".")
        elif event in STARTS_A_PROGRAM:
            self.unaccounted = "it starts another program"

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> None:
        """As the last finder, this hears of each import that fails."""
        for folder in (path or sys.path) if self.active else []:
            stem = os.path.join(folder or ".", name.rpartition(".")[2])
            for candidate in (stem, f"{stem}.py"):
                self.note(self.looks, candidate)

    def findings(self) -> dict[str, object]:
        made = {os.path.abspath(path) for path in self.written}
        opened = {path for path in self.reads if os.path.abspath(path) not in made}
        reads = {path for path in opened if os.path.isfile(os.path.join(self.root, path))}
        looks = {path for path in self.looks | opened if os.path.abspath(path) not in made} - reads
        return {
            "reads": sorted(reads),
            "looks": sorted(looks | {os.path.join(folder, "*") for folder in self.listed}),
            "variables": sorted(self.variables),
            "unaccounted": self.unaccounted,
        }
