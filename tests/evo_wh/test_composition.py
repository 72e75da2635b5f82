import random

import numpy as np
import pytest
from deap import tools
from samples import batching

import evo_wh
from evo_wh import InputError, testing
from evo_wh.operators import Permutation

PLAIN = {"base": "iga", "population": 40, "polish": "none", "mutation_rate": 1}


def test_a_mix_follows_its_weights():
    mix = {"mix": [{"name": "swap", "weight": 3}, "reassign"]}
    counts = evo_wh.solve(batching(), {**PLAIN, "mutate": mix}, generations=30).operators
    assert counts["mutate.swap"]["calls"] + counts["mutate.reassign"]["calls"] == 1200
    assert counts["mutate.swap"]["calls"] == pytest.approx(900, abs=50)


def test_adaptive_weights_move_to_what_works_and_starve_nothing():
    @evo_wh.operator("mutate")
    def idle(genes, problem, rng):
        return genes

    variant = {**PLAIN, "crossover_rate": 0, "mutate": {"mix": ["idle", "swap"], "adaptive": True}}
    counts = evo_wh.solve(batching(40), variant, generations=30).operators
    assert counts["mutate.idle"]["improvements"] == 0 < counts["mutate.swap"]["improvements"]
    assert 0.07 < counts["mutate.idle"]["calls"] / 1200 < 0.2


def test_a_chain_runs_in_order_and_a_members_settings_can_be_reached():
    calls = []

    @evo_wh.operator("mate", parents=1)
    def note(genes, problem, rng, *, word="a"):
        calls.append(word)
        return genes

    chain = {
        **PLAIN,
        "population": 2,
        "crossover_rate": 1,
        "mate": ["note", "two_point", {"name": "note", "word": "b"}],
    }
    evo_wh.solve(batching(), chain, generations=1)
    evo_wh.solve(batching(), {"base": chain, "mate.note.word": "c"}, generations=1)
    assert "".join(calls) == "aabbcccc"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"evaluate": ["objective"]}, "cannot hold a chain"),
        ({"select": {"mix": ["roulette"], "adaptive": True}}, "can adapt"),
        ({"mutate": {"mix": [{"name": "swap", "weight": 0}]}}, "weight: 0 is not valid"),
        ({"mutate": {"mix": []}}, "Give a name"),
        ({"mutate": {"mix": ["swap"], "wieghts": [1]}}, "'wieghts' has no meaning"),
        ({"mutate": ["swap", "reassign"], "mutate.count": 2}, "OPERATOR.SETTING"),
        ({"mate": "cxOrdered"}, "permutation encoding"),
    ],
)
def test_a_composition_that_cannot_work_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        evo_wh.solve(batching(), {**PLAIN, **change})


def test_callbacks_see_each_generation_and_can_stop_the_run():
    seen = []
    result = evo_wh.solve(
        batching(), PLAIN, callbacks=[lambda run: run.generation == 3, lambda run: seen.append(len(run.population))]
    )
    assert (seen, result.stopped) == ([40] * 4, "callback")


def test_a_starting_plan_is_kept_and_a_broken_one_refused():
    problem = batching(30)
    good = evo_wh.solve(problem, generations=3)
    assert evo_wh.solve(problem, PLAIN, generations=0, start=good.plan).objective == good.objective
    with pytest.raises(InputError, match="in no batch"):
        evo_wh.solve(problem, PLAIN, start=good.plan[1:])


def test_an_operator_with_a_memory_stays_at_home():
    @evo_wh.operator("mutate")
    def counting(genes, problem, rng, run):
        run.state["calls"] = run.state.get("calls", 0) + 1
        return genes

    states = []
    evo_wh.solve(
        batching(),
        {**PLAIN, "mutate": counting},
        generations=2,
        map=pytest.fail,
        callbacks=[lambda run: states.append(dict(run.state))],
    )
    assert states == [{}, {"calls": 40}, {"calls": 80}]


def test_stock_operators_go_by_function_or_name_and_leave_random_alone():
    state = random.getstate()
    one, other = (
        evo_wh.solve(batching(), {**PLAIN, "mate": mate, "select": "selRoulette"}, generations=8)
        for mate in (tools.cxTwoPoint, "deap.tools.cxTwoPoint")
    )
    assert (one.plan, random.getstate()) == (other.plan, state)
    assert one.logbook[-1]["mean"] < one.logbook[0]["mean"]  # unscaled, this wheel would favour the longest walks


def test_a_stock_crossover_changes_both_children():
    first, second = (evo_wh.Individual(np.full(9, value), None) for value in (0, 1))
    tools.cxTwoPoint(first, second)
    assert 0 < sum(first) == 9 - sum(second)


def forgetful(genes, problem, rng):
    genes[0] = np.random.default_rng().integers(len(genes))
    return genes


def globally(genes, problem, rng):
    random.shuffle(genes)
    return genes


def overloading(genes, problem, rng):
    return genes * 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (forgetful, "two results for one seed"),
        (globally, "global random generator"),
        (overloading, "broke the grouping encoding: a group is over its capacity"),
        (lambda genes, problem, rng: genes, "cannot be sent to a worker"),
    ],
)
def test_the_kit_catches_a_faulty_operator(function, message):
    evo_wh.operator("mutate", encoding="grouping" if function is overloading else "vector")(function)
    with pytest.raises(AssertionError, match=message):
        testing.check_operator(function, batching())


@pytest.mark.parametrize(
    ("method", "fault", "message"),
    [
        ("fitness", lambda self, genes: self.objective(genes), "Add a penalty"),
        ("bound", lambda self: 1e12, "better than the bound"),
    ],
)
def test_the_kit_catches_a_faulty_problem(monkeypatch, method, fault, message):
    problem = testing.example("levels", items=12)
    monkeypatch.setattr(type(problem), method, fault)
    with pytest.raises(AssertionError, match=message):
        testing.check_problem(problem)


class Line(evo_wh.Problem):
    """Sort the genes: a permutation problem that is maximised."""

    direction = "max"
    variants = {"default": {"encoding": "permutation", "mate": "cxOrdered", "mutate": "swap"}}  # noqa: RUF012

    def __init__(self):
        self.permutation = Permutation(7)

    def objective(self, solution):
        return (solution == np.arange(7)).sum()

    plan = read_plan = None


Line.name = "line"  # named afterwards, so that it is not registered


@pytest.mark.parametrize(
    "name", ["cxOrdered", "cxPartialyMatched", "cxUniformPartialyMatched", "mutInversion", "mutShuffleIndexes", "swap"]
)
def test_permutations_stay_permutations(name):
    testing.check_operator(name, Line())


def test_maximising():
    assert evo_wh.solve(Line(), target=7).objective == 7
