"""A run's random numbers. Each stream follows from the seed and a key, so none depends on where or when it is used."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_GLOBAL = 2**31  # ends the key of a stream that seeds the global generators
_ISLAND = 2**31 + 1  # starts the key of an island's seed


def stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def island_seed(seed: int, number: int) -> int:
    """The first island has the run's own."""
    return int(stream(seed, _ISLAND, number).integers(2**62)) if number else seed


@contextmanager
def global_generators_seeded(seed: int, *key: int) -> Iterator[None]:
    """Seed `random` and `numpy.random`, for outside code that draws from them, and give the caller's state back."""
    first, second = np.random.SeedSequence(seed, spawn_key=(*key, _GLOBAL)).generate_state(2).tolist()
    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
    random.seed(first)
    np.random.seed(second)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
