import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from processes import WITNESS, Started, run_to_end, wait_for, witnessed
from samples import ORDERS, batching, read, write

import evo_wh
from evo_wh import testing
from evo_wh._storage import archive, checkpoint
from evo_wh._variants import plugins


@pytest.mark.parametrize("name", plugins.problem_names())
def test_a_resumed_run_ends_as_an_unbroken_one(name, tmp_path, monkeypatch):
    """The checkpoint is taken as it lay on disk at the moment of the kill."""
    problem, made, on_disk = testing.example(name), [], []
    monkeypatch.setattr(checkpoint.Checkpoint, "_due", property(lambda _: 0, lambda *_: None), raising=False)
    for variant in ("default", {"base": list(problem.variants)[-1], "population": 12}):

        def keep(run):
            if run.generation <= 2:
                on_disk[:] = [run.generation, (tmp_path / "checkpoint.npz").read_bytes()]

        whole = evo_wh.solve(problem, variant, generations=5, checkpoint=tmp_path, callbacks=[keep])
        write(tmp_path / "checkpoint.npz", on_disk[1])
        made.clear()
        again = evo_wh.solve(
            problem,
            variant,
            generations=5,
            checkpoint=tmp_path,
            resume=True,
            callbacks=[lambda run: made.append(run.generation)],
        )
        assert made == list(range(on_disk[0], whole.generations + 1))
        assert (again.plan, again.evaluations, again.baselines) == (whole.plan, whole.evaluations, whole.baselines)
        assert again.logbook.select("mean", "best") == whole.logbook.select("mean", "best")


def test_an_interrupt_in_mid_generation_saves_the_generation_before(tmp_path):
    trap = []

    @evo_wh.operator("improve")
    def counting(genes, problem, rng, run):
        run.state["calls"] = run.state.get("calls", 0) + 1
        if run.state["calls"] in trap:
            raise KeyboardInterrupt
        return np.roll(genes, run.state["calls"]) if run.state["calls"] % 2 else genes

    how = {"variant": {"base": "iga", "population": 6, "improve": "counting"}, "generations": 6}
    whole = evo_wh.solve(batching(), **how)
    trap.append(21)
    with pytest.raises(evo_wh.Interrupted):
        evo_wh.solve(batching(), **how, checkpoint=tmp_path)
    trap.clear()
    assert evo_wh.solve(batching(), **how, checkpoint=tmp_path, resume=True).logbook.select(
        "mean"
    ) == whole.logbook.select("mean")


def test_after_sigkill_the_saved_generations_are_not_repeated(cli):
    cli("generate batching --out in")
    write("witness.py", WITNESS)
    line = "solve batching in/orders.csv --capacity 45 --no-report --plugin witness.py --variant iga --generations 60"
    line += " --set population=4 --set improve=witness --set improve.log=log --set improve.nap="
    with Started(*f"{line}0.03 --out out --workers 2".split()):
        wait_for(Path("out/checkpoint.npz").exists)
    saved = archive.loads(Path("out/checkpoint.npz").read_bytes())[1]["generation"]
    assert cli(f"{line}0.03 --out out --resume")[0] == 0
    last = witnessed("log")[-1][0]
    assert sum(pid == last for pid, *_ in witnessed("log")) == 4 * (60 - saved)
    assert cli(f"{line}0 --out whole")[0] == 0
    assert read("out/plan.csv") == read("whole/plan.csv")
    assert [row["mean"] for row in read("out/log.csv")] == [row["mean"] for row in read("whole/log.csv")]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("--seed 1", "seed was 0 and is 1"),
        ("--capacity 5", "capacity was 4 and is 5"),
        ("--set mutation_rate=0.5", "mutation_rate was 0.1 and is 0.5"),
        ("--generations 1", "generations was 2 and is 1"),
        ("orders.csv", "the input orders.csv differs"),
        ("witness.py", "a plug-in has changed"),
    ],
)
def test_resume_says_what_differs(cli, change, said):
    write("orders.csv", ORDERS)
    write("witness.py", WITNESS)
    line = (
        "solve batching orders.csv --capacity 4 --out o --no-report --variant iga --generations 2 --plugin witness.py"
    )
    line += " --set improve=witness --set improve.log=log"
    assert cli(line)[0] == 0
    if Path(change).exists():
        write(change, Path(change).read_text() + "\n")
    status, _, err = cli(f"{line} --resume", *change.split() * change.startswith("--"))
    assert (status, said in err) == (2, True), err


def test_tables_in_memory_are_told_apart(tmp_path):
    evo_wh.solve(batching(), generations=1, checkpoint=tmp_path)
    with pytest.raises(evo_wh.InputError, match="in memory differs"):
        evo_wh.solve(batching(seed=1), generations=1, checkpoint=tmp_path, resume=True)


def test_a_checkpoint_is_arrays_and_json_and_nothing_else_is_replaced(cli):
    write("orders.csv", ORDERS)
    line = "solve batching orders.csv --capacity 4 --out o --no-report --resume"
    assert "starts from the beginning" in cli(line)[2]
    with np.load("o/checkpoint.npz", allow_pickle=False) as arrays:
        assert all(arrays[name].dtype.kind in "iufb" for name in arrays)
        assert json.loads(arrays["json"].tobytes())["format"] == 1
    assert zipfile.is_zipfile("o/checkpoint.npz")
    for content, said in ((archive.dumps({"format": 2}, None), "later version"), (b"mine", "damaged")):
        write("o/checkpoint.npz", content)
        status, _, err = cli(line)
        assert (status, said in err, Path("o/checkpoint.npz").read_bytes()) == (2, True, content)


def test_ctrl_c_inside_compiled_code_is_an_interrupt_and_no_crash(tmp_path):
    script = """
import os, signal, subprocess, evo_wh
from evo_wh import testing

def press(run):
    if run.generation == 0:
        subprocess.Popen(f"sleep 0.01; kill -INT {os.getpid()}", shell=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
problem = testing.example("zones")
for _ in range(15):
    try:
        evo_wh.solve(problem, {"base": "paper", "evaluate": "objective"}, time_limit=60, callbacks=[press])
    except evo_wh.Interrupted:
        print("stopped")
"""
    assert run_to_end([sys.executable, "-c", script], tmp_path).stdout.count("stopped") == 15
