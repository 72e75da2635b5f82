"""What a second worker earns, and whether a long run keeps its memory flat."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import evo_wh
from evo_wh import Problem, Run, Table, experiments, testing
from evo_wh.experiments._benchmarks.bench import Bench, mebibytes


def speed(bench: Bench) -> Table:
    """Seconds on one worker and on two, with their start; and whether the results are the same."""
    batching = testing.example("batching")
    study = {
        "problem": "batching",
        "instances": [{"generate": {}, "count": 8}],
        "variants": ["iga", "gga"],
        "seeds": 6,
    }

    def run_study(pool: Any) -> Any:
        with tempfile.TemporaryDirectory() as out:
            return experiments.run(study, out, pool=pool, quick=bench.quick).tables["runs"].columns["objective"]

    cases: list[tuple[str, Callable[[Any], Any]]] = [
        ("starting and ending them", lambda pool: evo_wh.solve(batching, "iga", generations=0, map=pool.map).plan),
        ("iga, 60 orders", lambda pool: evo_wh.solve(batching, "iga", generations=2000, map=pool.map).plan),
        ("a study of 96 runs", run_study),
    ]
    for variant in ("iga", "gga"):
        evo_wh.solve(batching, variant, generations=2)  # to compile
    rows = []
    for name, work in bench.cases(cases):
        seconds, results = {}, {}  # by the number of workers
        for count in (1, 2):
            started = time.perf_counter()
            with evo_wh.workers(count) as pool:
                results[count] = work(pool)
            seconds[count] = time.perf_counter() - started
        rows.append((name, seconds[1], seconds[2], seconds[1] / seconds[2], results[1] == results[2]))
    return Table.from_rows(("work", "one worker", "two workers", "ratio", "the same"), rows)


def islands(bench: Bench) -> Table:
    """Two workers, with their start, beside the ceiling: two serial copies of the job at once. Medians."""
    batching, pods = testing.example("batching", orders=100), testing.example("pods", items=300, orders=5000)
    jobs: list[tuple[str, Problem, dict[str, Any], int]] = [
        ("iga, two islands", batching, {"base": "iga", "islands": 2}, 2000),
        ("batching's default, two islands", batching, {"islands": 2}, 160),
        ("pods' default, one island", pods, {}, 400),
    ]
    rows = []
    for name, problem, variant, generations in bench.cases(jobs):
        evo_wh.solve(problem, variant, generations=2)  # to compile
        job = partial(_objective, problem, variant)
        runs = [_beside_ceiling(partial(job, seed), 2 if bench.quick else generations) for seed in bench.runs()]
        two_copies, seconds, own_seconds, same = zip(*runs, strict=True)
        shares = [50 * ceiling / spread for ceiling, spread in zip(two_copies, seconds, strict=True)]
        times = (median(two_copies), median(seconds))
        rows.append((name, *times, median(shares), min(shares), 100 * sum(own_seconds) / sum(seconds), all(same)))
    header = ("job", "two copies s", "two workers s", "% of the ceiling", "least %", "coordinator's CPU %", "the same")
    return Table.from_rows(header, rows)


def _beside_ceiling(job: Callable[..., float], generations: int) -> tuple[float, float, float, bool]:
    """The seconds of two copies, those of two workers, the main process's share of those, and whether all agree."""
    with evo_wh.workers(2) as pool:
        pool.map(partial(job, 1), [map, map])  # to load the kernels
        started = time.perf_counter()
        serial, _ = pool.map(partial(job, generations), [map, map])
        two_copies = time.perf_counter() - started
    started = time.perf_counter()
    with evo_wh.workers(2) as pool:
        own_seconds = time.process_time()
        spread = job(generations, pool.map)
        own_seconds = time.process_time() - own_seconds
    return two_copies, time.perf_counter() - started, own_seconds, serial == spread


def _objective(
    problem: Problem, variant: dict[str, Any], seed: int, generations: int, map_: Callable[..., Any]
) -> float:
    return evo_wh.solve(problem, variant, seed=seed, generations=generations, map=map_).objective


def memory(bench: Bench) -> Table:
    """Resident MiB during ten minutes of pods' default on two workers, with checkpoints."""
    problem, seconds = testing.example("pods", items=300, orders=5000), bench.seconds(600)
    rows: list[tuple[Any, ...]] = []
    with evo_wh.workers(2) as pool, tempfile.TemporaryDirectory() as out:

        def note(run: Run) -> None:
            if run.seconds >= (len(rows) + 1) * seconds / 6:
                held = dict(pool.map(_resident, [0.05] * 8))
                rows.append((round(run.seconds), run.generation, _resident(0)[1], max(held.values()), run.objective))

        evo_wh.solve(problem, time_limit=seconds, map=pool.map, callbacks=[note], checkpoint=out)
    return Table.from_rows(("seconds", "generation", "the run", "largest worker", "visits"), rows)


def _resident(wait: float) -> tuple[int, float]:
    time.sleep(wait)  # so that every worker gets a task
    return os.getpid(), mebibytes("VmRSS") // 1
