"""Calls the benchmark project's modules, which must be importable: exercise.py check COUNT | speed"""

from __future__ import annotations

import array
import importlib
import json
import sys
import timeit
from typing import Any


def module(number: int) -> Any:
    return importlib.import_module(f"benchpkg.{('kernel', 'type', 'wrap')[number % 3]}_{number}")


def check(count: int) -> None:
    for number in range(count):
        built = module(number)
        assert built.answer() == number, built
        if number % 3 == 0:
            assert built.norm(array.array("d", [3, 4])) == 5
        elif number % 3 == 1:
            tally = built.Tally()
            assert [tally.add("a"), tally.add("b", 4), tally.ranked()] == [1, 5, [("b", 4), ("a", 1)]]
        else:
            assert built.digest(b"ab") == (7 * 31 + 97) * 31 + 98


def speed() -> None:
    """Prints the best time of each call, in seconds. The short ones show the cost of reaching a shared runtime."""
    names = {
        "norm": module(0).norm,
        "tally": module(1).Tally(),
        "describe": module(2).describe,
        "long": array.array("d", range(10_000)),
        "short": array.array("d", range(4)),
        "items": [b"abc"] * 8,
    }
    calls = {"norm(long)": 200, "norm(short)": 10_000, "tally.add('a')": 30_000, "describe(items)": 1000}
    best = {call: min(timeit.repeat(call, globals=names, number=n, repeat=40)) / n for call, n in calls.items()}
    print(json.dumps(best))


if __name__ == "__main__":
    if sys.argv[1] == "check":
        check(int(sys.argv[2]))
    else:
        speed()
