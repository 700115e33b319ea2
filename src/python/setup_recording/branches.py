"""Notes which way each `if` of the project's code went, and what the other way would have set."""

from __future__ import annotations

import ast
import builtins
import importlib.machinery
import re
import sys
from collections.abc import Sequence
from types import CodeType, FrameType
from typing import Any

from .origin import Origin

WITNESS = "__pyxbuild_branch__"
SETTING = re.compile(
    r"(?<!t)ext|macro|defs|defines|lib|includ|source|src|args|flags|directive|require|feature|setting", re.I
)
SOURCE_OR_FLAG = re.compile(r"-[DOWILlfmgs]\S*|/[A-Z][\w:+=]*|\S+\.(c|cc|cpp|cxx|m|mm|pyx|S|asm)")
ADDS = ("append", "extend", "insert", "update", "add", "set", "define_macro", "add_library", "add_include_dir")


def _changes_a_setting(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and SOURCE_OR_FLAG.fullmatch(node.value) is not None
    if isinstance(node, (ast.Assign, ast.AugAssign)):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        return any(SETTING.search(ast.unparse(target)) for target in targets)
    if isinstance(node, ast.Call):
        callee = ast.unparse(node.func)
        return callee.endswith("Extension") or (callee.split(".")[-1] in ADDS and bool(SETTING.search(callee)))
    return False


def _describe_arm(arm: Sequence[ast.AST], is_setting: bool) -> dict[str, Any] | None:
    """None for an arm that only stops, or that changes nothing in the build."""
    nodes = [node for statement in arm for node in ast.walk(statement)]
    if not arm or isinstance(arm[-1], ast.Raise):
        return None
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    words = [text for text in dict.fromkeys(texts) if re.fullmatch(r"\S{2,60}", text)]
    if not (any(map(_changes_a_setting, nodes)) or (is_setting and words)):
        return None
    shown = words[:8] or [ast.unparse(next(filter(_changes_a_setting, nodes)))[:60]]
    return {"line": getattr(arm[0], "lineno", 1), "words": shown}


class Branches(ast.NodeTransformer):
    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._file = ""
        self._in_setting = False
        self._sites: list[tuple[str, ast.If | ast.IfExp, bool]] = []
        self._taken: dict[int, set[bool]] = {}
        self._guarded: dict[str, list[range]] = {}
        self.trees: dict[str, ast.Module] = {}

    def watch(self) -> None:
        def witness(site: int, value: Any) -> bool:
            outcome = bool(value)
            self._taken.setdefault(site, set()).add(outcome)
            return outcome

        loader: Any = importlib.machinery.SourceFileLoader
        plain = loader.source_to_code

        def source_to_code(owner: Any, source: Any, path: Any, *words: Any, **named: Any) -> Any:
            is_ours = isinstance(path, str) and self._origin.relative(path)
            return self.compile(source, path) if is_ours else plain(owner, source, path, *words, **named)

        setattr(builtins, WITNESS, witness)
        loader.source_to_code = source_to_code

    def compile(self, source: Any, path: str) -> CodeType:
        self._file = self._origin.relative(path) or path
        tree = self.trees[self._file] = ast.parse(source, path)
        return compile(self.visit(tree), path, "exec", dont_inherit=True)

    def visit(self, node: ast.AST) -> Any:
        outer = self._in_setting
        if isinstance(node, ast.stmt):
            self._in_setting = False
        if isinstance(node, (ast.Assign, ast.AugAssign, ast.keyword)):
            name = node.arg if isinstance(node, ast.keyword) else getattr(getattr(node, "targets", [node])[0], "id", "")
            self._in_setting = self._in_setting or bool(SETTING.search(name or ""))
        if isinstance(node, ast.With) or (isinstance(node, ast.Try) and node.handlers):
            lines = range(node.lineno, (node.body[-1].end_lineno or node.lineno) + 1)
            self._guarded.setdefault(self._file, []).append(lines)
        self.generic_visit(node)
        if isinstance(node, (ast.If, ast.IfExp)):
            self._sites.append((self._file, node, self._in_setting))
            name, site = ast.Name(WITNESS, ast.Load()), ast.Constant(len(self._sites) - 1)
            call = ast.Call(name, [site, node.test], [])
            for part in (name, site, call):
                ast.copy_location(part, node.test)
            node.test = call
        self._in_setting = outer
        return node

    def would_be_caught(self) -> bool:
        """Whether the project has a `try` or a `with` around the present call."""
        frame: FrameType | None = sys._getframe(1)
        while frame:
            ranges = self._guarded.get(self._origin.relative(frame.f_code.co_filename) or "", [])
            if any(frame.f_lineno in lines for lines in ranges):
                return True
            frame = frame.f_back
        return False

    def describe(self, scripts: set[str]) -> list[dict[str, Any]]:
        """Both arms of each condition that was reached in these files."""
        arms = []
        for site, taken in sorted(self._taken.items()):
            file, node, is_setting = self._sites[site]
            for outcome, arm in ((True, node.body), (False, node.orelse)) if file in scripts else ():
                sets = None if outcome in taken else _describe_arm(arm if isinstance(arm, list) else [arm], is_setting)
                line = sets["line"] if sets and not outcome else node.lineno
                arms.append(
                    {
                        "id": f"{file}:{node.lineno}:{node.col_offset}:{outcome}",
                        "taken": outcome in taken,
                        "at": {"file": file, "line": line},
                        "sets": sets and sets["words"],
                    }
                )
        return arms

    def definitions(self, scripts: set[str]) -> dict[str, Any]:
        """Where each class and each keyword argument is first written."""
        places: dict[str, Any] = {}
        for file in sorted(scripts & set(self.trees), key=lambda name: (name != "setup.py", name)):
            for node in ast.walk(self.trees[file]):
                if isinstance(node, ast.ClassDef):
                    places.setdefault(f"class {node.name}", {"file": file, "line": node.lineno})
                elif isinstance(node, ast.keyword) and node.arg:
                    places.setdefault(node.arg, {"file": file, "line": node.lineno})
        return places
