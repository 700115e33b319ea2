"""Calls pyroaring's extension, and through it the bundled C library, with Python's sets as the reference."""

import operator
import pickle
import random

import pyroaring
import pytest

KINDS = [pyroaring.BitMap, pyroaring.FrozenBitMap, pyroaring.BitMap64, pyroaring.FrozenBitMap64]


def numbers(seed):
    generator = random.Random(seed)
    return {generator.randrange(300_000) for _ in range(20_000)} | set(range(seed * 1000, 90_000))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("combine", [operator.or_, operator.and_, operator.xor, operator.sub])
def test_set_algebra(kind, combine):
    left, right = numbers(1), numbers(2)
    assert list(combine(kind(left), kind(right))) == sorted(combine(left, right))


@pytest.mark.parametrize("kind", KINDS)
def test_round_trips(kind):
    bitmap = kind(numbers(3))
    assert kind.deserialize(bitmap.serialize()) == bitmap
    assert pickle.loads(pickle.dumps(bitmap)) == bitmap
