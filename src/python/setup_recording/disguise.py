"""Shows the project's code another machine, and notes which parts of the machine it asks about.

Only the project is misled. Python's library, setuptools and Cython get true answers, and so go on working.
"""

from __future__ import annotations

import functools
import importlib.machinery
import platform
import struct
import sys
import sysconfig
import types
from collections.abc import Callable
from typing import Any

from .activity import Activity
from .brief import Brief
from .machines import ABSENT, Fact, Machine

# MSVC's class has none of these.
UNIX_COMMANDS = ("compiler", "compiler_so", "compiler_cxx", "compiler_so_cxx", "linker_so", "linker_exe")


def replace_everywhere(original: Any, replacement: Any) -> None:
    """Also in the modules that have imported it by name."""
    for name, module in list(sys.modules.items()):
        if name.split(".")[0] in ("setuptools", "distutils", "sysconfig", "wheel"):
            vars(module).update({key: replacement for key, value in vars(module).items() if value is original})


class Disguise:
    def __init__(self, brief: Brief, activity: Activity) -> None:
        self.machine = Machine(brief.machine)
        self.asked: set[str] = set()
        self._changed = {part for part, value in brief.machine.items() if brief.host[part] != value}
        self._activity = activity
        self.pretends_msvc = self.machine.windows and "os" in self._changed

    def answer(self, fact: Fact, real: Any) -> Any:
        if not (self._activity.watching and self._activity.origin.asker()):
            return real
        parts, pretend = fact
        self.asked.update(parts)
        return pretend(real) if self._changed.intersection(parts) else real

    def differs_in(self, part: str) -> bool:
        self.asked.add(part)
        return part in self._changed

    def put_on(self) -> None:
        import distutils.ccompiler
        import distutils.cmd
        import distutils.sysconfig
        import distutils.util

        machine = self.machine
        for module, facts in machine.attributes().items():
            members = {name: self._module_property(module, name, fact) for name, fact in facts.items()}
            module.__class__ = type("module", (types.ModuleType,), members)
        for name, fact in machine.functions().items():
            setattr(platform, name, self._disguised(getattr(platform, name), fact))

        platform_name: Fact = (("os", "arch"), lambda _: machine.platform_name())
        compiler_type: Fact = (("compiler",), lambda _: "msvc" if machine.windows else "unix")
        if "os" in self._changed:
            self._changed.add("compiler")
        for function, fact in [
            (sysconfig.get_platform, platform_name),
            (distutils.util.get_platform, platform_name),
            (distutils.ccompiler.get_default_compiler, compiler_type),
            (sysconfig.get_python_version, (("minor",), lambda _: f"3.{machine.minor}")),
        ]:
            replace_everywhere(function, self._disguised(function, fact))
        self._disguise_attributes(distutils.cmd.Command, {"plat_name": platform_name})
        self._disguise_attributes(
            distutils.ccompiler.CCompiler, {"compiler_type": compiler_type, **self._as_compiler()}
        )
        self._disguise_sizes()
        self._disguise_variables(sysconfig)
        self._disguise_variables(distutils.sysconfig)
        sys.meta_path.append(self)

    def _as_compiler(self) -> dict[str, Fact]:
        def command(real: Any) -> Any:
            if self.machine.windows:
                return ABSENT
            # The script may change this very list.
            real = ["cc"] if real is ABSENT else real
            real[0] = "gcc" if self.machine.os == "linux" else "clang"
            return real

        def its_class(real: Any) -> Any:
            if self.machine.windows:
                from distutils._msvccompiler import MSVCCompiler

                return MSVCCompiler
            from distutils.unixccompiler import UnixCCompiler

            return UnixCCompiler

        facts: dict[str, Fact] = dict.fromkeys(UNIX_COMMANDS, (("compiler",), command))
        initialize: Fact = (("compiler",), lambda _: (lambda *_: None) if self.machine.windows else ABSENT)
        return {**facts, "__class__": (("compiler",), its_class), "initialize": initialize}

    def _module_property(self, owner: types.ModuleType, name: str, fact: Fact) -> property:
        def get(module: types.ModuleType) -> Any:
            real = vars(module).get(name, ABSENT)
            # importlib gives every new module the class of `sys`.
            value = self.answer(fact, real) if module is owner else real
            if value is ABSENT:
                raise AttributeError(name)
            return value

        return property(get, lambda module, value: vars(module).update({name: value}))

    def _disguise_attributes(self, cls: Any, facts: dict[str, Fact]) -> None:
        look_up = cls.__getattribute__

        def get(owner: Any, name: str) -> Any:
            if name not in facts:
                return look_up(owner, name)
            try:
                real = look_up(owner, name)
            except AttributeError:
                real = ABSENT
            value = self.answer(facts[name], real)
            if value is ABSENT:
                raise AttributeError(name)
            return value

        cls.__getattribute__ = get

    def _disguised(self, function: Callable[..., Any], fact: Fact) -> Callable[..., Any]:
        return functools.wraps(function)(lambda *words, **named: self.answer(fact, function(*words, **named)))

    def _disguise_sizes(self) -> None:
        measure = struct.calcsize

        def calcsize(layout: Any) -> Any:
            if layout not in self.machine.sizes:
                return measure(layout)
            parts = ("os", "arch") if layout in "lL" else ("arch",)
            return self.answer((parts, lambda _: self.machine.sizes[layout]), measure(layout))

        struct.calcsize = calcsize

    def _disguise_variables(self, module: Any) -> None:
        facts = self.machine.variables()
        get_one, get_all = module.get_config_var, module.get_config_vars

        def get_config_var(name: str) -> Any:
            return self.answer(facts[name], get_one(name)) if name in facts else get_one(name)

        class Variables(dict[str, Any]):
            def __getitem__(self, name: str) -> Any:
                return get_config_var(name) if name in facts else get_all()[name]

            def __setitem__(self, name: str, value: Any) -> None:
                get_all()[name] = value

            def get(self, name: str, default: Any = None) -> Any:
                value = get_config_var(name)
                return default if value is None else value

        def get_config_vars(*names: str) -> Any:
            if not self._activity.origin.asker():
                return get_all(*names)
            return [get_config_var(name) for name in names] if names else Variables(get_all())

        module.get_config_var, module.get_config_vars = get_config_var, get_config_vars

    # As a finder, it answers `import __pypy__`.

    def find_spec(self, name: str, *_: Any) -> Any:
        if name != "__pypy__" or not self._activity.origin.indirect_asker():
            return None
        self.asked.add("pypy")
        return importlib.machinery.ModuleSpec(name, None, is_package=True) if self.machine.pypy else None
