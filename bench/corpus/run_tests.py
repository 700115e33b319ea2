"""Usage: run_tests.py REPORT SITE (pytest | SCRIPT) ARGUMENT...

Runs a test suite, and reports each test's outcome and which of the extension modules below SITE were loaded.
"""

from __future__ import annotations

import contextlib
import json
import runpy
import sys
import unittest
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

outcomes: dict[str, list[str]] = {"passed": [], "failed": []}


class PytestRecorder:
    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.failed:
            outcomes["failed"].append(report.nodeid)
        elif report.passed and report.when == "call":
            outcomes["passed"].append(report.nodeid)

    def pytest_collectreport(self, report: Any) -> None:
        if report.failed:
            outcomes["failed"].append(report.nodeid)


def record_unittest(method: str, outcome: str) -> None:
    original = getattr(unittest.TestResult, method)

    def recording(result: unittest.TestResult, test: unittest.TestCase, *details: Any) -> None:
        outcomes[outcome].append(test.id())
        original(result, test, *details)

    setattr(unittest.TestResult, method, recording)


def main(report: str, site: str, runner: str, *arguments: str) -> None:
    if runner == "pytest":
        import pytest

        pytest.main(["-q", "--continue-on-collection-errors", *arguments], plugins=[PytestRecorder()])
    else:
        for method, outcome in [("addSuccess", "passed"), ("addFailure", "failed"), ("addError", "failed")]:
            record_unittest(method, outcome)
        sys.argv = [runner, *arguments]
        with contextlib.suppress(SystemExit):
            runpy.run_path(runner, run_name="__main__")

    root = Path(site).resolve()
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    in_use = {Path(file).resolve() for file in files if isinstance(file, str)}
    modules: dict[str, list[str]] = {"loaded": [], "unloaded": []}
    for path in sorted(root.rglob("*")):
        if path.name.endswith(tuple(EXTENSION_SUFFIXES)):
            name = path.relative_to(root).as_posix().split(".")[0].replace("/", ".")
            modules["loaded" if path in in_use else "unloaded"].append(name)
    Path(report).write_text(json.dumps({**outcomes, **modules}))


if __name__ == "__main__":
    main(*sys.argv[1:])
