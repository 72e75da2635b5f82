import contextlib
import os
import random
import signal
import stat
import sys
import time
from pathlib import Path

import pytest
from deap import algorithms
from processes import WITNESS, Started, wait_for, witnessed
from samples import ORDERS, batching, write

import evo_wh
from evo_wh import testing
from evo_wh._engine import clock, plugins
from evo_wh._workers import hosts

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(scope="module")
def pool():
    with evo_wh.workers(2) as started:
        yield started


def pids(pool):
    return set(pool.map(lambda _: time.sleep(0.01) or os.getpid(), range(8)))


@pytest.mark.parametrize("name", plugins.problem_names())
def test_the_plan_is_the_same_on_workers_and_when_one_is_killed(pool, name):
    problem = testing.example(name)
    variant = list(problem.variants)[-1]

    def kill(run):
        if run.generation == 2:
            os.kill(pids(pool).pop(), signal.SIGKILL)

    for each in ("default", {"base": variant, "population": 12}):
        serial = evo_wh.solve(problem, each, generations=4)
        shared = evo_wh.solve(problem, each, generations=4, map=pool.map, callbacks=[kill] * (each == "default"))
        assert (shared.plan, shared.evaluations) == (serial.plan, serial.evaluations)
        assert shared.logbook.select("mean") == serial.logbook.select("mean")


def test_a_plugin_runs_in_the_workers_without_its_file(pool, tmp_path):
    evo_wh.load_plugin(file := write(tmp_path / "witness.py", WITNESS))
    file.unlink()
    variant = {"base": "iga", "population": 8, "improve": {"name": "witness", "log": str(tmp_path / "log")}}
    evo_wh.solve(batching(), variant, generations=2, map=pool.map)
    seen = witnessed(tmp_path / "log")
    assert len(seen) == 24
    assert all(int(pid) != os.getpid() and threads == "1" for pid, _, threads in seen)


def test_ea_simple_runs_over_the_pool_and_tasks_do_not_carry_the_instance(pool):
    problem, logs = batching(orders=300), []
    for map_ in (map, pool.map):
        toolbox = evo_wh.toolbox(problem, "iga", seed=1, map=map_)
        random.seed(0)
        population, _ = algorithms.eaSimple(toolbox.population(n=20), toolbox, 0.5, 0.2, 3, verbose=False)
        logs.append([each.fitness.values for each in population])
    assert logs[0] == logs[1]
    assert len(pool._packer.pack(toolbox.evaluate, [])[1]) * 20 < max(map(len, pool._packer.shared.values()))


def test_a_task_whose_worker_dies_is_done_again_but_not_for_ever(pool, tmp_path):
    def fragile(number):
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number * 2

    assert pool.map(fragile, range(6)) == [0, 2, 4, 6, 8, 10]
    with pytest.raises(evo_wh.WorkerError, match="workers died on one task"):
        pool.map(os._exit, [1])
    with pytest.raises(ZeroDivisionError):
        pool.map(lambda number: 1 / number, range(20))
    assert pool.map(pow, [2, 3], [3, 2]) == [8, 9]


def test_only_our_user_can_reach_the_pool(pool):
    sockets = set()
    for pid in (os.getpid(), *pids(pool)):
        for link in Path(f"/proc/{pid}/fd").iterdir():
            with contextlib.suppress(OSError):
                sockets.add(str(link.readlink()).removeprefix("socket:[").removesuffix("]"))
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6")]
    assert not sockets & {row.split()[9] for each in tables if each.exists() for row in each.read_text().splitlines()}
    folder = Path(pool._start.keywords["socket"]).parent
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_a_workers_clock_may_differ(monkeypatch):
    state = clock.Deadline(5).__getstate__()
    monkeypatch.setattr(clock, "lag", 100.0)
    (there := clock.Deadline()).__setstate__({"at": state["at"] - 100})
    assert 0 < there.left <= 5.1


def test_an_operator_that_raises_ends_the_run_with_its_name(cli):
    write("orders.csv", ORDERS)
    write("bad.py", "import evo_wh\n@evo_wh.operator('improve')\ndef shaky(genes, problem, rng): return 1 / 0\n")
    status, _, err = cli(
        "solve batching orders.csv --capacity 4 --out o --plugin bad.py --set improve=shaky --workers 2"
    )
    assert (status, "'shaky' failed: ZeroDivisionError" in err) == (1, True)


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 130), (signal.SIGINT, 130)])
def test_no_process_outlives_the_run(cli, ending, status):
    cli("generate batching --out in")
    write("witness.py", WITNESS)
    line = (
        "solve batching in/orders.csv --capacity 45 --out o --no-report --plugin witness.py --workers 2 --variant iga"
    )
    with Started(*line.split(), "--set", "improve={name='witness', log='log', nap=60}") as run:
        wait_for(lambda: witnessed("log"))
        assert len(run.family()) == 4
        run.send_signal(ending)
        assert run.wait(60) == status
        wait_for(lambda: not run.family(), 20)
    assert Path("o/plan.csv").exists() == Path("o/checkpoint.npz").exists() == (status == 130)


def test_hostfiles_and_slurm(tmp_path, monkeypatch):
    file = write(tmp_path / "hosts", "\ufeffa 3\r\n# idle\r\nme@b slots=1\r\nc\r\n")
    assert hosts.choose(None, file, False) == {"a": 3, "me@b": 1, "c": 0}
    assert hosts.choose(5, file, False) == {"a": 2, "me@b": 1, "c": 2}
    with pytest.raises(evo_wh.InputError, match="row 2"):
        hosts.choose(None, write(file, "a\n-oProxyCommand=x\n"), False)
    write(tmp_path / "scontrol", "#!/bin/sh\necho n1; echo n2; echo n3\n").chmod(0o755)
    for name, value in {"PATH": str(tmp_path), "SLURM_NODELIST": "n[1-3]", "SLURM_TASKS_PER_NODE": "2(x2),1"}.items():
        monkeypatch.setenv(name, value)
    assert hosts.choose(None, None, True) == {"n1": 2, "n2": 2, "n3": 1}


def test_a_host_that_cannot_join_is_named(cli):
    write("orders.csv", ORDERS)
    write("ssh", "#!/bin/sh\necho No route. >&2; exit 255\n").chmod(0o755)
    line = "solve batching orders.csv --capacity 4 --out o --no-report --hostfile hosts --ssh-executable ./ssh"
    for text, expected in (("far 2", 1), ("far 2\nlocalhost 1", 0)):
        write("hosts", text)
        status, _, err = cli(line)
        assert (status, "The host far could not join: No route." in err) == (expected, True)
