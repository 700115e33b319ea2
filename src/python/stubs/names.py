"""How a stub spells each name that it uses, and the imports and definitions that this calls for."""

from __future__ import annotations

import contextlib
import keyword
from collections.abc import Iterable, Iterator

from .outline import Block, Import


def is_spellable(name: str) -> bool:
    """Cython allows a few names that Python does not."""
    return name.isidentifier() and not keyword.iskeyword(name)


class Names:
    """A name that the module or the current class uses for something else, as a method `bytes` does, gets an alias."""

    def __init__(self, block: Block, declared: Iterable[str]) -> None:
        self.block = block
        self.declared = {*block, *declared}
        self.imports: set[tuple[str, str | None, str]] = set()
        self.definitions: dict[str, list[str]] = {}
        self._members: set[str] = set()
        self._meanings: dict[str, object] = {
            name: (first.module, first.member)
            for name, (first, *_) in block.items()
            if self.is_import(name)
            if isinstance(first, Import)
        }

    def is_import(self, name: str) -> bool:
        """Not where a definition of the module's own stands in for an import that fails."""
        first, *others = self.block.get(name, [None])
        return isinstance(first, Import) and not any(hasattr(other, "node") for other in others)

    @contextlib.contextmanager
    def among(self, members: Iterable[str]) -> Iterator[None]:
        outer, self._members = self._members, set(members)
        yield
        self._members = outer

    def _spell(self, wanted: str, meaning: object) -> str:
        name = wanted
        while name in self._members or self._meanings.get(name, name not in self.declared and meaning) != meaning:
            name = f"{name}_" if name.startswith("_") else f"_{name}"
        self._meanings[name] = meaning
        return name

    def imported(self, module: str, member: str | None = None, wanted: str | None = None) -> str:
        name = self._spell(wanted or member or module, (module, member))
        if (module, member) != ("builtins", name):
            self.imports.add((module, member, name))
        return name

    def builtin(self, name: str) -> str:
        return self.imported("builtins", name)

    def typing(self, name: str) -> str:
        return self.imported("typing", name)

    @property
    def any(self) -> str:
        return self.typing("Any")

    def own(self, name: str) -> str:
        """A name that the module binds."""
        if self.is_import(name):
            first, *others = (found for found in self.block[name] if isinstance(found, Import))
            if first.member or first.module.split(".")[0] != name:
                return self.imported(first.module, first.member, name)
            # `import a.b` binds `a`.
            self.imports.update((found.module, None, found.module) for found in (first, *others) if not found.member)
            return name if name not in self._members else self.imported(name, None, f"_{name}")
        return name if name not in self._members else self.defined(f"_{name}", f"{{name}} = {name}")

    def defined(self, wanted: str, *lines: str) -> str:
        """A private name of the stub's own, which `{name}` stands for in its definition."""
        name = self._spell(wanted, lines)
        self.definitions[name] = [line.replace("{name}", name) for line in lines]
        return name

    def import_lines(self) -> list[str]:
        def renamed(original: str, name: str) -> str:
            return original if original == name else f"{original} as {name}"

        lines = sorted(f"import {renamed(module, name)}" for module, member, name in self.imports if not member)
        for source in sorted({module for module, member, _ in self.imports if member}, key=lambda m: (m[0] == ".", m)):
            members = (renamed(member, name) for module, member, name in self.imports if member and module == source)
            lines.append(f"from {source} import {', '.join(sorted(members))}")
        return lines
