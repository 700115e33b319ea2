"""What Python says of itself on each kind of machine: `Machine` in src/migrate/record/situations.ts."""

from __future__ import annotations

import collections
import os
import sys
import types
from collections.abc import Callable
from typing import Any

VersionInfo = collections.namedtuple("VersionInfo", "major minor micro releaselevel serial")
WindowsVersion = collections.namedtuple("WindowsVersion", "major minor build platform service_pack")
Uname = collections.namedtuple("Uname", "system node release version machine processor")

SYSTEMS = {"linux": "Linux", "darwin": "Darwin", "win32": "Windows", "freebsd14": "FreeBSD"}
RELEASES = {"linux": "6.1.0", "darwin": "23.0.0", "win32": "10", "freebsd14": "14.0-RELEASE"}
WINDOWS_PLATFORMS = {"x86": "win32", "x86_64": "win-amd64", "arm64": "win-arm64"}

# The parts of a machine that an answer depends on, and the answer. It is given the real one, or ABSENT.
Fact = tuple[tuple[str, ...], Callable[[Any], Any]]
ABSENT: Any = object()


class Machine:
    def __init__(self, given: dict[str, Any]) -> None:
        self.os: str = given["os"]
        self.arch: str = given["arch"]
        self.name: str = given["name"]
        self.minor: int = given["minor"]
        self.pypy: bool = given["pypy"]
        self.free_threaded: bool = given["freeThreaded"]
        self.windows = self.os == "win32"
        self.bits = 32 if self.arch == "x86" else 64
        long = 4 if self.windows else self.bits // 8
        # By the letter that `struct` has for the type.
        self.sizes = {**dict.fromkeys("PnN", self.bits // 8), "l": long, "L": long}
        self.version = VersionInfo(3, self.minor, 0, "final", 0)

    def platform_name(self) -> str:
        if self.windows:
            return WINDOWS_PLATFORMS[self.arch]
        lead = {"linux": "linux", "darwin": "macosx-11.0"}.get(self.os, "freebsd-14.0-RELEASE")
        return f"{lead}-{self.name}"

    def compiler_name(self) -> str:
        names = {"win32": f"MSC v.1938 {self.bits} bit ({self.name})", "linux": "GCC 12.2.0"}
        return names.get(self.os, "Clang 15.0.0")

    def uname(self) -> Uname:
        return Uname(SYSTEMS[self.os], "host", RELEASES[self.os], "1", self.name, self.name)

    def attributes(self) -> dict[types.ModuleType, dict[str, Fact]]:
        def only_if(condition: bool, value: Any) -> Callable[[Any], Any]:
            return lambda _: value if condition else ABSENT

        def implementation(real: Any) -> Any:
            return types.SimpleNamespace(**{**vars(real), "name": "pypy" if self.pypy else "cpython"})

        def builtin_modules(real: Any) -> Any:
            return tuple(name for name in real if name != "__pypy__") + ("__pypy__",) * self.pypy

        def posix_uname() -> Any:
            return os.uname_result(self.uname()[:5])

        banner = f"3.{self.minor}.0 (main) [{'PyPy 7.3.99 with ' * self.pypy}{self.compiler_name()}]"
        return {
            sys: {
                "platform": (("os",), lambda _: self.os),
                "getwindowsversion": (("os",), only_if(self.windows, lambda: WindowsVersion(10, 0, 19045, 2, ""))),
                "maxsize": (("arch",), lambda _: 2 ** (self.bits - 1) - 1),
                "version": (("os", "pypy", "minor"), lambda _: banner),
                "version_info": (("minor",), lambda _: self.version),
                "hexversion": (("minor",), lambda _: 0x030000F0 | self.minor << 16),
                "implementation": (("pypy",), implementation),
                "builtin_module_names": (("pypy",), builtin_modules),
                "pypy_version_info": (("pypy",), only_if(self.pypy, VersionInfo(7, 3, 99, "final", 0))),
                "abiflags": (("os", "freeThreaded"), only_if(not self.windows, "t" * self.free_threaded)),
                "_is_gil_enabled": (
                    ("minor", "freeThreaded"),
                    only_if(self.minor >= 13, lambda: not self.free_threaded),
                ),
            },
            os: {
                "name": (("os",), lambda _: "nt" if self.windows else "posix"),
                "uname": (("os", "arch"), only_if(not self.windows, posix_uname)),
            },
        }

    def functions(self) -> dict[str, Fact]:
        """Those of the `platform` module."""
        mac, blank = self.os == "darwin", ("", "", "")
        whole = ("os", "arch")
        return {
            "system": (("os",), lambda _: SYSTEMS[self.os]),
            "release": (("os",), lambda _: RELEASES[self.os]),
            "machine": (whole, lambda _: self.name),
            "processor": (whole, lambda _: {"arm64": "arm", "x86_64": "i386"}[self.arch] if mac else self.name),
            "uname": (whole, lambda _: self.uname()),
            "platform": (whole, lambda _: f"{'macOS' if mac else SYSTEMS[self.os]}-{RELEASES[self.os]}-{self.name}"),
            "architecture": (
                whole,
                lambda _: (f"{self.bits}bit", "WindowsPE" if self.windows else "" if mac else "ELF"),
            ),
            "mac_ver": (("os",), lambda _: ("14.0", blank, self.name) if mac else ("", blank, "")),
            "win32_ver": (("os",), lambda _: ("10", "10.0.19045", "SP0", "") if self.windows else ("", *blank)),
            "libc_ver": (("os",), lambda _: ("glibc", "2.36") if self.os == "linux" else ("", "")),
            "python_compiler": (("os",), lambda _: self.compiler_name()),
            "python_implementation": (("pypy",), lambda _: "PyPy" if self.pypy else "CPython"),
            "python_version": (("minor",), lambda _: f"3.{self.minor}.0"),
            "python_version_tuple": (("minor",), lambda _: ("3", str(self.minor), "0")),
        }

    def variables(self) -> dict[str, Fact]:
        """Those of `sysconfig`."""

        def not_on_windows(real: Any) -> Any:
            return None if self.windows else real or ""

        def compiler(name: str, other: str) -> Callable[[Any], Any]:
            return lambda _: None if self.windows else name if self.os == "linux" else other

        def abi(_: Any) -> str:
            return f"{'pypy' if self.pypy else 'cpython-'}3{self.minor}{'t' * self.free_threaded}"

        vendor = {"linux": "pc-linux-gnu", "darwin": "apple-darwin"}.get(self.os, "portbld-freebsd14")
        facts: dict[str, Fact] = dict.fromkeys(("CFLAGS", "OPT", "LDFLAGS", "LDSHARED"), (("os",), not_on_windows))
        return {
            **facts,
            "CC": (("os",), compiler("gcc", "clang")),
            "CXX": (("os",), compiler("g++", "clang++")),
            "MACOSX_DEPLOYMENT_TARGET": (("os",), lambda _: "11.0" if self.os == "darwin" else None),
            "HOST_GNU_TYPE": (("os", "arch"), lambda _: None if self.windows else f"{self.name}-{vendor}"),
            "SIZEOF_VOID_P": (("arch",), lambda _: self.bits // 8),
            "Py_GIL_DISABLED": (("freeThreaded",), lambda _: int(self.free_threaded)),
            "SOABI": (("pypy", "minor", "freeThreaded"), abi),
            "py_version_short": (("minor",), lambda _: f"3.{self.minor}"),
            "py_version_nodot": (("minor",), lambda _: f"3{self.minor}"),
        }
