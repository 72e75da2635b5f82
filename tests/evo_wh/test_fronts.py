"""Trade-off fronts, against brute force and against `score`."""

import json
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from deap import algorithms, tools
from samples import batching, read, small, write

import evo_wh
from evo_wh import InputError, Table, testing
from evo_wh._search import front as fronts

KNAPSACK = '''
import numpy as np
import evo_wh
from evo_wh.operators import Binary

VALUE, WEIGHT = np.array([7, 3, 9, 4, 6, 1, 8]), np.array([5, 1, 8, 2, 6, 3, 4])

class Loading(evo_wh.Problem):
    """Load the most value."""
    name, direction, maximised_metrics = "loading", "max", ("room",)
    variants = {"default": {"encoding": "binary", "population": 4}}

    def __init__(self, inputs):
        self.binary = Binary(7)
    def objective(self, solution):
        return float(VALUE @ solution)
    def violations(self, solution):
        return ["Too heavy."] if WEIGHT @ solution > 20 else []
    def metrics(self, solution):
        return {"weight": int(WEIGHT @ solution), "room": int(20 - WEIGHT @ solution), "name": "x"}
    def plan(self, solution):
        return evo_wh.Table({"item": range(7), "taken": solution})
    def read_plan(self, inputs):
        return inputs.table("item", "taken").integers("taken")
'''


def pareto(points):
    """Less is better in both."""
    return sorted({a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)})


def with_current(name, **options):
    today = evo_wh.solve(small(name), "random" if name == "pods" else "rg").plan
    return small(name, current=today, **options)


def test_undominated_points_equal_brute_force():
    rng = np.random.default_rng(0)
    for size in (0, 1, 5, 40):
        points = list(map(tuple, rng.integers(8, size=(size, 2)).tolist()))
        assert [points[at] for at in fronts.undominated(-np.array(points))] == pareto(points)


def test_the_front_of_open_sites_is_the_true_one():
    problem = testing.example("sites", sites=9, customers=30, costs="random")
    plans = [problem.decode(np.isin(range(9), each)) for size in range(1, 10) for each in combinations(range(9), size)]
    true = pareto([(problem.objective(each), len(set(each))) for each in plans])
    result = evo_wh.solve(problem, front="open_sites", generations=10)
    assert len(true) > 1
    assert [row[1:] for row in result.front.rows()] == true
    assert (result.objective, result.stopped) == (true[0][0], "generations")  # a proven optimum does not end it


@pytest.mark.parametrize(("metric", "sign"), [("weight", 1), ("room", -1)])
def test_a_plugins_front_in_either_direction_is_the_true_one(tmp_path, metric, sign):
    evo_wh.load_plugin(write(tmp_path / "loading.py", KNAPSACK))
    problem = evo_wh.load("loading", Table({"x": [1]}))
    sound = [each for each in map(np.array, product((0, 1), repeat=7)) if not problem.violations(each)]
    true = pareto([(-problem.objective(each), sign * problem.metrics(each)[metric]) for each in sound])
    result = evo_wh.solve(problem, front=metric, generations=40)
    assert [(-objective, sign * value) for _, objective, value in result.front.rows()] == true
    with pytest.raises(InputError, match=r"no metric 'name' that is a number.*weight"):
        evo_wh.solve(problem, front="name")


@pytest.mark.parametrize(
    ("name", "variant", "limit"),
    [("pods", "default", None), ("pods", "default", 4), ("pods", "paper", None), ("zones", "default", None),
     ("zones", "default", 3), ("slotting", "default", None), ("slotting", "default", 3), ("slotting", "ga", None)],
)  # fmt: skip
def test_a_front_of_moves_is_chosen_on_the_planning_orders_and_scored_on_the_others(name, variant, limit):
    options = {} if limit is None else {"max_moves": limit}
    problem = small(name, **options) if name == "slotting" else with_current(name, **options)
    cheap = (
        {"pods": {"improve.moves": 3000}, "zones": {"improve.work": 1}}.get(name, {}) if variant == "default" else {}
    )
    result = evo_wh.solve(problem, {"base": variant, "population": 8, **cheap}, front="moves", generations=6)
    scores = [evo_wh.score(problem, result.front_plans[row["plan"]]) for row in result.front]
    assert problem.holds_back
    assert all(each.feasible for each in scores)
    assert [(each.objective, each.metrics["moves"]) for each in scores] == [row[1:] for row in result.front.rows()]

    encoding = result.variant["encoding"]
    planned = [problem.fitness(problem.encode(each, encoding)) for each in result._front.solutions]
    points = list(zip(planned, result.front.columns["moves"], strict=True))
    assert points == pareto(points)
    assert (len(points) > 1, points[-1][1], points[0][1] <= (limit or 10**6)) == (True, 0, True)
    assert result.plan == result.front_plans[result.front[0]["plan"]]


@pytest.mark.parametrize(("name", "metric"), [("pods", "visits"), ("zones", "completion"), ("slotting", "length")])
def test_a_metric_of_held_back_orders_is_searched_on_the_planning_ones(name, metric):
    problem = small(name)
    result = evo_wh.solve(problem, generations=0)
    on_planning_orders = problem.fitness(problem.encode(result.solution, result.variant["encoding"]))
    assert problem.planning_metric(result.solution, metric) == on_planning_orders != result.metrics[metric]


def test_the_front_of_makespan_is_the_true_one():
    problem = batching(6, capacity=60, pickers=4, speed=1.0)
    every = [
        np.array(each) for each in product(*map(range, range(1, 7))) if not problem.grouping.faults(np.array(each))
    ]
    solutions = [problem.decode(genes) for genes in every]
    true = pareto([(problem.objective(each), problem.metrics(each)["makespan"]) for each in solutions])
    result = evo_wh.solve(problem, {"improve.anneal.moves": 20}, front="makespan", generations=8)
    assert len(true) > 1
    assert [row[1:] for row in result.front.rows()] == true


@pytest.mark.parametrize("islands", [1, 2])
def test_the_front_is_the_same_on_workers_and_after_a_resume(tmp_path, islands):
    problem = batching(15)
    variant = {"base": "gga", "population": 12, "islands": islands, "island_interval": 2}
    how = {"front": "longest_tour", "generations": 6}
    serial = evo_wh.solve(problem, variant, **how)
    with evo_wh.workers(2) as pool:
        spread = evo_wh.solve(problem, variant, map=lambda *call: pool.map(*call), **how)
    evo_wh.solve(problem, variant, checkpoint=tmp_path, callbacks=[lambda run: run.generation > 1], **how)
    with pytest.raises(InputError, match="the front was longest_tour and is not given"):
        evo_wh.solve(problem, variant, checkpoint=tmp_path, resume=True, generations=6)
    resumed = evo_wh.solve(problem, variant, checkpoint=tmp_path, resume=True, **how)
    again = evo_wh.solve(problem, serial.variant, generations=6)
    for other in (spread, resumed, again):
        assert (other.front, other.front_plans) == (serial.front, serial.front_plans)


@pytest.mark.parametrize(
    ("name", "metric", "remedy"),
    [
        ("pods", "moves", "--current"),
        ("batching", "makespan", "--pickers"),
        ("batching", "lateness", "--front makespan"),
    ],
)
def test_a_metric_that_needs_more_names_it(name, metric, remedy):
    with pytest.raises(InputError, match=remedy):
        evo_wh.solve(small(name), front=metric)


def test_a_long_front_is_thinned_and_keeps_its_ends(monkeypatch):
    problem, how = testing.example("sites", sites=12, customers=40), {"front": "fixed_cost", "generations": 5}
    whole = evo_wh.solve(problem, **how).front
    monkeypatch.setattr(fronts, "MOST_PLANS", 3)
    thin = evo_wh.solve(problem, **how).front
    assert len(thin) == 3 < len(whole)
    assert [thin[at]["objective"] for at in (0, -1)] == [whole[at]["objective"] for at in (0, -1)]


def test_the_command_writes_plans_that_score_and_a_later_run_clears_them(cli):
    assert cli("generate sites --sites 8 --customers 25 --out in")[0] == 0
    status, out, _ = cli("solve sites in --front open_sites --generations 4 --out out")
    rows = read("out/front.csv")
    assert (status, list(rows[0]), f"The front has {len(rows)} plans" in out) == (
        0,
        ["plan", "objective", "open_sites"],
        True,
    )
    for row in rows:
        scored = json.loads(cli(f"score sites in --plan out/{row['plan']} --json")[1])
        assert (scored["objective"], scored["metrics"]["open_sites"]) == (
            pytest.approx(float(row["objective"])),
            int(row["open_sites"]),
        )
    assert Path("out/plan.csv").read_bytes() == Path("out", rows[0]["plan"]).read_bytes()
    assert "The trade-off" in Path("out/report.html").read_text()

    status, _, err = cli("solve sites in --front open_site --out other")
    assert (status, "open_sites" in err, Path("other").exists()) == (2, True, False)
    assert (
        "To use NSGA-II's"
        in cli("solve sites in --front open_sites --set survive=elitism --generations 1 --no-report --out out")[2]
    )
    assert cli("solve sites in --generations 1 --no-report --out out")[0] == 0
    assert list(Path("out").glob("front*")) == []


def test_a_toolbox_for_a_front_serves_deaps_own_nsga2():
    toolbox = evo_wh.toolbox(batching(), {"base": "gga", "front": "batches"})
    toolbox.register("select", tools.selNSGA2)
    population, _ = algorithms.eaMuPlusLambda(toolbox.population(n=8), toolbox, 8, 8, 0.5, 0.5, 3, verbose=False)
    assert all(each.fitness.values[1] == each.genes.max() + 1 for each in population)
