"""The comparison of src/base/snapshot.ts, repeated here so that an import need not start Node."""

from __future__ import annotations

import os
import stat
import sys
import time

if sys.platform == "win32":
    import ctypes

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateFileW.restype = ctypes.c_ssize_t

    def _changed_ns(path: bytes, status: os.stat_result) -> int:
        """Python's ctime is the time of creation there, so Windows itself is asked."""
        read_attributes, share_all, existing, also_folders = 0x80, 7, 3, 0x02000000
        opened = _kernel.CreateFileW(path.decode(), read_attributes, share_all, None, existing, also_folders, None)
        handle, times = ctypes.c_void_p(opened), (ctypes.c_int64 * 5)()
        if opened != -1:
            _kernel.GetFileInformationByHandleEx(handle, 0, times, ctypes.sizeof(times))
            _kernel.CloseHandle(handle)
        return int(times[3] - 116_444_736_000_000_000) * 100 if times[3] else status.st_mtime_ns

else:

    def _changed_ns(path: bytes, status: os.stat_result) -> int:
        return status.st_ctime_ns


def _kind(path: bytes) -> str:
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return "missing"
    return "directory" if stat.S_ISDIR(mode) else "file" if stat.S_ISREG(mode) else "missing"


def _is_settled(changed_ns: int) -> bool:
    """False while a second write could still land on the same timestamp."""
    whole_seconds = changed_ns % 1_000_000_000 == 0
    return time.time() - changed_ns / 1e9 > (2.5 if whole_seconds else 0.04)


def _digest(kind: str, path: bytes, incidental_name: str) -> str:
    import hashlib

    if kind == "directory":
        import re

        # As in Node: `$` does not match before a final line break, and bytes that are not UTF-8 are replaced.
        incidental = re.compile(incidental_name.replace("$", r"\Z"))
        names = [name.decode(errors="replace") for name in os.listdir(path)]
        return hashlib.sha256(b"/".join(sorted(n.encode() for n in names if not incidental.search(n)))).hexdigest()
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 18):
            digest.update(chunk)
    return digest.hexdigest()


def compare(records: list[list[str]]) -> str:
    """Gives "same", "changed" or "touched": equal in content, with newer signatures written into the records."""
    verdict = "same"
    incidental_name = ""
    try:
        for record in records:
            kind, name, expected, digest = record
            # As bytes, it means the same in every locale.
            path = name.encode()
            if kind == "file" or kind == "directory":
                status = os.stat(path)
                changed_ns = _changed_ns(path, status)
                times = f"{status.st_size}:{status.st_mtime_ns}:{changed_ns}:"
                signature = f"{times}{status.st_ino}"
                # On Windows, only NTFS gives a file the same number in Python as in Node.
                if signature == expected or (os.name == "nt" and not digest and expected.startswith(times)):
                    continue
                settled = _is_settled(changed_ns)
                if not digest or _digest(kind, path, incidental_name) != digest:
                    return "changed"
                record[2] = signature if settled else ""
                verdict = "touched"
            elif kind == "kind":
                if _kind(path) != expected:
                    return "changed"
            elif kind == "incidental":
                incidental_name = expected
            elif kind == "incomplete":
                return "changed"
    except OSError:
        return "changed"
    return verdict
