"""The operators that work with the linear relaxation of the 0-1 model: one proves bounds, and one finds plans."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Genes, Individual, Run, Setting, operator
from evo_wh.problems.batching._partition import Partition, Relaxation, suits
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._region import choose, close_region

_STEPS, _REGION_STEPS = 2**22, 2**18  # of one pricing
_MOST_COVERED = 45  # parts; beyond that, a search for an exact cover seldom ends
_MOST_PER_CART = 8  # parts, on average; with more, batches are too many to price


@operator("survive", problem="batching")
def partition(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Batching,
    rng: Generator,
    run: Run,
    *,
    work: Annotated[int, Setting("Most batches that one search looks at.", min=1)] = 20_000_000,
) -> list[Individual | Genes]:
    """Prove a bound with the 0-1 model. On a small instance, search all batches that could improve on the best plan."""
    plans, parts = problem._sound(parents + offspring), np.arange(len(problem.grouping))
    if not plans or not suits(len(parts), problem._loads):
        return list(offspring)
    best, state = min(plans, key=problem.fitness), run.state.setdefault("partition", {"carts": 0, "tried": np.inf})
    model, length = Partition(problem._floor, problem._loads, parts, problem._unit, _STEPS), problem.fitness(best)
    plan, finish = model.columns(best), len(parts) <= _MOST_COVERED and run.stalled >= 2 and length < state["tried"]
    if not (finish or len(plan) != state["carts"]) or state.get("hopeless"):
        return list(offspring)
    relaxation = model.relax(plan, Deadline(run.seconds_left))
    state["hopeless"] = relaxation is None or not relaxation.proven
    if relaxation is None:
        return list(offspring)
    run.prove(model.rounded_up(relaxation.value) if relaxation.proven else None)
    if len(plan) != state["carts"]:
        state["carts"], state["prices"] = len(plan), _closer(problem, best, relaxation, run).prices
    if finish and relaxation.proven and length > model.rounded_up(relaxation.value):
        shorter, proven = model.finish(relaxation, length, 500, work)
        state["tried"] = length if shorter is None else float(shorter.lengths.sum())
        run.prove(min(length, state["tried"]) if proven else None)
        return list(offspring) if shorter is None else [*offspring, shorter.carts()]
    return list(offspring)


def _closer(problem: Batching, genes: Genes, loose: Relaxation, run: Run) -> Relaxation:
    """The relaxation for this plan's number of carts. If there can be no fewer, it helps to prove a better bound."""
    shared = (problem._floor, problem._loads, np.arange(len(genes)), problem._unit, _STEPS)
    just, more = Partition(*shared, carts=len(np.unique(genes))), Partition(*shared)
    close = just.relax(just.columns(genes) + loose.support, Deadline(run.seconds_left)) if loose.proven else None
    if close and close.proven and more.needs[-1] == just.needs[-1] < len(genes):
        more.needs[-1] += 1
        if (other := more.relax(loose.support, Deadline(run.seconds_left))) and other.proven:
            run.prove(just.rounded_up(min(close.value, other.value)))
    return close or loose


@operator("survive", problem="batching")
def dive(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Batching,
    rng: Generator,
    run: Run,
    *,
    rounds: Annotated[int, Setting("Regions to solve in each generation.", min=1, max=10**6)] = 6,
    reach: Annotated[int, Setting("Orders in a region, give or take a quarter.", min=2, max=200)] = 52,
    keep: Annotated[int, Setting("Batches to choose from, for each order.", min=1, max=2000)] = 100,
    width: Annotated[int, Setting("Nodes in the beam.", min=1, max=200)] = 6,
) -> list[Individual | Genes]:
    """Add a child in which regions are solved again, by a beam search on the 0-1 model.

    With prices from `partition`, a region takes the batches that they find dear. Else it takes related ones.
    """
    plans, prices = problem._sound(offspring), run.state.get("partition", {}).get("prices")
    if not plans or len(plans[0]) > _MOST_PER_CART * (plans[0].max() + 1):
        return list(offspring)
    floor, loads = problem._floor, problem._loads
    chosen = min(plans, key=problem.fitness) if prices is None else plans[rng.integers(len(plans))]
    genes = np.unique(chosen, return_inverse=True)[1]
    for _ in range(rounds):
        size = int(reach * rng.uniform(0.75, 1.25))
        if prices is None:
            parts = choose(genes, floor, loads, size, int(rng.integers(len(genes))), rng)
        else:
            parts = _dear(problem, genes, prices, size, rng)
        if not suits(len(parts), loads):
            break
        model = Partition(floor, loads, parts, problem._unit, _REGION_STEPS, carts=len(np.unique(genes[parts])))
        columns = model.columns(genes[parts])
        length = float(columns.lengths.sum())
        if prices is not None:  # a good start for the relaxation
            columns += model.listed(prices[np.append(parts, -1)], 0.003 * length, 8, _REGION_STEPS // 4)[0]
        relaxation = model.relax(columns, Deadline(run.seconds_left))
        if relaxation and model.rounded_up(relaxation.value) < length:
            shorter = model.dive(relaxation, length, keep, width, rng)
            genes = genes if shorter is None else close_region(genes, parts, shorter.carts())
    return [*offspring, genes]


def _dear(problem: Batching, genes: Genes, prices: Genes, size: int, rng: Generator) -> Genes:
    """About `size` parts, in batches that are drawn the sooner, the higher their reduced cost is."""
    counts = np.bincount(genes)
    reduced = (problem._lengths(genes)[: len(counts)] - np.bincount(genes, prices[:-1]) - prices[-1]).clip(1e-6)
    drawn = np.argsort(-(reduced + 0.3 * reduced.mean()) * rng.exponential(size=len(counts)))
    return np.flatnonzero(np.isin(genes, drawn[: np.searchsorted(counts[drawn].cumsum(), size) + 1]))
