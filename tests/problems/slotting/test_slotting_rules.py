"""The rules against brute force, and the moves replayed."""

import csv
import itertools
import re
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import evo_wh
from evo_wh import InputError, testing
from evo_wh._cli.main import main
from evo_wh.problems.slotting import may_hold

BASELINES = ("current", "random", "popularity", "abc")


class Case:
    """Random tables, in which today's places often break the rules, and some SKUs have none."""

    def __init__(self, seed, skus, slots, strictness=0.3):
        rng = np.random.default_rng(seed)
        self.skus, self.slots = [f"s{n}" for n in range(skus)], [f"L{n}" for n in range(slots)]

        def draw(names, usual, others):
            return {name: others[rng.integers(len(others))] if rng.random() < strictness else usual for name in names}

        self.room, self.limit = draw(self.slots, 1, [0, 2, 2, 3]), draw(self.slots, 9, [3, 6])
        self.weight, self.needs = draw(self.skus, 1, [3, 5, 8]), draw(self.skus, "", ["", "a", "b"])
        self.offers = dict(zip(self.slots, rng.choice(["", "a", "b"], slots).tolist(), strict=True))
        self.home = {sku: self.slots[rng.integers(slots)] for sku in self.skus if sku == "s0" or rng.random() < 0.85}
        if seed % 3 == 0:  # a full warehouse, in which moves form cycles
            self.home = dict(zip(self.skus, self.slots, strict=False))
        self.pinned = {sku for sku in self.home if rng.random() < strictness / 3}
        for slot in self.slots:
            self.room[slot] = self.room[slot] or sum(self.home[sku] == slot for sku in self.pinned)
        ordered = [*self.skus, *rng.choice(self.skus, 3 * skus).tolist()]
        self.lines = {"order": np.sort(rng.integers(1, 2 * skus, len(ordered))), "sku": ordered}
        self.spots = {"aisle": rng.integers(1, 4, slots), "cell": rng.integers(1, 9, slots)}
        self.effort = rng.integers(0, 3, slots)

    def load(self, **options):
        slots = {"location": self.slots, **self.spots, "effort": self.effort, "skus": list(self.room.values())}
        slots |= {"max_weight": list(self.limit.values()), "class": list(self.offers.values())}
        products = {"sku": self.skus, "weight": list(self.weight.values()), "class": list(self.needs.values())}
        products["pinned"] = ["yes" if sku in self.pinned else "no" for sku in self.skus]
        today = {"sku": list(self.home), "location": list(self.home.values())}
        return evo_wh.load("slotting", self.lines, slots=slots, products=products, current=today, **options)

    def suits(self, sku, slot):
        is_fit = self.weight[sku] <= self.limit[slot] and self.needs[sku] in ("", self.offers[slot])
        return is_fit and (sku not in self.pinned or slot == self.home[sku])

    def keeps_rules(self, plan):
        fits = all(count <= self.room[slot] for slot, count in Counter(plan.values()).items())
        return fits and all(self.suits(sku, plan[sku]) for sku in self.skus)

    def moves(self, plan):
        return sum(plan[sku] != slot for sku, slot in self.home.items())

    def fewest_moves(self):
        choices = ([slot for slot in self.slots if self.suits(sku, slot)] for sku in self.skus)
        plans = (dict(zip(self.skus, slots, strict=True)) for slots in itertools.product(*choices))
        return min((self.moves(plan) for plan in plans if self.keeps_rules(plan)), default=None)


def as_dict(table):
    return {row["sku"]: row["location"] for row in table}


def loaded(count, skus, slots, **options):
    """The first cases that have a plan."""
    for seed in itertools.count():
        case = Case(seed, skus, slots, strictness=(0.05, 0.25)[seed % 3 > 0])
        try:
            problem = case.load(**options)
        except InputError:
            continue
        yield case, problem
        count -= 1
        if not count:
            return


def test_refusals_and_the_fewest_moves_equal_brute_force():
    outcomes = Counter()
    for seed in range(250):
        case = Case(seed, skus=5, slots=5, strictness=0.45)
        fewest = case.fewest_moves()
        outcomes[fewest] += 1
        if fewest is None:
            with pytest.raises(InputError, match=r"Too few slots|Pinned SKUs"):
                case.load()
            continue
        problem = case.load(max_moves=fewest)
        plan = as_dict(problem.plan(problem.current))
        assert case.keeps_rules(plan)
        assert case.moves(plan) == fewest
    assert all(outcomes[each] for each in (None, 0, 1, 2, 3))


@pytest.mark.parametrize("max_moves", [None, 7])
def test_repair_and_baselines_keep_every_rule(max_moves):
    rng = np.random.default_rng(0)
    for case, problem in loaded(15, skus=12, slots=12, max_moves=max_moves):
        plans = [evo_wh.solve(problem, name).plan for name in BASELINES]
        size = len(problem.permutation)
        for trial in range(20):
            genes = problem.repair(rng.choice(size, size, replace=trial < 5), rng)
            assert sorted(genes) == list(range(len(genes)))
            assert np.array_equal(problem.repair(genes, rng), genes)
            plans.append(problem.plan(problem.decode(genes)))
        for plan in map(as_dict, plans):
            assert case.keeps_rules(plan)
            assert case.moves(plan) <= (max_moves or 12)


def test_fitness_is_the_objective_or_a_graded_penalty():
    rng = np.random.default_rng(0)
    for case, problem in loaded(5, skus=6, slots=7, test_share=0, move_cost=2.5):
        for (sku, name), (slot, label) in itertools.product(enumerate(problem.skus), enumerate(case.slots)):
            assert may_hold(problem.model, slot, sku) == case.suits(name, label)
        by_faults = []
        for _ in range(30):
            genes = rng.permutation(len(problem.permutation))
            faults = len(problem.violations(problem.decode(genes)))
            by_faults.append((faults, problem.fitness(genes)))
            assert faults or problem.fitness(genes) == pytest.approx(problem.objective(problem.decode(genes)))
        assert sorted(by_faults) == sorted(by_faults, key=lambda each: each[1])


def replay(home, room, moves):
    """Carry the moves out, and give the places after each step."""
    places = dict(home)
    for number, move in enumerate(moves, 1):
        assert int(move["step"]) == number
        assert places.get(move["sku"], "") == move["from"] != move["to"]
        if move["to"] != "aside":
            assert list(places.values()).count(move["to"]) < room[move["to"]]
        places[move["sku"]] = move["to"]
        yield dict(places)


def test_moves_can_be_carried_out_and_save_what_is_said():
    rng, asides, early_stops = np.random.default_rng(0), 0, 0
    for case, problem in loaded(40, skus=12, slots=12):
        solution = problem.decode(problem.repair(rng.permutation(len(problem.permutation)), rng))
        plan, moves = as_dict(problem.plan(solution)), problem.moves(solution)
        states = list(replay(case.home, case.room, moves))
        assert states[-1] == plan
        assert len(moves) - moves.columns["to"].count("aside") == sum(plan[s] != case.home.get(s) for s in plan)
        asides += moves.columns["to"].count("aside")

        def scored(places, problem=problem, plan=plan):
            return evo_wh.score(problem, {"sku": list(plan), "location": list({**plan, **places}.values())})

        today = scored(case.home).objective
        for row in problem.savings(solution):
            state = states[row["step"] - 1]
            places = {sku: row["aside_to"] if slot == "aside" else slot for sku, slot in state.items()}
            score = scored(places)
            assert (today - score.objective, score.metrics["moves"]) == pytest.approx((row["saving"], row["moves"]))
            if row["aside_to"]:
                early_stops += 1
                assert list(places.values()).count(row["aside_to"]) <= case.room[row["aside_to"]]
                assert all(case.suits(sku, row["aside_to"]) for sku in state if state[sku] == "aside")
    assert asides > 10
    assert early_stops > 10


def test_the_best_moves_come_first_and_a_chain_sets_nothing_aside():
    lines = {"order": list(range(1, 10)), "sku": list("abbbbbccc")}
    today = {"sku": ["a", "b", "c", "d", ""], "aisle": [1] * 5, "cell": [2, 4, 6, 5, 1]}
    problem = evo_wh.load("slotting", lines, current=today, test_share=0)
    solution = np.array([0, 1, 3, 4])
    assert list(problem.moves(solution).rows()) == [
        (1, "a", "1-2", "1-1"),
        (2, "b", "1-4", "1-2"),
        (3, "d", "1-5", "aside"),
        (4, "c", "1-6", "1-5"),
        (5, "d", "aside", "1-6"),
    ]
    assert list(problem.savings(solution).rows()) == [(1, 1, 2, ""), (2, 2, 22, ""), (5, 4, 28, "")]
    sections = {each.title: each for each in problem.report(solution, {})}
    assert sections["The moves that gain most"].table.columns["gain"] == [20, 6, 2]
    assert "With 4 moves, the plan saves 28 " in sections["How the saving grows"].text
    assert re.findall(r">(Today|This plan): (\d+)<", sections["Where the pickers walk"].svg) == [
        ("Today", "89"),
        ("This plan", "61"),
    ]


def test_the_example_with_rules_passes_the_checks():
    testing.check_problem(testing.example("slotting", rules=True, items=60, orders=80))


def test_workers_give_the_same_plan():
    problem = testing.example("slotting", rules=True, items=60, orders=80)
    alone = evo_wh.solve(problem, "ga", generations=3)
    with evo_wh.workers(2) as pool:
        assert evo_wh.solve(problem, "ga", generations=3, map=pool.map).plan == alone.plan


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def check_both_steps(slotting, batching):
    assert main([*slotting, "--variant", "ga", "--generations", "2", "--out", "slots"]) == 0
    assert main([*batching, "--variant", "first-fit", "--out", "carts"]) == 0
    plan = as_dict(rows("slots/plan.csv"))
    assert 0 < len({row["sku"] for row in rows("slots/moves.csv")}) <= 50
    assert as_dict(rows("carts/picks.csv")) == plan
    return plan


def test_the_manuals_two_steps(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs/slotting.md").read_text()
    generate, *steps = (shlex.split(line) for line in re.findall(r"^evo-wh (.*)", manual, re.MULTILINE))
    monkeypatch.chdir(tmp_path)
    assert main(generate) == 0
    plan = check_both_steps(*steps)
    today = as_dict(rows("example/orders.csv"))
    assert list(replay(today, Counter(today.values()), rows("slots/moves.csv")))[-1] == plan


def test_a_real_export_alone_gives_moves_and_then_carts(data, tmp_path, monkeypatch):
    lines = str(data / "orders/wms-lines.csv")
    monkeypatch.chdir(tmp_path)
    slotting = ["solve", "slotting", lines, "--max-moves", "50"]
    plan = check_both_steps(slotting, ["solve", "batching", lines, "--locations", "slots/plan.csv", "--capacity", "20"])
    today = {row["SKU"]: row["Location"] for row in rows(lines)}
    assert list(replay(today, Counter(today.values()), rows("slots/moves.csv")))[-1] == plan
