from itertools import product

import numpy as np
import pytest
from samples import read, write

import evo_wh
from evo_wh import InputError, testing
from evo_wh.problems.levels._operators import anneal_regions

CELLS = {"cell": ["low", "high"], "level": [1, 3], "distance": [4, 1], "capacity": [10, 10]}


def items(*volumes):
    return [
        {"item": f"i{at}", "demand": at + 1, "volume": volume, "horizontal_cost": 2, "vertical_cost": 5}
        for at, volume in enumerate(volumes)
    ]


def test_a_case_worked_on_paper():
    result = evo_wh.solve(evo_wh.load("levels", items(6, 6), CELLS), generations=2)
    assert result.objective == 1 * (1 * 2 + 2 * 5) + 2 * (4 * 2)
    assert result.plan == [{"item": "i0", "cell": "high"}, {"item": "i1", "cell": "low"}]


@pytest.mark.parametrize("seed", range(3))
def test_exact_equals_brute_force(seed):
    goods, cells = evo_wh.generate("levels", seed=seed, items=7).values()
    optimum = min(
        sum(
            g["demand"] * (c["distance"] * g["horizontal_cost"] + (c["level"] - 1) * g["vertical_cost"])
            for g, c in zip(goods, choice, strict=True)
        )
        for choice in product(cells, repeat=7)
        if all(
            sum(g["volume"] for g, c in zip(goods, choice, strict=True) if c == cell) <= cell["capacity"]
            for cell in cells
        )
    )
    assert evo_wh.solve(evo_wh.load("levels", goods, cells), "exact").objective == optimum


@pytest.mark.parametrize("seed", range(3))
def test_default_matches_highs_on_40_items(seed):
    problem = testing.example("levels", seed=seed)
    exact = evo_wh.solve(problem, "exact")
    assert exact.optimal
    assert evo_wh.solve(problem, generations=60, target=exact.objective).objective == exact.objective


def test_what_cannot_fit_is_refused_with_the_numbers():
    with pytest.raises(InputError, match="row 2, column 'volume': 11 is more than any cell holds"):
        evo_wh.load("levels", items(1, 11), CELLS)
    with pytest.raises(InputError, match="volume is 21, and the cells hold 20"):
        evo_wh.load("levels", items(7, 7, 7), CELLS)


def test_with_no_packing_the_rest_is_written_with_exit_3(cli):
    write("items.csv", "item,demand,volume,horizontal_cost,vertical_cost\na,1,6,1,1\nb,1,6,1,1\nc,1,6,1,1\n")
    write("cells.csv", "cell,level,distance,capacity\nx,1,1,10\ny,1,2,10\n")
    status, out, _ = cli("solve levels items.csv cells.csv --generations 2 --out out")
    assert (status, "is in no cell" in out, sorted(row["cell"] for row in read("out/plan.csv"))) == (
        3,
        True,
        ["x", "y"],
    )


@pytest.mark.parametrize(
    ("of_items", "of_cells"),
    [
        (
            "SKU,Monthly demand,Volume (m³),Horizontal cost (EUR),Vertical cost (EUR)",
            "Bin,Tier,Distance (m),Capacity (m3)",
        ),
        ("Artikel,Bedarf,Volumen,Horizontale Kosten,Vertikale Kosten", "Lagerplatz,Ebene,Entfernung,Kapazität"),
        ("Article,Demande,Volume,Coût horizontal,Coût vertical", "Emplacement,Niveau,Distance,Capacité"),
        ("Artículo,Demanda,Volumen,Coste horizontal,Coste vertical", "Ubicación,Nivel,Distancia,Capacidad"),
    ],
)
def test_headers_in_other_words_and_codes_in_other_case(tmp_path, of_items, of_cells):
    write(tmp_path / "items.csv", f"{of_items}\na,10,6,2,3\nb,1,7,5,4\n")
    write(tmp_path / "cells.csv", f"{of_cells}\nx,1,2,10\ny,2,3,10\n")
    problem, optimum = evo_wh.load("levels", tmp_path), 10 * 2 * 2 + (3 * 5 + 4)
    assert (evo_wh.solve(problem, "exact").objective, problem.notices) == (optimum, [])
    plan = {of_items.split(",")[0]: ["A", "b\u200b"], of_cells.split(",")[0]: ["X", "y"]}
    assert evo_wh.score(problem, plan).objective == optimum


@pytest.mark.parametrize("cells", [1, 4, 150])
def test_annealing_regions_keeps_a_plan_within_capacity_and_makes_it_no_dearer(cells):
    rng = np.random.default_rng(cells)
    goods = items(*rng.uniform(0.1, 3, 300))
    shelves = {
        "cell": range(cells),
        "level": rng.integers(1, 5, cells),
        "distance": rng.uniform(1, 50, cells),
        "capacity": rng.uniform(500, 700, cells) / cells,
    }
    problem = evo_wh.load("levels", goods, shelves)
    genes = np.array(evo_wh.solve(problem, "random").solution)
    costs = [problem.objective(genes)]
    for _ in range(4):
        genes = anneal_regions(genes, problem, rng)
        loads = np.bincount(genes, [each["volume"] for each in goods], cells)
        assert (loads <= shelves["capacity"] + 1e-9).all()
        costs.append(problem.objective(genes))
    assert costs == sorted(costs, reverse=True)
    assert cells == 1 or costs[-1] < 0.9 * costs[0]


def test_annealing_regions_first_mends_a_plan_that_does_not_fit():
    problem = testing.example("levels", fill=0.95)
    assert not problem.violations(anneal_regions(np.zeros(40, np.int64), problem, np.random.default_rng(0)))
