"""The binary encoding: one gene for each candidate, 1 if it is chosen. It shares the vector's crossovers."""

from __future__ import annotations

from typing import Annotated, Any

from numpy.random import Generator

from evo_wh import Encoding, Genes, Setting, operator


class Binary(Encoding):
    """Genes that are each 0 or 1, such as whether a site is open. A problem holds it as `problem.binary`.

    Args:
        length: The number of genes.
    """

    def __init__(self, length: int) -> None:
        super().__init__(length, 2)


@operator("init", encoding="binary", name="random")
def random_bits(
    problem: Any, rng: Generator, *, share: Annotated[float, Setting("Chance of a 1.", min=0, max=1)] = 0.5
) -> Genes:
    """Each gene drawn by lot."""
    return (rng.random(len(problem.binary)) < share).astype(Binary.dtype)


@operator("mutate", encoding="binary")
def flip(
    genes: Genes, problem: Any, rng: Generator, *, count: Annotated[int, Setting("Genes to flip.", min=1)] = 1
) -> Genes:
    """Flip genes drawn at random."""
    genes[rng.permutation(len(genes))[:count]] ^= 1
    return genes


@operator("repair", encoding="binary")
def at_least_one(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Choose one candidate at random if none is chosen."""
    if not genes.any():
        genes[rng.integers(len(genes))] = 1
    return genes
