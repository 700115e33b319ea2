"""Plays cl, link, lib and vswhere as Microsoft documents them, and clang-cl, lld-link and llvm-lib.

Usage: tools.py TOOL ARGUMENT...

LLVM does the work, with MinGW's headers and runtime. That tries pyxbuild's commands and how it reads the answers, and
not Microsoft's ABI or C runtime. For ARM64 there is no runtime at all.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
ZIG = os.path.join(HERE, "ziglang", "zig.exe")
MAX_PATH = 260
RUNTIME = ["mingw32", "stdc++", "gcc", "gcc_eh", "moldname", "mingwex", "msvcrt", "kernel32"]


def llvm(*words: str) -> tuple[int, str]:
    # clang would take INCLUDE for Microsoft's own headers.
    variables = {name: value for name, value in os.environ.items() if name != "INCLUDE"}
    done = subprocess.run([ZIG, *words], env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return done.returncode, done.stdout.decode(errors="replace")


def say(text: str) -> None:
    """Microsoft's tools write in the console's code page."""
    sys.stdout.buffer.write(text.encode("oem", "replace"))


def expanded(args: list[str]) -> list[str]:
    """With the words of each response file, which pyxbuild writes one to a line."""
    words = []
    for arg in args:
        if arg.startswith("@"):
            with open(arg[1:], encoding="utf-8-sig") as file:
                words += [line.strip()[1:-1] for line in file]
        else:
            words.append(arg)
    return words


def clang_cl(args: list[str], arch: str) -> tuple[int, str]:
    folders = [folder for folder in os.environ.get("INCLUDE", "").split(";") if folder]
    system = [word for folder in folders for word in ("-Xclang", "-internal-isystem", "-Xclang", folder)]
    quiet = ["-Wno-unused-command-line-argument", "-Wno-ignored-attributes"]
    target = [f"--target={'aarch64' if arch == 'arm64' else 'x86_64'}-w64-windows-gnu", "-DMS_WIN64="]
    # For MinGW's target clang passes over /std.
    args = [arg.replace("/std:", "/clang:-std=", 1) if arg.startswith("/std:") else arg for arg in args]
    return llvm("clang", "--driver-mode=cl", *args, *target, "/Zl", "/GS-", "/X", *quiet, *system)


def cl(args: list[str], arch: str) -> int:
    if not args:
        print(f"Microsoft (R) C/C++ Optimizing Compiler Version 19.44.35207 for {arch}", file=sys.stderr)
        say("usage: cl [ option... ] filename... [ /link linkoption... ]\r\n")
        return 0
    words = expanded(args)
    source = next((word[3:] for word in words if word.startswith(("/Tc", "/Tp"))), words[-1])
    say(f"{os.path.basename(source)}\r\n")
    for path in [source, *(word[3:] for word in words if word.startswith("/Fo"))]:
        if len(os.path.abspath(path)) >= MAX_PATH:
            say(f"{source} : fatal error C1083: Cannot open compiler generated file: '': Invalid argument\r\n")
            return 2
    report = None
    if "/sourceDependencies" in args:
        at = args.index("/sourceDependencies")
        report, args = args[at + 1], [*args[:at], *args[at + 2 :], "/showIncludes"]
    status, output = clang_cl(args, arch)
    note = re.compile(r"^Note: including file: *(.+?)\r?\n", re.MULTILINE)
    if report:
        includes = list(dict.fromkeys(os.path.abspath(path).lower() for path in note.findall(output)))
        data = {"Source": os.path.abspath(source).lower(), "ProvidedModule": "", "Includes": includes}
        with open(report, "w", encoding="utf-8") as file:
            json.dump({"Version": "1.2", "Data": data}, file, ensure_ascii=False)
        output = note.sub("", output)
    say(re.sub(r"\((\d+),\d+\): ((?:fatal )?error|warning):", r"(\1): \2 C2065:", output))
    return status and 2


def lld_link(args: list[str], arch: str) -> tuple[int, str]:
    # In MinGW's mode lld does not read LIB.
    args = [*args, *(f"/LIBPATH:{folder}" for folder in os.environ.get("LIB", "").split(";") if folder)]
    if arch == "arm64":
        return llvm("lld-link", *args, "/NOENTRY")
    mingw = ["-lldmingw", "/alternatename:__image_base__=__ImageBase", "-exclude-all-symbols"]
    words = ["lld-link", *args, *mingw, *(f"lib{name}.a" for name in RUNTIME)]
    if "/DLL" in expanded(args):
        return llvm(*words, "dllcrt2.o", "/entry:DllMainCRTStartup")
    # Microsoft's linker starts a program at main or at wmain, whichever it has.
    words += ["/entry:mainCRTStartup", "/subsystem:console"]
    status, output = llvm(*words, "crt2.o")
    return llvm(*words, "crt2u.o") if status and "WinMain" in output else (status, output)


def link(args: list[str], arch: str) -> int:
    status, output = lld_link(["/verbose" if arg == "/VERBOSE:LIB" else arg for arg in args], arch)
    libraries = re.findall(r"^lld-link: Reading (.+\.(?:lib|a))\r?$", output, re.MULTILINE)
    if "/VERBOSE:LIB" in args:
        searched = "".join(f"    Searching {path}:\r\n" for path in libraries)
        say(f"\r\nSearching libraries\r\n{searched}\r\nFinished searching libraries\r\n")
    absent = re.search(r"could not open '(.+?)'", output)
    unresolved = re.findall(r"undefined symbol: (.+?)\r?\n", output)
    if absent:
        say(f"LINK : fatal error LNK1181: cannot open input file '{absent[1]}'\r\n")
    elif unresolved:
        say("".join(f"module.obj : error LNK2001: unresolved external symbol {name}\r\n" for name in unresolved))
        say(f"module : fatal error LNK1120: {len(unresolved)} unresolved externals\r\n")
    elif status:
        say(output)
    return status


def vswhere(args: list[str]) -> int:
    if "installationPath" in args:
        print(r"C:\Program Files (x86)\Microsoft Visual Studio\2022\BuildTools")
    return 0


def main(program: str, args: list[str]) -> int:
    name = os.path.basename(program).lower().removesuffix(".exe")
    arch = os.path.basename(os.path.dirname(program))
    if name in ("cl", "link"):
        return (cl if name == "cl" else link)(args, arch)
    if name == "vswhere":
        return vswhere(args)
    if name.endswith("lib"):
        status, output = llvm("lib", *(arg for arg in args if arg != "/Brepro"))
    else:
        status, output = (clang_cl if name == "clang-cl" else lld_link)(args, "x64")
    sys.stdout.buffer.write(output.encode())
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
