"""Notes each question that the project puts to the compiler, and gives the answer that the brief asks for."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from typing import Any

from .activity import Activity
from .brief import Brief

# This machine's compiler stands in for MSVC.
FROM_MSVC = {"/openmp": "-fopenmp"}


class Probes:
    def __init__(self, brief: Brief, activity: Activity, pretends_msvc: bool) -> None:
        self.asked: dict[str, dict[str, Any]] = {}
        self._brief = brief
        self._activity = activity
        self._pretends_msvc = pretends_msvc
        self._by_object: dict[str, dict[str, Any] | None] = {}
        self._busy = False

    def note(self, **question: Any) -> tuple[dict[str, Any], bool | None]:
        """The probe's record, which still lacks its `answer`, and the answer that it is to get."""
        question = {key: value for key, value in question.items() if value}
        name = hashlib.sha256(repr(question).encode()).hexdigest()[:12]
        probe = {"id": name, "question": question, "at": self._activity.origin.caller()[0], "answer": False}
        return self.asked.setdefault(name, probe), self._brief.answers.get(name)

    def _for_this_compiler(self, flags: Any) -> list[str]:
        words = [FROM_MSVC.get(flag, flag) if self._pretends_msvc else flag for flag in flags or []]
        return [word for word in words if not (self._pretends_msvc and word.startswith("/"))]

    def watch(self) -> None:
        from distutils.ccompiler import new_compiler

        cls: Any = type(new_compiler())
        for name, stand_in in [
            ("has_function", self._has_function),
            ("find_library_file", self._find_library_file),
            ("compile", self._compile),
            ("link", self._link),
            ("create_static_lib", lambda *_, **__: None),
        ]:
            setattr(cls, name, self._intercepted(getattr(cls, name), stand_in))

    def _intercepted(self, method: Any, stand_in: Any) -> Any:
        def call(compiler: Any, *words: Any, **named: Any) -> Any:
            if self._busy:
                return method(compiler, *words, **named)
            self._busy = True
            try:
                with self._activity.paused():
                    return stand_in(method.__get__(compiler), *words, **named)
            finally:
                self._busy = False

        return call

    def _has_function(self, ask: Any, funcname: str, includes: Any = None, *words: Any, **named: Any) -> Any:
        libraries = list(named.get("libraries") or (words[1] if len(words) > 1 else None) or [])
        probe, wanted = self.note(function=funcname, header=next(iter(includes or []), None), libraries=libraries)
        probe["answer"] = bool(ask(funcname, includes, *words, **named)) if wanted is None else wanted
        return probe["answer"]

    def _find_library_file(self, ask: Any, dirs: Any, lib: str, *words: Any, **named: Any) -> Any:
        probe, wanted = self.note(libraries=[lib])
        found = ask(dirs, lib, *words, **named)
        probe["answer"] = bool(found) if wanted is None else wanted
        return (found or lib) if probe["answer"] else None

    def _compile(self, run: Any, sources: Any, output_dir: Any = None, *words: Any, **named: Any) -> Any:
        from distutils.errors import CompileError

        named.update(zip(("macros", "include_dirs", "debug", "extra_preargs", "extra_postargs", "depends"), words))
        source = os.fspath(sources[0])
        is_trial = len(sources) == 1 and (not self._activity.origin.relative(source) or self._activity.wrote(source))
        if not is_trial:
            objects = run.__self__.object_filenames(sources, output_dir=output_dir or "")
            self._by_object.update(dict.fromkeys(map(os.path.abspath, objects)))
            return objects

        flags = [*(named.get("extra_preargs") or []), *(named.get("extra_postargs") or [])]
        macros = [
            f"-D{'='.join(str(part) for part in macro if part is not None)}" for macro in named.get("macros") or []
        ]
        language = "c++" if source.endswith(self._brief.cxx) else None
        text = Path(source).read_text(errors="replace")
        probe, wanted = self.note(compiles=text, args=[*macros, *flags], language=language)
        if wanted is False:
            raise CompileError("this trial is made to fail")
        if wanted:
            Path(source).write_text("int main(void) { return 0; }\n")
        named.update(extra_preargs=None, extra_postargs=[] if wanted else self._for_this_compiler(flags))
        try:
            objects = run(sources, output_dir, **named)
        finally:
            Path(source).write_text(text)
        probe["answer"] = True
        self._by_object.update(dict.fromkeys(map(os.path.abspath, objects), probe))
        return objects

    def _link(self, run: Any, target: Any, objects: Any, output: Any, *words: Any, **named: Any) -> None:
        probe = next(filter(None, (self._by_object.get(os.path.abspath(path)) for path in objects)), None)
        if not probe:
            return
        names = "output_dir libraries library_dirs runtime_library_dirs export_symbols debug extra_preargs"
        named.update(zip([*names.split(), "extra_postargs", "build_temp", "target_lang"], words))
        probe["question"]["libraries"] = list(named.get("libraries") or [])
        for name in ("extra_preargs", "extra_postargs"):
            named[name] = self._for_this_compiler(named.get(name))
        if self._brief.answers.get(probe["id"]):
            named.update(libraries=None, extra_preargs=None, extra_postargs=None)
        probe["answer"] = False
        run(target, objects, output, **named)
        probe["answer"] = True
