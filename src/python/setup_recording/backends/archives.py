"""Reads metadata and contents from what another backend has packed, as contents.py does from setuptools."""

from __future__ import annotations

import email
import os
import posixpath
import re
import tarfile
import zipfile
from pathlib import Path
from typing import Any

from ..contents import entry_points_in

FIELDS = {
    "name": "Name",
    "version": "Version",
    "description": "Summary",
    "long_description_content_type": "Description-Content-Type",
    "license": "License",
    "license_expression": "License-Expression",
    "author": "Author",
    "author_email": "Author-email",
    "maintainer": "Maintainer",
    "maintainer_email": "Maintainer-email",
    "url": "Home-page",
    "download_url": "Download-URL",
    "python_requires": "Requires-Python",
}
EXTRA = re.compile(r"""\(?extra == ['"]([^'"]+)['"]\)?""")


def _split_extra(line: str) -> tuple[str, str]:
    requirement, _, marker = (part.strip() for part in line.partition(";"))
    requirement = re.sub(r" \((.*)\)$", r"\1", requirement)
    extra = EXTRA.search(marker)
    if extra and len(EXTRA.findall(marker)) == 1:
        marker = re.sub(rf"^{EXTRA.pattern}( and |$)| and {EXTRA.pattern}$", "", marker)
        return extra[1], f"{requirement} ; {marker}" if marker else requirement
    return "", f"{requirement} ; {marker}" if marker else requirement


def metadata_in(text: str, entry_points: str) -> dict[str, Any]:
    message = email.message_from_string(text)

    def every(field: str) -> list[str]:
        return [str(value) for value in message.get_all(field, [])]

    extras: dict[str, list[str]] = {extra: [] for extra in ["", *every("Provides-Extra")]}
    for extra, requirement in map(_split_extra, every("Requires-Dist")):
        extras.setdefault(extra, []).append(requirement)
    texts = {key: message[field] for key, field in FIELDS.items()}
    texts["long_description"] = str(message.get_payload()).strip()
    return {
        **{key: value for key, value in texts.items() if value},
        "keywords": [word.strip() for line in every("Keywords") for word in line.split(",")],
        "classifiers": every("Classifier"),
        "project_urls": dict(line.split(", ", 1) for line in every("Project-URL")),
        "license_files": every("License-File"),
        "install_requires": extras.pop(""),
        "extras_require": extras,
        "entry_points": entry_points_in(entry_points),
        "unsupported": [],
    }


def _data_patterns(folder: str, names: list[str]) -> list[str]:
    """Globs from the package's folder, wherever they select no other file."""
    wanted, patterns = set(names), []
    for name in names:
        top, ending = name.split("/")[0], posixpath.splitext(name)[1]
        choices = [f"{top}/**/*"] * (top != name) + [posixpath.join(posixpath.dirname(name), f"*{ending}")] * bool(
            ending
        )
        for pattern in choices:
            matches = {path.relative_to(folder).as_posix() for path in Path(folder).glob(pattern) if path.is_file()}
            if pattern in patterns or (len(matches) > 1 and matches <= wanted):
                patterns.append(pattern)
                break
        else:
            patterns.append(name)
    return [pattern.replace("/**/*", "/**") for pattern in dict.fromkeys(patterns)]


def contents_from(sources: dict[str, str]) -> dict[str, Any]:
    """setuptools' arguments for a wheel whose files, by their path in it, come from these files of the project."""
    moved = {path: source for path, source in sources.items() if not f"/{source}".endswith(f"/{path}")}
    modules = [path for path in sources if path.endswith(".py")]
    homes = {posixpath.dirname(path): posixpath.dirname(sources[path]) for path in modules if path not in moved}
    homes.update({posixpath.dirname(path): posixpath.dirname(moved[path]) for path in moved if "/__init__.py" in path})
    root = homes.pop("", None)
    homes = {name: folder for name, folder in homes.items() if all(map(str.isidentifier, name.split("/")))}
    package_dir = {"": root} if root else {}
    for name, folder in sorted(homes.items()):
        parent = posixpath.dirname(name)
        if (
            posixpath.join(homes.get(parent, posixpath.join(package_dir.get("", ""), parent)), name.split("/")[-1])
            == folder
        ):
            continue
        if folder.endswith(f"/{name}") and not package_dir and min(homes) == name:
            package_dir[""] = folder[: -len(name) - 1]
        else:
            package_dir[name.replace("/", ".")] = folder

    data: dict[str, list[str]] = {}
    for path in sources:
        holder = posixpath.dirname(path)
        while holder and holder not in homes:
            holder = posixpath.dirname(holder)
        if holder and not (path.endswith(".py") and holder == posixpath.dirname(path)):
            data.setdefault(holder, []).append(path[len(holder) + 1 :])
    return {
        "files": [{"source": source, "path": path} for path, source in sources.items()],
        "packages": sorted(name.replace("/", ".") for name in homes),
        "pyModules": [path[:-3] for path in modules if "/" not in path],
        "packageDir": package_dir,
        "packageData": {name.replace("/", "."): _data_patterns(homes[name], names) for name, names in data.items()},
        "excludePackageData": {},
        "includePackageData": False,
        "scripts": [],
        "headers": [],
        "dataFiles": {},
    }


def project_files() -> dict[str, list[str]]:
    """By name. It is asked before the build adds any."""
    found: dict[str, list[str]] = {}
    for folder, folders, names in os.walk("."):
        folders[:] = [name for name in folders if name != ".git"]
        for name in names:
            found.setdefault(name, []).append(Path(folder, name).as_posix())
    return found


def read_wheel(path: Path, originals: dict[str, list[str]]) -> dict[str, Any]:
    with zipfile.ZipFile(path) as wheel:
        members = {name: wheel.read(name) for name in wheel.namelist() if not name.endswith("/")}
    info = {name.split("/", 1)[1]: data for name, data in members.items() if name.split("/")[0].endswith(".dist-info")}
    sources: dict[str, str] = {}
    unsourced = []
    for name, content in members.items():
        is_stand_in = not content and name.endswith((".so", ".pyd"))
        if is_stand_in or name.split("/")[0].endswith(".dist-info"):
            continue
        alike = [
            source
            for source in originals.get(posixpath.basename(name), [])
            # An installed script's first line is changed.
            if os.path.isfile(source) and Path(source).read_bytes().partition(b"\n")[2] == content.partition(b"\n")[2]
        ]
        if alike:
            sources[name] = max(
                alike, key=lambda source: (len(os.path.commonprefix([source[::-1], name[::-1]])), -len(source))
            )
        elif name != ".gitignore":
            unsourced.append(name)

    beside = {
        name.split("/", 1)[1]: sources.pop(name) for name in list(sources) if name.split("/")[0].endswith(".data")
    }
    tag = re.search(r"^Tag: (cp\d+)-abi3", info["WHEEL"].decode(), re.M)
    return {
        **contents_from(sources),
        **outside_packages(beside),
        "metadata": metadata_in(info["METADATA"].decode(), info.get("entry_points.txt", b"").decode()),
        "limitedApiTag": tag and tag[1],
        "unsourced": unsourced,
    }


def outside_packages(sources: dict[str, str]) -> dict[str, Any]:
    """For files by their path below the wheel's `.data` folder."""
    data: dict[str, list[str]] = {}
    for path, source in sources.items():
        if path.startswith("data/"):
            data.setdefault(posixpath.dirname(path[5:]) or ".", []).append(source)
    lists = {
        kind: [sources[path] for path in sources if path.startswith(f"{kind}/")] for kind in ("scripts", "headers")
    }
    return {**lists, "dataFiles": data}


def read_sdist(path: Path) -> list[str]:
    with tarfile.open(path) as archive:
        return [member.name.split("/", 1)[1] for member in archive if member.isfile()]
