"""Prints, as JSON, the files that setuptools selects for the sdist of each folder named."""

from __future__ import annotations

import contextlib
import json
import logging
import os
import sys
import tempfile
import warnings

from setuptools import Distribution  # type: ignore[import-untyped, unused-ignore]


def selected(folder: str) -> list[str]:
    os.chdir(folder)
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(sys.stderr):
        distribution = Distribution({"script_name": "setup.py"})
        distribution.parse_config_files()
        command = distribution.get_command_obj("egg_info")
        command.egg_base = scratch
        distribution.run_command("egg_info")
        return sorted({path for path in command.filelist.files if ".egg-info" not in path})


if __name__ == "__main__":
    logging.disable()
    warnings.simplefilter("ignore")
    print(json.dumps([selected(folder) for folder in sys.argv[1:]]))
