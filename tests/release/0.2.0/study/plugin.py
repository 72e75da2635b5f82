"""A user's own operator and problem."""

import numpy as np

import evo_wh
from evo_wh.operators import Vector


@evo_wh.operator("mutate", encoding="vector")
def copy_gene(genes, problem, rng, run, *, count: int = 2):
    """Give a few genes the value of another, and more of them at every third call."""
    run.state["copies"] = run.state.get("copies", 0) + 1
    places = rng.integers(len(genes), size=count + (run.state["copies"] % 3 == 0))
    genes[places] = rng.choice(genes)
    return genes


class Shifts(evo_wh.Problem):
    """Share jobs among shifts, so that their hours are even."""

    name = "shifts"
    variants = {"default": {"encoding": "vector", "population": 8, "mutate": "reassign"}}  # noqa: RUF012

    def __init__(self, inputs, *, shifts: int = 4):
        table = inputs.table("job", "hours")
        self.jobs, self.hours = table.text("job"), table.numbers("hours")
        self.vector = Vector(len(self.jobs), shifts)

    def objective(self, solution):
        return float(np.square(np.bincount(solution, self.hours)).sum())

    def plan(self, solution):
        return evo_wh.Table({"job": list(self.jobs), "shift": solution.tolist()})

    def read_plan(self, inputs):
        return np.array(inputs.table("job", "shift").numbers("shift"), dtype=int)

    @staticmethod
    def generate(rng, *, jobs: int = 20):
        return {"jobs.csv": evo_wh.Table({"job": list(range(jobs)), "hours": rng.integers(1, 40, jobs).tolist()})}
