"""The evaluation that every problem has."""

from __future__ import annotations

from numpy.random import Generator

from evo_wh import Genes, Problem, operator


@operator("evaluate")
def objective(genes: Genes, problem: Problem, rng: Generator) -> float:
    """The problem's objective; a plan that breaks a rule is worse than any that does not."""
    return problem.fitness(genes)
