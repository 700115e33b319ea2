"""What pyxbuild's tables say of keys and suffixes: `RECORDER_BRIEF` in src/migrate/record/recording.ts."""

from __future__ import annotations

import json


class Brief:
    def __init__(self, text: str) -> None:
        given = json.loads(text)
        suffixes = given["suffixes"]
        self.keys: list[dict[str, str]] = given["keys"]
        self.c: tuple[str, ...] = tuple(suffixes["c"])
        self.cxx: tuple[str, ...] = tuple(suffixes["cxx"])
        self.cython: tuple[str, ...] = tuple(suffixes["cython"])
