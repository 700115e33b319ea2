"""Tells the project's own files and code from everything else."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from types import FrameType
from typing import Any

# These work for the machine that they run on, whatever the project is told.
TOOLS = ("setuptools", "distutils", "Cython", "numpy", "cffi", "mypyc", "wheel", "setup_recording")
# Frames of these stand between a caller and what it asks for.
GO_BETWEENS = ("os", "collections.abc", "_collections_abc", "importlib", "_frozen_importlib", "setup_recording")


class Origin:
    def __init__(self, root: Path) -> None:
        self.root = root
        # Copies that the set-up has made of the whole project.
        self._homes = [str(root)]
        self._known: dict[str, str | None] = {}

    def add_copy(self, folder: str) -> None:
        self._homes.insert(0, os.path.realpath(folder))
        self._known.clear()

    def relative(self, path: str) -> str | None:
        """The path from the project's root, or None for one that lies elsewhere."""
        if path.startswith("<"):
            return None
        absolute = os.path.abspath(path)
        if absolute not in self._known:
            home = next((home for home in self._homes if (absolute + os.sep).startswith(home + os.sep)), None)
            self._known[absolute] = home and Path(absolute).relative_to(home).as_posix()
        return self._known[absolute]

    def from_root(self, path: Any) -> str:
        """A path that means the same from the root as this one does from the current folder."""
        text = os.fspath(path) if isinstance(path, os.PathLike) else str(path)
        if not os.path.isabs(text) and os.getcwd() == str(self.root):
            return text
        inside = self.relative(text)
        return os.path.abspath(text) if inside is None else str(self.root / inside)

    def place(self, path: str, line: int | None) -> dict[str, Any] | None:
        file = self.relative(path)
        return {"file": file, "line": line} if file else None

    def caller(self) -> tuple[dict[str, Any] | None, bool]:
        """The innermost line of the project on the stack, and whether no installed package acts in between."""
        direct = True
        frame: FrameType | None = sys._getframe(1)
        while frame:
            path = frame.f_code.co_filename
            place = self.place(path, frame.f_lineno)
            if place:
                return place, direct
            is_ours = frame.f_globals.get("__package__") == __package__
            direct = direct and (is_ours or ("-packages" not in path and "importlib" not in path))
            frame = frame.f_back
        return None, False

    def asker(self) -> FrameType | None:
        """The frame that asks, if it is the project's or that of a package that makes extensions for it."""
        frame: FrameType | None = sys._getframe(1)
        while frame and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        return frame if frame and self.is_script(frame) else None

    def indirect_asker(self) -> FrameType | None:
        """The same for a question that comes through `os.getenv`, `dict.get` or an import."""
        frame: FrameType | None = sys._getframe(1)
        while frame and any(f"{frame.f_globals.get('__name__')}.".startswith(f"{name}.") for name in GO_BETWEENS):
            frame = frame.f_back
        return frame if frame and self.is_script(frame) else None

    def is_script(self, frame: FrameType) -> bool:
        path = frame.f_code.co_filename
        if path == "<string>":
            return frame.f_back is not None and self.is_script(frame.f_back)
        if "-packages" in path and not path.startswith(tuple(self._homes)):
            scope = frame.f_globals
            makes_extensions = "Extension" in scope
            return makes_extensions and str(scope.get("__name__")).split(".")[0] not in TOOLS
        # No library is called here: it would ask which platform this is.
        return path.startswith(tuple(self._homes)) or not (path[0] in "</\\" or path[1:2] == ":")
