"""Imports one module, runs its doctests, and writes a line for each thing seen: observe_module.py FOLDER NAME REPORT"""

from __future__ import annotations

import doctest
import importlib
import re
import sys
import traceback
from typing import Any, TextIO


class Recorder(doctest.DocTestRunner):
    def __init__(self, report: TextIO, folder: str) -> None:
        super().__init__(verbose=False)
        self.report, self.folder = report, folder

    def note(self, text: str) -> None:
        same_in_any_run = re.sub(r"0x[0-9a-f]{6,}", "0x", text.replace(self.folder, ""))
        print(same_in_any_run.encode("unicode_escape").decode(), file=self.report, flush=True)

    def report_success(self, out: Any, test: doctest.DocTest, example: doctest.Example, got: str) -> None:
        self.note(f"passed {test.name}:{example.lineno}")

    def report_failure(self, out: Any, test: doctest.DocTest, example: doctest.Example, got: str) -> None:
        self.note(f"failed {test.name}:{example.lineno} {got}")

    def report_unexpected_exception(self, out: Any, test: doctest.DocTest, example: doctest.Example, info: Any) -> None:
        self.note(f"failed {test.name}:{example.lineno} {''.join(traceback.format_exception_only(*info[:2]))}")


def observe(recorder: Recorder, name: str) -> None:
    before = set(sys.modules)
    try:
        module = importlib.import_module(name)
    except Exception as problem:
        recorder.note(f"import raised {problem!r}")
        return
    # Cython's own holder of shared types appears with the first such type.
    for imported in sorted(set(sys.modules) - before):
        if not imported.startswith("_cython_"):
            recorder.note(f"imports {imported}")
    for attribute, value in list(vars(module).items()):
        recorder.note(f"has {attribute}: {type(value)!r}")
    for test in doctest.DocTestFinder().find(module):
        recorder.run(test)


if __name__ == "__main__":
    folder, name, path = sys.argv[1:]
    sys.path[0] = folder
    with open(path, "w", encoding="utf-8") as report:
        observe(Recorder(report, folder), name)
