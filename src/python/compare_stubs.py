"""Runs mypy's stubtest on installed modules for `pyxbuild check`, and prints what it found as JSON.

Standard input is JSON: the `modules`, and the `folders` to find mypy in, which come after this Python's own.
"""

from __future__ import annotations

import contextlib
import io
import json
import os
import re
import runpy
import sys
import tempfile

CYTHONS_OWN = re.compile(r"__(test__|reduce_cython__|setstate_cython__|pyx_\w+)")


def stubtest(modules: list[str], folder: str) -> list[str]:
    # Mistakes in the project's Python files are not the stubs', and would end the comparison before it began.
    settings = os.path.join(folder, "mypy.ini")
    with open(settings, "w", encoding="utf-8") as file:
        file.write(f"[mypy]\nignore_errors = True\n[mypy-{','.join(modules)}]\nignore_errors = False\n")
    sys.argv = ["stubtest", "--concise", "--mypy-config-file", settings, *modules]
    printed = io.StringIO()
    status: object = 0
    with contextlib.redirect_stdout(printed):
        try:
            runpy.run_module("mypy.stubtest", run_name="__main__")
        except SystemExit as ending:
            status = ending.code
    return printed.getvalue().splitlines() if status else []


def is_imported(module: str, name: str) -> bool:
    """stubtest tells imports from a module's source, and so takes a compiled one's imported constants for its own."""
    value, package = vars(sys.modules[module]).get(name), module.split(".")[0]
    others = (each for key, each in list(sys.modules.items()) if key.split(".")[0] != package)
    return value is not None and any(getattr(each, "__dict__", {}).get(name) is value for each in others)


def is_about(module: str, line: str) -> bool:
    """Not if no stub could do better. Given a package, stubtest also goes through its other modules."""
    name, _, finding = line.partition(" ")
    if not f"{name}.".startswith(f"{module}."):
        return False
    path = name[len(module) + 1 :].split(".")
    if hasattr(sys.modules.get(module), "__path__") and f"{module}.{path[0]}" in sys.modules:
        return False
    if finding == "is not present in stub":
        return not (CYTHONS_OWN.fullmatch(path[-1]) or (len(path) == 1 and is_imported(module, path[0])))
    # Python gives this signature to the `__init__` of every extension type.
    return not (path[-1] == "__init__" and finding.endswith('stub does not have *args parameter "args"'))


def main() -> None:
    job = json.loads(sys.stdin.buffer.read())
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sys.path += job["folders"]
    with tempfile.TemporaryDirectory() as folder:
        lines = stubtest(job["modules"], folder)
    unreadable = any("not checking stubs due to" in line for line in lines)
    findings = {name: [line for line in lines if is_about(name, line)] for name in job["modules"]}
    json.dump({"unreadable": lines if unreadable else [], "findings": findings}, replies)
    replies.flush()
    # A thread that a module started must not keep the check waiting.
    os._exit(0)


if __name__ == "__main__":
    main()
