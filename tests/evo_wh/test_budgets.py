"""Budgets in evaluations, and runs that go on under a larger budget."""

import json
from pathlib import Path

import pytest
from samples import ORDERS, batching, small, write

import evo_wh
from evo_wh import InputError, experiments

IGA = {"base": "iga", "population": 12, "polish": "none"}


def log(result):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in result.logbook]


@pytest.mark.parametrize("islands", [1, 3])
def test_a_run_ends_in_the_generation_that_spends_its_evaluations(islands):
    result = evo_wh.solve(batching(20), IGA | {"islands": islands}, evaluations=500)
    spent = result.logbook.select("evaluations")
    assert result.stopped == "evaluations"
    assert 500 <= spent[-1] == result.evaluations < 500 + 12 * islands
    assert islands > 1 or spent[-2] < 500


def test_it_is_the_same_run_as_one_of_so_many_generations_and_a_variant_may_have_it():
    by_evaluations = evo_wh.solve(batching(20), IGA | {"generations": "none", "evaluations": 300})
    assert log(by_evaluations) == log(evo_wh.solve(batching(20), IGA, generations=by_evaluations.generations))


def test_a_variant_that_evaluates_nothing_ends_all_the_same():
    idle = IGA | {"crossover_rate": 0, "mutation_rate": 0}
    assert evo_wh.solve(batching(), idle, evaluations=40).generations == 40


def test_a_search_that_cools_by_evaluations_is_repeatable_across_a_resume(tmp_path):
    problem, how, progress = small("pods"), {"evaluations": 16}, []
    whole = evo_wh.solve(problem, callbacks=[lambda run: progress.append(run.progress - run.evaluations / 16)], **how)
    evo_wh.solve(problem, checkpoint=tmp_path, callbacks=[lambda run: run.generation == 2], **how)
    assert log(evo_wh.solve(problem, checkpoint=tmp_path, resume=True, **how)) == log(whole)
    assert set(progress[:-1]) == {0}


@pytest.mark.parametrize(
    ("changes", "first", "then"),
    [
        ({}, {"generations": 10}, {"generations": 20}),
        ({"polish": "swap_and_shift"}, {"generations": 10}, {"generations": 20}),
        ({"islands": 2, "island_interval": 4}, {"generations": 10}, {"generations": 20}),
        ({}, {"evaluations": 100}, {"evaluations": 300}),
        ({}, {"generations": 5}, {"evaluations": 300}),
        ({}, {"generations": 30, "stall": 1}, {"generations": 30}),
    ],
)
def test_a_finished_run_goes_on_to_the_plan_of_the_larger_budget(tmp_path, changes, first, then):
    problem, variant = batching(30), IGA | changes
    short = evo_wh.solve(problem, variant, checkpoint=tmp_path, **first)
    extended = evo_wh.solve(problem, variant, checkpoint=tmp_path, resume=True, **then)
    at_once = evo_wh.solve(problem, variant, **then)
    assert (extended.plan, log(extended)) == (at_once.plan, log(at_once))
    assert extended.logbook[0] == short.logbook[0]  # even the seconds, so it did not start again


@pytest.mark.parametrize(
    "then", [{"generations": 9}, {"evaluations": 20}, {"generations": 10, "stall": 5}, {"generations": 20, "seed": 1}]
)
def test_nothing_else_may_change(tmp_path, then):
    evo_wh.solve(batching(), IGA, checkpoint=tmp_path, generations=10)
    with pytest.raises(InputError, match="Only the budget may be larger"):
        evo_wh.solve(batching(), IGA, checkpoint=tmp_path, resume=True, **then)


def test_the_command_and_a_study_take_both(cli):
    line = f"solve batching {write('o.csv', ORDERS)} --capacity 4 --variant iga --set polish=none --no-report --out out"
    assert cli(f"{line} --evaluations 50")[0] == 0
    status, out, err = cli(f"{line} --evaluations 200 --resume")
    assert (status, "at the budget of evaluations" in out, "larger budget" in err) == (0, True, True)
    assert 200 <= json.loads(Path("out/result.json").read_text())["evaluations"] < 220

    study = {"problem": "batching", "instances": [{"generate": {"orders": 20}}], "seeds": 1, "evaluations": 200}
    study |= {"variants": {"small": IGA, "large": IGA | {"population": 40}, "own": IGA | {"evaluations": 600}}}
    small_one, large_one, own = experiments.run(study, "study").tables["runs"].columns["evaluations"]
    assert (200 <= small_one < 212, 200 <= large_one < 240, 600 <= own < 612) == (True, True, True)
