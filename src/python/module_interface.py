"""Imports one extension from a folder and prints, as the last line, what only the running module can tell."""

from __future__ import annotations

import ctypes
import importlib
import json
import os
import sys
from types import ModuleType

BASE_TYPE_FLAG = 1 << 10


def capsule_name(capsule: object) -> str:
    get_name = ctypes.pythonapi.PyCapsule_GetName
    get_name.restype = ctypes.c_char_p
    get_name.argtypes = [ctypes.py_object]
    name: bytes | None = get_name(capsule)
    return (name or b"").decode()


def describe(module: ModuleType) -> dict[str, object]:
    members = dict(vars(module))
    own = {name: value for name, value in members.items() if type(value) is not ModuleType and is_from(value, module)}
    classes = {value.__name__: value for value in own.values() if isinstance(value, type)}
    methods = {f"{name}.{key}": value for name, owner in classes.items() for key, value in vars(owner).items()}
    return {
        "capi": {name: capsule_name(capsule) for name, capsule in members.get("__pyx_capi__", {}).items()},
        "classes": {
            name: {"size": value.__basicsize__, "final": not value.__flags__ & BASE_TYPE_FLAG}
            for name, value in classes.items()
        },
        "dispatch": {
            name: list(value.__signatures__)
            for name, value in {**own, **methods}.items()
            if type(value).__name__ == "fused_cython_function" and value.__signatures__
        },
    }


def is_from(value: object, module: ModuleType) -> bool:
    try:
        return bool(value.__module__ == module.__name__)
    except Exception:
        return False


if __name__ == "__main__":
    folder, name = sys.argv[1:]
    sys.path[:] = [folder, *(entry for entry in sys.path if entry != os.path.dirname(os.path.realpath(__file__)))]
    print("\n" + json.dumps(describe(importlib.import_module(name))), flush=True)
    # The module's threads and exit handlers have no say in the answer.
    os._exit(0)
