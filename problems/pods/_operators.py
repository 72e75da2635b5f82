"""The operators that know pods: the paper's fitness, the budget of moves, and the local search."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.pods import _moves, _search
from evo_wh.problems.pods._judge import judge_for
from evo_wh.problems.pods._problem import Pods

USUAL_PROXY = (0.5, 0.6)  # length_power and decay, where nothing has chosen them
HOT, COLD = 0.08, 0.005
MOST_JUDGED_BINS = 20_000  # a verdict takes time for every bin, so larger plans keep to the proxy
_SIFT, _HOT_VISITS = 0.1, 1.5


@operator("evaluate", problem="pods", direction="max")
def similarity(genes: Genes, problem: Pods, rng: Generator) -> float:
    """Eq. 1 on the planning orders: the support counts of the pairs in each pod."""
    faults = problem._faults(genes)
    return -faults if faults else problem._similarity(genes)


@operator("repair", problem="pods")
def within_moves(genes: Genes, problem: Pods, rng: Generator) -> Genes:
    """Take changes back at random, until the plan is within the budget of moves."""
    if problem._max_moves is not None and problem._instance.current is not None:
        _moves.take_back(genes, problem._instance.current, problem.matrix.least, problem._max_moves, rng)
    return genes


@operator("improve", problem="pods")
def anneal(
    genes: Genes,
    problem: Pods,
    rng: Generator,
    progress: float,
    *,
    length_power: Annotated[
        float | None, Setting("An order of n SKUs weighs 1/(n-1) to this power.", min=0, max=4)
    ] = None,
    decay: Annotated[float | None, Setting("What each further shared pod is worth, of the last.", min=0, max=1)] = None,
    guided: Annotated[float, Setting("Share of swaps that bring a SKU to a partner.", min=0, max=1)] = 0.9,
    judged: Annotated[float, Setting("The last share of the run, in which real visits decide.", min=0, max=1)] = 0.75,
    moves: Annotated[int | None, Setting("Moves for each child; by default, by the size.", min=1)] = None,
) -> Genes:
    """Annealing that cools with the run: first on pair weights, then on the planning orders' own visits."""
    instance, by_visits = problem._instance, problem.direction == "min"
    usual = USUAL_PROXY if by_visits else (0.0, 1.0)
    pairs = problem._weights(usual[0] if length_power is None else length_power)[0]
    rules = rules_for(problem, genes)
    turn = 1 - judged if by_visits and genes.size <= MOST_JUDGED_BINS else 1.0
    changed = genes.ravel() != rules.current if len(rules.current) else np.zeros(0, np.bool_)
    price = float(np.median(pairs.scale[genes.ravel()[changed]]) / 4 if changed.any() else 8 * pairs.scale.max())
    if progress <= turn and turn > 0:
        heat = _search.Heat(HOT * (COLD / HOT) ** (progress / turn), 0.0, price + 1e-9)
    else:  # a SKU's visits vary with the square root of its orders
        warmth = _HOT_VISITS * float(np.sqrt(instance.demand.mean() / 200)) * 0.1 ** ((progress - turn) / judged)
        heat = _search.Heat(_SIFT, warmth, price + 1e-9)
    judge = judge_for(genes, instance.history.planning, problem._by_sku, idle=not heat.visits)
    bins = _search.open_bins(genes, pairs, usual[1] if decay is None else decay)
    moves = moves or min(300 * genes.size, max(120_000, 12 * genes.size))
    return _search.anneal(bins, pairs, rules, judge, heat, moves, guided, rng)


def rules_for(problem: Pods, genes: Genes, *, budget: bool = True) -> _search.Rules:
    """Eq. 1 would fill all pods with the same few SKUs, so bin counts change only in a search for visits."""
    least = (
        problem.matrix.least
        if problem.direction == "min"
        else np.bincount(genes.ravel(), minlength=problem.matrix.values)
    )
    if not budget or problem._max_moves is None or problem._instance.current is None:
        return _search.Rules(least, np.zeros(0, np.int64), 0)
    return _search.Rules(least, problem._instance.current.ravel(), problem._max_moves)
