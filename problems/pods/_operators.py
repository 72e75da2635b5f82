"""The operators that know pods: the paper's fitness, the budget of moves, and the local search."""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems._move_limits import Drift, limit_near
from evo_wh.problems.pods import _moves
from evo_wh.problems.pods._pairs import Pairs, weights_of
from evo_wh.problems.pods._problem import Pods
from evo_wh.problems.pods._search import annealing
from evo_wh.problems.pods._search.recount import recount_for


class Proxy(NamedTuple):
    """Pair weights that stand in for visits. The fields are the settings of `anneal`."""

    length_power: float
    decay: float


USUAL_PROXY = Proxy(0.5, 0.6)  # where nothing has chosen another
SIMILARITY = Proxy(0.0, 1.0)  # Eq. 1 itself
HOT, COLD = 0.08, 0.005  # the first and last temperature on the proxy
MOST_RECOUNTED_BINS = 20_000  # a recount takes time for every bin, so larger plans keep to the proxy
_SIFTING = 0.1  # the temperature on the proxy, once visits decide
_HOT_VISITS = 1.5


@operator("evaluate", problem="pods", direction="max")
def similarity(genes: Genes, problem: Pods, rng: Generator) -> float:
    """Over each pair of SKUs in a pod, the sum of the planning orders that have both (Guan and Li 2018, Eq. 1)."""
    faults = problem.infeasibility(genes)
    return -faults if faults else problem.similarity(genes)


@operator("repair", problem="pods")
def within_moves(genes: Genes, problem: Pods, rng: Generator) -> Genes:
    """Take changes back at random, until the plan is within the budget of moves."""
    if problem.max_moves is not None and problem.current is not None:
        _moves.take_back(genes, problem.current, problem.matrix.least, problem.max_moves, rng)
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
    drift: Drift = None,
) -> Genes:
    """Annealing that cools with the run: first on pair weights, then on the planning orders' own visits."""
    by_visits = problem.direction == "min"
    usual = USUAL_PROXY if by_visits else SIMILARITY
    length_power = usual.length_power if length_power is None else length_power
    decay = usual.decay if decay is None else decay
    pairs = weights_of(problem.orders, genes.shape[1], length_power).pairs
    rules = rules_for(problem, genes)
    if drift is not None and problem.current is not None:
        genes, most = problem.decode(genes), genes.size if problem.max_moves is None else problem.max_moves
        limit = limit_near(int((genes != problem.current).sum()), 0, most, drift, rng)
        _moves.take_back(genes, problem.current, problem.matrix.least, limit, rng)
        rules = annealing.Rules(rules_for(problem, genes).least, problem.current.flatten(), limit)
    price = _first_price(genes, pairs, rules)
    proxy_share = 1 - judged if by_visits and genes.size <= MOST_RECOUNTED_BINS else 1.0
    if progress <= proxy_share and proxy_share > 0:
        cooling = (COLD / HOT) ** (progress / proxy_share)
        temperature = annealing.Temperature(proxy=HOT * cooling, visits=0.0, price=price)
    else:
        noise = float(np.sqrt(problem.demand.mean() / 200))  # a SKU's visits vary with the square root of its orders
        cooling = 0.1 ** ((progress - proxy_share) / judged)
        temperature = annealing.Temperature(proxy=_SIFTING, visits=_HOT_VISITS * noise * cooling, price=price)
    recount = recount_for(genes, problem.orders, idle=not temperature.visits)
    bins = annealing.open_bins(genes, pairs, decay)
    moves = moves or min(300 * genes.size, max(120_000, 12 * genes.size))
    return annealing.anneal(bins, pairs, rules, recount, temperature, moves, guided, rng)


def _first_price(genes: Genes, pairs: Pairs, rules: annealing.Rules) -> float:
    """What a bin that differs from today's costs at first: a share of their worth, or much if none differs."""
    bins = genes.ravel()
    changed = bins[bins != rules.current] if len(rules.current) else bins[:0]
    price = np.median(pairs.scale[changed]) / 4 if len(changed) else 8 * pairs.scale.max()
    return float(price) + 1e-9


def rules_for(problem: Pods, genes: Genes, *, budget: bool = True) -> annealing.Rules:
    """Eq. 1 would fill all pods with the same few SKUs, so bin counts change only in a search for visits."""
    if problem.direction == "min":
        least = problem.matrix.least.copy()
    else:
        least = np.bincount(genes.ravel(), minlength=problem.matrix.values)
    if not budget or problem.max_moves is None or problem.current is None:
        return annealing.Rules(least, np.zeros(0, np.int64), 0)
    return annealing.Rules(least, problem.current.flatten(), problem.max_moves)
