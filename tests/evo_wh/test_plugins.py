import json
import sys
from pathlib import Path

import manual
import pytest
from processes import run_to_end
from samples import ORDERS, write

PLUGIN = '''
import evo_wh

@evo_wh.operator("mutate", encoding="vector")
def reverse_run(genes, problem, rng, *, longest: int = 8):
    """Reverse a short run of genes."""
    start = rng.integers(len(genes))
    genes[start : start + longest] = genes[start : start + longest][::-1].copy()
    return genes
'''
SOLVE = "solve batching orders.csv --capacity 4 --variant iga --plugin ops.py --no-report --out out"


def test_an_operator_from_a_file(cli):
    write("ops.py", PLUGIN)
    write("orders.csv", ORDERS)
    assert "reverse_run [vector]: Reverse a short run of genes.\n      longest = 8" in cli("list --plugin ops.py")[1]
    assert cli(SOLVE, "--set", "mutate=reverse_run", "--set", "mutate.longest=4")[0] == 0
    result = json.loads(Path("out/result.json").read_text())
    assert result["variant"]["mutate"] == {"name": "reverse_run", "longest": 4}
    assert result["operators"]["mutate.reverse_run"]["calls"] > 0
    assert "Give a whole number" in cli(SOLVE, "--set", "mutate=reverse_run", "--set", "mutate.longest=x")[2]
    write("ops.py", PLUGIN.replace("return genes", "raise KeyError(7)"))
    status, _, err = cli(SOLVE, "--set", "mutate=reverse_run")
    assert (status, err.splitlines()[1:]) == (1, ["evo-wh: The mutate operator 'reverse_run' failed: KeyError: 7"])


@pytest.mark.parametrize(
    ("ending", "cause"),
    [("import gone", "line 10: ModuleNotFoundError"), ("def (", "SyntaxError"), ("raise SystemExit", "SystemExit")],
)
def test_a_broken_file_is_named_and_takes_nothing_down(cli, ending, cause):
    write("ops.py", PLUGIN + ending)
    write("good.py", PLUGIN.replace("reverse_run", "sound"))
    _, out, err = cli("list --plugin ops.py --plugin good.py")
    assert ("sound" in out, "tournament" in out, "reverse_run" in out) == (True, True, False)
    assert "ops.py failed" in err
    assert cause in err
    assert cli(SOLVE)[0] == 2


def test_an_installed_package_brings_a_problem_and_its_broken_parts_are_named(tmp_path):
    manual.write_files(manual.DOCS / "tutorials/problem.md", tmp_path)
    assert len((tmp_path / "docks/docks.py").read_text().splitlines()) < 80
    with (tmp_path / "docks/pyproject.toml").open("a") as file:
        file.write('lost = "gone:Lost"\n[project.entry-points."evo_wh.operators"]\nfaulty = "gone"\n')
    install = "-m pip install -q --no-index --no-deps --no-build-isolation --target site ./docks"
    run_to_end([sys.executable, *install.split()], tmp_path)

    def run(line):
        return run_to_end(["bash", "-ec", line], tmp_path, PYTHONPATH=str(tmp_path / "site"))

    listed = run("evo-wh list")
    assert all(word in listed.stdout for word in ("docks", "in_turn", "batching"))
    assert all(f"'{name}' of the package docks failed" in listed.stderr for name in ("lost", "faulty"))
    write(tmp_path / "t.csv", "truck,minutes\nA,30\nB,30\nC,20\nD,20\nE,20\n")
    solved = run(
        "evo-wh solve docks t.csv --doors 2 --out out; evo-wh score docks t.csv --doors 2 --plan out/plan.xlsx"
    )
    assert solved.stdout.count("leaves 60 minutes\n") == 2
    study = 'problem = "docks"\ninstances = ["t.csv"]\nseeds = 2\ngenerations = 2\noptions.doors = 2\n[variants]\n'
    write(tmp_path / "s.toml", study + 'a = { population = 4 }\nb = { population = 6, mutate = "swap" }\n')
    studied = run("evo-wh run s.toml --out s --workers 2; evo-wh ablate s.toml --from a --to b --out s")
    assert "4 runs, of which 4 new" in studied.stdout and "population: 4 to 6" in studied.stdout
