"""Store what a release writes, and what it offers, in a folder named after its version.

Run it once for each release, with the Python of an environment that has that release installed:

    released/bin/python tests/release/make.py

The tests take in every such folder. Never edit one: checkpoints and records hold hashes of its inputs and plug-in.
"""

import contextlib
import json
import re
import shutil
import tempfile
import textwrap
from pathlib import Path

import surface

import evo_wh
from evo_wh import experiments

STOP, END = 1, 5  # the generation of each checkpoint, and that of its run's end
SMALL = 6  # the population of other variants than `default`, which keeps their checkpoints small
RACKS = "--areas 40 --levels 3 --occupancy 0.7 --pallets 30"
SHIFT = {"capacity": 15, "cells": 45, "cross_aisles": "22", "pickers": 2, "speed": 1, "pick_time": 10}
# Each instance has its generator's flags, its inputs and its options. Its name starts with that of its problem.
INSTANCES = {
    "batching": ("--orders 50 --min-lines 4 --max-lines 12", ["input/orders.csv"], {"capacity": 30}),
    "batching-shift": (
        "--orders 30 --min-lines 2 --max-lines 6 --cross-aisles 22 --departures 2 --pickers 2",
        ["input/orders.csv"],
        SHIFT | {"setup_time": 120, "shift_start": "2025-03-31 06:00"},
    ),
    "levels": ("--items 60 --fill 0.95", ["input/items.csv", "input/cells.csv"], {}),
    "pods": ("--items 24 --orders 120", ["input/orders.csv"], {"bins": "input/bins.csv"}),
    "putaway": (RACKS, ["input", "input/order.csv"], {}),
    "retrieval": (RACKS, ["input", "input/order.csv"], {}),
    "sites": ("--sites 25 --customers 30 --costs random", ["input/sites.csv", "input/costs.csv"], {}),
    "sites-capacities": ("--sites 10 --customers 30 --capacity-ratio 1.5", ["input/sites.csv", "input/costs.csv"], {}),
    "slotting": ("--items 40 --orders 150 --aisles 4", ["input/orders.csv"], {"slots": "input/slots.csv"}),
    "zones": ("--items 40", ["input/demand.csv"], {"lines": 2, "zones": 4}),
}
ALSO_KEPT = {"putaway/default": ["stock.csv"], "retrieval/default": ["stock.csv"], "sites/default": ["plan.xlsx"]}
PLUGIN = '''"""A user's own operator and problem."""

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
'''
VARIANT = """base = "ga"
population = 12
mutation_rate = 0.6
mutate = { mix = ["copy_gene", { name = "reassign", count = 2, weight = 2 }], adaptive = true }
"""
STUDY = """title = "Every problem"
plugins = ["plugin.py"]
seeds = 2
generations = 2

[variants]
default = "default"
mine = "mine.toml"
greedy = "greedy"
paper = { base = "paper", population = 10 }
changed = { base = "default", improve = { moves = 50 } }

[grid]
crossover_rate = [0.8]

[[instances]]
name = "shifts"
problem = "shifts"
generate = { jobs = 12 }
variants = ["default"]

[[instances]]
name = "generated sites"
problem = "sites"
generate = { sites = 8, customers = 12 }
seed = 3
variants = ["default", "paper", "greedy"]
"""


def main():
    folder = Path(__file__).resolve().parent / evo_wh.__version__
    folder.mkdir()
    with contextlib.chdir(folder):
        problems = {name: instance(name) for name in INSTANCES}
        write_json("surface.json", public_surface({name: problems[name] for name in surface.PROBLEMS}))
        Path("study").mkdir()
        Path("study/plugin.py").write_text(PLUGIN)
        Path("study/mine.toml").write_text(VARIANT)
        runs = [run(each, name, variant) for name, each in problems.items() for variant in variants_of(name, each)]
        evo_wh.load_plugin("study/plugin.py")
        runs.append(run(problems["levels"], "levels", "study/mine.toml", "--plugin", "study/plugin.py"))
        write_json("runs.json", runs)
        write_json("instances.json", {name: arguments(name) for name in INSTANCES})
        study()
    for cache in folder.rglob("__pycache__"):
        shutil.rmtree(cache)


def problem_of(name):
    return name.partition("-")[0]


def variants_of(name, problem):
    """A problem's further instances are there for the form that `default` takes on them."""
    return problem.variants if name == problem.name else ["default"]


def write_json(file, content):
    Path(file).write_text(json_lines(content, levels=2) + "\n")


def json_lines(content, levels):
    """JSON with a line for each entry of the outer levels."""
    if levels and isinstance(content, dict):
        entries = (f"{json.dumps(key)}: {json_lines(value, levels - 1)}" for key, value in content.items())
        return "{\n" + textwrap.indent(",\n".join(entries), " ") + "\n}"
    if isinstance(content, list) and levels and isinstance(content[0], dict):
        return "[\n" + textwrap.indent(",\n".join(map(json.dumps, content)), " ") + "\n]"
    return json.dumps(content)


def arguments(name):
    """The inputs and options of an instance, with paths from the release's folder."""
    _, inputs, options = INSTANCES[name]
    options = {key: f"{name}/{value}" if is_path(value) else value for key, value in options.items()}
    return {"inputs": [f"{name}/{each}" for each in inputs], "options": options}


def is_path(value):
    return str(value).endswith(".csv")


def instance(name):
    surface.printed(f"generate {problem_of(name)} {INSTANCES[name][0]} --out {name}/input")
    Path(name, "input/.evo-wh.json").unlink()
    given = arguments(name)
    return evo_wh.load(problem_of(name), *given["inputs"], **given["options"])


def run(problem, name, variant, *flags):
    """Save a whole run in `finished`, and the same run, stopped on its way, in `stopped`."""
    folder, flags = Path(name, Path(variant).stem), ["--variant", variant, *flags]
    if variant != "default":
        variant = {"base": variant, "population": SMALL}
        flags += ["--set", f"population={SMALL}"]
    how = {"seed": telling_seed(problem, variant), "generations": END}
    finished = evo_wh.solve(problem, variant, **how)
    finished.save(folder / "finished", report=False)
    stopped = evo_wh.solve(problem, variant, checkpoint=folder / "stopped", callbacks=[stop], **how)
    stopped.save(folder / "stopped", report=False)
    assert stopped.generations == STOP < finished.generations, f"{folder} ends too soon. Make its instance harder."
    with tempfile.TemporaryDirectory() as copy:
        shutil.copy(folder / "stopped/checkpoint.npz", copy)
        assert evo_wh.solve(problem, variant, checkpoint=copy, resume=True, **how).plan == finished.plan

    keep_only(folder / "stopped", ["checkpoint.npz", "log.csv", ".evo-wh.json"])
    keep_only(folder / "finished", ["plan.csv", "result.json", "log.csv", *ALSO_KEPT.get(folder.as_posix(), ())])
    flags += ["--seed", str(how["seed"]), "--generations", str(END)]
    return {"problem": name, "folder": folder.as_posix(), "flags": flags}


def stop(run):
    return run.generation >= STOP


def telling_seed(problem, variant):
    """A seed whose run goes on after the stop and, if any does, still changes its plan."""
    going_on = []
    for seed in range(4):
        finished = evo_wh.solve(problem, variant, seed=seed, generations=END)
        if finished.generations > STOP:
            going_on.append(seed)
            if evo_wh.solve(problem, variant, seed=seed, generations=END, callbacks=[stop]).plan != finished.plan:
                return seed
    return min(going_on, default=0)


def keep_only(folder, names):
    for file in folder.iterdir():
        if file.name not in names:
            file.unlink()


def study():
    """A study of two seeds, and in `three-seeds.csv` the runs that it has once a third is added."""
    text = STUDY
    for name in INSTANCES:
        given = arguments(name)
        files = json.dumps([f"../{each}" for each in given["inputs"]])
        variants = json.dumps(["default", "mine", "changed"] if name == "levels" else ["default"])
        text += f'\n[[instances]]\nname = "{name}"\nproblem = "{problem_of(name)}"\n'
        text += f"files = {files}\nvariants = {variants}\n"
        for key, value in given["options"].items():
            text += f"options.{key} = {json.dumps(f'../{value}' if is_path(value) else value)}\n"
    file = Path("study/study.toml")
    file.write_text(text.replace("seeds = 2", "seeds = 3"))
    with tempfile.TemporaryDirectory() as out:
        assert not experiments.run(file, out).failed
        shutil.copy(Path(out, "runs.csv"), "study/three-seeds.csv")
    file.write_text(text)
    assert not experiments.run(file, "study/results").failed
    keep_only(Path("study/results"), ["records.jsonl", "runs.csv", ".evo-wh.json"])


def public_surface(problems):
    sites = problems["sites"]
    with tempfile.TemporaryDirectory() as out:
        evo_wh.solve(sites, generations=0).save(out, report=False)
        result_keys = list(json.loads(Path(out, "result.json").read_text()))
    return {
        "names": surface.names(),
        "attributes": surface.attributes(problems),
        "flags": {command: surface.flags(command) for command in surface.COMMANDS},
        "operators": list(operators(surface.tiny_problems())),
        "variants": {name: {each: variant(own, each) for each in own.variants} for name, own in problems.items()},
        "variant keys": surface.offered(evo_wh.solve, sites, {"?": 0}),
        "study keys": surface.study_keys(),
        "result keys": result_keys,
    }


def variant(problem, name):
    """A named variant in full, as it is before its `tune` step fills in settings."""
    tuned = evo_wh.solve(problem, name, generations=0).variant
    return evo_wh.solve(problem, {"base": name, "tune": "none"}, generations=0).variant | {"tune": tuned["tune"]}


def operators(problems):
    """Each operator that `evo-wh list` shows, with the problem on which to try each of its encodings."""
    titles = dict.fromkeys(["", *map(problem_of, problems)])
    for slot, name, scope in dict.fromkeys(each for title in titles for each in listed(title)):
        owner = next((word for word in scope if word in problems), None)
        encodings = [word for word in scope if word != owner]
        tried_on = {}
        for title in [each for each in problems if owner in (None, problem_of(each))]:
            for encoding in surface.encodings(problems[title]):
                if encoding in encodings or not (encodings or tried_on):
                    tried_on.setdefault(encoding, title)
        settings = {each: surface.settings(problems[title], each, slot, name) for each, title in tried_on.items()}
        assert settings, f"No problem can try the {slot} operator {name}."
        yield {
            **{"slot": slot, "name": name, "problem": owner, "encodings": encodings},
            **{"settings": next(iter(settings.values())), "tried on": tried_on},
        }


def listed(problem):
    """The slot, name and scope of each operator in a listing."""
    for slot, lines in re.findall(r"^([a-z]+)\n((?: .*\n)+)", surface.printed(f"list {problem}"), re.MULTILINE):
        for name, scope in re.findall(r"^  (\S+?)(?: \[(.*?)\])?: ", lines, re.MULTILINE):
            yield slot, name, tuple(scope.split(", ")) if scope else ()


if __name__ == "__main__":
    main()
