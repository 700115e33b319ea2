"""Makes one recording for each line of standard input, and answers with its exit status.

Most of a run is the import of setuptools and Cython, so where the system can fork, that is done once.
"""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from typing import Any

from .programs import RECORDER

COMMANDS = ("bdist_wheel", "build", "build_clib", "build_ext", "build_py", "egg_info")
PRELOADED = (
    *(f"setuptools.command.{name}" for name in COMMANDS),
    *("setuptools.config._validate_pyproject", "Cython.Build.Dependencies", "Cython.Compiler.Main"),
)


def _environment(order: dict[str, Any]) -> dict[str, str]:
    return {name: value for name, value in {**os.environ, **order["env"]}.items() if value is not None}


def _in_fork(order: dict[str, Any], log: int, record: Callable[..., int]) -> int:
    child = os.fork()
    if child:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = 1
    try:
        for source, target in ((os.open(os.devnull, os.O_RDONLY), 0), (log, 1), (log, 2)):
            os.dup2(source, target)
        environment = _environment(order)
        os.environ.clear()
        os.environ.update(environment)
        os.chdir(order["cwd"])
        tempfile.tempdir = None
        status = record(*order["arguments"])
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


def serve(record: Callable[..., int]) -> None:
    forks = hasattr(os, "fork")
    for name in PRELOADED if forks else ():
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    for line in sys.stdin.buffer:
        order = json.loads(line)
        with open(order["log"], "wb") as log:
            if forks:
                status = _in_fork(order, log.fileno(), record)
            else:
                command = [sys.executable, "-B", RECORDER, *order["arguments"]]
                streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
                status = subprocess.call(command, cwd=order["cwd"], env=_environment(order), **streams)
        print(f"status {status}", flush=True)
