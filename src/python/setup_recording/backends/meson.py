"""Configures a meson-python project, and reads what it would build from Meson's introspection."""

from __future__ import annotations

import importlib
import importlib.metadata
import json
import os
import re
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from ..activity import Activity
from ..brief import Brief
from ..disguise import Disguise
from ..probes import Probes
from . import archives, meson_disguise
from .meson_targets import Targets

# As meson-python has them.
OPTIONS = ["-Dbuildtype=release", "-Db_ndebug=if-release", "-Db_vscrt=md"]
MESONS_OWN = re.compile(r"(^|/)(meson-\w+|[^/]+\.p)/|^(build\.ninja|compile_commands\.json|CACHEDIR\.TAG|\.[^/]+)$")
SCHEMES = {"{bindir}": "scripts", "{includedir}": "headers", "{datadir}": "data/share"}


def _program_folders() -> list[str]:
    """An installer puts the programs of the build's requirements on PATH. Here they may be in two environments."""
    folders = [sysconfig.get_path("scripts")]
    for name in ("cython", "ninja", "numpy"):
        for distribution in importlib.metadata.distributions(name=name):
            programs = (file for file in distribution.files or [] if file.parts[0] == "..")
            folders += [os.path.dirname(os.path.normpath(file.locate())) for file in programs]
    return list(dict.fromkeys(folders))


def _configure(arguments: list[str]) -> None:
    os.environ["PATH"] = os.pathsep.join([*_program_folders(), os.environ.get("PATH", "")])
    # Meson would start a compiler cache's server, and compile a module to see that Cython works.
    for name, program in {"CC": "cc", "CXX": "c++"}.items() if os.name == "posix" else ():
        os.environ.setdefault(name, program)
    importlib.import_module("mesonbuild.compilers.cython").CythonCompiler.sanity_check = lambda *_: None
    meson = importlib.import_module("mesonbuild.mesonmain")
    with tempfile.TemporaryDirectory() as folder:
        native = Path(folder, "native.ini")
        native.write_text(f"[binaries]\npython = {Path(sys.executable).as_posix()!r}\n", encoding="utf-8")
        if meson.run(["setup", "build", *OPTIONS, *arguments, f"--native-file={native}"], meson.__file__):
            raise RuntimeError("meson setup failed")


def _introspect(name: str) -> Any:
    return json.loads(Path(f"build/meson-info/intro-{name}.json").read_text(encoding="utf-8"))


def _installed(arguments: list[str]) -> dict[str, str]:
    """Each file's place, which starts with Meson's name for its folder."""
    tags = [tag for word in arguments if word.startswith("--tags=") for tag in word[7:].split(",")]
    places = {}
    for group in _introspect("install_plan").values():
        for source, entry in group.items():
            if (tags and entry["tag"] not in tags) or (entry.get("subproject") and "--skip-subprojects" in arguments):
                continue
            place = entry["destination"].replace("\\", "/")
            if not os.path.isdir(source):
                places[source] = place
                continue
            skipped = [f"{name}/" for name in [*entry.get("exclude_dirs", []), *entry.get("exclude_files", [])]]
            for path in sorted(Path(source).rglob("*")):
                below = path.relative_to(source).as_posix()
                if path.is_file() and not f"{below}/".startswith(tuple(skipped)):
                    places[str(path)] = f"{place}/{below}"
    return places


def _metadata(pyproject: dict[str, Any]) -> dict[str, Any]:
    info = _introspect("projectinfo")
    project = {
        "name": info["descriptive_name"],
        "version": info["version"],
        **pyproject.get("project", {}),
        "dynamic": [],
    }
    metadata = importlib.import_module("pyproject_metadata").StandardMetadata.from_pyproject({"project": project})
    return archives.metadata_in(str(metadata.as_rfc822()), "")


def _untried_options() -> list[dict[str, Any]]:
    names = [option["name"] for option in _introspect("buildoptions") if option["section"] == "user"]
    file = next(filter(os.path.exists, ["meson.options", "meson_options.txt"]), None)
    return [{"id": file, "taken": False, "at": {"file": file}, "sets": names}] if file and names else []


def record(record: dict[str, Any], brief: Brief, activity: Activity, disguise: Disguise, probes: Probes) -> None:
    toml = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "tomli")
    pyproject = toml.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    tool = pyproject.get("tool", {}).get("meson-python", {})
    meson_disguise.put_on(disguise, probes)
    _configure(tool.get("args", {}).get("setup", []))

    relative = activity.origin.relative
    all_targets = _introspect("targets")
    targets = Targets(all_targets, brief, activity.origin, disguise)
    places = _installed(tool.get("args", {}).get("install", []))
    in_python = {source: place.split("/", 1)[1] for source, place in places.items() if place.startswith("{py_p")}
    shared = {target["filename"][0] for target in all_targets if target["type"] == "shared module"}
    modules = {source: path.split(".")[0].replace("/", ".") for source, path in in_python.items() if source in shared}

    def original(source: str) -> str | None:
        path = relative(targets.copies.get(source, source))
        return None if not path or path.startswith("build/") else path

    sources = {path: file for source, path in in_python.items() if (file := original(source))}
    beside = {
        f"{SCHEMES[scheme]}/{below}": file
        for source, place in places.items()
        for scheme, _, below in [place.partition("/")]
        if scheme in SCHEMES and (file := original(source))
    }
    record.update(archives.contents_from(sources), **archives.outside_packages(beside), **targets.describe(modules))
    record.update(metadata=_metadata(pyproject), steps=targets.steps(in_python), arms=_untried_options())
    record["unsourced"] = [
        in_python.get(source, place)
        for source, place in places.items()
        if source not in modules and not original(source)
    ]
    record["limitedApiTag"] = None
    # A folder of which Meson installs only extensions is a package too.
    holders = {name.rpartition(".")[0] for name in modules.values()} - {""}
    root = record["packageDir"].get("", ".")
    record["packages"] = sorted(
        {*record["packages"], *(one for one in holders if Path(root, *one.split(".")).is_dir())}
    )
    for copy, source in targets.copies.items():
        activity.copies[relative(copy) or copy] = {"source": relative(source), "isFolder": False}
    for path in sorted(Path("build").rglob("*")):
        if path.is_file() and not MESONS_OWN.search(path.relative_to("build").as_posix()):
            made = {"path": path.as_posix(), "installed": in_python.get(os.path.abspath(path))}
            record["made"].append({**made, "text": activity.portable_text(path.as_posix()), "at": None, "direct": True})
