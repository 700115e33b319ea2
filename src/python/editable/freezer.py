"""Hooks for PyInstaller, which looks for modules in folders and never asks an import hook."""

from __future__ import annotations

import importlib.metadata
import os
import shutil

from . import _finders

_PACKAGE_HOOK = "def pre_safe_import_module(api):\n    api.append_package_path({!a})\n"


def _own_hook_dirs() -> list[str]:
    """Those that the project itself names, in whose place these hooks were registered."""
    points = [
        point
        for distribution in importlib.metadata.distributions()
        for point in distribution.entry_points
        if (point.group, point.name) == ("pyxbuild.own-hook-dirs", __package__)
    ]
    return [folder for point in points[:1] for folder in point.load()()]


def hook_dirs() -> list[str]:
    """Brings the modules up to date first, so that nothing stale is frozen."""
    finder = _finders[0]
    state = finder.state()
    hooks = {
        os.path.join("pre_safe_import_module", f"hook-{name}.py"): _PACKAGE_HOOK.format(built)
        for name, (_, built) in state.all_of("package").items()
    }
    for name, (runtime, _) in state.all_of("runtime").items():
        hooks[f"hook-{name}.py"] = f"hiddenimports = [{runtime!a}]\n"
    folder = os.path.join(finder.folder, "freezer")
    shutil.rmtree(folder, ignore_errors=True)
    os.makedirs(os.path.join(folder, "pre_safe_import_module"), exist_ok=True)
    for name, text in hooks.items():
        with open(os.path.join(folder, name), "w", encoding="ascii") as file:
            file.write(text)
    return [folder, *_own_hook_dirs()]
