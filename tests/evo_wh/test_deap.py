"""DEAP's algorithms and habits on our toolboxes, and in our runs."""

import copy
import random

import numpy as np
import pytest
from deap import algorithms, tools
from samples import batching, small

import evo_wh
from evo_wh import testing
from evo_wh._variants import plugins


@pytest.mark.parametrize("name", plugins.problem_names())
@pytest.mark.parametrize("algorithm", ["eaSimple", "eaMuPlusLambda"])
def test_deaps_algorithms_improve_on_their_first_population(name, algorithm, caplog):
    problem = testing.example(name)
    toolbox, best = evo_wh.toolbox(problem, seed=1), tools.HallOfFame(1)
    random.seed(1)
    first = toolbox.population(20)
    before = min(toolbox.evaluate(each)[0] for each in first)
    sizes = (20, 20) if algorithm == "eaMuPlusLambda" else ()
    getattr(algorithms, algorithm)(first, toolbox, *sizes, 0.6, 0.3, 30, halloffame=best, verbose=False)
    assert not caplog.records
    if best[0].fitness.values[0] >= before:
        assert before == pytest.approx(evo_wh.solve(problem, "exact").objective)


def test_a_slot_that_the_user_has_emptied_stays_empty(caplog):
    toolbox = evo_wh.toolbox(batching(), {"mate": "none", "mutate": "none"})
    first, second = toolbox.population(2)
    before = [first.genes.copy(), second.genes.copy()]
    assert [*toolbox.mate(first, *toolbox.mutate(second))] == before
    assert "neither mate nor mutate" in caplog.text


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"crossover_rate": 0.8}, ["crossover_rate"]),
        ({"mutation_rate": 0, "crossover_rate": 1, "mate": "uniform"}, ["mutation_rate"]),
        ({"base": "ga", "mutation_rate": 1}, []),
    ],
)
def test_a_rate_for_an_empty_slot_gets_a_warning(caplog, changes, warned):
    result = evo_wh.solve(small("levels"), changes, generations=0)
    evo_wh.solve(small("levels"), result.variant, generations=0)
    assert [message.partition(" has no effect")[0] for message in caplog.messages] == warned


def test_individuals_keep_their_attributes_in_copies_and_on_workers():
    toolbox = evo_wh.toolbox(batching(), "gga")
    one = toolbox.individual()
    one.sigma = [0.3]
    with evo_wh.workers(2) as pool:
        ((travelled,),) = pool.map(toolbox.mutate, [one])
    for other in (toolbox.clone(one), copy.deepcopy(one), travelled):
        assert other.sigma == one.sigma and other.sigma is not one.sigma


def test_history_gives_every_child_its_parents():
    toolbox, history = evo_wh.toolbox(batching(), "gga", seed=1), tools.History()
    toolbox.decorate("mate", history.decorator)
    toolbox.decorate("mutate", history.decorator)
    population = toolbox.population(10)
    history.update(population)
    random.seed(1)
    algorithms.eaSimple(population, toolbox, 0.8, 0.3, 5, verbose=False)
    children = list(history.genealogy_tree.values())[10:]
    assert len(children) > 30 and all(children)


def test_the_seed_fixes_a_run_whose_operators_draw_from_the_global_generators(tmp_path):
    @evo_wh.operator("select")
    def double(population, count, problem, rng):
        return tools.selDoubleTournament(population, count, 2, 1.4, True)

    @evo_wh.operator("mutate", encoding="vector")
    def globally(genes, problem, rng):
        genes[random.randrange(len(genes))] = np.random.randint(len(genes))
        return genes

    def means(seed, **how):
        variant = {"base": "iga", "population": 12, "select": "double", "mutate": "globally", "mutation_rate": 1}
        return evo_wh.solve(batching(), variant, generations=6, seed=seed, **how).logbook.select("mean")

    random.seed(5)
    first = means(1)
    assert random.random() == random.Random(5).random()  # the caller's own stream is untouched
    with evo_wh.workers(2) as pool:
        assert first == means(1) == means(1, map=pool.map) != means(2)
    means(1, checkpoint=tmp_path, callbacks=[lambda run: run.generation == 3])
    assert means(1, checkpoint=tmp_path, resume=True)[:-1] == first[:-1]
    toolboxes = [evo_wh.toolbox(batching(), {"base": "iga", "mutate": "globally"}) for _ in "ab"]
    assert [*toolboxes[0].mutate(toolboxes[0].individual())] == [*toolboxes[1].mutate(toolboxes[1].individual())]
