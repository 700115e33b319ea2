"""Imports one module for `pyxbuild check`; with --compiled, it must come from a binary.

Usage: import_module.py [--from FOLDER] NAME [--compiled]
"""

from __future__ import annotations

import faulthandler
import importlib
import importlib.machinery
import os
import sys
import traceback


def main() -> int:
    faulthandler.enable()
    if sys.argv[1] == "--from":
        sys.path.insert(0, sys.argv[2])
        del sys.argv[1:3]
    name = sys.argv[1]
    try:
        module = importlib.import_module(name)
    except BaseException as failure:
        frames = traceback.extract_tb(failure.__traceback__)[1:]
        own = [frame for frame in frames if "importlib" not in frame.filename]
        lines = traceback.format_list(own) + traceback.format_exception_only(type(failure), failure)
        print("".join(lines), file=sys.stderr)
        return 1
    origin = str(getattr(module, "__file__", None))
    if "--compiled" in sys.argv and not origin.endswith(tuple(importlib.machinery.EXTENSION_SUFFIXES)):
        print(f"Python imports {origin} instead of the extension", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    status = main()
    sys.stderr.flush()
    # A thread that the module started must not keep the check waiting.
    os._exit(status)
