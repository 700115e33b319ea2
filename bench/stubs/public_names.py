"""Prints the public names of the given modules, and those of them that stubtest objects to, as JSON.

A name is public unless a part of it below the module starts with an underscore. Special methods count, but not those
that Cython adds for pickling and doctests. Each name counts once, and whatever stubtest objects to is counted.
"""

from __future__ import annotations

import ast
import importlib
import json
import os
import re
import subprocess
import sys
import types
from collections.abc import Iterator

PUBLIC = re.compile(r"[^_].*|__(?!test__|reduce_cython__|setstate_cython__|pyx_).+__")


def defined_names(module: types.ModuleType) -> Iterator[str]:
    for name, value in vars(module).items():
        is_own = callable(value) and getattr(value, "__module__", None) == module.__name__
        is_constant = not callable(value) and not isinstance(value, types.ModuleType)
        if name.startswith("_") or not (is_own or is_constant):
            continue
        yield name
        for member, what in vars(value).items() if isinstance(value, type) else ():
            if callable(what) or not member.startswith("_"):
                yield f"{name}.{member}"


def main(modules: list[str]) -> None:
    command = [sys.executable, "-m", "mypy.stubtest", "--concise", *modules]
    printed = subprocess.run(command, capture_output=True, text=True)
    if printed.stderr or "not checking stubs" in printed.stdout:
        sys.exit(printed.stdout + printed.stderr)
    objections = {line.split(" ")[0] for line in printed.stdout.splitlines()}
    names: list[str] = []
    for name in modules:
        module = importlib.import_module(name)
        with open(os.path.join(os.path.dirname(str(module.__file__)), f"{name.split('.')[-1]}.pyi"), "rb") as stub:
            ast.parse(stub.read(), feature_version=(3, 9))
        objected = {found[len(name) + 1 :] for found in objections if found.startswith(f"{name}.")}
        public = (each for each in {*defined_names(module), *objected} if all(map(PUBLIC.fullmatch, each.split("."))))
        names += sorted(f"{name}.{each}" for each in public)
    json.dump({"names": names, "failing": [name for name in names if name in objections]}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1:])
