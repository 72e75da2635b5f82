import pytest

from evo_wh.experiments._benchmarks import BENCHMARKS


@pytest.mark.parametrize("name", BENCHMARKS)
def test_each_benchmark_gives_a_table(cli, data, name):
    status, out, _ = cli("benchmark --quick", name, "--data", data)
    assert status == 0
    assert len(out.partition(f"{name}:")[2].splitlines()) >= 3


def test_missing_data_is_named(cli):
    status, _, err = cli("benchmark batching-paper --data nowhere")
    assert (status, "needs batching/henn" in err) == (2, True)
