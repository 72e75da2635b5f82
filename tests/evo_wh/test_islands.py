"""Islands, against single runs and against migration done by hand."""

import os
import signal

import numpy as np
import pytest
from samples import batching, read, small

import evo_wh
from evo_wh._search.streams import island_seed

IGA = {"base": "iga", "population": 12, "islands": 3, "island_interval": 4}


def without_seconds(result):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in result.logbook]


def test_without_migrants_each_island_is_a_run_of_its_own():
    problem = batching(20)
    together = evo_wh.solve(problem, IGA | {"island_migrants": 0}, seed=5, generations=10)
    apart = [evo_wh.solve(problem, IGA | {"islands": 1}, seed=island_seed(5, at), generations=10) for at in range(3)]
    for number, alone in enumerate(apart, 1):
        assert together.logbook.select(f"island_{number}") == alone.logbook.select("best")
    assert together.logbook.select("generation") == list(range(11))
    assert together.objective == min(each.objective for each in apart)
    assert together.evaluations == together.logbook[-1]["evaluations"] == sum(each.evaluations for each in apart)


def test_the_best_go_round_the_ring_in_place_of_the_worst():
    """With no variation, only migration changes an island."""
    still = IGA | {"crossover_rate": 0, "mutation_rate": 0, "polish": "none", "survive.count": 12}
    seen = []
    keep = [lambda run: seen.append(np.sort(np.reshape([each.fitness.values for each in run.population], (3, 12))))]
    evo_wh.solve(batching(20), still | {"island_migrants": 2}, generations=8, callbacks=keep)
    founded, before, after = seen
    assert (founded == before).all()
    assert (after == np.sort(np.hstack([before[:, :-2], np.roll(before, 1, axis=0)[:, :2]]))).all()


@pytest.mark.parametrize("variant", [IGA, {"islands": 2, "island_interval": 2, "improve.moves": 20}])
def test_the_plan_is_the_same_on_workers_when_one_is_killed_and_after_a_resume(tmp_path, variant):
    problem, how = batching(60), {"seed": 1, "generations": 6}
    serial = evo_wh.solve(problem, variant, **how)
    with evo_wh.workers(2) as pool:
        doomed = pool.map(lambda _: os.getpid(), [0])
        kill = [lambda run: doomed and os.kill(doomed.pop(), signal.SIGKILL)]
        spread = evo_wh.solve(problem, variant, map=lambda *call: pool.map(*call), callbacks=kill, **how)
        assert sum(pool.tasks.values()) > 6
    evo_wh.solve(problem, variant, checkpoint=tmp_path, callbacks=[lambda run: run.generation > 0], **how)
    resumed = evo_wh.solve(problem, variant, checkpoint=tmp_path, resume=True, **how)
    for other in (spread, resumed):
        assert (list(other.plan), without_seconds(other)) == (list(serial.plan), without_seconds(serial))
        assert (other.evaluations, other.bound) == (serial.evaluations, serial.bound)


def test_auto_gives_each_worker_an_island_and_a_resume_keeps_them(tmp_path):
    problem, auto = batching(20), IGA | {"islands": "auto"}
    with evo_wh.workers(2) as pool:
        stop = [lambda run: run.generation > 0]
        evo_wh.solve(problem, auto, generations=8, map=pool.map, checkpoint=tmp_path, callbacks=stop)
    resumed = evo_wh.solve(problem, auto, generations=8, checkpoint=tmp_path, resume=True)
    assert without_seconds(resumed) == without_seconds(evo_wh.solve(problem, IGA | {"islands": 2}, generations=8))
    assert resumed.variant["islands"] == "auto"
    resumed.save(tmp_path / "out")
    assert list(read(tmp_path / "out/log.csv")[0])[-3:] == ["max", "island_1", "island_2"]


@pytest.mark.parametrize("name", ["levels", "pods", "putaway", "retrieval", "sites", "slotting", "zones"])
def test_every_default_runs_on_islands(name):
    result = evo_wh.solve(small(name), {"islands": 2, "island_interval": 1}, generations=2)
    assert result.feasible
    assert result.logbook[-1]["best"] in (result.logbook[-1]["island_1"], result.logbook[-1]["island_2"])


def test_the_stops_hold_for_the_whole_run():
    problem, bare = batching(12), IGA | {"polish": "none"}
    stalled = evo_wh.solve(problem, bare, stall=9)
    best = stalled.logbook.select("best")
    assert stalled.stopped == "stall"
    assert 9 <= stalled.generations - best.index(best[-1]) < 9 + 4
    reached = evo_wh.solve(problem, bare, generations=500, target=best[-1])
    assert (reached.stopped, reached.objective) == ("target", best[-1])
    assert evo_wh.solve(problem, IGA, time_limit=0.2).stopped == "time limit"
