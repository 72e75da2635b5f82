"""A run's random numbers. Each stream follows from the seed and a key, so none depends on where or when it is used."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_GLOBAL = 2**31  # ends the key of a stream that seeds the global generators


def stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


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
