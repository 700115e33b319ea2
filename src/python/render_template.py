"""Renders one Tempita template. Problems are printed as a compiler would print them."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path

# This script's own folder must not shadow what a template imports.
sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(os.path.realpath(__file__))]

from Cython import Tempita  # noqa: E402

POSITION = re.compile(r" at line (\d+) column \d+.*", re.DOTALL)


def read(path: str) -> str:
    # Bytes that are not UTF-8 pass through, for Cython to read by the file's own coding line.
    return Path(path).read_text(encoding="utf-8-sig", errors="surrogateescape")


def main(template: str, output: str, *folders: str) -> int:
    try:
        text = Tempita.Template(read(template), name=template).substitute()
    except Exception as problem:
        told = str(problem.args[0]) if isinstance(problem, SyntaxError) and problem.args else str(problem)
        position = POSITION.search(told)
        cause = " ".join(POSITION.sub("", told).split())
        print(f"{template}:{position[1] if position else 1}: error: {type(problem).__name__}: {cause}")
        return 1
    # Cython looks beside the source first, so a file that another tool once rendered there would be used instead.
    leftover = template[: -len(".in")]
    if not leftover.endswith(".pyx") and os.path.isfile(leftover) and read(leftover) != text:
        print(f"{leftover}:1: error: this file hides its template {template} and differs from it; delete it")
        return 1
    for folder in folders:
        os.makedirs(folder, exist_ok=True)
    Path(output).write_bytes(text.encode("utf-8", "surrogateescape"))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
