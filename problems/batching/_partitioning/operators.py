"""The operators that work with the linear relaxation of the 0-1 model: to prove bounds, and to find plans."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Individual, Ints, Run, Setting, operator
from evo_wh.problems.batching._local_search.region import close_region
from evo_wh.problems.batching._operators import feasible, related
from evo_wh.problems.batching._partitioning import listed, softened
from evo_wh.problems.batching._partitioning.models import Relaxation, SetCovering, SetPartitioning, suits
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._route_search import operators as on_routes
from evo_wh.problems.batching._route_search.recombining import BeamSize
from evo_wh.problems.batching._shift.exact import MOST_TRIED, best_of_every_plan

_STEPS, _REGION_STEPS = 2**22, 2**18  # of one pricing
_MOST_COVERED = 45  # parts; beyond that, a search for an exact cover seldom ends
_MOST_LISTED = 10_000  # batches, where they cannot be priced
_LISTED_KEEP = 40  # of those, for each part, that HiGHS chooses from
_MOST_PER_CART = 8  # parts, on average; with more, batches are too many to price
_PATIENCE = 0.5  # each dive in a row that due times spoil makes the next so much less likely

Breadth = Annotated[
    int, Setting("Of a local search for batches, where carts hold many orders; 0 only lists them.", min=0, max=1000)
]


@operator("survive", problem="batching")
def partition(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Batching,
    rng: Generator,
    run: Run,
    *,
    work: Annotated[int, Setting("Most batches that one search looks at.", min=1)] = 20_000_000,
    breadth: Breadth = 0,
) -> list[Individual | Genes]:
    """Prove a bound with the 0-1 model. On a small instance, search all batches that could improve on the best plan."""
    plans = feasible(problem, parents + offspring)
    parts = np.arange(len(problem.grouping))
    if problem.shift is not None and len(parts) <= MOST_TRIED:
        return [*offspring, *_from_every_plan(problem, run)]
    if plans and not problem.has_marks:
        return [*offspring, *_from_all_batches(problem, min(plans, key=problem.fitness), min(work, _MOST_LISTED), run)]
    if not plans or not suits(problem.mark_data, len(parts)):
        return list(offspring)
    # The number of carts that the prices are for, and the length under which a search has already looked.
    state = run.state.setdefault("partition", {"carts": 0, "tried": np.inf})
    best = min(plans, key=problem.cost)
    length = problem.cost(best)
    model = SetCovering(problem.mark_data, parts, _STEPS, breadth=breadth)
    plan = model.columns(best)
    needs_prices = len(plan) != state["carts"]
    may_finish = len(parts) <= _MOST_COVERED and run.stalled >= 2 and length < state["tried"]
    if state.get("hopeless") or not (needs_prices or may_finish):
        return list(offspring)

    relaxation = model.relax(plan, Deadline(run.seconds_left))
    state["hopeless"] = relaxation is None or not relaxation.proven
    if relaxation is None:
        return list(offspring)
    run.prove(model.rounded_up(relaxation.value) if relaxation.proven else None)
    if needs_prices:
        state["carts"] = len(plan)
        state["prices"] = _closer(problem, best, relaxation, model, run).prices
    if may_finish and relaxation.proven and length > model.rounded_up(relaxation.value):
        shorter, proven = model.finish(relaxation, length, keep=500, work=work)
        state["tried"] = length if shorter is None else float(shorter.lengths.sum())
        run.prove(min(length, state["tried"]) if proven else None)
        if shorter is not None:
            return [*offspring, shorter.carts()]
    return list(offspring)


def _from_every_plan(problem: Batching, run: Run) -> list[Genes]:
    """Once in a run, try every plan and schedule."""
    if "partition" in run.state:
        return []
    run.state["partition"] = {}
    genes, bound = best_of_every_plan(problem, Deadline(run.seconds_left))
    run.prove(bound)
    return [genes]


def _from_all_batches(problem: Batching, best: Genes, most: int, run: Run) -> list[Genes]:
    """Once in a run, solve the model over all batches, if there are at most so many."""
    if len(best) > _MOST_COVERED or "partition" in run.state:
        return []
    run.state["partition"] = {}
    batches = listed.all_batches(problem.route_data, most)
    if batches is None:
        return []
    genes, bound = listed.best_of_all(problem, batches, best, (_LISTED_KEEP,), Deadline(run.seconds_left))
    run.prove(bound)
    return [genes]


def _closer(problem: Batching, genes: Genes, loose: Relaxation, covering: SetCovering, run: Run) -> Relaxation:
    """The relaxation for this plan's number of carts. If there can be no fewer, it helps to prove a better bound."""
    if not loose.proven and covering.known is None:
        return loose
    parts, carts = np.arange(len(genes)), len(np.unique(genes))
    model = SetPartitioning(problem.mark_data, parts, _STEPS, carts, covering.breadth)
    start = model.columns(genes) + loose.support
    if model.known is not None:
        start += model.promising(start[:carts], loose.prices)
    close = model.relax(start, Deadline(run.seconds_left), prove=loose.proven)
    if close is None:
        return loose
    if close.proven and carts == covering.carts and carts < len(parts):  # any plan has just these carts, or more
        more_carts = SetCovering(problem.mark_data, parts, _STEPS, least_carts=carts + 1, breadth=covering.breadth)
        other = more_carts.relax(loose.support, Deadline(run.seconds_left))
        if other and other.proven:
            run.prove(model.rounded_up(min(close.value, other.value)))
    return close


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
    breadth: Breadth = 0,
) -> list[Individual | Genes]:
    """Add a child in which regions are solved again, by a beam search on the 0-1 model.

    With prices from `partition`, a region takes the batches that they find dear. Else it takes related ones. Where
    there are no bit marks to price batches by, the beam chooses from those that a short annealing has met.
    """
    plans = feasible(problem, offspring)
    prices = run.state.get("partition", {}).get("prices")
    if not plans or (problem.has_marks and len(plans[0]) > _MOST_PER_CART * (plans[0].max() + 1)):
        return list(offspring)
    chosen = min(plans, key=problem.fitness) if prices is None else plans[rng.integers(len(plans))]
    genes = np.unique(chosen, return_inverse=True)[1]
    for _ in range(rounds):
        size = int(reach * rng.uniform(0.75, 1.25))
        if prices is None:
            parts = related(problem, genes, size, int(rng.integers(len(genes))), rng)
        else:
            parts = _dear(problem, genes, prices, size, rng)
        if not problem.has_marks:
            genes = _dive_on_routes(problem, genes, parts, BeamSize(keep, width), run, rng)
            continue
        data = problem.mark_data
        if not suits(data, len(parts)):
            break
        model = SetPartitioning(data, parts, _REGION_STEPS, len(np.unique(genes[parts])), breadth)
        columns = model.columns(genes[parts])
        length = float(columns.lengths.sum())
        if prices is not None:
            columns += model.promising(columns, np.append(prices[parts], prices[-1]))
        relaxation = model.relax(columns, Deadline(run.seconds_left), prove=False)
        if relaxation and model.rounded_up(relaxation.value) < length:
            shorter = model.dive(relaxation, length, keep, width, rng)
            if shorter is not None:
                genes = close_region(genes, parts, shorter.carts())
    return [*offspring, genes]


@operator("survive", problem="batching")
def relax_and_fix(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Batching,
    rng: Generator,
    run: Run,
    *,
    passes: Annotated[int, Setting("Rounds of pricing; fewer if time is short.", min=1, max=10**5)] = 200,
    hot: Annotated[float, Setting("First temperature, as a share of the walk per order.", above=0, max=100)] = 0.05,
    cold: Annotated[float, Setting("Last temperature.", above=0, max=100)] = 0.01,
) -> list[Individual | Genes]:
    """Once in a run, add a child that is built from prices for all orders, in at most half of the time that is left.

    It serves one block and one limit, where a cart holds a few orders.
    """
    plans = feasible(problem, parents + offspring)
    if not plans or not problem.has_marks or "relax_and_fix" in run.state:
        return list(offspring)
    run.state["relax_and_fix"] = {}
    best = min(plans, key=problem.cost)
    if len(best) > _MOST_PER_CART * len(np.unique(best)):
        return list(offspring)
    cooling = softened.Cooling(passes, hot, cold)
    genes = softened.solved_anew(problem.mark_data, best, cooling, Deadline(run.seconds_left / 2), rng)
    return list(offspring) if genes is None else [*offspring, genes]


def _dive_on_routes(problem: Batching, genes: Genes, parts: Ints, size: BeamSize, run: Run, rng: Generator) -> Genes:
    """The model knows no due times. Its plan is dropped if it is later, and each time a further try gets rarer."""
    deadline = Deadline(run.seconds_left)
    if not problem.has_due_times:
        return on_routes.dive(problem, genes, parts, size, deadline, rng)
    state = run.state.setdefault("dive", {"dropped": 0})
    if rng.random() > _PATIENCE ** state["dropped"]:
        return genes
    dived = on_routes.dive(problem, genes.copy(), parts, size, deadline, rng)
    if problem.fitness(dived) < problem.fitness(genes):
        state["dropped"] = 0
        return dived
    state["dropped"] += int(problem.cost(dived) < problem.cost(genes))
    return genes


def _dear(problem: Batching, genes: Genes, prices: Floats, size: int, rng: Generator) -> Ints:
    """About `size` parts, in batches that are drawn the sooner, the higher their reduced cost is."""
    counts = np.bincount(genes)
    part_prices, cart_price = prices[:-1], prices[-1]
    lengths = problem.batch_lengths(genes)[: len(counts)]
    reduced = (lengths - np.bincount(genes, part_prices) - cart_price).clip(1e-6)
    drawn = np.argsort(-(reduced + 0.3 * reduced.mean()) * rng.exponential(size=len(counts)))
    enough = np.searchsorted(counts[drawn].cumsum(), size) + 1
    return np.flatnonzero(np.isin(genes, drawn[:enough]))
