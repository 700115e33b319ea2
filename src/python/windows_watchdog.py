"""Ends the programs that pyxbuild started, and all that those started: Windows has no process groups.

Each line of input is "+PID TIME" for a program started after that time, "-PID" for one that has ended, or "!PID" to
end one now. When the input closes, as it does even if pyxbuild is killed, all that still run are ended.
"""

from __future__ import annotations

import ctypes
import sys

assert sys.platform == "win32"

ACCESS = 0x1000 | 0x100 | 0x1  # To ask about it, put it in a job, and end it.
UNIX_EPOCH_MS = 11_644_473_600_000
CLOCK_TICK_MS = 50

kernel = ctypes.WinDLL("kernel32")
Handle = ctypes.c_void_p
for function in (kernel.OpenProcess, kernel.CreateJobObjectW, kernel.CreateToolhelp32Snapshot):
    function.restype = Handle


class ProcessEntry(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_uint32) for name in ("size", "usage", "pid")),
        ("heap", ctypes.c_size_t),
        *((name, ctypes.c_uint32) for name in ("module", "threads", "parent", "priority", "flags")),
        ("program", ctypes.c_wchar * 260),
    )


def parents() -> dict[int, int]:
    """Each process's parent, which may have ended since, and given its number to another."""
    snapshot, entry = Handle(kernel.CreateToolhelp32Snapshot(2, 0)), ProcessEntry(size=ctypes.sizeof(ProcessEntry))
    found = {}
    more = kernel.Process32FirstW(snapshot, ctypes.byref(entry))
    while more:
        found[entry.pid] = entry.parent
        more = kernel.Process32NextW(snapshot, ctypes.byref(entry))
    kernel.CloseHandle(snapshot)
    return found


class Family:
    """A program and its descendants. Its job holds those born once it is watched; others are found by parent."""

    def __init__(self, pid: int, since_ms: int, owner: int) -> None:
        self._job = Handle(kernel.CreateJobObjectW(None, None))
        # While a process is held open, its number is given to no other.
        self._held: list[Handle] = []
        self._born: dict[int, int] = {}
        living = parents()
        if pid not in living:
            self._born[pid] = since_ms - CLOCK_TICK_MS
        elif living[pid] == owner:
            self._adopt(pid, since_ms - CLOCK_TICK_MS)
        self._gather()

    def _adopt(self, pid: int, not_before_ms: int) -> bool:
        process = Handle(kernel.OpenProcess(ACCESS, False, pid))
        if not process:
            return False
        self._held.append(process)
        times = [ctypes.c_uint64() for _ in range(4)]
        kernel.GetProcessTimes(process, *map(ctypes.byref, times))
        born_ms = times[0].value // 10_000 - UNIX_EPOCH_MS
        if born_ms < not_before_ms:
            kernel.CloseHandle(self._held.pop())
            return False
        self._born[pid] = born_ms
        kernel.AssignProcessToJobObject(self._job, process)
        return True

    def _gather(self) -> bool:
        """Says whether it found any."""
        before = len(self._born)
        living = parents()
        while any(
            pid not in self._born and parent in self._born and self._adopt(pid, self._born[parent])
            for pid, parent in living.items()
        ):
            pass
        return len(self._born) > before

    def end(self) -> None:
        # A process that is in a job of its own may have refused this one.
        while True:
            kernel.TerminateJobObject(self._job, 1)
            for process in self._held:
                kernel.TerminateProcess(process, 1)
            if not self._gather():
                return

    def release(self) -> None:
        """What a finished program left running, such as a compiler's server, lives on."""
        for handle in (self._job, *self._held):
            kernel.CloseHandle(handle)


def main(owner: int) -> None:
    families: dict[int, Family] = {}
    for line in sys.stdin:
        pid, *since = map(int, line[1:].split())
        if line[0] == "+":
            families[pid] = Family(pid, since[0], owner)
        elif line[0] == "!" and pid in families:
            families[pid].end()
        elif pid in families:
            families.pop(pid).release()
    for family in families.values():
        family.end()


if __name__ == "__main__":
    main(int(sys.argv[1]))
