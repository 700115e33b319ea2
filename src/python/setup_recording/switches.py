"""Notes which environment variables the project reads, and what it compares their values with."""

from __future__ import annotations

import os
import sys
from typing import Any

from .activity import Activity
from .brief import Brief


def _spy(text: str, compared: set[str]) -> str:
    def note(values: Any) -> None:
        compared.update(value for value in values if type(value) is str)

    class Spy(str):
        def __eq__(self, other: object) -> bool:
            note([other])
            return str.__eq__(self, other)

        def __ne__(self, other: object) -> bool:
            return not self == other

        def __hash__(self) -> int:
            # A set or a dict is searched without comparing, but the code that asks holds it or names it.
            frame = sys._getframe(1)
            named = (frame.f_globals.get(name) for name in frame.f_code.co_names)
            for table in (*frame.f_code.co_consts, *named):
                if isinstance(table, (frozenset, tuple, set, dict)):
                    note(table)
            return str.__hash__(self)

        def __int__(self) -> int:
            note(["0", "1"])
            return int(str(self)) if self.isdigit() else 1

    def keeping_watch(method: Any) -> Any:
        return lambda self, *arguments: Spy(method(self, *arguments))

    for name in ("lower", "upper", "casefold", "strip"):
        setattr(Spy, name, keeping_watch(getattr(str, name)))
    return Spy(text)


class Switches:
    def __init__(self, brief: Brief, activity: Activity) -> None:
        self._places: dict[str, Any] = {}
        self._compared: dict[str, set[str]] = {name: set() for name in brief.env}
        self._written: set[str] = set()
        self._activity = activity

    def watch(self) -> None:
        switches, plain = self, type(os.environ)
        # Copying the environment reads every variable, and means none of them.
        listed: set[str] = set()

        def keys(environ: Any) -> Any:
            listed.update(environ)
            return plain.keys(environ)

        def is_listing() -> bool:
            return sys._getframe(2).f_code.co_name in ("__iter__", "popitem")

        def get(environ: Any, name: str) -> str:
            origin = switches._activity.origin
            frame = switches._activity.watching and origin.indirect_asker()
            if not frame or name in switches._written or name in listed or is_listing():
                listed.discard(name)
                return plain.__getitem__(environ, name)
            switches._places.setdefault(name, origin.caller()[0])
            value = plain.__getitem__(environ, name)
            return _spy(value, switches._compared[name]) if name in switches._compared else value

        def put(environ: Any, name: str, value: str) -> None:
            if given.get(name) != value:
                switches._written.add(name)
            plain.__setitem__(environ, name, value)

        given = dict(os.environ)
        methods = {"__getitem__": get, "__setitem__": put, "keys": keys}
        os.environ.__class__ = type(plain.__name__, (plain,), methods)

    def describe(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "at": at, "comparedWith": sorted(self._compared.get(name, set()) - {""})}
            for name, at in self._places.items()
        ]
