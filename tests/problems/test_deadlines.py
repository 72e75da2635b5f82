"""Whatever can take long looks at the clock, and gives up once the time is over."""

from types import SimpleNamespace

import numpy as np
import pytest

import evo_wh
from evo_wh import Run, testing
from evo_wh._base.clock import Deadline
from evo_wh._search.state import State
from evo_wh._variants import registry
from evo_wh.problems import _fitting
from evo_wh.problems.pods import _baselines as pods
from evo_wh.problems.putaway import _problem as putaway
from evo_wh.problems.sites._search import tabu as sites

#: These pass over the input once, and take a fraction of a second on the largest that is allowed.
QUICK = {
    "batching": {"current", "due-date", "single", "next-fit"},
    "levels": {"current"},
    "pods": {"current", "random"},
    "putaway": {"nearest", "random"},
    "retrieval": {"oldest"},
    "sites": {"current", "nearest"},
    "zones": {"current"},
}
SIZES = {"batching": {"orders": 1500}}


def shorten_spells(monkeypatch):
    for module in (_fitting, pods, sites):
        monkeypatch.setattr(module, "_SPELL", 0)


def call(method, problem, seconds):
    run = Run(problem, 0, State(0, deadline=Deadline(seconds)))
    return method.function(problem, np.random.default_rng(0), run)


@pytest.mark.parametrize("name", QUICK)
def test_a_baseline_gives_up_when_late_and_else_plans_as_without_a_limit(monkeypatch, name):
    problem = testing.example(name, **SIZES.get(name, {}))
    methods = [each for each in registry.available("baseline", name) if each.slot == "baseline"]
    slow = [each for each in methods if each.name not in QUICK[name]]
    plans = [problem.plan(call(each, problem, np.inf)) for each in slow]
    shorten_spells(monkeypatch)
    assert [problem.plan(call(each, problem, 1e6)) for each in slow] == plans
    assert [call(each, problem, 0) for each in slow] == [None] * len(slow)


@pytest.mark.parametrize("name", ["seed", "savings"])
def test_many_small_waves_do_not_hide_the_deadline(name):
    lines = [{"order": at, "sku": at, "aisle": 1 + at, "cell": 1, "day": at // 2} for at in range(6)]
    problem = evo_wh.load("batching", lines, capacity=5, wave="day")
    (method,) = (each for each in registry.available("baseline", "batching") if each.name == name)
    assert call(method, problem, 0) is None


@pytest.mark.parametrize("costs", ["distance", "sparse"])
def test_the_tabu_search_takes_the_same_way_in_short_spells(monkeypatch, costs):
    problem = testing.example("sites", sites=40, customers=60, costs=costs)
    whole = evo_wh.solve(problem, generations=2)
    shorten_spells(monkeypatch)
    assert list(evo_wh.solve(problem, generations=2).logbook.select("mean")) == list(whole.logbook.select("mean"))


def test_a_large_put_away_leaves_its_assignment_to_the_search(monkeypatch):
    whole = evo_wh.solve(testing.example("putaway"), generations=3)
    monkeypatch.setattr(putaway, "_QUICK", 5)
    problem = testing.example("putaway")
    assert problem.bound() is None
    assert problem.relaxation(0) is None
    assert problem._relaxation is None
    later = evo_wh.solve(problem, generations=3)
    assert (later.plan, later.bound, later.stopped) == (whole.plan, whole.bound, whole.stopped)


def late(function, blocks):
    """A map that starts each block as a worker would, and lets its time end just after."""
    for block in blocks:
        block.deadline = SimpleNamespace(passed=False, left=0.0)
        yield function(block)


def test_a_late_tabu_search_stops_after_one_spell(monkeypatch):
    shorten_spells(monkeypatch)
    spells, advance = [], sites._advance
    monkeypatch.setattr(sites, "_advance", lambda *given: spells.append(1) or advance(*given))
    problem = testing.example("sites", sites=80, customers=80)
    evo_wh.solve(problem, "greedy")
    of_greedy = len(spells)
    evo_wh.solve(problem, {"population": 4}, generations=0, map=late)
    assert len(spells) == 2 * of_greedy + 4


def test_a_late_put_away_does_without_its_assignment(monkeypatch):
    monkeypatch.setattr(putaway, "_QUICK", 5)
    problem = testing.example("putaway")
    assert evo_wh.solve(problem, time_limit=1e-9).feasible
    assert problem._relaxation is None
