"""Two hosts, as two network namespaces joined by a cable, with a real sshd on the second."""

import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path
from types import SimpleNamespace

import pytest
from processes import WITNESS, Started, wait_for, witnessed
from samples import write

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
    write("ssh", '#!/bin/sh\nexec ssh -F none -i user -o UserKnownHostsFile=known "$@"\n').chmod(0o755)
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
    finally:
        for name in (near, far):
            subprocess.run(["ip", "netns", "delete", name], check=False)


@pytest.mark.parametrize("cut", [False, True])
def test_two_hosts_give_the_serial_plan(cli, net, tmp_path, cut):
    def variant(log, nap):
        return "--set", "population=16", "--set", f"improve={{name='witness', log='{tmp_path / log}', nap={nap}}}"

    def far_workers():
        commands = (Path(f"/proc/{pid}/cmdline") for pid in ip(f"netns pids {net.far}").split())
        return [each for each in commands if b"evo_wh" in subprocess.run(["cat", each], capture_output=True).stdout]

    assert cli(f"{LINE} --out serial", *variant("serial.log", 0))[0] == 0
    line = f"{LINE} --out shared --hostfile hosts --ssh-executable ./ssh"
    with Started(*line.split(), *variant("log", 0.02), before=net.enter) as run:
        wait_for(lambda: len({network for _, network, _ in witnessed("log")}) == 2 or run.poll() is not None)
        listening = [ip(f"netns exec {name} ss -Hltun").split()[4::6] for name in (net.near, net.far)]
        if cut:
            ip(f"-n {net.far} link set cable down")
        out, err = run.communicate(timeout=120)
        assert run.returncode == 0, err
        wait_for(lambda: not run.family() and not far_workers(), 40)
    assert listening == [[], ["10.77.0.2:22"]]
    assert ("on 10.77.0.2" in out, "The host 10.77.0.2 is lost" in err) == (True, cut)
    assert Path("shared/plan.csv").read_bytes() == Path("serial/plan.csv").read_bytes()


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
