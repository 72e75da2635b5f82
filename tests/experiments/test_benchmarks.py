import itertools

import numpy as np
import pytest

from evo_wh.experiments._benchmarks import BENCHMARKS, tours


@pytest.mark.parametrize("name", BENCHMARKS)
def test_each_benchmark_gives_a_table(cli, data, name):
    status, out, _ = cli("benchmark --quick", name, "--data", data)
    assert status == 0
    assert len(out.partition(f"{name}:")[2].splitlines()) >= 3


@pytest.mark.parametrize("seed", range(3))
def test_the_integer_model_of_a_tour_agrees_with_brute_force(seed):
    distances = np.random.default_rng(seed).integers(1, 50, (7, 7)).astype(float)
    trips = ([0, *order, 0] for order in itertools.permutations(range(1, 7)))
    assert tours.shortest_round_trip(distances) == min(distances[trip[:-1], trip[1:]].sum() for trip in trips)


def test_missing_data_is_named(cli):
    status, _, err = cli("benchmark batching-paper --data nowhere")
    assert (status, "needs batching/henn" in err) == (2, True)
