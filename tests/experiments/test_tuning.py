"""Tuning, on a problem whose best setting is known."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from samples import read, write

import evo_wh
from evo_wh import InputError, experiments

DIAL = '''
import numpy as np
import evo_wh
from evo_wh.operators import Vector

class Dial(evo_wh.Problem):
    """Turn a dial to about 70."""
    name = "dial"
    variants = {"default": {"encoding": "vector", "population": 1, "init": "guess"}}

    def __init__(self, inputs):
        self.vector, self.goal = Vector(1, 101), int(inputs.table("goal").integers("goal")[0])
    def objective(self, solution):
        return 100.0 + abs(solution[0] - self.goal)
    def plan(self, solution):
        return evo_wh.Table({"dial": solution})
    def read_plan(self, inputs):
        return inputs.table("dial").integers("dial")
    @staticmethod
    def generate(rng):
        return {"goal.csv": evo_wh.Table({"goal": [int(rng.integers(65, 76))], "salt": [rng.random()]})}

@evo_wh.operator("init", problem="dial")
def guess(problem, rng, *, at: int = 0, idle: float = 0.0):
    return np.array([at])

@evo_wh.operator("init", problem="dial")
def zero(problem, rng):
    return np.array([0])
'''
STUDY = """
problem = "dial"
plugins = ["dial.py"]
instances = [{ generate = {}, count = COUNT }]
seeds = 1
evaluations = 1

[variants]
mine = { base = "default", select = { name = "tournament", size = 3 } }

[space]
init = ["zero", "guess"]
"init.at" = { low = 0, high = 100 }
"init.idle" = { low = 0, high = 1 }
"""


def study(count=18):
    write("dial.py", DIAL)
    return write("study.toml", STUDY.replace("COUNT", str(count)))


def test_tuning_finds_the_setting_and_is_judged_on_instances_that_no_trial_saw(cli):
    status, out, _ = cli(f"tune {study()} --base mine --trials 28 --out out")
    assert (status, "On 6 held-back instances: tuned is better" in out) == (0, True)
    best = tomllib.loads(Path("out/best.toml").read_text())
    assert (best["init"], abs(best["init.at"] - 70) < 10, isinstance(best["init.idle"], float)) == ("guess", True, True)
    result = evo_wh.solve(evo_wh.load("dial", evo_wh.Table({"goal": [70]})), "out/best.toml", generations=0)
    assert (result.plan[0]["dial"], result.variant["select"]["size"]) == (best["init.at"], 3)

    trials, runs = read("out/trials.csv"), read("out/runs.csv")
    assert all((row["init"] == "zero") == (row["init.at"] == "") for row in trials)
    assert {row["instances"] for row in trials if row["state"] == "complete"} == {"12"}
    assert sum(row["instances"] == "3" for row in trials) > 8
    seen = {row["instance"] for row in runs if row["variant"].startswith("trial")}
    judged = {row["instance"] for row in runs if row["variant"] == "tuned"}
    assert (len(seen), len(judged), seen & judged) == (12, 6, set())
    importance = {row["key"]: float(row["importance"]) for row in read("out/importance.csv")}
    assert importance["init.at"] > importance["init.idle"]


def test_it_resumes_and_is_the_same_on_workers():
    experiments.tune(study(6), "default", "out", trials=6)
    longer = experiments.tune(study(6), "default", "out", trials=16)
    assert experiments.tune(study(6), "default", "out", trials=16).new == 0
    with evo_wh.workers(2) as pool:
        at_once = experiments.tune(study(6), "default", "other", trials=16, pool=pool)
    assert longer.tables["trials"] == at_once.tables["trials"]
    assert 0 < longer.new < at_once.new
    experiments.run(study(6), "out")
    assert Path("out/best.toml").exists()


@pytest.mark.parametrize("count", [1, 3, 15])
def test_too_few_held_back_instances_give_no_verdict(count):
    (row,) = experiments.tune(study(count), "default", "out", trials=3).tables["verdict"]
    assert (row["instances"], row["verdict"]) == (count // 3, "too few instances to tell")


@pytest.mark.parametrize(
    ("space", "error"),
    [
        ({}, "nothing to tune"),
        ({"populaton": [2, 3]}, "population"),
        ({"select": ["roulette", "tornament"]}, "tournament"),
        ({"select": ["roulette"], "select.size": [2, 3]}, "size"),
        ({"improve.moves": [2, 3]}, "slot is empty"),
        ({"mutation_rate": {"low": 0, "high": 2}}, "at most 1"),
        ({"mutation_rate": {"low": 0, "high": 1, "log": True}}, "above 0"),
        ({"population": {"low": 9, "high": 3}}, "not under high"),
        ({"population": 5}, "give a list"),
        ({"generations": [5, 10]}, "cannot be tuned"),
    ],
)
def test_a_faulty_space_is_refused_before_anything_is_written(space, error):
    faulty = {"problem": "batching", "instances": [{"generate": {"orders": 8}}], "space": space}
    with pytest.raises(InputError, match=error):
        experiments.tune(faulty, "gga", "out")
    assert not Path("out").exists()


def test_a_setting_reaches_its_operator_alone_and_in_a_chain():
    space = {"mutate": ["dissolve", ["dissolve", "move_item"], "move_item"]}
    tied = {
        "problem": "batching",
        "instances": [{"generate": {"orders": 2}, "count": 18}],
        "seeds": 1,
        "generations": 0,
    }
    for key in ("mutate.groups", "mutate.dissolve.groups"):
        small = tied | {"instances": [{"generate": {"orders": 2}}], "space": space | {key: [77]}}
        trials = experiments.tune(small, "gga", key, trials=8).tables["trials"]
        assert {(row["mutate"] != "move_item", row[key]) for row in trials} == {(True, 77), (False, None)}
        assert Path(key, "records.jsonl").read_text().count('"groups": 77') == 2
    (row,) = experiments.tune(tied | {"space": space}, "gga", "out", trials=1).tables["verdict"]
    assert (row["instances"], row["verdict"]) == (6, "too few instances to tell")


def test_optuna_is_imported_for_tuning_alone():
    code = "import sys, evo_wh.experiments; sys.exit('optuna' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
