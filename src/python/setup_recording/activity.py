"""Watches which of the project's files a set-up reads, writes and copies."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from .origin import Origin

EVENTS = ("open", "shutil.copyfile", "shutil.copytree", "os.rename")
# setuptools writes these while it works.
WORKINGS = re.compile(
    r"^(build/(lib|temp|bdist|scripts)[^/]*|\.eggs|dist)/|\.(egg|dist)-info/|__pycache__/|^setup\.py$|\.(so|pyd)$"
)
LONGEST_TEXT = 2000


class Activity:
    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.reads: list[dict[str, Any]] = []
        self.writes: list[dict[str, Any]] = []
        # Each copy that was made of a file or a folder, by its path.
        self.copies: dict[str, dict[str, Any]] = {}
        self.watching = False

    def start(self) -> None:
        sys.addaudithook(self._hear)
        self.watching = True

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        watching, self.watching = self.watching, False
        try:
            yield
        finally:
            self.watching = watching

    def wrote(self, path: str) -> bool:
        relative = self.origin.relative(path)
        return any(write["path"] == relative for write in self.writes)

    def made(self, record: dict[str, Any]) -> list[dict[str, Any]]:
        """The files that were written and are still there."""
        installed = {self.origin.relative(file["source"]): file["path"] for file in record.get("files", [])}
        found = []
        for path, write in {write["path"]: write for write in self.writes}.items():
            if (self.origin.root / path).is_file() and not WORKINGS.search(path):
                found.append({**write, "installed": installed.get(path), "text": self.portable_text(path)})
        return found

    def portable_text(self, path: str) -> str | None:
        """That of a short text file which names no folder of this run."""
        try:
            text = (self.origin.root / path).read_text(encoding="utf-8")
        except UnicodeError:
            return None
        is_local = any(word in text for word in ("\0", "pyxbuild-init-", sys.prefix + os.sep))
        return None if is_local or len(text) > LONGEST_TEXT else text

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.watching or event not in EVENTS or isinstance(arguments[0], int):
            return
        with self.paused():
            path = self.origin.relative(os.fsdecode(arguments[0]))
            if path is None or self._is_copying_a_tree():
                return
            at, direct = self.origin.caller()
            if event == "open":
                writing = arguments[2] & (os.O_WRONLY | os.O_RDWR)
                if writing or os.path.isfile(arguments[0]):
                    (self.writes if writing else self.reads).append({"path": path, "at": at, "direct": direct})
                return
            target = os.fsdecode(arguments[1])
            copy = self.origin.relative(target)
            if event == "os.rename":
                if copy and self.wrote(os.fsdecode(arguments[0])):
                    self.writes.append({"path": copy, "at": at, "direct": direct})
            elif event == "shutil.copytree" and path == ".":
                self.origin.add_copy(target)
            elif copy:
                self.copies[copy] = {"source": path, "isFolder": event == "shutil.copytree", "at": at}

    @staticmethod
    def _is_copying_a_tree() -> bool:
        frame = sys._getframe(2)
        while frame.f_back and frame.f_globals.get("__name__") == "shutil":
            if frame.f_code.co_name == "_copytree":
                return True
            frame = frame.f_back
        return False
