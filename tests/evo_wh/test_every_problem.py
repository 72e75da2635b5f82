"""Driven by the registry, so that a new problem or operator is covered without being listed."""

import random
from functools import cache

import numpy as np
import pytest
from deap import algorithms, tools
from samples import small

import evo_wh
from evo_wh import testing
from evo_wh._model.problem import encodings_of
from evo_wh._variants import plugins, recipes, registry

example = cache(small)
PROBLEMS = [each.name for each in plugins.working_problems()]
VARIANTS = {
    name: {each: recipes.gather(plugins.problem_class(name), each) for each in plugins.problem_class(name).variants}
    for name in PROBLEMS
}
HOSTS = {(name, data["encoding"]): variant for name in PROBLEMS for variant, data in VARIANTS[name].items()}
EACH_VARIANT = [(name, variant) for name in PROBLEMS for variant in VARIANTS[name]]
SUITED = [
    pytest.param(name, encoding, each, id=f"{name}-{encoding}-{each.slot}-{each.name}")
    for name, encoding in HOSTS
    for each in registry.registered()
    if each.suits(name, [encoding])
]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_problem_passes_the_checks(name):
    testing.check_problem(example(name))
    assert {encoding for each, encoding in HOSTS if each == name} == set(encodings_of(example(name)))


@pytest.mark.parametrize(("name", "encoding", "operator"), SUITED)
def test_the_operator_passes_the_checks_and_runs(name, encoding, operator):
    testing.check_operator(operator.function, example(name), trials=2)
    rates = {"population": 4, "crossover_rate": 1, "mutation_rate": 1, "polish": "none", "start_share": 0}
    variant = (
        {"base": HOSTS[name, encoding], **rates, operator.slot: operator.name}
        if operator.slot in registry.SLOTS
        else operator.name
    )
    if operator.name in ("current", "due-date"):
        return  # these need a plan or pickers, which each problem's own tests have
    result = evo_wh.solve(example(name), variant, generations=2)
    if operator.slot in registry.SLOTS:
        assert result.variant[operator.slot]["name"] == operator.name
        assert result.optimal or result.operators[f"{operator.slot}.{operator.name}"]["calls"]


@pytest.mark.parametrize(("name", "encoding"), HOSTS)
def test_every_mismatch_is_refused_before_the_run(name, encoding):
    for each in registry.registered():
        if each.slot in registry.SLOTS and each.name not in [
            op.name for op in registry.available(each.slot, name, [encoding])
        ]:
            with pytest.raises(evo_wh.InputError, match="is made for the"):
                evo_wh.solve(
                    example(name), {"base": HOSTS[name, encoding], each.slot: each.name}, callbacks=[pytest.fail]
                )


@pytest.mark.parametrize("name", PROBLEMS)
def test_default_is_never_worse_than_a_baseline(name):
    seen = {"test_share": 0} if "test_share" in example(name).options else {}
    result = evo_wh.solve(small(name, **seen), generations=1)
    assert result.feasible
    assert result.objective <= min(value for value in result.baselines.values() if value is not None) + 1e-9


@pytest.mark.parametrize(("name", "variant"), EACH_VARIANT)
@pytest.mark.parametrize("stock", [False, True])
def test_deaps_algorithms_drive_the_toolbox(name, variant, stock):
    problem, toolbox = example(name), evo_wh.toolbox(example(name), variant, seed=1)
    if stock:
        toolbox.register("mate", tools.cxTwoPoint)
    random.seed(0)
    statistics, best = tools.Statistics(lambda each: each.fitness.values[0]), tools.HallOfFame(3)
    statistics.register("min", min)
    watching = {"stats": statistics, "halloffame": best, "verbose": False}
    first, _ = algorithms.eaSimple(toolbox.population(n=10), toolbox, 0.8, 0.3, 4, **watching)
    last, log = algorithms.eaMuPlusLambda(first, toolbox, 10, 12, 0.6, 0.3, 4, **watching)
    assert len(log.select("min")) == 5
    assert all(each.fitness.values == toolbox.evaluate(each) for each in [*last, *best])
    sound, broken = (
        [each.fitness for each in [*last, *best] if bool(problem.violations(problem.decode(each.genes))) == wanted]
        for wanted in (False, True)
    )
    assert all(good > bad for good in sound for bad in broken)


@pytest.mark.parametrize(("name", "variant"), EACH_VARIANT)
def test_genes_outside_the_encoding_get_the_worst_fitness(name, variant):
    toolbox = evo_wh.toolbox(example(name), variant)
    for wild in (-1, 10**9):
        individual = toolbox.individual()
        individual[0] = wild
        assert toolbox.evaluate(individual)[0] * individual.fitness.weights[0] == -np.inf
        with pytest.raises(evo_wh.OperatorError, match="outside 0 to"):
            toolbox.mutate(individual)
