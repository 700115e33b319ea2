"""The PEP 517 and PEP 660 hooks. Each hands its work to the bundled pyxbuild command."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any, Optional

from .command import command_line
from .node import NODE_REQUIREMENT, find_node, node_on_path

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

ConfigSettings = Optional[Mapping[str, object]]


def _flags(config_settings: ConfigSettings) -> list[str]:
    """`profile=dev` is `--profile dev`, and `strict=true` is `--strict`. The command checks them."""
    flags = []
    for key, given in (config_settings or {}).items():
        flag = "--" + key.lstrip("-").replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            word = str(value).lower()
            if value is None or word in ("", "true"):
                flags.append(flag)
            elif word != "false":
                flags += [flag, str(value)]
    return flags


def _ask(step: str, config_settings: ConfigSettings, folder: str = ".") -> Any:
    arguments = ["backend", *_flags(config_settings), "--", step, sys.executable, os.path.abspath(folder)]
    done = subprocess.run(command_line(arguments), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    if done.returncode != 0:
        # The command has said what is wrong; a traceback would only bury that.
        raise SystemExit(done.returncode if done.returncode > 0 else f"pyxbuild: ended by signal {-done.returncode}")
    return json.loads(done.stdout)


def _requirements(step: str, config_settings: ConfigSettings) -> list[str]:
    if node_on_path():
        return list(_ask(step, config_settings))
    # Until Node is installed the project cannot be read; the build itself then provides what is not listed.
    return [NODE_REQUIREMENT, *(_ask(step, config_settings) if find_node() else [])]


def get_requires_for_build_sdist(config_settings: ConfigSettings = None) -> list[str]:
    return _requirements("sdist-requirements", config_settings)


def get_requires_for_build_wheel(config_settings: ConfigSettings = None) -> list[str]:
    return _requirements("wheel-requirements", config_settings)


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: ConfigSettings = None) -> str:
    return str(_ask("metadata", config_settings, metadata_directory))


def build_sdist(sdist_directory: str, config_settings: ConfigSettings = None) -> str:
    return str(_ask("sdist", config_settings, sdist_directory))


def build_wheel(
    wheel_directory: str, config_settings: ConfigSettings = None, metadata_directory: str | None = None
) -> str:
    return str(_ask("wheel", config_settings, wheel_directory))


def build_editable(
    wheel_directory: str, config_settings: ConfigSettings = None, metadata_directory: str | None = None
) -> str:
    return str(_ask("editable", config_settings, wheel_directory))


get_requires_for_build_editable = get_requires_for_build_wheel
prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel
