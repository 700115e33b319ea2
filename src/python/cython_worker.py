"""Keeps Cython loaded and translates one module for each line of JSON on standard input.

Each answer is one line of JSON: whether it worked, what Cython printed, the files that it
read and the files that it looked for. Cython's own dependency scanner misses some cimports,
so the last two are recorded from what it really does.
"""

from __future__ import annotations

import contextlib
import difflib
import gc
import glob
import importlib.util
import io
import json
import os
import re
import sys
import traceback
from typing import Any

# Collection passes over Cython's large, long-lived trees cost more than the translation itself.
gc.disable()
if sys.path and os.path.realpath(sys.path[0]) == os.path.dirname(os.path.realpath(__file__)):
    del sys.path[0]


def load_sibling(name: str) -> Any:
    """By its path, since this folder is not on the one that Cython searches."""
    stem = os.path.join(os.path.dirname(__file__), name)
    path = os.path.join(stem, "__init__.py") if os.path.isdir(stem) else f"{stem}.py"
    spec = importlib.util.spec_from_file_location(f"_pyxbuild_{name}", path)
    assert spec and spec.loader
    if spec.name in sys.modules:
        return sys.modules[spec.name]
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


startup = load_sibling("cython_startup")
startup.compile_template_expressions_once()
LEXICON = startup.GrowingLexicon()

from Cython import Utils  # noqa: E402
from Cython.Compiler import Errors, Main, Options, Scanning  # noqa: E402

CYTHON_FOLDER = os.path.dirname(os.path.abspath(Utils.__file__))
OWN_CODE = tuple(os.path.join(CYTHON_FOLDER, name) + os.sep for name in ("Utility", "Compiler"))
COLLECT_ABOVE_OBJECTS = 1_500_000


class SettingError(Exception):
    """A directive or option that this Cython does not accept."""


class Recorder:
    """Watches the few functions through which Cython reaches the file system."""

    def __init__(self) -> None:
        self.reads: set[str] = set()
        self.looks: set[str] = set()
        self.anonymous_folders: list[str] = []
        open_source, exists, find_matches = Utils.open_source_file, os.path.exists, glob.glob
        describe = Scanning.FileSourceDescriptor.__init__

        def recording_open(path: str, *args: Any, **options: Any) -> Any:
            self.note(self.reads, path)
            if path in self.reads and exists(path):
                LEXICON.prepare_for(path)
            return open_source(path, *args, **options)

        def recording_exists(path: Any) -> bool:
            self.note(self.looks, path)
            return exists(path)

        def recording_glob(pattern: Any, **options: Any) -> Any:
            self.note(self.looks, re.sub(r"\[([*?[])\]", r"\1", pattern))
            return find_matches(pattern, **options)

        def describe_anonymously(descriptor: Any, filename: str, path_description: str | None = None) -> None:
            short_name = self.name_in_anonymous_folder(filename)
            describe(descriptor, filename, short_name or path_description)
            if short_name:
                descriptor.file_path = short_name

        Utils.open_source_file = recording_open
        os.path.exists = recording_exists
        glob.glob = recording_glob  # type: ignore[assignment]
        Scanning.FileSourceDescriptor.__init__ = describe_anonymously

    def note(self, paths: set[str], path: object) -> None:
        if isinstance(path, str) and not os.path.abspath(path).startswith(OWN_CODE):
            # As Cython spelled it: a path through `..` leads elsewhere from another checkout.
            paths.add(path)

    def name_in_anonymous_folder(self, filename: str) -> str | None:
        path = os.path.abspath(filename)
        if path.startswith(OWN_CODE):
            return None
        return next((path[len(folder) :] for folder in self.anonymous_folders if path.startswith(folder)), None)

    def start(self, anonymous_folders: list[str]) -> None:
        self.reads, self.looks = set(), set()
        folders = [os.path.join(CYTHON_FOLDER, "Includes"), *sys.path, *anonymous_folders] if anonymous_folders else []
        self.anonymous_folders = sorted((os.path.abspath(folder) + os.sep for folder in folders), key=len, reverse=True)
        # Memoised look-ups, misses included, would hide this job's searches and outlive changes on disk.
        Utils.clear_function_caches()


def unknown(what: str, name: str, known: list[str]) -> SettingError:
    near = difflib.get_close_matches(name, known, 1)
    return SettingError(f"Cython has no {what} '{name}'" + (f"; did you mean '{near[0]}'?" if near else ""))


def with_exact_numbers(values: dict[str, Any]) -> dict[str, Any]:
    """A number that JSON would change comes as {"number": text}."""

    def parse(text: str) -> float:
        return int(text) if text.lstrip("-").isdigit() else float(text)

    return {name: parse(value["number"]) if isinstance(value, dict) else value for name, value in values.items()}


def parse_directives(given: dict[str, Any]) -> dict[str, Any]:
    known = list(Options.get_directive_defaults())
    parsed: dict[str, Any] = {}
    for name, value in given.items():
        if name not in known and not name.endswith(".all"):
            raise unknown("directive", name, known)
        try:
            Options.parse_directive_list(f"{name}={value}", relaxed_bool=True, current_settings=parsed)
        except ValueError as problem:
            raise SettingError(str(problem)) from None
        except (AssertionError, TypeError):
            parsed[name] = value
        if name in known and parsed.get(name) is None:
            parsed[name] = value
    return parsed


def confine_line_directives(path: str) -> None:
    """Cython's `#line` runs on into the support code after it, where a breakpoint on a source line would then stop."""
    with open(path, "rb") as file:
        lines = file.read().split(b"\n")
    kept: list[bytes] = []
    since_directive: int | None = None
    in_comment = False
    for line in lines:
        if line.startswith(b"#line ") and not in_comment:
            since_directive = 0
        elif since_directive is not None and line.strip():
            since_directive += 1
            if since_directive > 1 and not in_comment and not kept[-1].endswith(b"\\"):
                kept.append(f"#line {len(kept) + 2} {json.dumps(path, ensure_ascii=False)}".encode())
                since_directive = None
        opened, closed = line.rfind(b"/*"), line.rfind(b"*/")
        in_comment = opened > closed or (in_comment and closed < 0)
        kept.append(line)
    with open(path, "wb") as file:
        file.write(b"\n".join(kept))


def translate(job: dict[str, Any]) -> bool:
    settings = dict(job["options"])
    if "compile_time_env" in settings:
        settings["compile_time_env"] = with_exact_numbers(settings["compile_time_env"])
    for name, value in with_exact_numbers(job["globals"]).items():
        if name in Options.default_options:
            settings[name] = value
        elif hasattr(Options, name):
            setattr(Options, name, value)
        else:
            raise unknown("option", name, [*dir(Options), *Options.default_options])
    options = Options.CompilationOptions(
        Options.default_options,
        include_path=list(job["includePath"]),
        compiler_directives=parse_directives(with_exact_numbers(job["directives"])),
        output_file=job["output"],
        module_name=job["module"],
        **settings,
    )
    Errors.init_thread()
    if job.get("stub"):
        with load_sibling("stubs").instead_of_c(job["output"]):
            return not Main.compile_single(job["source"], options, job["module"]).num_errors
    if "source" in job:
        translated = not Main.compile_single(job["source"], options, job["module"]).num_errors
        if translated and options.emit_linenums:
            confine_line_directives(job["output"])
        return translated
    from Cython.Build.SharedModule import generate_shared_module

    # Cython 3.1 writes to a temporary file first, unless an output file sends it astray.
    options.shared_c_file_path, options.output_file = job["output"], None
    failure, _ = generate_shared_module(options)
    if failure:
        print(failure)
    return not failure


def answer(job: dict[str, Any], recorder: Recorder) -> dict[str, Any]:
    reply: dict[str, Any] = {"ok": False, "reusable": True}
    log = io.StringIO()
    recorder.start(job["anonymousFolders"])
    with contextlib.redirect_stdout(log), contextlib.redirect_stderr(log):
        try:
            reply["ok"] = translate(job)
        except SettingError as problem:
            reply["badSetting"] = str(problem)
        except (Errors.PyrexError, OSError, UnicodeError) as problem:
            print(problem)
        except Exception:
            traceback.print_exc()
            reply["reusable"] = False
    return {**reply, "log": log.getvalue(), "reads": sorted(recorder.reads), "looks": sorted(recorder.looks)}


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # What is not on this list is not part of the task's key, so Cython must not find files there.
    hidden = json.loads(sys.argv[1])
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) not in hidden]
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))
    recorder = Recorder()
    if "--preload" in sys.argv:
        # What the first job would begin with, if it sets none of Cython's options.
        importlib.import_module("Cython.Compiler.Builtin")
    for line in sys.stdin.buffer:
        job = json.loads(line)
        if not line.isascii():
            LEXICON.grow()
        reply = answer(job, recorder)
        # An escape or a source's encoding can bring other letters into an ASCII file.
        if "Unrecognized character" in reply["log"] and LEXICON.grow():
            reply = answer(job, recorder)
        print(json.dumps(reply), file=replies, flush=True)
        if not hasattr(gc, "get_count") or gc.get_count()[0] > COLLECT_ABOVE_OBJECTS:
            gc.collect()
    os._exit(0)


if __name__ == "__main__":
    main()
