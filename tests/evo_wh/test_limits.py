"""Tasks with a limit, where there are no workers."""

import functools
import logging
import math
import os
import random
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock
from processes import Started, wait_for
from samples import write

import evo_wh
from evo_wh._workers import pool as pools

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def results(function, items, limits, keep_side_effects=True):
    pool = pools.Pool() if keep_side_effects else pools.for_command(pools.Pool())
    return [result for _, result in pools.each(pool, function, items, limits)]


def overstayed(result):
    return isinstance(result, evo_wh.WorkerError) and "overstayed" in str(result)


@numba.njit
def spin(start):
    while start > 0:
        start = math.sqrt(start) + 1
    return start


def test_a_kernel_that_holds_the_gil_is_ended_and_the_others_go_on():
    first, stuck, free, *rest = results(
        lambda x: spin(x) or os.getpid(), [0.0, 1.0, 0.0, 0.0, 0.0], [9, 0.3, None, 9, 9]
    )
    assert overstayed(stuck)
    assert free == os.getpid()
    assert rest[0] == rest[1] != first  # one process serves run after run, and keeps what it has compiled
    assert not any(Path(f"/proc/{pid}").exists() for pid in (first, *rest))


@pytest.mark.parametrize("place", ["fork", "here", "thread", "no fork", "no fork and no pthread_kill"])
def test_python_code_is_ended_anywhere_and_compiling_does_not_count(place, monkeypatch):
    calls = []

    def task(kind):
        calls.append(kind)
        if kind == "compiles":
            with global_compiler_lock:
                time.sleep(1)
        while kind == "stuck":
            try:
                time.sleep(0.05)
            except Exception:
                continue
        return kind

    if "no fork" in place:
        monkeypatch.delattr(os, "fork")
    if "pthread_kill" in place:
        monkeypatch.delattr(signal, "pthread_kill")
    kinds = ["quick", "stuck", "compiles"]  # the first shows that the task has side effects
    run = functools.partial(results, task, kinds, [0.4] * 3, place in ("here", "thread"))
    with ThreadPoolExecutor(1) as thread:
        quick, stuck, compiled = thread.submit(run).result() if place == "thread" else run()
    assert overstayed(stuck) and (quick, compiled) == ("quick", "compiles")
    assert calls == ([] if place == "fork" else kinds)
    assert signal.getsignal(signal.SIGVTALRM) == signal.SIG_DFL


def test_a_loop_of_kernels_is_ended_in_this_process_without_a_crash(monkeypatch):
    monkeypatch.delattr(os, "fork")
    calls, sums = [], numba.njit(lambda count: np.arange(count).cumsum())

    def task(_):
        calls.append(1)
        while True:
            sums(1_000_000)

    assert overstayed(*results(task, [0], [0.3])) and calls == [1]


def test_a_fork_needs_no_pickles_and_passes_on_what_it_says(capsys, caplog, tmp_path):
    lock = threading.Lock()
    with (tmp_path / "log").open("w") as log:
        log.write("before ")

        def task(number):
            with lock:
                print("printed", number)
                logging.getLogger("mine").warning("logged %s", number)
                warnings.warn("warned", UserWarning, stacklevel=1)
                log.write("during ")
            return random.random()

        random.seed(5)
        with pytest.warns(UserWarning, match="warned"):
            assert results(task, [7], [60], keep_side_effects=False) == [random.Random(5).random()]
    assert (capsys.readouterr().out, caplog.messages) == ("printed 7\n", ["logged 7"])
    assert (tmp_path / "log").read_text() == "before during "


def test_an_exception_is_raised_and_a_crash_costs_one_task():
    with pytest.raises(ZeroDivisionError):
        results(lambda number: 1 / number, [0], [60])
    crashed, fine = results(lambda status: status and os._exit(status), [3, 0], [60, 60])
    assert isinstance(crashed, evo_wh.WorkerError) and "status 3" in str(crashed) and fine == 0


NOTEBOOK = """
import math, numpy as np, evo_wh
from numpy import sqrt, argsort
seen, count, WEIGHTS = [], 0, (1, 2.5)
fast = evo_wh.kernel(lambda x: x)
def note(): seen.append(1)
class Tally:
    calls = 0
def op(genes, problem, rng):
    {}
"""


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("return fast(sqrt(np.ones(3)) * math.pi * WEIGHTS[count])[argsort(genes)]", False),
        ("mine = []; mine.append(Tally.calls)", False),
        ("seen.append(1)", True),
        ("[note() for _ in genes]", True),
        ("global count; count += 1", True),
        ("Tally.calls += 1", True),
        ("import jinja2", True),
    ],
)
def test_only_the_runs_that_change_the_programs_variables_stay(body, expected):
    cell = {"__name__": "notebook"}
    exec(NOTEBOOK.format(body), cell)
    places = results(lambda operator: (operator(np.arange(3), None, None), os.getpid())[1], [cell["op"]] * 2, [60, 60])
    assert [place == os.getpid() for place in places] == [expected] * 2
    assert len(cell["seen"]) in (0, 2, 6)  # as often as without a fork


def test_a_thread_pool_is_not_taken_into_a_fork():
    with ThreadPoolExecutor(1) as threads:
        threads.submit(int).result()
        assert results(lambda x: threads.submit(abs, x).result(), [-1], [5], keep_side_effects=False) == [1]


STUCK = """
import os, subprocess, ctypes
from evo_wh._workers import pool as pools

def task(_):
    subprocess.Popen(["sleep", "600"])
    open("begun", "w").close()
    while True:
        ctypes.PyDLL(None).sleep(600)

list(pools.each(pools.Pool(), task, [0], [600]))
"""


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_no_fork_outlives_its_parent(tmp_path, monkeypatch, ending):
    monkeypatch.chdir(tmp_path)
    with Started(program=[write("stuck.py", STUCK)]) as run:
        wait_for(Path("begun").exists)
        assert len(run.family()) == 4  # with the fork, its guard, and what the task started
        run.send_signal(ending)
        assert run.wait(60) == -ending
        wait_for(lambda: not run.family(), 20)
