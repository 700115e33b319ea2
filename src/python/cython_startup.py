"""Two thirds of Cython's start, put off or done once. Neither changes what it writes.

A Cython whose parts are not as expected is left as it is.
"""

from __future__ import annotations

import functools
from typing import Any

_LETTERS = [f"unicode_{place}_ch_{form}" for place in ("start", "continuation") for form in ("any", "range")]


def _ascii_part(name: str, letters: str) -> str:
    """A range is a pair of letters. One that ends beyond ASCII stays whole."""
    size = 2 if name.endswith("range") else 1
    items = [letters[start : start + size] for start in range(0, len(letters), size)]
    return "".join(item for item in items if item[0].isascii()) or items[0]


class GrowingLexicon:
    """Cython's scanner has a table entry for each of 150,000 letters, ten times over. Most sources need only ASCII."""

    def __init__(self) -> None:
        from Cython.Compiler import Lexicon

        self._module: Any = Lexicon
        self._make_whole = Lexicon.make_lexicon
        self._wanted_whole = not all(isinstance(getattr(Lexicon, name, None), str) for name in _LETTERS)
        self._small: Any = None
        self._outgrown: Any = None
        Lexicon.make_lexicon = self._make

    def _make(self) -> Any:
        if self._wanted_whole:
            return self._make_whole()
        letters = {name: getattr(self._module, name) for name in _LETTERS}
        vars(self._module).update({name: _ascii_part(name, text) for name, text in letters.items()})
        try:
            self._small = self._make_whole()
        finally:
            vars(self._module).update(letters)
        return self._small

    def grow(self) -> bool:
        """Says whether it had still to be done."""
        if self._wanted_whole:
            return False
        self._wanted_whole = True
        if self._small:
            # A scanner may be part of the way through the old tables, which empty themselves when dropped.
            self._outgrown, self._small.machine = self._small.machine, self._make_whole().machine
        return True

    def prepare_for(self, path: str) -> None:
        if self._wanted_whole:
            return
        with open(path, "rb") as file:
            if not file.read().isascii():
                self.grow()


def compile_template_expressions_once() -> None:
    """Tempita hands `eval` the same few strings thousands of times while Cython declares the builtins."""
    from Cython.Tempita import Template

    evaluate = getattr(Template, "_eval", None)
    if not evaluate:
        return

    @functools.cache
    def compiled(text: str) -> Any:
        try:
            return compile(text.lstrip(" \t"), "<string>", "eval", dont_inherit=True)
        except (SyntaxError, ValueError):
            return text

    Template._eval = lambda template, code, *rest: evaluate(template, compiled(code), *rest)
