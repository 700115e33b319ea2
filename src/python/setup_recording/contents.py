"""A distribution's metadata, and the files that setuptools would put in its wheel."""

from __future__ import annotations

import os
from typing import Any


def _lines(value: Any) -> list[str]:
    lines = value.splitlines() if isinstance(value, str) else value or []
    return [text for text in (str(line).strip() for line in lines) if text and not text.startswith("#")]


def _entry_points(declared: Any) -> dict[str, list[str]]:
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
    texts["python_requires"] = distribution.python_requires
    return {
        **{field: str(value) for field, value in texts.items() if value},
        "keywords": _lines(metadata.keywords),
        "classifiers": _lines(metadata.classifiers),
        "project_urls": dict(metadata.project_urls or {}),
        "license_files": _lines(metadata.license_files),
        "install_requires": _lines(distribution.install_requires),
        "extras_require": {extra: _lines(lines) for extra, lines in (distribution.extras_require or {}).items()},
        "entry_points": _entry_points(distribution.entry_points),
        "unsupported": [
            field for field in ("platforms", "provides", "requires", "obsoletes") if getattr(metadata, field)
        ],
    }


def contents_of(distribution: Any) -> dict[str, Any]:
    from setuptools.command.build_py import build_py

    command = build_py(distribution)
    command.ensure_finalized()
    files = [
        {"source": source, "path": "/".join([*filter(None, package.split(".")), f"{module}.py"])}
        for package, module, source in command.find_all_modules()
    ]
    files += [
        {"source": os.path.join(folder, name), "path": "/".join([*package.split("."), *name.split(os.sep)]).lstrip("/")}
        for package, folder, _, names in command.data_files
        for name in names
    ]
    data_files: dict[str, list[str]] = {}
    for entry in distribution.data_files or []:
        folder, names = ("", [entry]) if isinstance(entry, str) else entry
        data_files.setdefault(folder or ".", []).extend(names)
    return {
        "files": files,
        "packages": list(distribution.packages or []),
        "pyModules": list(distribution.py_modules or []),
        "packageDir": dict(distribution.package_dir or {}),
        "packageData": dict(distribution.package_data or {}),
        "excludePackageData": dict(distribution.exclude_package_data or {}),
        "includePackageData": bool(distribution.include_package_data),
        "scripts": list(distribution.scripts or []),
        "headers": list(distribution.headers or []),
        "dataFiles": data_files,
    }
