import errno
import fcntl
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from evo_wh import InputError
from evo_wh._tables.output import held

HOLDER = """
import os, sys
from pathlib import Path
from evo_wh._tables.output import held

with held(Path(sys.argv[1])):
    if os.fork() == 0:
        print("held", flush=True)
    sys.stdin.read()
"""


def enter(folder):
    with held(folder):
        pass


def test_the_holder_may_enter_again_under_any_name_and_another_thread_may_not(tmp_path):
    (tmp_path / "link").symlink_to("out")
    with ThreadPoolExecutor(1) as other:
        with held(tmp_path / "out"):
            enter(tmp_path / "link")
            with pytest.raises(InputError, match="Another run is writing"):
                other.submit(enter, tmp_path / "link").result()
        other.submit(enter, tmp_path / "out").result()


def test_a_killed_holder_frees_the_folder_though_its_forked_child_lives(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as holder:
        assert holder.stdout.readline() == b"held\n"
        with pytest.raises(InputError, match="Another run is writing"):
            enter(tmp_path)
        os.kill(holder.pid, signal.SIGKILL)
        holder.wait()
        enter(tmp_path)


def test_only_what_was_made_for_the_lock_is_removed(tmp_path):
    with pytest.raises(ZeroDivisionError), held(tmp_path / "a/b"):
        raise ZeroDivisionError
    assert list(tmp_path.iterdir()) == []
    (tmp_path / ".lock").write_text("mine")
    enter(tmp_path)
    assert (tmp_path / ".lock").read_text() == "mine"


def test_a_study_of_the_first_release_and_a_run_exclude_each_other(tmp_path):
    with (tmp_path / ".lock").open("w") as released:  # which takes flock on this file
        with held(tmp_path), pytest.raises(BlockingIOError):
            fcntl.flock(released, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(released, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with pytest.raises(InputError, match="Another run is writing"):
            enter(tmp_path)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_one_warning(tmp_path, monkeypatch, caplog, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    with held(tmp_path):
        enter(tmp_path)
    assert [message.startswith("Cannot lock") for message in caplog.messages] == [True]
