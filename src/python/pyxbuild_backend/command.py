"""The `pyxbuild` command that pip installs: it starts the bundled JavaScript."""

from __future__ import annotations

import os
import signal
import subprocess
import sys

from .node import find_node, missing_node_message


def command_line(arguments: list[str]) -> list[str]:
    node = find_node()
    if not node:
        raise SystemExit(f"error: {missing_node_message()}")
    return [node, os.path.join(os.path.dirname(__file__), "bundle", "cli.js"), *arguments]


def main() -> int:
    command = command_line(sys.argv[1:])
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches the command as well, which ends in its own time.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)
