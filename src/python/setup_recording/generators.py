"""Stands in for cffi and mypyc, and notes what Tempita renders."""

from __future__ import annotations

import copy
import importlib.machinery
import json
import re
import runpy
import sys
from collections.abc import Callable
from typing import Any

from .activity import Activity

# Arguments of mypycify() that change only how and where it works, or that a profile decides.
MYPYC_WORKINGS = ("verbose", "opt_level", "debug_level", "multi_file", "target_dir", "group_name")
# Options of mypy whose value is the next word.
VALUED_FLAGS = ("--config-file", "--cache-dir", "--python-version", "--follow-imports", "--disable-error-code")


class _AfterImport:
    """A finder that changes a module once it has been loaded."""

    def __init__(self, changes: dict[str, Callable[[Any], None]]) -> None:
        self._changes = changes

    def find_spec(self, name: str, path: Any = None, _: Any = None) -> Any:
        spec: Any = name in self._changes and importlib.machinery.PathFinder.find_spec(name, path)
        if not spec:
            return None
        load = spec.loader.exec_module

        def load_and_change(module: Any) -> None:
            load(module)
            self._changes[name](module)

        spec.loader.exec_module = load_and_change
        return spec


def _mypycify(paths: list[str], only_compile_paths: Any = None, separate: Any = False, **options: Any) -> list[Any]:
    from setuptools import Extension

    def is_module(word: str) -> bool:
        return not word.startswith("-") and (word.endswith(".py") or "." not in word)

    words = [str(path) for path in paths]
    modules = [word for before, word in zip(["", *words], words) if is_module(word) and before not in VALUED_FLAGS]
    compiled = [str(path) for path in only_compile_paths or modules]
    extensions: list[Any] = []
    for group in [[module] for module in compiled] if separate is True else [compiled]:
        extension = Extension(f"mypyc_{len(extensions)}_{re.sub(r'[^a-zA-Z0-9]', '_', group[0])}", [])
        extension.made_by = {
            "mypyc": group,
            "mypy-args": [word for word in words if word not in modules],
            "mypyc-options": {name: value for name, value in options.items() if value and name not in MYPYC_WORKINGS},
        }
        extensions.append(extension)
    return extensions


class Generators:
    def __init__(self, activity: Activity) -> None:
        self._activity = activity
        self._renderings: list[tuple[str, dict[str, Any], str, Any]] = []

    def watch(self) -> None:
        changes = {"mypyc.build": self._change_mypyc, "cffi.setuptools_ext": self._change_cffi}
        sys.meta_path.insert(0, _AfterImport({**changes, "Cython.Tempita": self._change_tempita}))
        if "Cython.Tempita" in sys.modules:
            self._change_tempita(sys.modules["Cython.Tempita"])

    @staticmethod
    def _change_mypyc(module: Any) -> None:
        module.mypycify = _mypycify

    def _change_cffi(self, module: Any) -> None:
        def add_cffi_module(distribution: Any, given: str) -> None:
            from setuptools import Extension

            script, variable = given.split(":")
            # A build runs this script itself, so nothing that it does needs carrying over.
            with self._activity.paused():
                ffi = runpy.run_path(script, run_name="__cffi__")[variable]
                name, source = (ffi if hasattr(ffi, "set_source") else ffi())._assigned_source[:2]
            extension = Extension(name, [])
            extension.made_by = {"cffi": given, "package": distribution.ext_package}
            extension.is_python = source is None
            distribution.ext_modules = [*(distribution.ext_modules or []), extension]

        module.add_cffi_module = add_cffi_module

    def _change_tempita(self, module: Any) -> None:
        renderings, plain, origin = self._renderings, module.Template, self._activity.origin

        def substitute(template: Any, *words: Any, **named: Any) -> Any:
            variables = {**template.namespace, **(words[0] if words else named)}
            result = plain.substitute(template, *words, **named)
            renderings.append((template.content, copy.copy(variables), result, origin.caller()[0]))
            return result

        def sub(content: str, delimiters: Any = None, **variables: Any) -> Any:
            return module.Template(content, name=variables.get("__name"), delimiters=delimiters).substitute(variables)

        module.Template, module.sub = type("Template", (plain,), {"substitute": substitute}), sub

    def templates(self) -> list[dict[str, Any]]:
        """Each file that was rendered from another. `variables` is None where TOML cannot hold them."""
        root = self._activity.origin.root

        def texts(acts: list[dict[str, Any]]) -> dict[str, str]:
            paths = dict.fromkeys(act["path"] for act in acts if self._renderings and (root / act["path"]).is_file())
            return {path: (root / path).read_text(encoding="utf-8", errors="replace") for path in paths}

        read, written = texts(self._activity.reads), texts(self._activity.writes)
        found = []
        for content, variables, result, at in self._renderings:
            source = next((path for path, text in read.items() if text == content and path not in written), None)
            output = next((path for path, text in written.items() if result.strip() in text), None)
            if not (source and output):
                continue
            del written[output]
            used = {name: value for name, value in variables.items() if re.search(rf"\b{re.escape(name)}\b", content)}
            try:
                values = None if None in used.values() else json.loads(json.dumps(used))
                values = None if any(isinstance(value, dict) for value in used.values()) else values
            except (TypeError, ValueError):
                values = None
            found.append({"source": source, "output": output, "variables": values, "at": at})
        return found
