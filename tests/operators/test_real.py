import random

import numpy as np
import pytest
from deap import algorithms, tools

import evo_wh
from evo_wh import testing
from evo_wh.operators import Real

MATES = ["cxBlend", "cxSimulatedBinary", "cxSimulatedBinaryBounded", "cxOnePoint", "cxTwoPoint", "cxUniform"]
MUTATIONS = ["mutGaussian", "mutPolynomialBounded"]


class Depot(evo_wh.Problem):
    """Least squared distance to the points: their mean, (4, 2), but y must be 3 or more. That costs 8 + 5."""

    variants = {"default": {"encoding": "real", "population": 30, "mate": "cxBlend", "mutate": "mutGaussian"}}  # noqa: RUF012

    def __init__(self, inputs=None):
        self.points = np.array([[2, 1], [4, 2], [6, 3]])
        self.real = Real(2, [0, 3], [10, 9])

    def objective(self, solution):
        return float(((self.points - solution) ** 2).sum())

    def plan(self, solution):
        return evo_wh.Table({"x": solution[:1], "y": solution[1:]})

    def read_plan(self, inputs):
        table = inputs.table("x", "y")
        return np.append(table.numbers("x"), table.numbers("y"))


Depot.name = "depot"  # after the class, which keeps it out of the registry


@pytest.mark.parametrize(("slot", "name"), [*(("mate", x) for x in MATES), *(("mutate", x) for x in MUTATIONS)])
def test_each_operator_keeps_the_bounds_and_finds_the_optimum_on_one(slot, name):
    testing.check_operator(name, Depot())
    result = evo_wh.solve(Depot(), {slot: name, "mutation_rate": 0.8}, generations=60)
    assert result.feasible and result.objective == pytest.approx(13, abs=0.02)


def test_the_problem_checks_pass_and_bounds_are_rules():
    testing.check_problem(Depot())
    assert "outside its bounds" in evo_wh.score(Depot(), {"x": [4], "y": [2]}).violations[0]
    evo_wh.operator("mutate", encoding="real", name="leap")(lambda genes, problem, rng: genes + rng.normal(0, 9, 2))
    assert evo_wh.solve(Depot(), {"mutate": "leap", "repair": "clip"}, generations=9).feasible
    with pytest.raises(evo_wh.OperatorError, match="'leap' broke the real encoding"):
        evo_wh.solve(Depot(), {"mutate": "leap"}, generations=9)


def test_self_adaptive_mutation_works_on_the_toolbox():
    def adaptive(individual):
        individual.sigma = getattr(individual, "sigma", 1.0) * random.lognormvariate(0, 0.7)
        return tools.mutGaussian(individual, 0, individual.sigma, 1.0)

    toolbox = evo_wh.toolbox(Depot())
    toolbox.register("mutate", adaptive)
    toolbox.register("select", tools.selBest)
    random.seed(0)
    last, _ = algorithms.eaMuPlusLambda(toolbox.population(5), toolbox, 5, 30, 0, 1, 60, verbose=False)
    assert last[0].fitness.values[0] == pytest.approx(13, abs=1e-3) and last[0].sigma < 0.01
