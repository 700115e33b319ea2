"""Lets coverage.py report on Cython sources. Name it in the configuration: plugins = ["pyxbuild_coverage"]

pyxbuild writes this module for the coverage profile. Cython's own plug-in needs the C files
beside their sources; this one carries the traced lines itself.
"""

from __future__ import annotations

import json
import os
from typing import Any

from coverage.plugin import CoveragePlugin, FileReporter, FileTracer

TABLE = json.loads("{}")
ROOT: str = TABLE["root"]
LINES: dict[str, list[int]] = TABLE["lines"]


def source_of(filename: str) -> str | None:
    """A frame names its source from the project root, and coverage.py puts some folder before that."""
    path = "/" + filename.replace(os.sep, "/")
    return max((source for source in LINES if path.endswith("/" + source)), key=len, default=None)


class Tracer(FileTracer):
    def __init__(self, source: str) -> None:
        self.source = source

    def source_filename(self) -> str:
        return os.path.normpath(os.path.join(ROOT, self.source))


class Untraced(FileTracer):
    """For inline code of other packages, whose sources coverage.py would look for in vain."""

    def has_dynamic_source_filename(self) -> bool:
        return True

    def dynamic_source_filename(self, filename: str, frame: Any) -> None:
        return None


class Reporter(FileReporter):
    def lines(self) -> set[int]:
        return set(LINES.get(source_of(self.filename) or "", [])) - self.excluded_lines()

    def excluded_lines(self) -> set[int]:
        numbered = enumerate(self.source().splitlines(), 1)
        return {number for number, line in numbered if "pragma: no cover" in line}


class Plugin(CoveragePlugin):
    def file_tracer(self, filename: str) -> FileTracer | None:
        source = source_of(filename)
        if source:
            return Tracer(source)
        return Untraced() if filename.endswith((".pyx", ".pxd", ".pxi")) else None

    def file_reporter(self, filename: str) -> FileReporter:
        return Reporter(filename)


def coverage_init(registry: Any, options: Any) -> None:
    registry.add_file_tracer(Plugin())
