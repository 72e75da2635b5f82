"""Where a search's work is done, on a clock that the test moves."""

import pytest

from evo_wh import OperatorError
from evo_wh._workers import thrift


class Machine:
    """Two workers, to which each call takes `postage` seconds to send."""

    def __init__(self, monkeypatch, postage):
        self.time, self.postage, self.sent, self.is_away = 0.0, postage, 0, False
        monkeypatch.setattr(thrift, "now", lambda: self.time)
        self.map = thrift.ThriftyMap(self.pool_map)

    def work(self, seconds):
        self.time += seconds
        return seconds

    def pool_map(self, function, items):
        started, self.is_away = self.time, True
        results = [function(item) for item in items]
        self.time = started + (self.time - started) / 2 + self.postage(self.sent)
        self.sent, self.is_away = self.sent + 1, False
        return results


def test_small_work_costs_one_percent_more_than_with_no_workers(monkeypatch):
    machine = Machine(monkeypatch, lambda _: 0.02)
    assert all(machine.map(machine.work, [0.001, 0.002]) == [0.001, 0.002] for _ in range(10_000))
    assert 30 < machine.time < 30 * 1.011 + 0.05


def test_large_work_is_sent_although_the_workers_start_slowly_and_one_dies(monkeypatch):
    machine = Machine(monkeypatch, lambda sent: 5 if sent in (0, 50) else 0.02)
    for _ in range(100):
        machine.map(machine.work, [0.05, 0.05])
    assert machine.sent == 100


def test_work_that_grows_is_sent_again(monkeypatch):
    machine = Machine(monkeypatch, lambda _: 0.02)
    for _ in range(10):
        machine.map(machine.work, [0.001, 0.001])
    assert machine.sent == 2
    for _ in range(100):
        machine.map(machine.work, [0.5, 0.5])
    assert machine.sent >= 100


def test_an_operator_that_works_only_on_the_workers_stays_there(monkeypatch):
    machine = Machine(monkeypatch, lambda _: 0.02)

    def needs_a_host(item):
        if not machine.is_away or item is None:
            raise OperatorError("No module named 'licensed'")
        return item

    assert [machine.map(needs_a_host, [at]) for at in range(5)] == [[0], [1], [2], [3], [4]]
    with pytest.raises(OperatorError):
        machine.map(needs_a_host, [None])
