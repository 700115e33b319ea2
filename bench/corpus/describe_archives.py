"""Usage: describe_archives.py SDIST WHEEL

Prints one line for each file of the two archives and for each fact in the wheel's metadata. Spellings that mean the
same, such as the order of a requirement's clauses, come out the same.
"""

from __future__ import annotations

import configparser
import hashlib
import re
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from email import message_from_string

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name


def canonical(field: str, value: str) -> str:
    if field == "Requires-Dist":
        return str(Requirement(value))
    if field == "Requires-Python":
        return str(SpecifierSet(value))
    return canonicalize_name(value) if field == "Provides-Extra" else " ".join(value.split())


def describe_wheel(path: str) -> Iterator[str]:
    with zipfile.ZipFile(path) as wheel:
        names = {re.sub(r"^[^/]+(\.dist-info/)", r"\1", name): name for name in wheel.namelist() if name[-1] != "/"}
        yield from (f"wheel {name}" for name in names)

        def text(name: str) -> str:
            return wheel.read(names[f".dist-info/{name}"]).decode() if f".dist-info/{name}" in names else ""

        metadata = message_from_string(text("METADATA"))
        yield from (f"metadata {field}: {canonical(field, value)}" for field, value in metadata.items())
        description = str(metadata.get_payload()).strip()
        yield f"metadata description: {hashlib.sha256(description.encode()).hexdigest()[:12]}"
        yield f"metadata Tag: {message_from_string(text('WHEEL'))['Tag']}"
        entry_points = configparser.ConfigParser(delimiters="=")
        entry_points.read_string(text("entry_points.txt"))
        for group in entry_points.sections():
            yield from (f"metadata {group}: {name} = {target}" for name, target in entry_points.items(group))


def main(sdist: str, wheel: str) -> None:
    with tarfile.open(sdist) as archive:
        files = [f"sdist {member.name.split('/', 1)[1]}" for member in archive if not member.isdir()]
    print("\n".join(sorted([*files, *describe_wheel(wheel)])))


if __name__ == "__main__":
    main(*sys.argv[1:])
