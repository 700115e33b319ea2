"""Watches which of the project's files a set-up script reads and writes, and which programs it starts."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any


class Activity:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.reads: list[dict[str, Any]] = []
        self.writes: list[dict[str, Any]] = []
        self.programs: list[dict[str, Any]] = []
        self._watching = False

    def start(self) -> None:
        sys.addaudithook(self._hear)
        self._watching = True

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        watching, self._watching = self._watching, False
        try:
            yield
        finally:
            self._watching = watching

    def relative(self, path: str) -> str | None:
        """The path from the project's root, or None for one that lies elsewhere."""
        absolute = Path(os.path.abspath(path))
        if path.startswith("<") or not absolute.is_relative_to(self.root):
            return None
        return absolute.relative_to(self.root).as_posix()

    def place(self, path: str, line: int | None) -> dict[str, Any] | None:
        file = self.relative(path)
        return {"file": file, "line": line} if file else None

    def scripts(self, installed: list[dict[str, str]]) -> list[str]:
        """setup.py and the project's modules that it imported, less those that the wheel installs and Versioneer."""
        files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
        imported = {self.relative(file) for file in files if isinstance(file, str) and file.endswith(".py")}
        imported -= {self.relative(file["source"]) for file in installed} | {"setup.py", "versioneer.py"}
        return [name for name in ["setup.py", *sorted(filter(None, imported))] if (self.root / name).is_file()]

    def _caller(self) -> tuple[dict[str, Any] | None, bool]:
        """The innermost line of the project on the stack, and whether no installed package acts in between."""
        direct = True
        frame: FrameType | None = sys._getframe(2)
        while frame:
            path = frame.f_code.co_filename
            place = self.place(path, frame.f_lineno)
            if place:
                return place, direct
            direct = direct and "-packages" not in path and "importlib" not in path
            frame = frame.f_back
        return None, False

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self._watching or event not in ("open", "subprocess.Popen", "os.system"):
            return
        with self.paused():
            at, direct = self._caller()
            if event != "open":
                command = arguments[1 if event == "subprocess.Popen" else 0]
                words = command if isinstance(command, (list, tuple)) else [command]
                self.programs.append({"command": " ".join(map(os.fsdecode, words)), "at": at, "direct": direct})
            elif not isinstance(arguments[0], int):
                path = self.relative(os.fsdecode(arguments[0]))
                writing = arguments[2] & (os.O_WRONLY | os.O_RDWR)
                if path and (writing or os.path.isfile(arguments[0])):
                    (self.writes if writing else self.reads).append({"path": path, "at": at, "direct": direct})
