"""Notes the programs that a set-up starts. It follows it into other Pythons, and holds back other build tools."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from .activity import Activity
from .brief import Brief
from .probes import Probes

BUILD_TOOL = re.compile(r"(g|n|c|mingw32-)?make|ninja|[cC]onfigure|autogen\.sh|autoreconf|meson|scons|cargo|msbuild")
DOWNLOADS = re.compile(r"curl|wget|git .*\b(clone|fetch|pull|submodule update)\b|.*\bpip3? (install|download)")
BUILT_LIBRARY = re.compile(r".*\.(a|lib|o|obj)$")
RECORDER = str(Path(__file__).parent.with_name("record_setup.py"))


def _refuse_the_network(event: str, _: Any) -> None:
    """Nobody asked for what a switch or another platform would download."""
    if event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.connect"):
        raise OSError("init allows no download here")


def _exiting(status: int) -> list[str]:
    return [sys.executable, "-I", "-S", "-c", f"raise SystemExit({status})"]


def _words(command: Any, shell: bool) -> list[str]:
    if not isinstance(command, (str, bytes, os.PathLike)):
        return [os.fsdecode(word) for word in command]
    try:
        return shlex.split(os.fsdecode(command), posix=os.sep == "/") if shell else [os.fsdecode(command)]
    except ValueError:
        return os.fsdecode(command).split()


def _name(word: str) -> str:
    return re.sub(r"\.exe$", "", os.path.basename(word))


class Programs:
    def __init__(self, brief: Brief, activity: Activity, probes: Probes, output: str) -> None:
        self.started: list[dict[str, Any]] = []
        self._brief = brief
        self._activity = activity
        self._probes = probes
        self._output = output
        self._environment = dict(os.environ)

    def watch(self) -> None:
        start, system, exists, isfile = subprocess.Popen.__init__, os.system, os.path.exists, os.path.isfile

        def popen(process: Any, args: Any, *words: Any, **named: Any) -> None:
            instead = self._note(args, named) if self._activity.watching else None
            start(process, instead or args, *words, **({**named, "shell": False} if instead else named))

        def run_in_shell(command: Any) -> int:
            instead = self._note(command, {"shell": True}) if self._activity.watching else None
            with self._activity.paused():
                return subprocess.call(instead) if instead else system(command)

        def seeing_products(test: Any) -> Any:
            """A script checks that the tool has made its library."""
            return lambda path: test(path) or (self._is_product(path) and bool(self._activity.origin.asker()))

        if self._brief.earlier:
            sys.addaudithook(_refuse_the_network)
        subprocess.Popen.__init__ = popen  # type: ignore[method-assign, assignment]
        os.system = run_in_shell
        os.path.exists, os.path.isfile = seeing_products(exists), seeing_products(isfile)

    def _is_product(self, path: Any) -> bool:
        return (
            any(program["heldBack"] for program in self.started)
            and bool(BUILT_LIBRARY.match(str(path)))
            and self._activity.origin.relative(str(path)) is not None
        )

    def _note(self, command: Any, options: dict[str, Any]) -> list[str] | None:
        """What to run in its place, if anything."""
        with self._activity.paused():
            words = _words(command, bool(options.get("shell"))) or [""]
            origin = self._activity.origin
            at, direct = origin.caller()
            is_python = words[0] == sys.executable or re.fullmatch(r"python[\d.]*", words[0])
            if is_python and self._builds(words[1:]):
                return [sys.executable, "-B", RECORDER, self._brief.path, self._output, *words[1:]]
            if _name(words[0]) in ("cython", "cythonize") and "--version" not in words:
                return [sys.executable, "-B", RECORDER, self._brief.path, self._output, "-m", *words]

            tool = words[1] if _name(words[0]) in ("sh", "bash", "perl") and words[1:] else words[0]
            builds = bool(BUILD_TOOL.fullmatch(_name(tool))) and not {"--version", "-version"}.intersection(words)
            env = options.get("env") or os.environ
            # distutils sets this one.
            given = {**self._environment, "PLAT": env.get("PLAT")}
            folder = os.fspath(options.get("cwd") or ".")
            if builds and "-C" in words[:-1] and "make" in _name(tool):
                index = words.index("-C")
                folder, words = os.path.join(folder, words[index + 1]), words[:index] + words[index + 2 :]
            self.started.append(
                {
                    "command": " ".join(words),
                    "words": None if options.get("shell") else words,
                    "folder": origin.relative(folder),
                    "env": {name: value for name, value in env.items() if given.get(name) != value},
                    "heldBack": builds,
                    "at": at,
                    "direct": direct,
                }
            )
            if builds:
                return _exiting(0)
            if self._brief.earlier and DOWNLOADS.match(" ".join([_name(words[0]), *words[1:]])):
                return _exiting(1)
            return self._ask_pkg_config(words) if re.search("pkg-?conf", _name(words[0])) else None

    @staticmethod
    def _builds(words: list[str]) -> bool:
        if words[:1] == ["-m"]:
            return bool(re.fullmatch(r"[Cc]ython(\.Build\.Cythonize)?", words[1])) and "--version" not in words
        if not words or not os.path.isfile(words[0]):
            return False
        return bool(re.search(rb"setuptools|distutils|Cython|mypyc", Path(words[0]).read_bytes()))

    def _ask_pkg_config(self, words: list[str]) -> list[str] | None:
        names = [word.split()[0] for word in words[1:] if re.match(r"[A-Za-z]", word)]
        for name in names:
            probe, wanted = self._probes.note(**{"pkg-config": name})
            if wanted is False:
                return _exiting(1)
            with contextlib.suppress(OSError):
                exists = [words[0], "--exists", name]
                probe["answer"] = probe["answer"] or subprocess.call(exists, stderr=subprocess.DEVNULL) == 0
        return None
