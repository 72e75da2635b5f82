"""What each release stored still opens, and what it offered is still there. `make.py` made the folders."""

import csv
import json
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import evo_wh
from evo_wh import experiments

HERE = Path(__file__).parent
RELEASES = sorted(file.parent.name for file in HERE.glob("*/surface.json"))
surface = SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))
each_release = pytest.mark.parametrize("release", RELEASES)


def stored(*path):
    return json.loads(HERE.joinpath(*path).read_text())


each_run = pytest.mark.parametrize(
    ("release", "run"),
    [
        pytest.param(release, run, id=f"{release}/{run['folder']}")
        for release in RELEASES
        for run in stored(release, "runs.json")
    ],
)


@pytest.fixture(autouse=True)
def _in_a_copy(release, tmp_path, cli):
    shutil.copytree(HERE / release, tmp_path, dirs_exist_ok=True)


def rows(file, *columns):
    with Path(file).open(encoding="utf-8", newline="") as text:
        return [{name: row[name] for name in columns or row} for row in csv.DictReader(text)]


def load(release, name):
    given = stored(release, "instances.json")[name]
    return evo_wh.load(name.partition("-")[0], *given["inputs"], **given["options"])


def instance(release, name):
    """The words that name an instance on the command line."""
    given = stored(release, "instances.json")[name]
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in given["options"].items()]
    return [name.partition("-")[0], *given["inputs"], *flags]


def lacking(old, new, place=""):
    """Each place at which `new` does not have what `old` has. It may have more."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{place}/{key} is gone" for key in old if key not in new]
        return gone + [fault for key in old if key in new for fault in lacking(old[key], new[key], f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [fault for pair in zip(old, new, strict=True) for fault in lacking(*pair, place)]
    return [] if old == new else [f"{place} was {old} and is {new}"]


@each_run
def test_a_plan_scores_to_its_recorded_objective(cli, release, run):
    finished = Path(run["folder"], "finished")
    recorded = json.loads((finished / "result.json").read_text())
    for plan in [finished / "plan.csv", *finished.glob("plan.xlsx")]:
        _, out, err = cli("score --json --plan", plan, *instance(release, run["problem"]))
        assert out, err
        assert json.loads(out)["objective"] == pytest.approx(recorded["objective"], rel=1e-12)
        assert json.loads(out)["feasible"] == recorded["feasible"]


@each_run
def test_a_checkpoint_resumes_and_ends_where_the_unbroken_run_did(cli, release, run):
    out, finished = Path(run["folder"], "stopped"), Path(run["folder"], "finished")
    expected, before = json.loads((finished / "result.json").read_text()), rows(out / "log.csv")
    status, _, err = cli("solve --resume --no-report --out", out, *instance(release, run["problem"]), *run["flags"])
    assert status == (0 if expected["feasible"] else 3), err

    log, result = rows(out / "log.csv", *before[0]), json.loads((out / "result.json").read_text())
    assert log[0] == before[0]  # even the seconds, so it did not start again
    assert len(log) > len(before)
    for column in ("evaluations", "best", "mean"):
        unbroken = [float(row[column]) for row in rows(finished / "log.csv")]
        assert [float(row[column]) for row in log] == pytest.approx(unbroken, rel=1e-9, nan_ok=True)
    plan = rows(finished / "plan.csv")
    assert rows(out / "plan.csv", *plan[0]) == plan
    assert result["objective"] == pytest.approx(expected["objective"], rel=1e-12)
    assert lacking(expected["variant"], result["variant"]) == []
    assert set(stored(release, "surface.json")["result keys"]) <= set(result)


@each_release
@pytest.mark.parametrize(("name", "change"), [("putaway", 1), ("retrieval", -1)])
def test_the_stock_after_a_plan_is_the_next_days_input(release, name, change):
    stock, finished = Path(name, "input/stock.csv"), Path(name, "default/finished")
    pallets = len(rows(stock)) + change * len(rows(finished / "plan.csv"))
    shutil.copy(finished / "stock.csv", stock)
    product = rows(stock)[0]["product"]
    Path("order.csv").write_text(f"product,quantity\n{product},1\n")
    tomorrow = evo_wh.solve(evo_wh.load("retrieval", stock.parent, "order.csv"), "oldest")
    assert (tomorrow.feasible, len(tomorrow.tables["stock"])) == (True, pallets - 1)


def objectives(runs):
    return {(row["instance"], row["variant"], int(row["seed"])): float(row["objective"]) for row in runs}


@each_release
def test_a_study_runs_nothing_again_and_an_added_seed_runs_as_it_would_have(release):
    study, records = Path("study/study.toml"), Path("study/results/records.jsonl")
    two_seeds, three_seeds = objectives(rows("study/results/runs.csv")), objectives(rows("study/three-seeds.csv"))
    recorded = records.read_bytes()

    findings = experiments.run(study, "study/results")
    assert (findings.new, objectives(findings.tables["runs"])) == (0, two_seeds)

    study.write_text(study.read_text().replace("seeds = 2", "seeds = 3"))
    findings = experiments.run(study, "study/results")
    assert (findings.new, findings.failed) == (len(three_seeds) - len(two_seeds), 0)
    assert objectives(findings.tables["runs"]) == pytest.approx(three_seeds, rel=1e-12)
    assert records.read_bytes().startswith(recorded)


def with_stars(parameters):
    """Tell `**floor` from the keyword `floor` that it takes."""
    return [(f"*{name}" if kind.startswith("var") else name, kind, *more) for name, kind, *more in parameters]


def broken_calls(old, new):
    """Why a call that suited the old parameters may not suit the new ones."""
    old, new = map(with_stars, (old, new))
    today = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    for place, (name, kind, *default) in enumerate(old):
        if name not in today:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = today.pop(name)
        if new_kind != kind and (kind.startswith("var") or new_kind != "positional_or_keyword"):
            yield f"{name} is now {new_kind}"
        if "positional" in kind and new_place != place:
            yield f"{name} has moved"
        if default and new_default not in (default, ["None"]):  # None leaves it to be worked out
            yield f"{name} has lost its default"
    for name, (_, kind, default) in today.items():
        if not default and not kind.startswith("var"):
            yield f"{name} is new and required"


@each_release
def test_names_signatures_and_attributes_remain(release):
    released, today = stored(release, "surface.json"), surface.names()
    faults = [f"{name} is gone" for name in released["names"] if name not in today]
    for name, parameters in released["names"].items():
        if parameters is not None and name in today:
            faults += [f"{name}: {fault}" for fault in broken_calls(parameters, today[name] or [])]
    attributes = surface.attributes({name: load(release, name) for name in released["variants"]})
    for title, names in released["attributes"].items():
        faults += [f"{title}.{name} is gone" for name in names if name not in attributes.get(title, ())]
    assert faults == []


@each_release
def test_flags_and_their_choices_remain(release):
    for command, released in stored(release, "surface.json")["flags"].items():
        today = surface.flags(command)
        for flag, choices in released.items():
            assert flag in today, command
            assert (choices is None) == (today[flag] is None), f"{command} {flag} took a value, or now takes one"
            if today[flag]:
                assert choices and set(choices) <= set(today[flag]), f"{command} {flag} has lost a choice"


@each_release
def test_operators_stay_registered_with_their_settings_and_defaults(release):
    problems, faults = surface.tiny_problems(), []
    for each in stored(release, "surface.json")["operators"]:
        for encoding, problem in each["tried on"].items():
            today = surface.settings(problems[problem], encoding, each["slot"], each["name"])
            faults += lacking(each["settings"], today, f"{problem}/{encoding}/{each['slot']}/{each['name']}")
    assert faults == []


def set_keys(variant):
    """Each `KEY, VALUE` that `--set` takes for a resolved variant, short of naming another operator."""
    for key, value in variant.items():
        if not isinstance(value, dict):
            yield key, value
            continue
        members = value.get("chain") or value.get("mix")
        for step in members or [value]:
            prefix = f"{key}.{step['name']}" if members else key
            yield from ((f"{prefix}.{setting}", step[setting]) for setting in step if setting != "name")


@each_release
def test_named_variants_take_every_released_key_and_the_papers_stay_as_they_were(release):
    problems = surface.tiny_problems()
    for title, variants in stored(release, "surface.json")["variants"].items():
        for name, released in variants.items():
            for key, value in set_keys(released):
                evo_wh.toolbox(problems[title], {"base": name, key: value})
            evo_wh.toolbox(problems[title], released)
            if name != "default":
                assert lacking(released, evo_wh.solve(load(release, title), name, generations=0).variant) == []


@each_release
def test_the_keys_of_variants_and_studies_remain(release):
    released, today = stored(release, "surface.json"), surface.study_keys()
    assert set(released["variant keys"]) <= set(surface.offered(evo_wh.solve, load(release, "sites"), {"?": 0}))
    for part, keys in released["study keys"].items():
        assert set(keys) <= set(today[part]), part
