import contextlib
import os
import random
import signal
import stat
import sys
import time
from pathlib import Path

import pytest
from deap import algorithms, base, creator
from processes import WITNESS, Started, hold_gil, is_alive, wait_for, witnessed
from samples import ORDERS, batching, write

import evo_wh
from evo_wh import testing
from evo_wh._base import clock
from evo_wh._variants import plugins
from evo_wh._workers import hosts, link
from evo_wh._workers import pool as pools

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(scope="module")
def pool():
    with evo_wh.workers(2) as started:
        yield started


def send_all(pool):
    """A map of one's own is used for all work, however small."""
    return lambda *call: pool.map(*call)


def test_a_search_of_microseconds_stays_at_home_with_the_same_plan(pool):
    problem, before = batching(), pool.tasks.total()
    variant = {"base": "iga", "population": 16}
    assert evo_wh.solve(problem, variant, map=pool.map).plan == evo_wh.solve(problem, variant).plan
    assert 0 < pool.tasks.total() - before < 81 * 8 / 2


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
        shared = evo_wh.solve(problem, each, generations=4, map=send_all(pool), callbacks=[kill] * (each == "default"))
        assert (shared.plan, shared.evaluations) == (serial.plan, serial.evaluations)
        assert shared.logbook.select("mean") == serial.logbook.select("mean")


def test_a_plugin_runs_in_the_workers_without_its_file(pool, tmp_path):
    evo_wh.load_plugin(file := write(tmp_path / "witness.py", WITNESS))
    file.unlink()
    variant = {"base": "iga", "population": 8, "improve": {"name": "witness", "log": str(tmp_path / "log")}}
    evo_wh.solve(batching(), variant, generations=2, map=send_all(pool))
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
    assert len(pool.scheduler._packer.pack(toolbox.evaluate, [])[1]) * 20 < max(
        map(len, pool.scheduler._packer.shared.values())
    )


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


def test_a_task_that_overstays_is_ended_once_and_waiting_does_not_count(pool, tmp_path, caplog):
    def task(seconds):
        with (tmp_path / "log").open("a") as log:
            print(seconds, file=log)
        hold_gil(seconds)
        return seconds

    done = dict(pools.each(pool, task, [600, 601, 0, 0.01, 1], [1.5, 1.5, 1, 1, None]))
    assert [done[at] for at in (2, 3, 4)] == [0, 0.01, 1]
    assert all(isinstance(done[at], evo_wh.WorkerError) and "limit of 1.5 s" in str(done[at]) for at in (0, 1))
    assert sorted((tmp_path / "log").read_text().split()) == ["0", "0.01", "1", "600", "601"]
    assert not caplog.records


def test_compiling_on_a_worker_does_not_count(pool):
    def task(seconds):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            time.sleep(seconds)
        return "done"

    assert list(pools.each(pool, task, [1.5], [0.5])) == [(0, "done")]


def test_a_frozen_worker_is_replaced_and_a_frozen_agent_too(monkeypatch, tmp_path, caplog):
    def freeze(whom):
        if not (tmp_path / whom).exists():
            (tmp_path / whom).write_text(f"{os.getpid()} {os.getppid()}")
            if whom == "agent":
                os.kill(os.getppid(), signal.SIGSTOP)
            os.kill(os.getpid(), signal.SIGSTOP)
        return whom

    monkeypatch.setattr(link, "_PATIENCE", 2.0)
    with evo_wh.workers(2) as pool:
        assert pool.map(freeze, ["worker"]) == ["worker"]
        assert "A worker on localhost was frozen" in caplog.text
        assert pool.map(freeze, ["agent"]) == ["agent"]
        assert "The host localhost is lost: it was silent" in caplog.text
    assert not any(is_alive(pid) for whom in ("worker", "agent") for pid in (tmp_path / whom).read_text().split())


def test_a_class_from_deaps_creator_is_the_same_after_a_trip(pool):
    def child(parent):
        made = creator.Traveller([*parent, 1])
        made.fitness.values = (float(isinstance(parent, creator.Traveller)),)
        return made

    try:
        for weight in (-1.0, 1.0):  # the second time, as when a notebook's cell is edited and run again
            vars(creator).pop("Score", None), vars(creator).pop("Traveller", None)
            creator.create("Score", base.Fitness, weights=(weight,))
            creator.create("Traveller", list, fitness=creator.Score, describe=lambda self: len(self))
            ours = creator.Traveller
            children = pool.map(child, [ours([number]) for number in range(4)])
            children += pool.map(lambda number: creator.Traveller([number]), range(4))
            assert creator.Traveller is ours
            assert all(type(each) is ours and type(each.fitness) is creator.Score for each in children)
            assert [each.fitness.wvalues for each in children[:4]] == [(weight,)] * 4
    finally:
        del creator.Score, creator.Traveller


def test_only_our_user_can_reach_the_pool(pool):
    sockets = set()
    for pid in (os.getpid(), *pids(pool)):
        for opened in Path(f"/proc/{pid}/fd").iterdir():
            with contextlib.suppress(OSError):
                sockets.add(str(opened.readlink()).removeprefix("socket:[").removesuffix("]"))
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6")]
    assert not sockets & {row.split()[9] for each in tables if each.exists() for row in each.read_text().splitlines()}
    folder = Path(pool.scheduler._cluster._start.keywords["socket"]).parent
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
    monkeypatch.setenv("SLURM_TASKS_PER_NODE", "1(x3)")  # as with -N3 -c32
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "32")
    assert hosts.choose(None, None, True) == {"n1": 32, "n2": 32, "n3": 32}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a\na\nb\nb\n", {"a": 2, "b": 2}),
        ("a\nb\na\n", {"a": 2, "b": 1}),
        ("a\nb\n", {"a": 0, "b": 0}),
        ("a.lan 8 all.q@a.lan UNDEFINED\nb 2 all.q@b <NULL>\nb 1 long.q@b 0,0:0,1\n", {"a.lan": 8, "b": 3}),
        ("a 4 all.q UNDEFINED\nb slots=2 max_slots=8\n", {"a": 4, "b": 2}),
    ],
)
def test_the_host_files_of_pbs_and_sge(tmp_path, text, expected):
    assert hosts.choose(None, write(tmp_path / "hosts", text), False) == expected


def test_pbs_grants_one_core_for_each_line_of_its_own_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PBS_NODEFILE", str(write(tmp_path / "nodes", "a\nb\n")))
    assert hosts.choose(None, tmp_path / "nodes", False) == {"a": 1, "b": 1}


def test_two_hosts_on_one_line_are_refused(tmp_path):
    with pytest.raises(evo_wh.InputError, match="row 1"):
        hosts.choose(None, write(tmp_path / "hosts", "a 4 b 4\n"), False)


def test_a_host_that_cannot_join_is_named(cli):
    write("orders.csv", ORDERS)
    write("ssh", "#!/bin/sh\necho No route. >&2; exit 255\n").chmod(0o755)
    line = "solve batching orders.csv --capacity 4 --out o --no-report --hostfile hosts --ssh-executable ./ssh"
    for text, expected in (("far 2", 1), ("far 2\nlocalhost 1", 0)):
        write("hosts", text)
        status, _, err = cli(line)
        assert (status, "The host far could not join: No route." in err) == (expected, True)
