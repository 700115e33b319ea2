"""Describes the targets of a configured Meson build as extensions.py does those of setuptools."""

from __future__ import annotations

import argparse
import json
import os
import re
import shlex
import subprocess
import types
from pathlib import Path
from typing import Any

from .. import cython_calls, extensions
from ..brief import Brief
from ..disguise import Disguise
from ..origin import Origin

# Meson adds these to every command, and pyxbuild has its own.
USUAL = re.compile(
    r"-Wall|-Winvalid-pch|-O3|-DNDEBUG|-fPIC|-fvisibility(=hidden|-inlines-hidden)|-fdiagnostics-color=\w+|-shared|-bundle"
    r"|-Wl,(--as-needed|--allow-shlib-undefined|-O1|--(start|end)-group|-dead_strip_dylibs|-headerpad\w+|-undefined,\w+)"
    r"|/(nologo|showIncludes|utf-8|W2|O2|Gw|MD|DLL|release|OPT:REF|MACHINE:\w+)|.*python3\d*\.lib"
)
MSVC_STANDARD = re.compile(r"-std=(?:c|gnu)(11|17|\+\+(?:14|17|20))")
CAPTURE = "import subprocess, sys; subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], 'wb'), check=True)"


def _cython_options(words: list[str]) -> dict[str, Any]:
    from Cython.Compiler import Options

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("-X", "--directive", action="append", default=[])
    parser.add_argument("-E", "--compile-time-env", action="append", default=[])
    parser.add_argument("-I", "--include-dir", action="append", default=[])
    parser.add_argument("-+", "--cplus", action="store_true")
    parser.add_argument("--shared")
    for level in ("2", "3", "-3str"):
        parser.add_argument(f"-{level}", dest="level", action="store_const", const=int(level.strip("-str")))
    given = parser.parse_known_args(words)[0]
    return {
        "compiler_directives": Options.parse_directive_list(",".join(given.directive), relaxed_bool=True),
        "compile_time_env": Options.parse_compile_time_env(",".join(given.compile_time_env)),
        "include_path": [os.path.join("build", folder) for folder in given.include_dir],
        "language_level": given.level,
        "cplus": given.cplus,
        "shared_utility_qualified_name": given.shared,
    }


class Targets:
    def __init__(self, targets: list[dict[str, Any]], brief: Brief, origin: Origin, disguise: Disguise) -> None:
        self._targets = targets
        self._brief = brief
        self._origin = origin
        self._disguise = disguise
        self._build = brief.root / "build"
        edges = json.loads(subprocess.check_output(["ninja", "-C", str(self._build), "-t", "compdb"]))
        self._edges = {self._absolute(edge["output"]): edge for edge in edges}
        self._static = {one["filename"][0]: one for one in targets if one["type"] == "static library"}
        # Meson has sources copied into its folder, so that Cython sees whole packages.
        self.copies = {
            output: self._absolute(edge["file"])
            for output, edge in self._edges.items()
            if "--internal copy" in edge["command"].replace('"', "")
        }

    def _absolute(self, path: str) -> str:
        return os.path.normpath(self._build / path)

    def _command(self, output: str) -> list[str]:
        command = self._edges[os.path.normpath(output)]["command"]
        return [word.strip('"') for word in shlex.split(command, posix=os.sep == "/")]

    def _source(self, path: str, name: str) -> str:
        edge = self._edges.get(os.path.normpath(path))
        if not (edge and edge["file"].endswith((".pyx", ".py")) and path.endswith(self._brief.c + self._brief.cxx)):
            return path
        words = self._command(path)
        if "cython" not in os.path.basename(words[0]).lower():
            return path
        source = self.copies.get(self._absolute(edge["file"]), self._absolute(edge["file"]))
        cython_calls.note(source, name, _cython_options(words[1:]))
        return source

    def _for_the_compiler(self, flag: str) -> list[str]:
        if not flag.startswith("-std=") or not (self._disguise.differs_in("os") and self._disguise.pretends_msvc):
            return [flag]
        standard = MSVC_STANDARD.fullmatch(flag)
        return [f"/std:c{standard[1]}"] if standard else []

    def _arguments(self, target: dict[str, Any], name: str) -> types.SimpleNamespace:
        """As those of an `Extension`."""
        groups = [group for group in target["target_sources"] if group.get("language", "cython") != "cython"]
        sources = [
            self._source(path, name) for group in groups for path in group["sources"] + group["generated_sources"]
        ]
        flags: list[str] = []
        for group in groups:
            flags += [flag for flag in group["parameters"] if flag not in flags and not USUAL.fullmatch(flag)]
        linking = [word for group in target["target_sources"] if "linker" in group for word in group["parameters"]]
        linking = [] if target["type"] == "static library" else [word for word in linking if not USUAL.fullmatch(word)]
        libraries = []
        for word in list(linking):
            own = self._static.get(self._absolute(word))
            shared = os.path.isabs(word) and re.fullmatch(r"lib(.+)\.(so|dylib)", os.path.basename(word))
            if own or shared or word.startswith("-l"):
                libraries.append(own["name"] if own else shared[1] if shared else word[2:])
                linking.remove(word)
        return types.SimpleNamespace(
            name=name,
            sources=sources,
            define_macros=[],
            libraries=libraries,
            extra_compile_args=[word for flag in flags for word in self._for_the_compiler(flag)],
            extra_link_args=linking,
        )

    def describe(self, modules: dict[str, str]) -> dict[str, Any]:
        """`modules` has the name of each extension, by its file."""

        def binary(target: dict[str, Any], name: str) -> dict[str, Any]:
            return extensions.describe_extension(self._arguments(target, name), None, self._brief, self._origin)

        built = [binary(one, modules[one["filename"][0]]) for one in self._targets if one["filename"][0] in modules]
        runtimes = {call["sharedRuntime"] for call in cython_calls.calls.values()}
        return {
            "extensions": [extension for extension in built if extension["name"] not in runtimes],
            "libraries": [binary(one, one["name"]) for one in self._static.values()],
        }

    def _word(self, word: str, outputs: list[str]) -> str:
        is_path = word.startswith("..") or self._absolute(word) in [*outputs, *self._edges]
        return self._absolute(word) if is_path and word else word

    def steps(self, installed: dict[str, str]) -> list[dict[str, Any]]:
        """The custom targets. One that Meson runs from a file of its own is left out, and will be missed."""
        found = []
        for target in self._targets:
            outputs = target["filename"]
            if target["type"] != "custom" or outputs[0] in self.copies or self._source(outputs[0], "") != outputs[0]:
                continue
            words = [self._word(word, outputs) for word in self._command(outputs[0])]
            captures = "--capture" in words[:7]
            if "--internal" in words[:4]:
                if not captures:
                    continue
                words = words[words.index("--") + 1 :]
            is_python = re.match(r"python|pypy", os.path.basename(words[0]))
            words = ["{python}", *words[bool(is_python) :]] if is_python or words[0].endswith(".py") else words
            named = [*words, *(path for group in target["target_sources"] for path in group["sources"])]
            inputs = [path for path in named if path not in outputs and (Path(path).is_file() or path in self._edges)]
            found.append(
                {
                    "words": ["{python}", "-c", CAPTURE, outputs[0], *words] if captures else words,
                    "inputs": list(dict.fromkeys(filter(None, map(self._origin.relative, inputs)))),
                    "outputs": [
                        {"path": self._origin.relative(one), "installed": installed.get(one)} for one in outputs
                    ],
                }
            )
        return found
