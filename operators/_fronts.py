"""Selection and survival for a trade-off front: NSGA-II (Deb and others 2002)."""

from __future__ import annotations

import math

from deap import tools
from numpy.random import Generator

from evo_wh import Genes, Individual, Problem, operator


@operator("survive", name="selNSGA2")
def nsga2(parents: list[Individual], offspring: list[Individual], problem: Problem, rng: Generator) -> list[Individual]:
    """DEAP: by rank of dominance, then by room on the front. Repeats follow, and last those that break a rule.

    This is the survival of NSGA-II (Deb and others 2002), for a search for a front.
    """
    distinct, others = _distinct_and_others(offspring + parents)  # offspring win ties, to drift
    chosen = tools.selNSGA2(distinct, min(len(parents), len(distinct)), nd="log") if distinct else []
    return [*chosen, *others][: len(parents)]


@operator("select")
def crowded_tournament(population: list[Individual], count: int, problem: Problem, rng: Generator) -> list[Individual]:
    """Of two drawn at random, the one on the better front, or else the one with more room on it.

    This is the selection of NSGA-II (Deb and others 2002), for a search for a front.
    """
    distinct, others = _distinct_and_others(population)
    best_first: list[Individual] = []
    for front in tools.sortLogNondominated(distinct, len(distinct)) if distinct else ():
        tools.emo.assignCrowdingDist(front)
        best_first += sorted(front, key=lambda each: -each.fitness.crowding_dist)
    best_first += others
    return [best_first[at] for at in rng.integers(len(best_first), size=(count, 2)).min(axis=1).tolist()]


@operator("improve")
def unchanged(genes: Genes, problem: Problem, rng: Generator) -> Genes:
    """No search. In a mix, it spares most children a slow one."""
    return genes


def _distinct_and_others(individuals: list[Individual]) -> tuple[list[Individual], list[Individual]]:
    """The first individual with each finite fitness; and the rest, the sound and the fit first.

    Without a front there is one value, which DEAP's quick sort does not take. All then count as the rest.
    """
    firsts: dict[tuple[float, ...], Individual] = {}
    repeats, broken = [], []
    for each in individuals:
        values = each.fitness.wvalues
        if len(values) < 2 or not math.isfinite(sum(values)):
            broken.append(each)
        elif values in firsts:
            repeats.append(each)
        else:
            firsts[values] = each
    return list(firsts.values()), [*repeats, *sorted(broken, key=lambda each: -each.merit)]
