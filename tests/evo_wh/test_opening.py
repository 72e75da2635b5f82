"""What a summary says that a plan saves. The expected figures are worked out on paper."""

import html
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from samples import small
from scipy import stats

import evo_wh
from evo_wh import Explanation, Table, testing
from evo_wh._report import legend, opening, wording
from evo_wh._search.interval import paired_interval
from evo_wh._variants import plugins, registry
from evo_wh.operators import Binary

WORDS = {"usual_practice": "habit", "baselines": {"habit": "as ever"}}


def solved(ours, rivals, *, faults=None, late=None, variant="ours", **attributes):
    """The result of a problem whose plans are just names. `ours` and each rival are an objective, or its parts."""
    parts = {name: np.atleast_1d(each) for name, each in {**rivals, "ours": ours}.items() if each is not None}
    faults, late = faults or {}, late or {}

    class Paper(evo_wh.Problem):
        name = "paper"
        measure = "walk"
        variants = {"default": {"encoding": "binary"}}  # noqa: RUF012
        read_plan = None

        def __init__(self, inputs):
            self.binary = Binary(len(inputs.table("job")))

        def objective(self, solution):
            return float(parts[solution].sum())

        def objective_parts(self, solution):
            return parts[solution]

        def violations(self, solution):
            return [faults[solution]] if solution in faults else ["Late."] * (solution in late)

        def missed_goal(self, solution):
            return late.get(solution, "")

        def fitness(self, genes):
            return self.objective(genes)

        def plan(self, solution):
            return Table({"plan": [solution]})

    def method(name):
        return lambda problem, rng: name if name in parts else None

    for name, value in attributes.items():
        setattr(Paper, name, value)
    for name in rivals:
        evo_wh.operator("baseline", problem="paper", name=name)(method(name))
    evo_wh.operator("exact", problem="paper", name="ours")(method("ours"))
    return evo_wh.solve(evo_wh.load("paper", {"job": ["a", "b"]}), variant)


def as_walked(problem, solution):
    return problem.objective(solution)


@pytest.mark.parametrize(
    ("ours", "direction", "expected"),
    [
        (150, "min", "saves 25.0% of the walk against usual practice (as ever): 50 of 200 m."),
        (210, "min", "saves nothing, and adds 5.0% to the walk against usual practice (as ever): 10 on top of 200 m."),
        (200, "min", "saves nothing against usual practice (as ever): both bring the walk to 200 m."),
        (210, "max", "adds 5.0% to the walk against usual practice (as ever): 10 on top of 200 m."),
        (150, "max", "gains nothing, and loses 25.0% of the walk against usual practice (as ever): 50 of 200 m."),
        (199.996, "min", "saves 0.002% of the walk against usual practice (as ever): 0.004 of 200 m."),
    ],
)
def test_the_sentence_for_a_better_an_equal_and_a_worse_plan(ours, direction, expected):
    result = solved(ours, {"habit": 200}, direction=direction, measure_unit="m", explanation=Explanation(**WORDS))
    assert result.summary == f"This plan {expected}"
    assert result.saving["amount"] == pytest.approx(200 - ours if direction == "min" else ours - 200)


def test_todays_plan_comes_first_with_hours_and_the_strongest_baseline_follows():
    explanation = Explanation(**WORDS, speed=0.5, unit="in paces")
    result = solved(5400, {"habit": 6000, "current": 9000}, explanation=explanation)
    assert (
        result.summary == "This plan saves 40.0% of the walk against today's plan: 3,600 of 9,000 in paces, or 2 hours."
    )
    assert (
        opening.second_sentence(result) == "The strongest baseline is 'habit' (as ever), and this plan is 10.0% better."
    )
    result.save("out")
    saved = json.loads(Path("out/result.json").read_text())["saving"]
    assert saved == {"baseline": "current", "amount": 3600, "share": 0.4, "hours": 2, "interval": None}
    first_text = re.search(r'<p class="lead">(.*?)</p>', Path("out/report.html").read_text())[1]
    assert html.unescape(first_text) == result.summary


@pytest.mark.parametrize(
    ("how", "ending"),
    [
        ({"faults": {"current": "No."}}, "(as ever): 50 of 200; today's plan is left out, as it breaks a rule (No)."),
        ({"faults": {"current": "No."}, "yardstick": as_walked}, "150 of 300; today's plan breaks a rule (No)."),
        (
            {"late": {"ours": "1 order late", "current": "2 orders late"}, "yardstick": as_walked},
            "150 of 300; this plan has 1 order late; today's plan has 2 orders late.",
        ),
        ({"faults": {"ours": "No."}}, "leaves work undone or breaks a rule (1 fault), so no saving can be stated."),
        ({"variant": "current"}, "This plan is just today's plan, so it saves nothing."),
    ],
)
def test_broken_rules_and_missed_goals_are_in_the_sentence(how, ending):
    result = solved(150, {"habit": 200, "current": 300}, explanation=Explanation(**WORDS), **how)
    assert result.summary.endswith(ending)


def test_a_late_baseline_is_compared_in_the_objective_alone():
    late = {"habit": "9 orders late", "quick": "1 order late"}
    result = solved(150, {"habit": 200, "quick": 100}, late=late, yardstick=as_walked, explanation=Explanation(**WORDS))
    assert opening.second_sentence(result).endswith("which has 1 order late, and this plan is 50.0% worse in walk.")


def test_a_plan_that_leaves_work_undone_claims_no_saving_anywhere():
    result = solved(0, {"habit": 200}, faults={"ours": "Nothing is picked."})
    assert (result.saving, opening.second_sentence(result)) == (None, "")
    assert [row.comparison for row in legend.baseline_rows(result)] == ["not comparable"]


def test_where_usual_practice_gives_no_plan_the_strongest_baseline_stands_in():
    result = solved(150, {"clever": 160, "habit": None}, explanation=Explanation(**WORDS))
    assert "against the strongest baseline, 'clever': 10 of 160; usual practice is left out" in result.summary


@pytest.mark.parametrize("other_use", ["Our own notes.", lambda self: 1 / 0, None])
def test_an_older_plugin_may_have_the_new_names_for_something_else(other_use):
    result = solved(-8, {"a": -3, "b": 0}, explanation=other_use, objective_parts=other_use, bound=lambda self: -8)
    assert result.summary == "This plan saves 5 of the walk against the strongest baseline, 'a': from -3 to -8."
    assert wording.assurance(result).endswith("under this model: the walk as paper counts it, with these options.")


def test_a_plan_with_no_baseline_says_so():
    assert solved(7, {}).summary == "This plan has no baseline to be compared with, and brings the walk to 7."


def test_a_plugins_baseline_is_not_described_in_the_words_for_ours():
    @evo_wh.operator("baseline", problem="slotting", name="abc")
    def mine(problem, rng):
        """Whatever we have."""
        return problem.fallback

    assert legend.baseline_roles(plugins.problem_class("slotting"))["abc"] == "Whatever we have"


@pytest.mark.parametrize(
    ("differences", "direction", "ending"),
    [
        # The sum's error is the root of 10 * 10 / 9, and Student's factor is 2.262, so the margin is 7.54.
        ([1, 3] * 5, "min", "20 of 120, on 10 orders (95% interval 12 to 28)."),
        ([-1, -3] * 5, "min", "20 on top of 80, on 10 orders (95% interval 12 to 28)."),
        ([-1, -3] * 5, "max", "20 on top of 80, on 10 orders (95% interval 12 to 28)."),
        ([1.5, -0.5] * 5, "min", "(95% interval -2.541 to 13); that difference cannot be told from none."),
        (
            [5] * 4 + [0] * 6,
            "min",
            "on 10 orders; that difference cannot be told from none, as it rests on too few cases.",
        ),
    ],
)
def test_a_saving_on_held_back_orders_has_an_interval(differences, direction, ending):
    explanation = Explanation(**WORDS, held_back="10 orders")
    result = solved([10] * 10, {"habit": 10 + np.array(differences)}, explanation=explanation, direction=direction)
    assert result.summary.endswith(ending)


def test_parts_that_do_not_add_up_give_no_interval():
    explanation = Explanation(**WORDS, held_back="10 orders")
    result = solved(1, {"habit": 2}, explanation=explanation, objective_parts=lambda self, plan: range(len(plan) * 5))
    assert result.saving["interval"] is None
    assert "do not add up" in result.summary


def test_the_interval_is_scipys_and_covers_the_truth_19_times_in_20():
    rng = np.random.default_rng(0)
    shared = rng.poisson(3, (1000, 100))
    first, second = shared + rng.poisson(0.7, shared.shape), shared + rng.poisson(0.5, shared.shape)
    intervals = np.array(list(map(paired_interval, first, second)))
    assert intervals[0] == pytest.approx(100 * np.array(stats.ttest_rel(first[0], second[0]).confidence_interval()))
    assert np.mean((intervals[:, 0] <= 20) & (intervals[:, 1] >= 20)) == pytest.approx(0.95, abs=0.02)


def test_the_interval_of_zones_covers_the_mean_saving_of_many_simulations():
    demand = {"sku": list("abcdefgh"), "probability": np.linspace(0.1, 0.8, 8), "quantity": [3] * 8}
    options = {"lines": 1, "zones": 3, "racks": 4, "orders": 100}
    plans = evo_wh.solve(evo_wh.load("zones", demand, **options), "greedy").baseline_solutions
    savings, intervals = [], []
    for seed in range(60):
        problem = evo_wh.load("zones", demand, order_seed=seed, **options)
        savings.append(problem.objective(plans["fg"]) - problem.objective(plans["greedy"]))
        intervals.append(paired_interval(*(problem.objective_parts(plans[name]) for name in ("fg", "greedy"))))
    assert np.mean([low <= np.mean(savings) <= high for low, high in intervals]) >= 0.9
    assert np.mean([high - low for low, high in intervals]) < 2 * (2 * 1.96 * np.std(savings))


def test_the_parts_of_pods_on_paper():
    orders = {"order": [1, 1, 1, 2, 2, 3], "sku": list("abcadb")}
    plan = np.array([[0, 1, 2, 2], [0, 3, 1, 4]])  # a b c c, and a d b with a vacant bin
    for objective, expected in {"visits": [1, 1, 1], "similarity": [3 + 1, 1, 0]}.items():
        problem = evo_wh.load("pods", orders, pods=2, pod_size=4, test_share=0, objective=objective)
        assert problem.objective_parts(plan).tolist() == expected


def test_the_parts_of_slotting_are_its_carts_and_a_speed_gives_hours():
    options = {"capacity": 3, "capacity_in": "orders", "move_cost": 7, "speed": 2}
    result = evo_wh.solve(testing.example("slotting", rules=True, orders=300, options=options), "popularity")
    parts = result.problem.objective_parts(result.solution)
    assert (len(parts), result.metrics["effort"] > 0) == (20, True)
    assert parts.sum() == pytest.approx(result.objective)
    assert result.saving["hours"] == pytest.approx((result.baselines["current"] - result.objective) / 7200)
    assert math.isclose(np.mean(result.saving["interval"]), result.saving["amount"])


@pytest.mark.parametrize("name", plugins.problem_names())
def test_every_baseline_and_metric_of_ours_is_explained(name, cli):
    problem = small(name)
    explanation = problem.explanation
    baselines = {each.name for each in registry.available("baseline", name) if each.slot == "baseline"}
    assert baselines - {"current"} <= set(explanation.baselines) <= baselines
    result = evo_wh.solve(problem, explanation.usual_practice)
    assert all(row.meaning for row in legend.metric_rows(result.metrics, explanation.metrics))
    assert explanation.model
    _, listed, _ = cli("list", name)
    assert f"usual practice: {explanation.baselines[explanation.usual_practice]}" in listed


def test_a_dated_retrieval_example_has_no_expired_pallet():
    assert "past the expiry date" in evo_wh.solve(testing.example("retrieval"), "oldest").notices[0]
    dated = evo_wh.solve(testing.example("retrieval", dated=True), "oldest")
    assert (dated.feasible, dated.notices) == (True, [])


@pytest.mark.parametrize(
    ("first", "message"), [("", "first.csv is empty"), ("site,town\nA,B\n", "first.csv, row 1: .* 'fixed_cost'")]
)
def test_the_error_names_the_file_that_lacks_a_column_and_not_the_other(first, message):
    Path("first.csv").write_text(first)
    Path("costs.csv").write_text("customer,site,cost\nc,A,1\n")
    with pytest.raises(evo_wh.InputError, match=message):
        evo_wh.load("sites", "first.csv", "costs.csv")
