"""Runs one generator on the job in a JSON file, and writes its result and all that it depended on to another.

Problems are printed as a compiler would print them.
"""

from __future__ import annotations

import importlib
import json
import os
import sys
from pathlib import Path

from source_generators.watcher import Watcher

# This script's own folder must not shadow what the user's code imports.
sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(os.path.realpath(__file__))]


def main(job_file: str, report_file: str) -> None:
    request = json.loads(Path(job_file).read_text(encoding="utf-8"))
    report = Path(report_file).absolute()
    generator = importlib.import_module(f"source_generators.{request['generator']}")
    watcher = Watcher(request["known"])
    result = None
    try:
        with watcher:
            result = generator.generate(request["job"], watcher)
    finally:
        report.write_text(json.dumps({"result": result, **watcher.findings()}), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
