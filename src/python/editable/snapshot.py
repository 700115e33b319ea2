"""The comparison of src/base/snapshot.ts, repeated here so that an import need not start Node."""

from __future__ import annotations

import os
import stat
import time


def _kind(path: bytes) -> str:
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return "missing"
    return "directory" if stat.S_ISDIR(mode) else "file" if stat.S_ISREG(mode) else "missing"


def _is_settled(status: os.stat_result) -> bool:
    """False while a second write could still land on the same timestamp."""
    whole_seconds = status.st_ctime_ns % 1_000_000_000 == 0
    return time.time() - status.st_ctime > (2.5 if whole_seconds else 0.04)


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


def _same_on_windows(signature: str, expected: str, digest: str) -> bool:
    """There Python's ctime is the time of creation, and Node's is not. Only on NTFS do both give a file one number."""
    now, then = signature.split(":"), expected.split(":")
    return now[:2] == then[:2] and (not digest or now[3:] == then[3:])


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
                signature = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}:{status.st_ino}"
                if signature == expected or (os.name == "nt" and _same_on_windows(signature, expected, digest)):
                    continue
                settled = _is_settled(status)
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
