import json
from typing import Annotated, TypedDict, Unpack

import pytest
from samples import batching, write

import evo_wh
from evo_wh import InputError


def resolved(variant):
    return evo_wh.solve(batching(), variant, generations=0).variant


def test_a_file_lies_over_its_base_which_may_be_a_file_beside_it(tmp_path):
    write(
        tmp_path / "one.toml",
        '\ufeffbase = "gga"\r\npopulation = 12\r\nselect = { name = "tournament", size = 3 }\r\npolish = "none"',
    )
    variant = resolved(write(tmp_path / "two.toml", 'base = "one.toml"\nmutate.groups = 4\nstall = "none"'))
    assert (variant["name"], variant["population"], variant["mutation_rate"]) == ("two.toml", 12, 0.3)
    assert variant["select"] == {"name": "tournament", "size": 3}
    assert (variant["mutate"], variant["polish"]) == ({"name": "dissolve", "groups": 4}, "none")


def test_naming_an_operator_drops_the_old_ones_settings():
    assert resolved({"base": "iga", "mutate": "swap"})["mutate"] == {"name": "swap"}


def test_a_variant_with_an_encoding_and_no_base_inherits_nothing():
    variant = resolved({"encoding": "grouping", "mutate": "dissolve"})
    assert (variant["population"], variant["improve"], variant["mate"]) == (100, "none", "none")


@pytest.mark.parametrize("name", ["default", "iga", "gga", "savings"])
def test_a_resolved_variant_resolves_to_itself(name):
    assert resolved(json.loads(json.dumps(resolved(name)))) == resolved(name)


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("igaa", "no variant 'igaa'.*Did you mean 'iga'"),
        ("gone.toml", "Cannot read gone.toml"),
        ({"populaton": 3}, "no key 'populaton'. Did you mean 'population'"),
        ({"population": 0}, "population: 0 is not valid. Give a whole number, at least 1"),
        ({"population": True}, "True is not valid"),
        ({"mutation_rate": "nan"}, "mutation_rate: 'nan' is not valid"),
        ({"population.size": 3}, "population has no settings"),
        ({"select": "turnament"}, "Did you mean 'tournament'"),
        ({"select.sise": 3}, "select.sise .*Did you mean 'size'"),
        ({"select": "none"}, "select cannot be none"),
        ({"select": 7}, "no select operator '7'"),
        ({"base": "iga", "select.scaling": "windo"}, "Did you mean 'window'"),
        ({"base": "gga", "mate": "two_point"}, "made for the vector .*not for grouping.*group_two_point"),
        ({"mutate": "elitism"}, "made for the slot survive"),
        ({"repair.size": 1}, "the slot is empty"),
        ({"encoding": "matrix"}, "no encoding 'matrix'"),
        ({"base": "savings", "population": 4}, "does not evolve"),
    ],
)
def test_what_is_wrong_is_refused_with_the_nearest_choice(variant, message):
    with pytest.raises(InputError, match=message):
        resolved(variant)


def test_a_file_that_is_its_own_base_or_no_toml(tmp_path):
    with pytest.raises(InputError, match="its own base"):
        resolved(write(tmp_path / "a.toml", 'base = "a.toml"'))
    with pytest.raises(InputError, match=r"not valid TOML.*line 1"):
        resolved(write(tmp_path / "b.toml", "base = gga"))


def test_an_operator_that_its_slot_could_not_call_is_refused():
    with pytest.raises(InputError, match=r"Make it take \(genes, problem, rng\)"):
        evo_wh.operator("mutate")(lambda genes, problem, rng, longest=3: genes)
    with pytest.raises(InputError, match="Did you mean 'mutate'"):
        evo_wh.operator("mutation")
    with pytest.raises(InputError, match="already has a select operator named 'tournament'"):
        evo_wh.operator("select", name="tournament")(lambda population, count, problem, rng: population)


def test_settings_that_belong_together_are_declared_once():
    class Steps(TypedDict, total=False):
        reach: Annotated[int | None, evo_wh.Setting("How far.", min=1)]
        wrap: bool

    @evo_wh.operator("mutate")
    def shared(genes, problem, rng, *, own: int = 2, **steps: Unpack[Steps]):
        return genes

    result = evo_wh.solve(batching(), {"mutate": {"name": "shared", "reach": "3"}}, generations=0)
    assert result.variant["mutate"] == {"name": "shared", "own": 2, "reach": 3, "wrap": False}
    with pytest.raises(evo_wh.InputError, match="at least 1"):
        evo_wh.solve(batching(), {"mutate": {"name": "shared", "reach": 0}})
