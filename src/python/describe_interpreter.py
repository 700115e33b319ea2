"""Prints, as JSON, what a build needs to know of the Python that runs this."""

from __future__ import annotations

import importlib.machinery
import importlib.util
import json
import os
import platform
import re
import site
import struct
import sys
import sysconfig


def search_path() -> list[str]:
    own_folder = os.path.dirname(os.path.realpath(__file__))
    folders = [os.path.abspath(entry) for entry in sys.path if entry and os.path.realpath(entry) != own_folder]
    # An editable Cython is found by an import hook, not through the path.
    cython = importlib.util.find_spec("Cython")
    if cython and cython.origin:
        folders.append(os.path.dirname(os.path.dirname(cython.origin)))
    return list(dict.fromkeys(folders))


def names_in(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []


def installed_packages(folders: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for folder in folders:
        for entry in names_in(folder):
            match = re.fullmatch(r"([^-]+)(?:-([^-]+).*)?\.(?:dist|egg)-info", entry)
            if match:
                name = re.sub(r"[-_.]+", "-", match[1]).lower()
                found.setdefault(name, match[2] or recorded_version(os.path.join(folder, entry)))
    return found


def recorded_version(info_folder: str) -> str:
    from importlib.metadata import Distribution

    return Distribution.at(info_folder).version or "0"


def markers() -> dict[str, str]:
    own = sys.implementation.version
    level = "" if own.releaselevel == "final" else f"{own.releaselevel[0]}{own.serial}"
    return {
        "implementation_name": sys.implementation.name,
        "implementation_version": f"{own.major}.{own.minor}.{own.micro}{level}",
        "os_name": os.name,
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "python_full_version": platform.python_version(),
        "python_version": ".".join(platform.python_version_tuple()[:2]),
        "sys_platform": sys.platform,
    }


def libc() -> str:
    if not sys.platform.startswith("linux"):
        return ""
    try:
        return os.confstr("CS_GNU_LIBC_VERSION") or "musl"
    except (OSError, ValueError):
        return "musl"


def include_dirs() -> list[str]:
    paths = sysconfig.get_paths()
    folders = [paths["include"], paths["platinclude"], sysconfig.get_config_var("INCLUDEPY")]
    present = [folder for folder in folders if folder and os.path.isdir(folder)]
    return list(dict.fromkeys(present or folders[:1]))


def main() -> None:
    folders = search_path()
    config = sysconfig.get_config_vars()
    environment = os.path.dirname(sys.executable)
    interpreter = {
        "executable": sys.executable,
        "implementation": sys.implementation.name,
        "version": list(sys.version_info[:3]),
        "extensionSuffix": config.get("EXT_SUFFIX") or importlib.machinery.EXTENSION_SUFFIXES[0],
        "includeDirs": include_dirs(),
        "freeThreaded": bool(config.get("Py_GIL_DISABLED")),
        "debug": hasattr(sys, "gettotalrefcount"),
        "pointerSize": struct.calcsize("P"),
        "platform": sysconfig.get_platform(),
        "basePrefix": sys.base_prefix,
        "config": {
            name: str(value)
            for name, value in config.items()
            if value is not None and not name.startswith(("HAVE_", "MODULE_")) and len(str(value)) < 4000
        },
        "markers": markers(),
        "sysPath": folders,
        "packages": installed_packages(folders),
        "libc": libc(),
    }
    evidence = [
        sys.executable,
        os.path.join(os.path.dirname(environment), "pyvenv.cfg"),
        *folders,
        *include_dirs(),
        *([site.getusersitepackages()] if site.ENABLE_USER_SITE else []),
        *(os.path.join(folder, name) for folder in folders for name in names_in(folder) if name.endswith(".pth")),
    ]
    # On a line of its own, after whatever a sitecustomize may have printed.
    print("\n" + json.dumps({"interpreter": interpreter, "evidence": evidence}))


if __name__ == "__main__":
    main()
