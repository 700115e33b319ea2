"""Runs the copy of pyxbuild that the install carries, for one process at a time."""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator

from .state import State, read_state

_HERE = os.path.dirname(os.path.abspath(__file__))
_RECORD = os.path.join(_HERE, "install.json")


@contextlib.contextmanager
def _locked(folder: str) -> Iterator[None]:
    """The system releases the lock however this process ends."""
    os.makedirs(folder, exist_ok=True)
    with open(os.path.join(folder, "import.lock"), "ab") as file:
        if sys.platform == "win32":
            import errno
            import msvcrt

            while True:
                try:
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                    break
                except OSError as failure:
                    # It gives up after ten seconds.
                    if failure.errno != errno.EDEADLOCK:
                        raise
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX)
        yield


def _run_build(name: str, preferred_node: str, folder: str) -> None:
    nodes = importlib.import_module(".node", __package__)
    node = nodes.find_node(os.path.join(_HERE, preferred_node))
    if not node:
        raise ImportError(f"{name} has changed and must be rebuilt. {nodes.missing_node_message()}")
    verbose = os.environ.get("PYXBUILD_EDITABLE_VERBOSE", "") not in ("", "0")
    if sys.stderr and (verbose or sys.stderr.isatty()):
        print(f"pyxbuild: bringing {name} up to date", file=sys.stderr, flush=True)
    command = [node, os.path.join(_HERE, "bundle", "cli.js"), "backend", "--explain" if verbose else "--quiet"]
    command += ["--", "rebuild", sys.executable, _HERE]
    environment = {**os.environ, "PYXBUILD_EDITABLE_BUILDING": folder, "NO_COLOR": "1"}
    said = []
    with subprocess.Popen(
        command,
        cwd=_HERE,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as build:
        for line in build.stderr or ():
            said.append(line)
            if verbose and sys.stderr:
                sys.stderr.write(line)
    if build.returncode != 0:
        cause = "".join(said).strip() or f"pyxbuild ended with status {build.returncode}"
        raise ImportError(f"rebuilding {name} failed:\n\n{cause}")


def rebuild(folder: str) -> State:
    with open(_RECORD, encoding="utf-8") as file:
        record = json.load(file)
    name, root = record["name"], os.fsdecode(record["options"]["directory"].encode())
    if not os.path.isfile(os.path.join(root, "pyproject.toml")):
        raise ImportError(f"{name} was installed as editable from {root}, which is gone; install it again")
    try:
        with _locked(folder):
            # Another process may have done the work while this one waited.
            state = read_state(folder)
            if not (state and state.is_fresh()):
                _run_build(name, os.fsdecode(record["node"].encode()), folder)
                state = read_state(folder)
    except OSError as failure:
        raise ImportError(
            f"{name} must be rebuilt, but: {failure}\nSet PYXBUILD_EDITABLE_REBUILD=0 to import it as last built."
        ) from None
    if not state:
        raise ImportError(f"the build of {name} was removed from {folder} as soon as it was made; import it again")
    # Python remembers which folders were missing or empty.
    importlib.invalidate_caches()
    return state
