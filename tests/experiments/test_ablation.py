import itertools
import json
import random

import pytest

import evo_wh
from evo_wh import experiments, testing
from evo_wh._variants import editions, plugins, recipes
from evo_wh.experiments._ablation.differences import ENCODING, Differences, Place


def test_an_ablation_finds_the_decisive_operator_and_clears_the_idle_one(tmp_path):
    @evo_wh.operator("improve", problem="sites")
    def decisive(genes, problem, rng):
        for site in [*range(len(genes))] * 2:
            other = genes.copy()
            other[site] ^= 1
            genes = min(genes, other, key=problem.fitness)
        return genes

    @evo_wh.operator("improve")
    def idle(genes, problem, rng):
        return genes

    bare = {"base": "paper", "population": 4}
    study = {
        "problem": "sites",
        "instances": [{"generate": {}, "count": 10}],
        "seeds": 1,
        "generations": 1,
        "variants": {"bare": bare, "full": {**bare, "improve": ["idle", "decisive"], "mutation_rate": 0.2}},
    }
    found = experiments.ablate(study, "bare", "full", tmp_path)
    alone = {row["change"]: row for row in found.tables["ablation"] if row["kind"] == "alone"}
    path = [row for row in found.tables["ablation"] if row["kind"] == "path"]
    calls = {row[:2]: row[2] for row in found.tables["operators"].rows()}
    assert alone["improve: with decisive"]["verdict"] == "helps"
    assert alone["improve: with decisive"]["low"] > 0
    assert (alone["improve: with idle"]["verdict"], alone["improve: with idle"]["gain"]) == ("no clear difference", 0)
    assert (len(path), path[0]["change"]) == (3, "improve: with decisive")
    assert sum(row["gain"] for row in path) == pytest.approx(path[0]["gap_before"] - path[-1]["gap_after"])
    assert calls["full", "improve.idle"] == calls["full", "improve.decisive"] >= 40
    assert (tmp_path / "ablation.csv").exists()


def differences(problem, source, target):
    ends = [editions.choose(problem, each) for each in (source, target)]
    return Differences(problem, *ends, with_stops=True)


def resolved(problem, recipe):
    return recipes.variant_for(problem, recipe).as_data() | {"name": ""}


def check_the_way(problem, source, target):
    """No change gives the source, all give the target, and other sets of them give valid variants."""
    found = differences(problem, source, target)
    places, rng = list(found.changes), random.Random(0)
    assert resolved(problem, found.between([])) == resolved(problem, source)
    assert resolved(problem, found.between(places)) == resolved(problem, target)
    for made in [*([place] for place in places), *(rng.sample(places, rng.randint(0, len(places))) for _ in range(12))]:
        resolved(problem, found.between(made))
    return found


def weighted(name, weight, **settings):
    return {"name": name, "weight": weight, **settings}


UNIFORM = {"name": "mutUniformInt", "indpb": 0.2}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            {"mix": [weighted("swap", 9), "mutInversion"]},
            {"mix": ["swap", weighted("mutInversion", 9)], "adaptive": True},
            {"mutate.swap.weight: 9 to 1", "mutate.mutInversion.weight: 1 to 9", "mutate.adaptive: no to yes"},
        ),
        (
            {"mix": ["swap", "reassign"]},
            {"mix": ["swap", "mutInversion"]},
            {"mutate: without reassign", "mutate: with mutInversion"},
        ),
        ("swap", {"mix": [weighted("swap", 3), "reassign"]}, {"mutate: with reassign"}),
        ("none", {"mix": ["swap", "reassign"]}, {"mutate: with swap", "mutate: with reassign"}),
        ("swap", {"mix": ["reassign", "mutInversion"]}, {"mutate: swap to reassign or mutInversion"}),
        (["swap", UNIFORM], ["swap", UNIFORM | {"indpb": 0.20001}], {"mutate.mutUniformInt.indpb: 0.2 to 0.20001"}),
        (
            {"mix": ["swap", UNIFORM]},
            {"mix": ["swap", UNIFORM | {"indpb": 0.5}]},
            {"mutate.mutUniformInt.indpb: 0.2 to 0.5"},
        ),
        (["swap", "reassign"], ["swap", "mutInversion"], {"mutate: reassign to mutInversion"}),
        (["swap", "reassign"], ["reassign", "swap"], {"mutate, order: swap, reassign to reassign, swap"}),
        ("swap", ["swap", "swap"], {"mutate: with swap#2"}),
        (
            ["swap", {"mix": ["reassign", "mutInversion"]}],
            ["swap", {"mix": ["reassign", weighted("mutInversion", 2)]}],
            {"mutate.mix.mutInversion.weight: 1 to 2"},
        ),
    ],
)
def test_chains_and_mixes_are_taken_apart(old, new, expected):
    found = check_the_way(testing.example("batching"), {"base": "iga", "mutate": old}, {"base": "iga", "mutate": new})
    assert {f"{place.path}: {change}" for place, change in found.changes.items()} == expected


def test_one_change_of_a_mix_leaves_the_rest():
    problem = testing.example("batching")
    source = {"base": "iga", "mutate": {"mix": [weighted("swap", 9), "reassign"]}}
    target = {"base": "iga", "mutate": {"mix": ["swap", weighted("mutInversion", 4)], "adaptive": True}}
    found = differences(problem, source, target)
    for made, expected in {
        Place("mutate.swap.weight"): {"mix": ["swap", "reassign"]},
        Place("mutate.adaptive"): {"mix": [weighted("swap", 9), "reassign"], "adaptive": True},
        Place("mutate", "reassign"): "swap",
        Place("mutate", "mutInversion"): {"mix": [weighted("swap", 9), weighted("mutInversion", 4), "reassign"]},
    }.items():
        assert resolved(problem, found.between([made])) == resolved(problem, {"base": "iga", "mutate": expected})


def test_random_nests_of_chains_and_mixes_lead_from_end_to_end():
    problem, rng = testing.example("batching"), random.Random(1)

    def step(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice([{"name": "swap"}, {"name": "reassign"}, UNIFORM, UNIFORM | {"indpb": 0.4}])
        members = [step(depth - 1) for _ in range(rng.randint(2, 3))]
        if rng.random() < 0.5:
            return {"chain": members}
        return {"mix": [each | {"weight": rng.randint(1, 2)} for each in members], "adaptive": rng.random() < 0.5}

    for _ in range(80):
        check_the_way(problem, {"base": "iga", "mutate": step(2)}, {"base": "iga", "mutate": step(2)})


@pytest.mark.parametrize("name", plugins.problem_names())
def test_the_way_between_any_two_named_variants_is_valid(name):
    problem = testing.example(name)
    genetic = [each for each in problem.variants if "baseline" not in recipes.gather(problem, each)]
    for source, target in itertools.permutations(genetic, 2):
        check_the_way(problem, source, target)


def test_the_encoding_takes_its_operators_along():
    problem = testing.example("batching")
    found = differences(problem, "iga", "gga")
    bound = {slot: recipes.gather(problem, "gga").get(slot) for slot in ("encoding", "mate", "mutate", "repair")}
    expected = {"base": "iga", "init": "random", **bound}
    assert resolved(problem, found.between([ENCODING])) == resolved(problem, expected)


def test_an_ablation_of_two_encodings_runs(tmp_path):
    study = {"problem": "batching", "instances": [{"generate": {"orders": 12}}], "seeds": 1, "generations": 2}
    found = experiments.ablate(study, "iga", "gga", tmp_path)
    assert set(found.tables["ablation"].columns["change"]) == {
        "encoding: vector to grouping",
        "crossover_rate: 0.5 to 1",
        "mutation_rate: 0.1 to 0.3",
        "migration_rate: 0 to 0.05",
        "survive: elitism to best_share",
    }
    assert all(found.tables["runs"].columns["feasible"])
    assert "mate: two_point to group_two_point" in " ".join(found.notes)


def test_each_instance_has_its_own_ends(tmp_path, monkeypatch):
    monkeypatch.setattr("evo_wh.experiments._studies.one_run.solve", lambda problem, *_, **__: 1 / 0)
    study = {
        "problem": "batching",
        "instances": [{"name": "small", "generate": {"orders": 12}}, {"name": "large", "generate": {"orders": 501}}],
        "seeds": 1,
        "generations": 1,
        "variants": {"bare": {"population": 2, "survive": "best_distinct"}},
    }
    found = experiments.ablate(study, "bare", "default", tmp_path)
    records = [json.loads(line) for line in (tmp_path / "records.jsonl").read_text().splitlines()]
    large = [each["settings"]["variant"] for each in records if each["instance"] == "large"]
    assert {each["population"] for each in large} == {1, 2}
    assert "partition" not in json.dumps(large)
    assert "population: 2 to 16 / 2 to 1" in found.tables["ablation"].columns["change"]
    assert "'survive: with partition' changes nothing on large" in " ".join(found.notes)
