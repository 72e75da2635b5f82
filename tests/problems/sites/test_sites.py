from itertools import product

import numpy as np
import pytest
from samples import read, write

import evo_wh
from evo_wh import InputError, testing
from evo_wh.problems.sites._search.tabu import _flips, _service, _swap_savings

OR_LIBRARY = "2 3\ncapacity 10.\ncapacity 25\n5\n1 20 7\n30 2\n9 30 3\n"


def cost(network, genes):
    opened = np.array(genes, dtype=bool)
    return network.fixed[opened].sum() + network.costs[:, opened].min(axis=1, initial=np.inf).sum()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("costs", ["distance", "random"])
def test_default_and_exact_equal_brute_force(seed, costs):
    problem = testing.example("sites", seed=seed, sites=9, customers=20, costs=costs, fixed_cost=600)
    optimum = min(cost(problem.network, genes) for genes in product((0, 1), repeat=9))
    assert evo_wh.solve(problem, "exact").objective == evo_wh.solve(problem, generations=2).objective == optimum
    assert problem.bound() <= optimum + 1e-6 <= evo_wh.solve(problem, "paper", generations=5).objective + 1e-6


def test_the_change_of_every_move_equals_a_plain_recount():
    problem, genes = testing.example("sites", sites=7, customers=15), np.array([1, 0, 0, 1, 0, 1, 0])
    service, paired = _service(genes, problem.ranking), np.zeros((3, 7))
    flip = _flips(genes, problem.ranking, service)
    for closing, row in zip([0, 3, 5], paired, strict=True):
        _swap_savings(closing, problem.ranking, service, row, np.zeros(7, np.int64))

    def change(*sites):
        return cost(problem.network, genes ^ np.isin(range(7), sites)) - problem.fitness(genes)

    assert flip.tolist() == [change(site) for site in range(7)]
    for (at, closing), site in product(enumerate([0, 3, 5]), [1, 2, 4, 6]):
        assert flip[closing] + flip[site] - paired[at, site] == change(closing, site)


def test_an_or_library_file_worked_on_paper(tmp_path):
    result = evo_wh.solve(evo_wh.load("sites", write(tmp_path / "cap.txt", OR_LIBRARY)))
    assert (result.objective, [row["site"] for row in result.plan]) == (10 + 25 + 1 + 2 + 3, ["0", "1", "1"])
    for old, new, message in [("30 2", "x 2", "row 6: 'x' is not a cost"), (" 3\n", "\n", "values")]:
        with pytest.raises(InputError, match=message):
            evo_wh.load("sites", write(tmp_path / "cap.txt", "2 3\n" + OR_LIBRARY[4:].replace(old, new)))


def test_tables_in_any_order_where_a_missing_pair_is_not_allowed():
    sites = {"site": ["N", "S"], "fixed_cost": [100, 100]}
    costs = {"customer": ["a", "b", "b"], "site": ["N", "N", "S"], "cost": [1, 50, 1]}
    problem = evo_wh.load("sites", costs, sites)
    assert evo_wh.solve(problem).objective == 151
    assert evo_wh.score(problem, {"customer": ["a", "b"], "site": ["S", "S"]}).violations == [
        "Customer a has no site that can serve it."
    ]
    for site, message in [("W", "row 3, column 'site': there is no site 'W'"), ("N", "row 3.*already has a cost")]:
        with pytest.raises(InputError, match=message):
            evo_wh.load("sites", sites, {**costs, "site": ["N", "N", site]})
    with pytest.raises(InputError, match="2 tables are needed"):
        evo_wh.load("sites", sites)


def test_the_published_optima(data):
    for row in read(data / "sites/optimal.csv"):
        result = evo_wh.solve(evo_wh.load("sites", data / "sites" / row["file"]), generations=5)
        assert result.objective == pytest.approx(float(row["optimal"]), abs=0.01)
