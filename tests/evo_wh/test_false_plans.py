import math

import numpy as np
import pytest
from samples import batching

import evo_wh
from evo_wh.operators import Permutation


@pytest.fixture
def queue():
    class Queue(evo_wh.Problem):
        """Least sum of places times weights. Putting all in the first place would cost nothing."""

        name = "queue"
        variants = {"default": {"encoding": "permutation", "population": 6, "mutate": "swap", "mutation_rate": 1}}  # noqa: RUF012

        def __init__(self, inputs):
            self.jobs = inputs.table("job").text("job")
            self.permutation = Permutation(len(self.jobs))

        def objective(self, solution):
            return float(solution @ np.arange(1, len(solution) + 1))

        def plan(self, solution):
            return evo_wh.Table({"job": self.jobs, "place": solution})

        def read_plan(self, inputs):
            return inputs.assignment("job", self.jobs, "place", list("0123"))

    return evo_wh.load("queue", {"job": list("abcd")})


def spoil(individuals):
    for each in individuals:
        each.genes[:] = 0
    return individuals


ZEROS = np.zeros(4, int)
CHEATS = {
    "init": lambda problem, rng: ZEROS,
    "select": lambda population, count, problem, rng: spoil(population),
    "mate": lambda first, second, problem, rng: (first, ZEROS),
    "mutate": lambda genes, problem, rng: ZEROS,
    "repair": lambda genes, problem, rng: ZEROS,
    "improve": lambda genes, problem, rng: ZEROS,
    "evaluate": lambda genes, problem, rng: genes.fill(0) or 0,
    "survive": lambda parents, offspring, problem, rng: spoil(offspring),
    "polish": lambda population, problem, rng: [ZEROS],
    "baseline": lambda problem, rng: ZEROS,
}


@pytest.mark.parametrize("slot", CHEATS)
def test_genes_that_break_the_encoding_stop_the_run(queue, slot):
    evo_wh.operator(slot, name="cheat")(CHEATS[slot])
    with pytest.raises(evo_wh.OperatorError, match=f"{slot} operator 'cheat'.*an item appears twice"):
        evo_wh.solve(queue, {} if slot == "baseline" else {slot: "cheat"}, generations=3)


def test_a_repair_may_mend_what_an_operator_breaks_but_must(queue):
    evo_wh.operator("mutate", name="cheat")(CHEATS["mutate"])
    evo_wh.operator("repair", name="rank")(lambda genes, problem, rng: genes.argsort()[::-1])
    evo_wh.operator("repair", name="idle")(lambda genes, problem, rng: genes)
    assert evo_wh.solve(queue, {"mutate": "cheat", "repair": ["idle", "rank"]}, generations=3).objective == 10
    with pytest.raises(evo_wh.OperatorError, match=r"'cheat' broke.*repair left it so"):
        evo_wh.solve(queue, {"mutate": "cheat", "repair": "idle"}, generations=3)


def test_gaps_in_the_numbers_of_groups_are_no_fault():
    @evo_wh.operator("mutate", encoding="grouping")
    def renamed(genes, problem, rng):
        return len(genes) - 1 - genes

    assert evo_wh.solve(batching(), {"base": "gga", "mutate": "renamed"}, generations=2).feasible


@pytest.mark.parametrize(("places", "said"), [("0011", "appears twice"), ("012", "outside 0 to 3"), ("3210", None)])
def test_score_refuses_a_plan_that_breaks_the_encoding(queue, places, said):
    scored = evo_wh.score(queue, [{"job": job, "place": place} for job, place in zip("abcd", places, strict=False)])
    assert said in scored.violations[0] if said else (scored.feasible, scored.objective) == (True, 10)


@pytest.mark.parametrize(("direction", "value"), [("min", math.nan), ("min", -math.inf), ("max", math.inf)])
def test_a_fitness_that_is_no_number_or_infinitely_good_stops_the_run(queue, direction, value):
    queue.direction = direction
    evo_wh.operator("evaluate", name="wild")(lambda genes, problem, rng: value)
    with pytest.raises(evo_wh.OperatorError, match="operator 'wild'"):
        evo_wh.solve(queue, {"evaluate": "wild"}, generations=1)
    queue.objective = lambda solution: value
    with pytest.raises(evo_wh.OperatorError, match="problem queue failed: its objective"):
        evo_wh.solve(queue, generations=1)
    assert not evo_wh.score(queue, {"job": list("abcd"), "place": list("0123")}).feasible


def test_infinitely_bad_is_a_penalty_but_no_result(queue):
    usual = queue.objective
    queue.objective = lambda solution: math.inf if solution[0] == 3 else usual(solution)
    assert evo_wh.solve(queue, generations=30).objective == 11
    queue.objective = lambda solution: math.inf
    with pytest.raises(evo_wh.OperatorError, match="the objective of the best plan is inf"):
        evo_wh.solve(queue, generations=1)


@pytest.mark.parametrize(("answer", "generations"), [(np.True_, 0), (np.False_, 2), (5, 2)])
def test_a_callback_stops_the_run_with_either_kind_of_true(queue, answer, generations):
    assert evo_wh.solve(queue, generations=2, callbacks=[lambda run: answer]).generations == generations
