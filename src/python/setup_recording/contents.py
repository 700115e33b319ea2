"""A distribution's metadata, and the files that setuptools would put in its wheel."""

from __future__ import annotations

import json
import os
import posixpath
from typing import Any

from .origin import Origin


def _lines(value: Any) -> list[str]:
    lines = value.splitlines() if isinstance(value, str) else value or []
    return [text for text in (str(line).strip() for line in lines) if text and not text.startswith("#")]


def entry_points_in(declared: Any) -> dict[str, list[str]]:
    if not isinstance(declared, str):
        return {group: _lines(entries) for group, entries in (declared or {}).items()}
    groups: dict[str, list[str]] = {}
    entries: list[str] = []
    for line in _lines(declared):
        if line.startswith("["):
            entries = groups.setdefault(line.strip("[]").strip(), [])
        else:
            entries.append(line)
    return groups


def metadata_of(distribution: Any) -> dict[str, Any]:
    metadata = distribution.metadata
    fields = ["name", "version", "description", "long_description", "long_description_content_type", "license"]
    fields += ["author", "author_email", "maintainer", "maintainer_email", "url", "download_url", "license_expression"]
    texts = {field: getattr(metadata, field, None) for field in fields}
    # An in-tree backend may rewrite it on the way out.
    texts["long_description"] = metadata.long_description and metadata.get_long_description()
    texts["python_requires"] = distribution.python_requires
    return {
        **{field: str(value) for field, value in texts.items() if value},
        "keywords": _lines(metadata.keywords),
        "classifiers": _lines(metadata.classifiers),
        "project_urls": dict(metadata.project_urls or {}),
        "license_files": _lines(metadata.license_files),
        "install_requires": _lines(distribution.install_requires),
        "extras_require": {extra: _lines(lines) for extra, lines in (distribution.extras_require or {}).items()},
        "entry_points": entry_points_in(distribution.entry_points),
        "unsupported": [
            field for field in ("platforms", "provides", "requires", "obsoletes") if getattr(metadata, field)
        ],
    }


def _files_of(distribution: Any, origin: Origin) -> list[dict[str, str]]:
    from setuptools.command.build_py import build_py

    command = build_py(distribution)
    command.ensure_finalized()
    files = [
        {"source": origin.from_root(source), "path": "/".join([*filter(None, package.split(".")), f"{module}.py"])}
        for package, module, source in command.find_all_modules()
    ]
    return files + [
        {
            "source": origin.from_root(os.path.join(folder, name)),
            "path": posixpath.normpath("/".join([*package.split("."), *name.split(os.sep)]).lstrip("/")),
        }
        for package, folder, _, names in command.data_files
        for name in names
        # An empty one stands in for an extension that was built in place.
        if not name.endswith((".so", ".pyd")) or os.path.getsize(os.path.join(folder, name))
    ]


def contents_of(distribution: Any, origin: Origin, earlier: dict[str, Any]) -> dict[str, Any]:
    """Listing the files is slow, so those of an `earlier` record serve where it selects the same."""
    data_files: dict[str, list[str]] = {}
    for entry in distribution.data_files or []:
        folder, names = ("", [entry]) if isinstance(entry, str) else entry
        data_files.setdefault(folder or ".", []).extend(names)
    selection = {
        "packages": list(distribution.packages or []),
        "pyModules": list(distribution.py_modules or []),
        "packageDir": dict(distribution.package_dir or {}),
        "packageData": dict(distribution.package_data or {}),
        "excludePackageData": dict(distribution.exclude_package_data or {}),
        "includePackageData": bool(distribution.include_package_data),
        "scripts": [os.fspath(script) for script in distribution.scripts or []],
        "headers": list(distribution.headers or []),
        "dataFiles": data_files,
    }
    is_same = all(earlier.get(key) == value for key, value in json.loads(json.dumps(selection, default=str)).items())
    return {**selection, "files": earlier["files"] if is_same else _files_of(distribution, origin)}
