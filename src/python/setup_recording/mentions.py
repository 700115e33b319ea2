"""Finds the lines of a set-up script that may act otherwise on another machine or another day."""

from __future__ import annotations

import ast
import re
from pathlib import Path
from typing import Any

# Matched against dotted names, with imports resolved.
KINDS = {
    "platform": r"sys\.(platform|byteorder|maxsize|getwindowsversion)|os\.(name|uname)|.*\.get_platform|.*\.plat_name"
    r"|platform\.(system|machine|uname|architecture|processor|mac_ver|win32_ver|libc_ver|platform|release)",
    "python": r"sys\.(version|version_info|hexversion|implementation|pypy_version_info|abiflags|gettotalrefcount)"
    r"|platform\.python_\w+|(distutils\.)?sysconfig\.get_config_vars?",
    "compiler": r".*\.(compiler_type|get_default_compiler|compiler_so)",
    "environment": r"os\.(environ|getenv)",
    "arguments": r"sys\.argv",
    "probe": r".*\.(has_function|new_compiler|try_compile|try_link|check_(header|func)|find_library|compiler\.compile)",
    "program": r"subprocess\.(run|call|check_call|check_output|Popen|getoutput|getstatusoutput)|os\.(system|popen)",
    "write": r".*\.write_(text|bytes)|shutil\.(copy|copy2|copyfile|copytree|move)",
}


def _imports(tree: ast.AST) -> dict[str, str]:
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update({alias.asname: alias.name for alias in node.names if alias.asname})
        elif isinstance(node, ast.ImportFrom):
            names.update({alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names})
    return names


def _dotted(node: ast.AST, imports: dict[str, str]) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value, imports)}.{node.attr}"
    return imports.get(node.id, node.id) if isinstance(node, ast.Name) else ""


def _kind(node: ast.AST, imports: dict[str, str]) -> str | None:
    name = _dotted(node, imports)
    if isinstance(node, ast.Call):
        function = _dotted(node.func, imports)
        given = [*node.args[1:2], *(keyword.value for keyword in node.keywords if keyword.arg == "mode")]
        second = next((str(value.value) for value in given if isinstance(value, ast.Constant)), "")
        if function.split(".")[-1] == "open" and re.fullmatch(r"[wax][bt+]*", second):
            return "write"
        if function in ("hasattr", "getattr") and node.args:
            name = f"{_dotted(node.args[0], imports)}.{second}"
    return next((kind for kind, pattern in KINDS.items() if re.fullmatch(pattern, name)), None)


def scan(scripts: list[str]) -> dict[str, Any]:
    """`mentions` are those lines; `definitions` says where each class and keyword argument is first written."""
    mentions: dict[tuple[int, int, str], dict[str, Any]] = {}
    definitions: dict[str, dict[str, Any]] = {}
    catches = False
    for order, file in enumerate(scripts):
        try:
            tree = ast.parse(Path(file).read_bytes())
        except (SyntaxError, ValueError):
            continue
        imports = _imports(tree)
        for node in ast.walk(tree):
            at = {"file": file, "line": getattr(node, "lineno", 1)}
            kind = _kind(node, imports)
            if kind:
                mentions[order, getattr(node, "lineno", 1), kind] = {"kind": kind, "at": at}
            if isinstance(node, ast.ClassDef):
                definitions.setdefault(f"class {node.name}", at)
            elif isinstance(node, ast.keyword) and node.arg:
                definitions.setdefault(node.arg, at)
            elif isinstance(node, ast.ExceptHandler):
                catches = catches or "ImportError" not in ast.dump(node.type or node)
    return {
        "mentions": [mentions[key] for key in sorted(mentions)],
        "definitions": definitions,
        "catchesErrors": catches,
    }
