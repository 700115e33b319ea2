"""Answers what a meson.build asks of its machine and its compilers, as disguise.py and probes.py do for a setup.py."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any

from ..disguise import Disguise
from ..probes import Probes

SYSTEMS = {"win32": "windows", "freebsd14": "freebsd"}
FAMILIES = {"arm64": "aarch64", "other": "ppc64"}
PROGRAMS = {
    "has_type": "void probe(void) {{ (void)sizeof({0}); }}",
    "has_header": "#include <{0}>",
    "check_header": "#include <{0}>",
    "has_header_symbol": "#include <{0}>\nvoid probe(void) {{\n#ifndef {1}\n(void){1};\n#endif\n}}",
    "compiles": "{0}",
    "links": "{0}",
}
ABSENT_LIBRARY = "absent-for-this-recording"


def _words(value: Any) -> list[str]:
    return [word for item in value for word in _words(item)] if isinstance(value, list) else [str(value)]


def _ask_compiler(
    probes: Probes, language: str, name: str, words: list[str], named: Any, ask: Callable[..., Any]
) -> Any:
    def answer(real: Callable[[], bool], **question: Any) -> bool:
        probe, wanted = probes.note(**question, language="c++" if language == "cpp" else None)
        probe["answer"] = real() if wanted is None else wanted
        return bool(probe["answer"])

    def has_argument(flag: str) -> bool:
        return answer(lambda: ask("has_argument", [flag]), compiles="int probe;", args=[flag])

    prefix, args = "\n".join(_words(named.get("prefix", []))), _words(named.get("args", []))
    if name == "find_library" and named.get("required") is False:
        library = ask()
        if not library.found():
            return library
        return library if answer(lambda: True, libraries=words[:1]) else ask(name, [ABSENT_LIBRARY])
    if name == "has_argument":
        return has_argument(words[0])
    if name == "get_supported_arguments":
        return [flag for flag in words if has_argument(flag)]
    if name == "has_function":
        return answer(ask, function=words[0], compiles=prefix, args=args)
    if name in PROGRAMS and not named.get("dependencies") and not named.get("required"):
        return answer(ask, compiles=f"{prefix}\n{PROGRAMS[name].format(*words)}".strip(), args=args)
    return ask()


def put_on(disguise: Disguise, probes: Probes) -> None:
    machine = disguise.machine
    family = FAMILIES.get(machine.arch, machine.arch)
    facts = {
        ("MachineHolder", "system"): ("os", SYSTEMS.get(machine.os, machine.os)),
        ("MachineHolder", "cpu_family"): ("arch", family),
        ("MachineHolder", "cpu"): ("arch", family),
        ("CompilerHolder", "get_id"): ("os", {"win32": "msvc", "linux": "gcc"}.get(machine.os, "clang")),
        ("CompilerHolder", "get_argument_syntax"): ("os", "msvc" if machine.windows else "gcc"),
    }
    cls = importlib.import_module("mesonbuild.interpreterbase").InterpreterObject
    call = cls.method_call

    def method_call(holder: Any, name: str, args: Any, named: Any) -> Any:
        def ask(method: str = name, given: Any = args) -> Any:
            return call(holder, method, given, named if method == name else {})

        kind = type(holder).__name__
        language = holder.held_object.language if kind == "CompilerHolder" else None
        if language not in (None, "c", "cpp"):
            return ask()
        if (kind, name) in facts:
            part, value = facts[kind, name]
            return value if disguise.differs_in(part) else ask()
        is_text = all(isinstance(word, (str, list)) for word in args)
        return _ask_compiler(probes, language, name, _words(list(args)), named, ask) if language and is_text else ask()

    cls.method_call = method_call
