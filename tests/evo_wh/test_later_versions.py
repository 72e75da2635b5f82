"""What a later version may do, a better `default` and more options, played out on stored work."""

import dataclasses
import json
from pathlib import Path

import pytest
from samples import small, write

import evo_wh
from evo_wh import experiments, testing
from evo_wh._cli import parsing
from evo_wh._model.problem import defined
from evo_wh._storage import archive
from evo_wh._variants import editions, plugins, registry
from evo_wh.operators import Permutation
from evo_wh.problems.levels import Levels

STUDY = {
    "problem": "levels",
    "instances": [{"generate": {"items": 8}}],
    "seeds": 1,
    "generations": 2,
    "variants": {"short": {"improve.moves": 50}, "usual": "default"},
}


@pytest.fixture(autouse=True)
def _released_default(monkeypatch):
    """Each test begins with the default of levels that version 0.1.0 had."""
    released = {
        "encoding": "vector",
        "population": 16,
        "start_from_baselines": True,
        "start_share": 1.0,
        "improve": "anneal",
        "survive": "best_distinct",
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    }
    monkeypatch.setattr(Levels, "variants", {**Levels.variants, "default": released})


@pytest.fixture
def redesign(monkeypatch):
    def redesign():
        newer = {"encoding": "vector", "population": 6, "mate": "uniform", "repair": "best_fit"}
        monkeypatch.setattr(Levels, "variants", {**Levels.variants, "default": newer})

    return redesign


def as_released(folder):
    """Take out of a folder what version 0.1.0 did not store."""
    if (file := folder / "checkpoint.npz").exists():
        header, content = archive.loads(file.read_bytes())
        del header["forms"]
        write(file, archive.dumps(header | {"version": "0.1.0"}, content))
    if (file := folder / "records.jsonl").exists():
        records = [json.loads(line) for line in file.read_text().splitlines()]
        for record in records:
            del record["forms"]
            record["versions"]["evo-wh"] = "0.1.0"
        write(file, "".join(json.dumps(record) + "\n" for record in records))


@pytest.mark.parametrize("released", [False, True])
def test_a_resume_goes_on_with_the_recorded_variant(tmp_path, redesign, caplog, released):
    problem, how = small("levels"), {"generations": 3, "checkpoint": tmp_path}
    whole = evo_wh.solve(problem, {"population": 4}, **how)
    evo_wh.solve(problem, {"population": 4}, callbacks=[lambda run: run.generation == 1], **how)
    if released:
        as_released(tmp_path)
    redesign()
    with pytest.raises(evo_wh.InputError, match="population was 4 and is 5"):
        evo_wh.solve(problem, {"population": 5}, resume=True, **how)
    resumed = evo_wh.solve(problem, {"population": 4}, resume=True, **how)
    assert (resumed.variant, resumed.plan, resumed.evaluations) == (whole.variant, whole.plan, whole.evaluations)
    assert ("would get a newer default" in caplog.text, "mixes versions" in caplog.text) == (True, released)


@pytest.mark.parametrize("released", [False, True])
def test_a_folder_keeps_its_named_variants_for_new_seeds_and_instances(tmp_path, redesign, released):
    assert not any("newer" in note for note in experiments.run(STUDY, tmp_path / "old").notes)
    if released:
        as_released(tmp_path / "old")
    redesign()
    more = STUDY | {"seeds": 2, "instances": [{"generate": {"items": 8}, "count": 2}]}
    found, fresh = experiments.run(more, tmp_path / "old"), experiments.run(STUDY, tmp_path / "new")
    notes = " ".join(found.notes)
    assert (found.new, "would get a newer default" in notes, "several versions" in notes) == (6, True, released)
    assert "mate.uniform" not in found.tables["operators"].columns["operator"]
    assert ("usual", "mate.uniform") in [row[:2] for row in fresh.tables["operators"].rows()]
    assert experiments.run(more, tmp_path / "old").new == experiments.run(STUDY, tmp_path / "new").new == 0


def test_a_released_key_selects_the_released_variant(cli, redesign):
    redesign()
    cli("generate levels --items 8 --out in")
    status, _, err = cli("solve levels in --set improve.moves=50 --generations 1 --no-report --out out")
    variant = json.loads(Path("out/result.json").read_text())["variant"]
    assert (status, variant["improve"]["moves"], variant["mate"]) == (0, 50, "none")
    assert err.count("as evo-wh 0.1.0 had it") == 1
    assert cli("solve levels in --set improve.movs=50 --out out")[0] == 2


def test_a_new_option_or_setting_changes_no_identity_at_its_default(tmp_path, monkeypatch):
    study = STUDY | {"variants": ["default"]}
    experiments.run(study, tmp_path)
    evo_wh.solve(testing.example("levels", items=8), generations=1, checkpoint=tmp_path)
    old_init, old = Levels.__init__, registry.find("improve", "anneal", "levels", "vector", "")

    def init(self, inputs, *, current=None, lifts: int = 1):
        old_init(self, inputs, current=current)

    def anneal(genes, problem, rng, *, moves=2000, hot=0.06, cold=0.004, reheats: int | None = 0):
        return genes

    anneal.__module__ = old.function.__module__
    monkeypatch.setattr(Levels, "__init__", init)
    registry.add(dataclasses.replace(old, function=anneal))
    evo_wh.solve(testing.example("levels", items=8), generations=1, checkpoint=tmp_path, resume=True)
    changes = [{}, {"options": {"lifts": 2}}, {"grid": {"improve.reheats": [0, 1, None]}}]
    assert [experiments.run(study | change, tmp_path).new for change in changes] == [0, 1, 2]


@pytest.mark.parametrize("name", plugins.problem_names())
def test_the_earlier_variants_resolve(name):
    problem = small(name)
    for forms in problem.earlier_variants.values():
        assert all(editions.form(problem, variant, forms) for variant in forms)


@pytest.mark.parametrize("name", plugins.problem_names())
def test_each_named_variant_has_a_first_form_by_which_studies_know_it(name):
    problem = small(name)
    assert set(problem.variants) <= {variant for forms in problem.earlier_variants.values() for variant in forms}


def test_a_problems_own_option_wins_over_a_later_flag():
    class Own(Levels):
        name = "own"

        def __init__(self, inputs, *, later: bool = False, last: int = 0): ...

    parser, arguments = parsing.Parser("solve"), ["--later", "own", "in.csv", "--last", "3"]
    parser.add_argument("--later", default="ours")
    parser.add_argument("--last", action="store_true")
    parser.add_instance(arguments)
    given = parser.parse(arguments)
    assert parsing.settings(given, "problem options") == {"later": True, "last": "3"}
    assert (given.later, given.last) == ("ours", False)


def test_a_plugins_operator_wins_over_a_later_one_of_its_name():
    def ours(genes, problem, rng):
        raise AssertionError

    ours.__module__ = "evo_wh.operators.later"
    evo_wh.operator("mutate", encoding="vector", name="nudge")(ours)
    evo_wh.operator("mutate", problem="levels", name="nudge")(ours)
    evo_wh.operator("mutate", encoding="vector", name="nudge")(lambda genes, problem, rng: genes)
    assert evo_wh.solve(small("levels"), {"base": "ga", "mutate": "nudge"}, generations=1).feasible
    with pytest.raises(evo_wh.InputError, match="already has a mutate operator named 'reassign'"):
        evo_wh.operator("mutate", encoding="vector", name="reassign")(lambda genes, problem, rng: genes)


def test_a_plugins_problem_wins_over_a_later_one_of_its_name():
    ours = plugins.problem_class("slotting")

    class Theirs(evo_wh.Problem):
        name = "slotting"
        variants = {"default": {"encoding": "permutation", "mutate": "swap", "generations": 30}}  # noqa: RUF012

        def __init__(self, inputs):
            self.permutation = Permutation(len(inputs.table("sku")))

        def objective(self, solution):
            return float(solution[0])

        def plan(self, solution):
            return evo_wh.Table({"place": solution})

        def read_plan(self, inputs):
            return inputs.table("place").integers("place")

    result = evo_wh.solve(evo_wh.load("slotting", {"sku": list("abc")}))
    assert (type(result.problem), result.objective, result.baselines) == (Theirs, 0, {})
    del defined["slotting"]
    assert plugins.problem_class("slotting") is ours
    with pytest.raises(evo_wh.InputError, match="already has a problem 'pods'"):
        type("Pods", (plugins.problem_class("pods"),), {"name": "pods", "__module__": __name__})
