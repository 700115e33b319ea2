"""This project's build backend: pyxbuild, unpacked from the archive beside this file for as long as it runs.

`pyxbuild vendor` writes this folder. Run this file with Python to use the copy as a command.
"""

from __future__ import annotations

import atexit
import importlib
import importlib.util
import os
import shutil
import sys
import tempfile
import zipfile
from types import ModuleType

_PACKAGE = "_pyxbuild_hooks"


def _unpack() -> ModuleType:
    folder = tempfile.mkdtemp(prefix="pyxbuild-backend-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = os.path.join(os.path.dirname(os.path.abspath(__file__)), "pyxbuild.zip")
    try:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder)
    except (OSError, zipfile.BadZipFile) as failure:
        raise SystemExit(f"error: cannot unpack {path}: {failure}\nRun `pyxbuild vendor` to write it again.") from None
    spec = importlib.util.spec_from_file_location(_PACKAGE, os.path.join(folder, "__init__.py"))
    assert spec and spec.loader
    hooks = sys.modules[_PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(hooks)
    return hooks


_hooks = _unpack()
globals().update({name: getattr(_hooks, name) for name in _hooks.__all__})

if __name__ == "__main__":
    raise SystemExit(importlib.import_module(".command", _PACKAGE).run_and_wait(sys.argv[1:]))
