"""What a second worker earns, and whether a long run keeps its memory flat."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import evo_wh
from evo_wh import Problem, Run, Table, experiments, testing
from evo_wh.experiments._benchmarks.bench import Bench, mebibytes


def speed(bench: Bench) -> Table:
    """Seconds on one worker and on two, with their start; and whether the results are the same."""
    pods, batching = testing.example("pods", items=300, orders=5000), testing.example("batching")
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
        ("iga, 60 orders", lambda pool: evo_wh.solve(batching, "iga", map=pool.map).plan),
        ("pods' default, 300 SKUs", lambda pool: evo_wh.solve(pods, generations=500, map=pool.map).plan),
        ("a study of 96 runs", run_study),
    ]
    for problem, variant in bench.cases([(batching, "gga"), (batching, "iga"), (pods, "default")]):
        evo_wh.solve(problem, variant, generations=2)  # to compile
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
    """Two workers, with their start, beside the ceiling: two serial copies of the job at once."""
    batching, pods = testing.example("batching", orders=100), testing.example("pods", items=300, orders=5000)
    jobs: list[tuple[str, Problem, dict[str, Any], int]] = [
        ("iga, two islands", batching, {"base": "iga", "islands": 2}, 1200),
        ("batching's default, two islands", batching, {"islands": 2}, 120),
        ("pods' default, one island", pods, {}, 500),
    ]
    rows = []
    for name, problem, variant, generations in bench.cases(jobs):
        job = partial(_objective, problem, variant, 2 if bench.quick else generations)
        evo_wh.solve(problem, variant, generations=2)  # to compile
        with evo_wh.workers(2) as pool:
            pool.map(partial(_objective, problem, variant, 1), [map, map])  # to load the kernels
            started = time.perf_counter()
            serial, _ = pool.map(job, [map, map])
            two_copies = time.perf_counter() - started
        started = time.perf_counter()
        with evo_wh.workers(2) as pool:
            own_seconds = time.process_time()
            spread = job(pool.map)
            own_seconds = time.process_time() - own_seconds
        seconds = time.perf_counter() - started
        rows.append(
            (name, two_copies, seconds, 50 * two_copies / seconds, 100 * own_seconds / seconds, serial == spread)
        )
    header = ("job", "two copies s", "two workers s", "% of the ceiling", "coordinator's CPU %", "same objective")
    return Table.from_rows(header, rows)


def _objective(problem: Problem, variant: dict[str, Any], generations: int, map_: Callable[..., Any]) -> float:
    return evo_wh.solve(problem, variant, generations=generations, map=map_).objective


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
