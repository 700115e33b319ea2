"""The import hook of one editable install, which carries this package under a name of its own.

A .pth file loads it at every start of Python, so it imports nothing until the project is imported.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec

    from .state import State


def _native(path: str) -> str:
    """Node's paths are UTF-8, whatever the locale makes of file names here."""
    return os.fsdecode(path.encode())


def _current_state(folder: str) -> "State":
    from .state import read_state

    state = read_state(folder)
    if os.environ.get("PYXBUILD_EDITABLE_REBUILD", "").lower() in ("0", "false", "no", "off"):
        if not state:
            raise ImportError(f"nothing is built in {folder}; unset PYXBUILD_EDITABLE_REBUILD to build it on import")
        return state
    if state and state.is_fresh():
        return state
    # Only now, since what it imports costs more than the whole check.
    from .rebuild import rebuild

    return rebuild(folder)


class EditableFinder:
    def __init__(self, names: "list[str]", folder: str) -> None:
        self.folder = folder
        self._prefixes = tuple(f"{name}." for name in names)
        self._state: State | None = None

    def state(self) -> "State":
        """Checked once in a process. A failure is not kept, so that importing again after a fix works."""
        if self._state is None:
            self._state = _current_state(self.folder)
            # Compiled modules look their sources up there, for tracebacks.
            vars(sys).setdefault("_pyxbuild_sources", {}).update(self._state.sources)
        return self._state

    def find_spec(self, name: str, path: "Sequence[str] | None" = None, target: object = None) -> "ModuleSpec | None":
        return self.state().spec(name, path) if f"{name}.".startswith(self._prefixes) else None


_finders: "list[EditableFinder]" = []


def install(names: "list[str]", folder: str, search_path: "list[str]") -> None:
    folder, search_path = _native(folder), [_native(entry) for entry in search_path]
    # Python reads a virtual environment's .pth files twice. A generator of the rebuild must not start another.
    if _finders or os.environ.get("PYXBUILD_EDITABLE_BUILDING") == folder:
        return
    _finders.append(EditableFinder(names, folder))
    sys.meta_path.insert(0, _finders[0])
    # The .pth file lists these too, but `site` passes over a folder that the next rebuild has yet to make.
    sys.path.extend(entry for entry in search_path if entry not in sys.path)


def run_program() -> int:
    """The entry point that stands in for each of the project's executables."""
    name = os.path.basename(sys.argv[0]).removesuffix(".exe")
    try:
        program = _finders[0].state().programs.get(name)
    except ImportError as failure:
        raise SystemExit(str(failure)) from None
    if not program:
        raise SystemExit(f"error: the project no longer builds a program called {name}; install it again")
    if os.name != "nt":
        os.execv(program, [program, *sys.argv[1:]])
    import subprocess

    return subprocess.call([program, *sys.argv[1:]])
