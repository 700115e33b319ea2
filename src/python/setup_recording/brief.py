"""What one run is to do: src/migrate/record/run-setup.ts writes it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any


class Brief:
    def __init__(self, path: str) -> None:
        given = json.loads(Path(path).read_text(encoding="utf-8"))
        suffixes = given["suffixes"]
        self.path = path
        self.root = Path(given["root"])
        self.keys: list[dict[str, str]] = given["keys"]
        self.c: tuple[str, ...] = tuple(suffixes["c"])
        self.cxx: tuple[str, ...] = tuple(suffixes["cxx"])
        self.cython: tuple[str, ...] = tuple(suffixes["cython"])
        self.backend: str = given["backend"]
        self.backend_path: list[str] = given["backendPath"]
        self.host: dict[str, Any] = given["host"]
        self.machine: dict[str, Any] = given["machine"]
        self.env: dict[str, str] = given["env"]
        self.answers: dict[str, bool] = given["answers"]
        self.fail_compilation: bool = given.get("failCompilation", False)
        self.earlier: dict[str, Any] = given.get("earlier", {})
        self.list_sdist: bool = given.get("listSdist", False)
