"""How often the statistics of a study mislead, on simulated gaps whose truth is known."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Table
from evo_wh.experiments._benchmarks.bench import Bench
from evo_wh.experiments._statistics import comparisons

Draw = Callable[[Generator, int], Floats]  # so many gaps of one variant
GAPS: dict[str, Draw] = {
    "no ties": lambda rng, count: rng.normal(10, 1, count),
    "three values": lambda rng, count: rng.integers(0, 3, count) / 3,
    "mostly optimal": lambda rng, count: rng.exponential(1, count) * (rng.random(count) < 0.3),
}
_TRIALS = 10_000


def error_rates(bench: Bench) -> Table:
    """Percent of 10,000 studies in which equal variants are told apart, and in which an interval holds the truth."""
    trials, rows = 20 if bench.quick else _TRIALS, []
    for variants, unit, count in [
        *((2, "instances", count) for count in (6, 14, 30)),
        *((2, "seeds", count) for count in (3, 5, 20)),
        (3, "instances", 10),
    ]:
        shares = [false_winners(draw, variants, unit, count, trials) for draw in GAPS.values()]
        rows.append((f"a winner of {variants} equal variants", f"{count} {unit}", *(100 * each for each in shares)))
    for count in (3, 6):
        shares = [false_differences(draw, count, trials) for draw in GAPS.values()]
        rows.append(("Friedman's test parts 3 equal variants", f"{count} instances", *(100 * each for each in shares)))
    for unit in ("instances", "seeds"):
        rows.append(("the interval of a difference holds", f"6 {unit}", 100 * coverage(unit, 6, trials), None, None))
    return Table.from_rows(("how often, %", "size", *GAPS), rows)


def false_winners(draw: Draw, variants: int, unit: str, count: int, trials: int) -> float:
    """The share of studies of equal variants in which any pair has a winner."""
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(trials):
        runs = [_runs(draw(rng, count), unit) for _ in range(variants)]
        family = [comparisons.compare(first, second) for first, second in combinations(runs, 2)]
        comparisons.correct(family)
        alarms += any(each.verdict("wins", "wins").startswith("wins") for each in family)
    return alarms / trials


def false_differences(draw: Draw, instances: int, trials: int) -> float:
    """The share of studies of three equal variants in which Friedman's test says that they differ."""
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(trials):
        _, _, verdict = comparisons.friedman([draw(rng, instances).tolist() for _ in range(3)])
        alarms += verdict == "they differ"
    return alarms / trials


def coverage(unit: str, count: int, trials: int) -> float:
    """The share of intervals that hold the true difference of two variants with normal gaps of unequal spread."""
    rng, held, truth = np.random.default_rng(0), 0, 2.0
    for _ in range(trials):
        first, second = rng.normal(20 + truth, 3, count), rng.normal(20, 1, count)
        found = comparisons.compare(_runs(first, unit), _runs(second, unit))
        assert found.low is not None and found.high is not None
        held += found.low <= truth <= found.high
    return held / trials


def _runs(gaps: Floats, unit: str) -> comparisons.Runs:
    return {"only": gaps.tolist()} if unit == "seeds" else {str(at): [gap] for at, gap in enumerate(gaps.tolist())}
