"""Batches as the columns of the 0-1 model, and as the rows of bits that kernels take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from evo_wh import Floats, Genes, Ints
from evo_wh.problems._floors import BITS


@dataclass(frozen=True)
class Columns:
    """Batches, each as a row with a truth value for each part of the model, and their tour lengths."""

    held: NDArray[np.bool_]
    lengths: Floats

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, chosen: Any) -> Columns:
        return Columns(self.held[chosen], self.lengths[chosen])

    def __add__(self, other: Columns) -> Columns:
        return Columns(np.vstack([self.held, other.held]), np.append(self.lengths, other.lengths))

    def matrix(self) -> Any:
        """The model's rows: one for each part, and one that counts the carts."""
        column, row = np.nonzero(np.column_stack([self.held, np.ones(len(self), np.bool_)]))
        starts = np.searchsorted(column, np.arange(len(self) + 1))
        return csc_array((np.ones(len(row)), row, starts), shape=(self.held.shape[1] + 1, len(self)))

    def carts(self) -> Genes:
        """The plan in which each part goes with the first of these batches that holds it."""
        return np.unique(self.held.argmax(axis=0), return_inverse=True)[1]


def to_bits(held: NDArray[np.bool_]) -> Ints:
    """Rows of truth values as rows of words, with `BITS` to a word."""
    batches, parts = held.shape
    spread = np.zeros((batches, math.ceil(parts / BITS) * 64), np.bool_)
    spread[:, _bit_places(parts)] = held
    return np.packbits(spread, axis=1, bitorder="little").view("<i8").astype(np.int64)


def from_bits(words: Ints, parts: int) -> NDArray[np.bool_]:
    spread = np.unpackbits(words.astype("<i8").view(np.uint8), axis=1, bitorder="little")
    return spread[:, _bit_places(parts)].astype(np.bool_)


def _bit_places(parts: int) -> Ints:
    """Each part's bit, which skips the sign of every word."""
    each = np.arange(parts)
    return each + each // BITS
