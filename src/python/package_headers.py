"""Prints, as the last line, where an installed package keeps its C headers."""

from __future__ import annotations

import importlib
import json
import os
import sys


def describe(name: str) -> dict[str, object]:
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as missing:
        if f"{name}.".startswith(f"{missing.name}."):
            return {"problem": "absent"}
        raise
    if not callable(getattr(module, "get_include", None)):
        return {"problem": "no-headers"}
    found = module.get_include()
    folders = [found] if isinstance(found, (str, os.PathLike)) else found
    return {"file": getattr(module, "__file__", None), "folders": [os.path.abspath(folder) for folder in folders]}


if __name__ == "__main__":
    # This script's own folder must not shadow an installed package.
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(os.path.realpath(__file__))]
    print("\n" + json.dumps(describe(sys.argv[1])))
