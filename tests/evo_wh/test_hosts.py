"""Two hosts, as two network namespaces joined by a cable, with a real sshd on the second."""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import uuid
from pathlib import Path
from types import SimpleNamespace

import pytest
from processes import WITNESS, Started, hold_gil, wait_for, witnessed
from samples import batching, write

import evo_wh
from evo_wh._workers import link
from evo_wh._workers import pool as pools
from evo_wh._workers.tasks import note_failure

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0 or not (SSHD and shutil.which("ip")), reason="needs root, ip and sshd"
)
LINE = "solve batching in/orders.csv --capacity 45 --no-report --plugin in/witness.py --variant iga --generations 12"


def ip(line):
    return subprocess.run(["ip", *line.split()], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def net(cli, tmp_path):
    """The second host sees an empty folder in place of `in`."""
    near, far = (f"evo{uuid.uuid4().hex[:8]}" for _ in "ab")
    cli("generate batching --out in")
    write("in/witness.py", WITNESS)
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    write("known", "10.77.0.2 " + Path("host.pub").read_text())
    write("config", "")
    login = f"ip netns exec {near} ssh -F config -i user -o UserKnownHostsFile=known"
    write("ssh", f'#!/bin/sh\nexec {login} "$@"\n').chmod(0o755)
    write("far", "10.77.0.2 1\n")
    write("hosts", "localhost 1\n10.77.0.2 1\n")
    settings = f"HostKey {tmp_path}/host\nAuthorizedKeysFile {tmp_path}/user.pub\nPidFile {tmp_path}/pid\n"
    write("sshd.conf", settings + "StrictModes no\nPasswordAuthentication no\nUsePAM yes\nListenAddress 10.77.0.2\n")
    Path("/run/sshd").mkdir(exist_ok=True)
    try:
        ip(f"netns add {near}")
    except subprocess.CalledProcessError:
        pytest.skip("cannot make network namespaces")
    try:
        ip(f"netns add {far}")
        ip(f"link add cable netns {near} type veth peer name cable netns {far}")
        for number, name in enumerate((near, far), 1):
            for command in (f"addr add 10.77.0.{number}/24 dev cable", "link set cable up", "link set lo up"):
                ip(f"-n {name} {command}")
        start = f"mount -t tmpfs none in && exec {SSHD} -D -f {tmp_path}/sshd.conf"
        with subprocess.Popen(["ip", "netns", "exec", far, "sh", "-c", start]) as sshd:
            try:
                wait_for(Path("pid").exists, 20)
                yield SimpleNamespace(near=near, far=far, enter=["ip", "netns", "exec", near])
            finally:
                sshd.kill()
                for pid in ip(f"netns pids {far}").split() + ip(f"netns pids {near}").split():
                    with contextlib.suppress(OSError):
                        os.kill(int(pid), signal.SIGKILL)
    finally:
        for name in (near, far):
            subprocess.run(["ip", "netns", "delete", name], check=False)


def far_workers(net):
    """The agent and the workers on the second host."""
    found = []
    for pid in ip(f"netns pids {net.far}").split():
        with contextlib.suppress(OSError):
            if b"evo_wh" in Path(f"/proc/{pid}/cmdline").read_bytes():
                found.append(int(pid))
    return found


@contextlib.contextmanager
def shared_connection():
    write("config", "ControlMaster auto\nControlPath master\n" + Path("config").read_text())
    with subprocess.Popen(["./ssh", "-N", "10.77.0.2"]) as master:
        try:
            wait_for(Path("master").exists, 20)
            yield
        finally:
            master.kill()


def far_pool(**more):
    return evo_wh.workers(hostfile="far", ssh_executable="./ssh", **more)


def far_python(folder):
    """A Python that looks into this folder first."""
    script = f'#!/bin/sh\nPYTHONPATH={Path(folder).resolve()} exec {sys.executable} "$@"\n'
    write("python", script).chmod(0o755)
    return str(Path("python").resolve())


@pytest.mark.parametrize("cut", [False, True])
def test_two_hosts_give_the_serial_plan(cli, net, tmp_path, cut):
    def variant(log, nap):
        return "--set", "population=16", "--set", f"improve={{name='witness', log='{tmp_path / log}', nap={nap}}}"

    assert cli(f"{LINE} --out serial", *variant("serial.log", 0))[0] == 0
    line = f"{LINE} --out shared --hostfile hosts --ssh-executable ./ssh"
    with Started(*line.split(), *variant("log", 0.02), before=net.enter) as run:
        wait_for(lambda: len({network for _, network, _ in witnessed("log")}) == 2 or run.poll() is not None)
        listening = [ip(f"netns exec {name} ss -Hltun").split()[4::6] for name in (net.near, net.far)]
        if cut:
            ip(f"-n {net.far} link set cable down")
        out, err = run.communicate(timeout=120)
        assert run.returncode == 0, err
        wait_for(lambda: not run.family() and not far_workers(net), 40)
    assert listening == [[], ["10.77.0.2:22"]]
    assert ("on 10.77.0.2" in out, "The host 10.77.0.2 is lost" in err) == (True, cut)
    assert Path("shared/plan.csv").read_bytes() == Path("serial/plan.csv").read_bytes()


@pytest.mark.parametrize("event", ["frozen", "cut"])
def test_a_busy_host_is_kept_and_a_silent_one_is_not_even_on_a_shared_connection(net, monkeypatch, caplog, event):
    monkeypatch.setattr(link, "_PATIENCE", 2.0)
    with shared_connection(), far_pool() as pool:
        if event == "frozen":
            pool.map(lambda seconds: ctypes.PyDLL(None).sleep(seconds), [4])  # which holds the GIL
        else:
            hold_gil(4.5)
        assert pool.map(abs, [-1]) == [1]
        assert (list(pool.tasks), caplog.text) == (["10.77.0.2"], "")
        if event == "frozen":
            for pid in far_workers(net):
                os.kill(pid, signal.SIGSTOP)
        else:
            ip(f"-n {net.far} link set cable down")
        assert list(pools.each(pool, abs, [-2], [1.0])) == [(0, 2)]
        assert "The host 10.77.0.2 is lost: it was silent" in caplog.text
        for pid in far_workers(net) if event == "frozen" else ():
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGCONT)
        wait_for(lambda: not far_workers(net), 20)


def test_a_host_that_never_answers_is_not_waited_for(net, monkeypatch):
    monkeypatch.setattr(link, "_FIRST_PATIENCE", 1.0)
    with shared_connection():
        ip(f"-n {net.far} link set cable down")
        with pytest.raises(evo_wh.WorkerError, match="could not join: it was silent"), far_pool():
            pass


def test_a_host_joins_despite_a_taken_port_and_its_other_versions_are_named(net, caplog):
    names = ("deap", "numba", "scipy", "highspy", "cloudpickle")
    for name in names:
        write(f"other/{name}-0.0.7.dist-info/METADATA", f"Name: {name}\nVersion: 0.0.7\n")
    write("config", "ExitOnForwardFailure yes\nLocalForward 127.0.0.1:8123 127.0.0.1:8124\n")
    with shared_connection(), far_pool(python_interpreter=far_python("other")) as pool:  # the first takes the port
        assert pool.map(abs, [-1]) == [1]
    assert pool.tasks == {"10.77.0.2": 1}
    assert "The host 10.77.0.2 has" in caplog.text and all(f"{name} 0.0.7, not" in caplog.text for name in names)

    write("other/numpy-0.0.7.dist-info/METADATA", "Name: numpy\nVersion: 0.0.7\n")
    with (
        pytest.raises(evo_wh.WorkerError, match=r"it has numpy 0\.0\.7"),
        far_pool(python_interpreter=far_python("other")),
    ):
        pass


@pytest.mark.parametrize("where", ["plug-in", "operator", "caught"])
def test_a_host_that_lacks_an_import_is_named_and_left_out(net, monkeypatch, caplog, where):
    write("other/sitecustomize.py", "import sys\nsys.modules['colorsys'] = None\n")
    source = """
import evo_wh
{}
@evo_wh.operator("improve")
def needy(genes, problem, rng):
    import colorsys
    return genes
"""
    evo_wh.load_plugin(write("in/needy.py", source.format("import colorsys" if where == "plug-in" else "")))
    problem, variant = batching(), {"base": "iga", "population": 6, "improve": "needy"}

    def as_a_study_does(_):
        try:
            return evo_wh.solve(problem, variant, generations=1).plan
        except Exception as error:
            return note_failure(error)

    with far_pool(python_interpreter=far_python("other")) as pool:
        if where == "caught":
            (plan,) = pool.map(as_a_study_does, [0])
        else:
            plan = evo_wh.solve(problem, variant, generations=1, map=pool.map).plan
    assert plan == evo_wh.solve(problem, variant, generations=1).plan
    assert "The host 10.77.0.2 is left out" in caplog.text and "colorsys" in caplog.text


def test_a_host_with_older_copies_and_a_warm_cache_runs_the_new_code(net, tmp_path):
    plugin = """
import evo_wh
import helper

@evo_wh.kernel
def total():
    return helper.part() + {}

@evo_wh.operator("improve")
def noting(genes, problem, rng):
    with open({!r}, "a") as log:
        print(total(), file=log)
    return genes
"""
    helper = "import evo_wh\n@evo_wh.kernel\ndef part():\n    return {}\n"
    theirs = Path(f"/proc/{Path('pid').read_text().strip()}/root{tmp_path}/in")
    log = tmp_path / "log"
    for name, text in {"noting.py": plugin.format(1, str(log)), "helper.py": helper.format(10)}.items():
        write(theirs / name, text)
    for own, helpers in ((1, 10), (1, 20), (2, 20)):
        write("in/helper.py", helper.format(helpers))
        evo_wh.load_plugin(write("in/noting.py", plugin.format(own, str(log))))
        log.write_text("")
        with far_pool() as pool:
            evo_wh.solve(batching(), {"base": "iga", "population": 4, "improve": "noting"}, generations=1, map=pool.map)
        assert (set(log.read_text().split()), list(pool.tasks)) == ({str(own + helpers)}, ["10.77.0.2"])
    assert "return 10" in (theirs / "helper.py").read_text()


def test_a_script_under_scoops_own_launcher_can_hand_in_its_map(net):
    script = """
import evo_wh
from scoop import futures

if __name__ == "__main__":
    problem = evo_wh.load("batching", "in/orders.csv", capacity=45)
    plans = [evo_wh.solve(problem, "iga", generations=3, map=each).plan for each in (map, futures.map)]
    print("same:", plans[0] == plans[1])
"""
    command = [*net.enter, sys.executable, "-m", "scoop", "-n", "2", write("script.py", script)]
    assert "same: True" in subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
