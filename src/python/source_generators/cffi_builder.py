"""Runs a cffi builder script as `cffi_modules` does, and returns the module's text and its settings."""

from __future__ import annotations

import os
import sys
import traceback
from pathlib import Path
from typing import Any, NoReturn

from cffi import FFI, recompiler

from .watcher import Watcher


def fail(script: str, message: str, line: int | None = 1) -> NoReturn:
    sys.exit(f"{script}:{line or 1}: error: {message}")


def load_ffi(script: str, variable: str) -> Any:
    names = {"__name__": "__cffi__", "__file__": script}
    # As for a setup.py. The script is not imported, since its package may need the module that is being made.
    sys.path.insert(0, os.getcwd())
    sys.argv[:] = [script]
    exec(compile(Path(script).read_bytes(), script, "exec"), names)
    found: Any = names.get(variable)
    ffi = found() if callable(found) else found
    if not isinstance(ffi, FFI):
        others = [name for name, value in names.items() if isinstance(value, FFI)]
        fail(script, f"{variable} is not an FFI here" + (f"; did you mean {others[0]}?" if others else ""))
    if not hasattr(ffi, "_assigned_source"):
        fail(script, f"{variable}.set_source() is never called, so there is no module to make")
    if ffi._embedding is not None:
        fail(script, "embedding_api() makes a library, not a module; write its C in a generate step")
    return ffi


def plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return [plain(item) for item in value] if isinstance(value, (list, tuple, set)) else value


def describe(ffi: Any, job: dict[str, Any]) -> dict[str, Any]:
    own_name, source, suffix, given = ffi._assigned_source
    name, output = job.get("name", own_name), job["output"]
    keywords = dict(given)
    if ffi._windows_unicode:
        ffi._apply_windows_unicode(keywords)
    if source is None:
        recompiler.make_py_source(ffi, name, output)
    else:
        recompiler.make_c_source(ffi, name, source, output)
    return {
        "name": name,
        "suffix": ".py" if source is None else suffix,
        "text": Path(output).read_text(encoding="utf-8"),
        "keywords": {key: plain(value) for key, value in keywords.items() if value is not None},
    }


def generate(job: dict[str, Any], _: Watcher) -> dict[str, Any]:
    script, root = job["script"], os.getcwd()
    try:
        ffi = load_ffi(script, job["variable"])
        os.chdir(root)
        return describe(ffi, job)
    except Exception as problem:
        frames = [frame for frame in traceback.extract_tb(problem.__traceback__) if frame.filename == script]
        line = frames[-1].lineno if frames else getattr(problem, "lineno", 1)
        if frames and traceback.extract_tb(problem.__traceback__)[-1].filename != script:
            traceback.print_exc()
        fail(script, f"{type(problem).__name__}: {' '.join(str(problem).split())}", line)
