"""Prints, as JSON, which classifiers PyPI does not know and whether it could render the readme."""

from __future__ import annotations

import importlib
import io
import json
import sys


def main() -> None:
    given = json.loads(sys.stdin.buffer.read())
    known = importlib.import_module("trove_classifiers").classifiers
    complaints = io.StringIO()
    text = given.get("restructuredText")
    rendered = not text or importlib.import_module("readme_renderer.rst").render(text, stream=complaints) is not None
    unknown = [name for name in given["classifiers"] if name not in known]
    json.dump({"unknown": unknown, "readme": None if rendered else complaints.getvalue()}, sys.stdout)


if __name__ == "__main__":
    main()
