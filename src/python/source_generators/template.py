"""Renders one Tempita template."""

from __future__ import annotations

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from Cython import Tempita

from .watcher import Watcher

POSITION = re.compile(r" at line (\d+) column \d+.*", re.DOTALL)


def read(path: str) -> str:
    # Bytes that are not UTF-8 pass through, for Cython to read by the file's own coding line.
    return Path(path).read_text(encoding="utf-8-sig", errors="surrogateescape")


def with_tuples(value: Any) -> Any:
    """Versions are compared with tuples, and a list cannot be."""
    return tuple(map(with_tuples, value)) if isinstance(value, list) else value


def from_configuration(value: Any) -> Any:
    if isinstance(value, dict):
        text = value["number"]
        return int(text) if text.lstrip("-").isdigit() else float(text)
    return tuple(map(from_configuration, value)) if isinstance(value, list) else value


def read_variables(layer: str | dict[str, Any]) -> dict[str, Any]:
    if not isinstance(layer, str):
        return {name: from_configuration(value) for name, value in layer.items()}
    try:
        values = json.loads(read(layer))
    except json.JSONDecodeError as problem:
        sys.exit(f"{layer}:{problem.lineno}: error: this is not JSON: {problem.msg}")
    if not isinstance(values, dict):
        sys.exit(f"{layer}:1: error: variables-file must hold one JSON object")
    return {name: with_tuples(value) for name, value in values.items()}


def generate(job: dict[str, Any], _: Watcher) -> None:
    template, leftover = job["template"], job.get("leftover")
    variables = {name: value for layer in job["variables"] for name, value in read_variables(layer).items()}
    try:
        text = Tempita.Template(read(template), name=template).substitute(variables)
    except Exception as problem:
        told = str(problem.args[0]) if isinstance(problem, SyntaxError) and problem.args else str(problem)
        position = POSITION.search(told)
        cause = " ".join(POSITION.sub("", told).split())
        advice = "; variables are given in [[tool.pyxbuild.templates]]" if isinstance(problem, NameError) else ""
        sys.exit(f"{template}:{position[1] if position else 1}: error: {type(problem).__name__}: {cause}{advice}")
    # Cython looks beside the source first, so a file that another tool once rendered there would be used instead.
    if leftover and os.path.isfile(leftover) and read(leftover) != text:
        sys.exit(f"{leftover}:1: error: this file hides its template {template} and differs from it; delete it")
    for marker in job["markers"]:
        Path(marker).write_bytes(b"")
    Path(job["output"]).write_bytes(text.encode("utf-8", "surrogateescape"))
