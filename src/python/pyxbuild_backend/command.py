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


def run_and_wait(arguments: list[str]) -> int:
    # Ctrl-C reaches the command as well, which ends in its own time.
    signal.signal(signal.SIGINT, lambda *_: None)
    with subprocess.Popen(command_line(arguments)) as command:
        signal.signal(signal.SIGTERM, lambda *_: command.terminate())
        status = command.wait()
    return status if status >= 0 else 128 - status


def main() -> int:
    # Windows cannot replace a process.
    if os.name == "nt":
        return run_and_wait(sys.argv[1:])
    command = command_line(sys.argv[1:])
    os.execv(command[0], command)
