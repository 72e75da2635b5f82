import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import base, tools
from samples import batching

import evo_wh
from evo_wh._base import clock


def travelling(function, blocks):
    """A map that sends everything through pickle and works backwards, as remote workers might."""
    done = [pickle.dumps(function(pickle.loads(pickle.dumps(block)))) for block in reversed(list(blocks))]
    return map(pickle.loads, reversed(done))


@pytest.mark.parametrize("variant", ["default", "iga", "gga"])
def test_the_plan_depends_on_the_seed_and_not_on_the_map(variant):
    problem = batching(30)

    def course(**how):
        result = evo_wh.solve(problem, variant, generations=4, **how)
        return result.plan, result.logbook.select("mean"), result.evaluations

    with ThreadPoolExecutor(3) as threads:
        assert course(seed=1) == course(seed=1, map=travelling) == course(seed=1, map=threads.map) != course(seed=2)


def test_offspring_travel_in_blocks():
    sizes = []

    def watching(function, blocks):
        sizes.append([len(block.parents) for block in blocks])
        return map(function, blocks)

    evo_wh.solve(batching(20), "iga", generations=1, map=watching)
    assert sizes == [[10] * 8] * 2


def test_the_global_generators_are_left_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()
    evo_wh.solve(batching(), "gga", generations=2)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def test_the_logbook_is_deaps_and_ends_at_the_result():
    result = evo_wh.solve(batching(), "iga", generations=5)
    best = result.logbook.select("best")
    assert isinstance(result.logbook, tools.Logbook)
    assert result.logbook.select("generation") == [0, 1, 2, 3, 4, 5]
    assert best == sorted(best, reverse=True)
    assert (best[-1], result.logbook[-1]["evaluations"]) == (result.objective, result.evaluations)


def test_the_toolbox_is_deaps_and_has_every_slot():
    toolbox = evo_wh.toolbox(batching(), "gga", seed=1)
    population = toolbox.population(n=6)
    for each in population:
        each.fitness.values = toolbox.evaluate(each)
    child = toolbox.clone(population[0])
    assert isinstance(toolbox, base.Toolbox)
    assert (child, child.fitness) == (population[0], population[0].fitness)
    assert not toolbox.mutate(child)[0].fitness.valid
    assert population[0].fitness.valid
    polished = toolbox.polish(toolbox.survive(population, toolbox.select(population, 6)))
    assert max(each.fitness for each in polished) >= max(each.fitness for each in population)


def test_the_usual_stops_and_what_replaces_them():
    problem, quick = batching(), {"base": "iga", "polish": "none", "generations": 3}
    assert evo_wh.solve(problem, quick).generations == 3
    assert evo_wh.solve(problem, {**quick, "stall": 1}, generations=9).generations == 9
    stalled = evo_wh.solve(problem, quick, stall=6)
    assert (stalled.stopped, len(set(stalled.logbook.select("best")[-7:]))) == ("stall", 1)
    assert evo_wh.solve(problem, quick, target=1e9).stopped == "target"
    assert evo_wh.solve(batching(8), generations=500).stopped == "optimal"


def test_the_time_limit_on_a_clock_that_the_test_drives(monkeypatch):
    time = [0.0]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: time[0])

    @evo_wh.operator("improve")
    def slow(genes, problem, rng):
        time[0] += 1
        return genes

    result = evo_wh.solve(batching(), {"base": "iga", "improve": "slow", "polish": "slow"}, time_limit=100)
    assert result.stopped == "time limit"
    assert 100 <= result.seconds <= 102


def test_a_time_limit_too_short_for_anything_still_gives_a_plan():
    result = evo_wh.solve(batching(), "gga", time_limit=1e-9)
    assert result.feasible
    assert result.baselines["savings"] is None


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(run):
        if run.generation == 2:
            raise KeyboardInterrupt

    with pytest.raises(evo_wh.Interrupted) as caught:
        evo_wh.solve(batching(), "iga", callbacks=[interrupt])
    assert (caught.value.result.generations, caught.value.result.feasible) == (2, True)


def test_the_plan_keeps_the_rules_even_when_the_fittest_does_not():
    @evo_wh.operator("evaluate")
    def careless(genes, problem, rng):
        return len(set(genes.tolist()))

    result = evo_wh.solve(batching(), {"base": "iga", "evaluate": "careless", "repair": "none", "polish": "none"})
    assert result.feasible
    assert result.logbook[-1]["min"] < result.metrics["batches"]


@pytest.mark.parametrize(
    ("give", "message"),
    [
        (lambda genes: None, "returned None"),
        (lambda genes: genes[1:], "shape"),
        (lambda genes: genes + 1000, "outside 0 to 13"),
        (lambda genes: genes + 0.5, "not whole"),
        (lambda genes: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_faulty_operator_is_named(give, message):
    @evo_wh.operator("mutate")
    def faulty(genes, problem, rng):
        return give(genes)

    with pytest.raises(evo_wh.OperatorError, match=f"mutate operator 'faulty' failed: .*{message}"):
        evo_wh.solve(batching(), {"base": "iga", "mutate": "faulty"})
