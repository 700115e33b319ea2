"""What the last good build made and saw, as src/editable/state.ts writes it."""

from __future__ import annotations

import os
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader

from .snapshot import compare

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_FIRST = ["pyxbuild-editable", "1", "", ""]
_LAST = ["end", "", "", ""]


_LOCATIONS = ("extension", "module", "package", "program", "data", "runtime")


class _LoaderWithBuiltData(SourceFileLoader):
    """Runs a module from its source, but finds its resources in the tree, where what the build made is too."""

    def __init__(self, name: str, source: str, linked: str) -> None:
        super().__init__(name, source)
        self._linked = SourceFileLoader(name, linked)

    def get_resource_reader(self, name: str | None = None) -> Any:
        return self._linked.get_resource_reader(name)


class State:
    def __init__(self, path: str, records: list[list[str]]) -> None:
        self._path = path
        self._records = records
        self._locations = {
            (kind, name): (os.fsdecode(first.encode()), os.fsdecode(second.encode()))
            for kind, name, first, second in records
            if kind in _LOCATIONS
        }
        self.programs = {name: paths[0] for name, paths in self.all_of("program").items()}
        self.sources = {name: path.encode() for kind, name, path, _ in records if kind == "source"}

    def all_of(self, wanted: str) -> dict[str, tuple[str, str]]:
        return {name: paths for (kind, name), paths in self._locations.items() if kind == wanted}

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

    def spec(self, name: str, path: Sequence[str] | None = None) -> ModuleSpec | None:
        """None leaves the name to Python's own search, which is how a new .py file is found."""
        holder = name if ("package", name) in self._locations else name.rpartition(".")[0]
        data = self._locations.get(("data", holder))
        spec = self._recorded_spec(name)
        if not data:
            return spec
        found = spec or PathFinder.find_spec(name, path)
        if not (found and found.origin and isinstance(found.loader, SourceFileLoader)):
            return spec
        linked = os.path.join(data[0], os.path.basename(found.origin))
        if (holder == name or found.submodule_search_locations is None) and os.path.isfile(linked):
            # `__file__` too, which `pkgutil`, Python 3.9 and much other code go by.
            found.loader, found.origin = _LoaderWithBuiltData(name, found.origin, linked), linked
        return found

    def _recorded_spec(self, name: str) -> ModuleSpec | None:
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
