"""What the last good build made and saw, as src/editable/state.ts writes it."""

from __future__ import annotations

import os
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader

from .snapshot import compare

_FIRST = ["pyxbuild-editable", "1", "", ""]
_LAST = ["end", "", "", ""]


class State:
    def __init__(self, path: str, records: list[list[str]]) -> None:
        self._path = path
        self._records = records
        self._locations = {(kind, name): (first, second) for kind, name, first, second in records}
        self.programs = {name: first for kind, name, first, _ in records if kind == "program"}

    def is_fresh(self) -> bool:
        verdict = compare(self._records)
        if verdict == "touched":
            self._save()
        return verdict != "changed"

    def _save(self) -> None:
        """Only spares the next process some hashing, so it may fail."""
        partial = os.path.join(os.path.dirname(self._path), f".pyxbuild-{os.getpid()}-0.partial")
        try:
            with open(partial, "wb") as file:
                file.write("\0".join(field for record in self._records for field in record).encode())
            os.replace(partial, self._path)
        except OSError:
            pass

    def spec(self, name: str) -> ModuleSpec | None:
        """None leaves the name to Python's own search, which is how a new .py file is found."""
        folders = self._locations.get(("package", name))
        compiled_package = self._locations.get(("extension", f"{name}.__init__"))
        extension = compiled_package or self._locations.get(("extension", name))
        source = self._locations.get(("module", name))
        if extension:
            spec = ModuleSpec(name, ExtensionFileLoader(name, extension[0]), origin=extension[0])
            if compiled_package:
                spec.submodule_search_locations = list(folders or [os.path.dirname(extension[0])])
        elif source and os.path.isfile(source[0]):
            spec = ModuleSpec(name, SourceFileLoader(name, source[0]), origin=source[0])
            spec.submodule_search_locations = list(folders) if folders else None
        else:
            return None
        spec.has_location = True
        return spec


def read_state(folder: str) -> State | None:
    """None where it is missing, cut short or of another version."""
    path = os.path.join(folder, "state")
    try:
        with open(path, "rb") as file:
            fields = file.read().decode().split("\0")
    except (OSError, UnicodeDecodeError):
        return None
    if len(fields) % 4 or fields[:4] != _FIRST or fields[-4:] != _LAST:
        return None
    return State(path, [fields[start : start + 4] for start in range(0, len(fields), 4)])
