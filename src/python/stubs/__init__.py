"""Writes a module's type stub from what Cython itself makes of its declarations.

Cython's pipeline is cut short once it has analysed them. Its own stages rewrite decorators, defaults and
properties on the way, so `outline` notes what the source says before that, and the types are read afterwards.
"""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Iterator
from typing import Any

from Cython.Compiler import Pipeline

from .module import module_text
from .outline import Block, outline


@contextlib.contextmanager
def instead_of_c(path: str) -> Iterator[None]:
    """Meanwhile, compiling a module writes its stub to `path`."""
    usual = Pipeline.create_pyx_pipeline
    blocks: list[Block] = []

    def note(tree: Any) -> Any:
        blocks.append(outline(tree))
        return tree

    def write(tree: Any) -> Any:
        text = module_text(tree, blocks[0])
        ast.parse(text)
        with open(path, "w", encoding="utf-8", newline="\n") as file:
            file.write(text)
        return tree

    def shortened(*args: Any, **options: Any) -> list[Any]:
        stages = usual(*args, **options)
        kinds = [type(stage).__name__ for stage in stages]
        rewriting, analysed = kinds.index("RemoveUnreachableCode"), kinds.index("AnalyseDeclarationsTransform") + 1
        return [*stages[:rewriting], note, *stages[rewriting:analysed], Pipeline.abort_on_errors, write]

    Pipeline.create_pyx_pipeline = shortened
    try:
        yield
    finally:
        Pipeline.create_pyx_pipeline = usual
