import json
import signal
from pathlib import Path

import pytest
from processes import Started, wait_for
from samples import ORDERS, read, write

import evo_wh
from evo_wh import experiments
from evo_wh.experiments._studies import journal
from evo_wh.experiments._studies.findings import plots
from evo_wh.experiments._studies.format import shipped

STUDY = """
problem = "batching"
instances = ["in/*.csv", { name = "made", generate = { orders = 12 }, count = 2, options = { capacity = 45 } }]
plugins = ["ops.py"]
seeds = 2
generations = 3
[options]
capacity = 4
[variants]
plain = { base = "iga", population = 8, polish = "none" }
own = { base = "iga", population = 8, polish = "none", improve = "slow" }
"""
OPS = """
import os, time, evo_wh
@evo_wh.operator("improve")
def slow(genes, problem, rng):
    if os.path.exists("fail"):
        raise KeyError("no")
    time.sleep(0.004 * os.path.exists("nap"))
    return genes
"""


@pytest.fixture
def study(cli):
    write("s/study.toml", STUDY)
    write("s/ops.py", OPS)
    write("s/in/a.csv", ORDERS)
    write("s/in/b.csv", ORDERS + "F,z,1,9,9\n")
    return Path("s/study.toml")


def objectives(folder):
    return [(row["instance"], row["variant"], row["seed"], row["objective"]) for row in read(f"{folder}/runs.csv")]


def test_96_runs_are_the_same_serially_on_workers_and_after_a_kill(cli, study):
    write(study, STUDY.replace("seeds = 2", "seeds = 6") + "[grid]\nmutate.count = [1, 2]\n")
    assert cli("run", study, "--out", "serial")[0] == cli("run", study, "--out", "two", "--workers", 2)[0] == 0
    write("nap", "")
    with Started("run", study, "--out", "killed", "--workers", 2) as run:
        records = Path("killed/records.jsonl")
        wait_for(lambda: records.exists() and records.read_bytes().count(b"\n") >= 30)
        run.send_signal(signal.SIGKILL)
        wait_for(lambda: not run.family())
    Path("nap").unlink()
    kept = records.read_bytes().count(b"\n")
    write(records, records.read_bytes() + b'{"format": 1, "key": "cut sh')
    assert experiments.run(study, "killed").new == 96 - kept > 0
    assert len(objectives("serial")) == 96
    assert objectives("serial") == objectives("two") == objectives("killed")
    header = "instance,variant,seed,objective,feasible,generations,evaluations,seconds,"
    assert Path("serial/runs.csv").read_text().startswith(header)


def test_only_what_is_new_or_changed_is_run(study):
    assert [experiments.run(study, "out").new for _ in "ab"] == [16, 0]
    record = json.loads(Path("out/records.jsonl").read_text().splitlines()[0])
    assert (len(record["settings"]["input"][0]), record["versions"]["evo-wh"]) == (64, evo_wh.__version__)
    for file, change, new in (
        (study, lambda text: text.replace("seeds = 2", "seeds = 3"), 8),
        (study, lambda text: text + 'rule = "savings"\n', 12),
        (study, lambda text: text.replace("plain =", "renamed ="), 0),
        (study, lambda text: text.replace("capacity = 4\n", "capacity = 5\n"), 18),
        (Path("s/in/a.csv"), lambda text: text + "G,x,1,1,3\n", 9),
        (Path("s/ops.py"), lambda text: text + "# edited\n", 12),
    ):
        write(file, change(file.read_text()))
        assert experiments.run(study, "out").new == new


def test_failed_runs_are_recorded_counted_and_tried_again(cli, study):
    write("fail", "")
    status, out, _ = cli("run", study, "--out", "out")
    assert (status, "8 runs failed, of own" in out, "KeyError" in Path("out/report.html").read_text()) == (
        1,
        True,
        True,
    )
    assert [(row["variant"], row["failed"]) for row in read("out/summary.csv")] == [("plain", "0"), ("own", "8")]
    assert all(float(row["gap"]) >= 100 for row in read("out/runs.csv") if row["error"])
    Path("fail").unlink()
    again = experiments.run(study, "out")
    assert (again.new, again.failed) == (8, 0)


def test_notes_names_and_the_lock(cli, study):
    write(study, STUDY + "'<b>$a_1|' = { base = 'plain.toml', generations = 5 }\n")
    write("s/plain.toml", 'base = "iga"\npopulation = 4\n')
    notes = " ".join(experiments.run(study, "out").notes)
    assert "unequal budgets" in notes and "too few runs" in notes
    assert "<b>$" not in Path("out/report.html").read_text()
    assert r"\<b\>\$a\_1\|" in Path("out/tables.md").read_text()
    assert r"\textless{}b\textgreater{}\$a\_1\textbar{}" in Path("out/tables.tex").read_text()
    with journal.open_journal(Path("out")), Started("run", study, "--out", "out") as second:
        assert ("Another run is writing" in second.communicate()[1], second.returncode) == (True, 2)


def test_a_failed_report_costs_no_table(study, monkeypatch, caplog):
    monkeypatch.setattr(plots, "gaps", lambda *_: 1 / 0)
    written = [file.name for file in experiments.run(study, "out").files]
    assert ("runs.csv" in written, "report.html" in written, "ZeroDivisionError" in caplog.text) == (True, False, True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("seeds = 2", "seed = 2", "Did you mean 'seeds'"),
        ("seeds = 2", "seeds = 0", "seeds"),
        ("seeds = 2", "seeds = 99999", "The limits are"),
        ("in/*.csv", "none/*.csv", "no file matches"),
        ("count = 2", "counts = 2", "instances[1]: there is no key 'counts'"),
        ('"slow"', '"slo"', "own on in/a.csv"),
        ("capacity = 4\n", "capacit = 4\n", "Did you mean 'capacity'"),
        ("[options]", "[grid]\npopulation = 3\n[options]", "give a list"),
        ('problem = "batching"', "", "no problem to solve"),
    ],
)
def test_a_faulty_study_is_refused_before_any_run(cli, study, old, new, said):
    write(study, STUDY.replace(old, new))
    status, _, err = cli("run", study, "--out", "out")
    assert (status, said in err, Path("out").exists()) == (2, True, False), err


@pytest.mark.parametrize("name", list(shipped()))
def test_each_shipped_study_runs_quickly(cli, name):
    status, out, err = cli("run --quick", name)
    assert status == 0, out + err
    assert ("published" in out) == name.startswith(("guan", "pan", "chirici"))
    assert Path(f"{name}-results/report.html").exists()


def test_numbers_may_be_typed_as_text(tmp_path):
    def study(number):
        instance = {"generate": {"sites": number(5)}, "count": number(2), "seed": number(4), "timeout": number(99.5)}
        variants = {"small": {"base": "paper", "population": number(4)}}
        grid = {"mutation_rate": [number(0.5)]}
        return {"problem": "sites", "instances": [instance], "variants": variants, "grid": grid}

    assert experiments.run(study(str) | {"seeds": "2", "generations": "1"}, tmp_path).new == 4
    assert experiments.run(study(str) | {"seeds": ["0", "1"], "generations": "1"}, tmp_path).new == 0
    assert experiments.run(study(lambda x: x) | {"seeds": 2, "generations": 1}, tmp_path).new == 0
    for seeds in ("two", "2.5", "0"):
        with pytest.raises(evo_wh.InputError, match="seeds"):
            experiments.run(study(str) | {"seeds": seeds}, tmp_path)


def test_instances_that_default_treats_in_different_ways_each_keep_their_own_form():
    kinds = [
        {"name": routing, "generate": {"orders": 8}, "options": {"routing": routing}}
        for routing in ("s-shape", "optimal")
    ]
    study = {"problem": "batching", "instances": kinds, "seeds": 1, "generations": 0}
    later = {"name": "later", "generate": {"orders": 9}, "options": {"routing": "return"}}
    assert [experiments.run(study, "out").new for _ in range(2)] == [2, 0]
    findings = experiments.run(study | {"instances": [*kinds, later]}, "out")
    records = map(json.loads, Path("out/records.jsonl").read_text().splitlines())
    assert [each["settings"]["variant"]["survive"]["chain"][2]["breadth"] for each in records] == [0, 3, 3]
    assert not any("newer" in note for note in findings.notes)
