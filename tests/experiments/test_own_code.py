"""A study knows a run by the code that really ran."""

import importlib
import sys
import types
from pathlib import Path

import pytest
from processes import run_to_end
from samples import read, write

import evo_wh
from evo_wh import experiments

PROBLEM = """
import evo_wh
from evo_wh.operators import Binary
{imports}

class Flat(evo_wh.Problem):
    name = "flat"
    variants = {{"default": {{"encoding": "binary", "population": 2}}}}
    def __init__(self, inputs): self.binary = Binary(2)
    def objective(self, solution): return sum({value} for _ in {{"a"}} | {{"a"}})
    def plan(self, solution): return evo_wh.Table({{"bit": solution}})
    def read_plan(self, inputs): pass
    @staticmethod
    def generate(rng): return {{"in.csv": "a\\n1\\n"}}
"""
STUDY = {"problem": "flat", "instances": [{"generate": {}}], "seeds": 1, "generations": 1}


def outcome(folder, pool=None, **more):
    found = experiments.run(STUDY | more, folder, pool=pool)
    return found.new, *found.tables["runs"].columns["objective"]


@pytest.fixture
def importable(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    for name in ("flat", "worth"):
        sys.modules.pop(name, None)


def test_a_notebooks_class_functions_and_constants(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "notebook", notebook := types.ModuleType("notebook"))
    cells = [
        ("K = 1\ndef worth(): return K\n" + PROBLEM.format(imports="", value="worth()"), (1, 1)),
        ("solution = unrelated = 5", (0, 1)),
        (PROBLEM.format(imports="", value="worth()"), (0, 1)),
        (PROBLEM.format(imports="", value="10 * worth()"), (1, 10)),
        ("def worth(): return K + 1", (1, 20)),
        ("K = 2", (1, 30)),
        ("K = 1", (0, 20)),
    ]
    for cell, expected in cells:
        exec(cell, vars(notebook))
        assert outcome(tmp_path) == expected, cell


@pytest.mark.parametrize(
    "cell",
    [
        "worth = deap.tools.DeltaPenalty(lambda _: False, ({},))(abs); value = lambda: worth(solution_of())[0]",
        "config.K = {}; value = lambda: getattr(config, 'K')",
        "def value(): return value.k\nvalue.k = {}",
        "single = functools.singledispatch(abs); single.register(int, lambda _: {}); value = lambda: single(0)",
    ],
)
def test_values_behind_decorators_modules_and_attributes(tmp_path, monkeypatch, cell):
    monkeypatch.setitem(sys.modules, "notebook", notebook := types.ModuleType("notebook"))
    imports = "import deap.tools, functools, types; config = types.ModuleType('config')"
    exec(PROBLEM.format(imports=imports, value="value()"), vars(notebook))
    exec("def solution_of(): return types.SimpleNamespace(fitness=types.SimpleNamespace(weights=(1,)))", vars(notebook))
    for constant in (1, 2):
        exec(cell.format(constant), vars(notebook))
        assert outcome(tmp_path) == (1, constant)


def test_what_cannot_be_watched_is_told(tmp_path):
    plugin = write("flat.py", PROBLEM.format(imports="", value="eval('1')"))
    notes = [" ".join(experiments.run(STUDY | {"plugins": [plugin]}, "out").notes) for _ in "ab"]
    assert ["through eval is not watched" in each for each in notes] == [False, True]


def test_a_plugin_that_puts_its_folder_on_the_path_shares_its_neighbours(importable):
    imports = "import os, sys; sys.path.insert(0, os.path.dirname(__file__)); import worth"
    write("lib/worth.py", "K = 1")
    evo_wh.load_plugin(write("lib/flat.py", PROBLEM.format(imports=imports, value="worth.K")))
    importlib.import_module("worth").K = 7
    assert outcome("out") == (1, 7)


def test_a_kernel_that_was_compiled_before_its_constant_changed(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "notebook", notebook := types.ModuleType("notebook"))
    kernel = "@evo_wh.kernel\ndef worth(): return K\n"
    for cell, objective in (
        (f"K = 1\n{PROBLEM.format(imports='', value='worth()')}{kernel}", 1),
        ("K = 2", 1),
        (kernel, 2),
    ):
        exec(cell, vars(notebook))
        assert outcome(tmp_path) == (1, objective)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_module_that_is_edited_after_its_import(importable, workers):
    write(importable / "worth.py", "K = 1")
    write(importable / "flat.py", PROBLEM.format(imports="import worth", value="worth.K"))
    importlib.import_module("flat")
    write(importable / "worth.py", "K = 2")
    with evo_wh.workers(workers) as pool:
        found = experiments.run(STUDY, importable / "out", pool=pool)
    assert (found.tables["runs"][0]["objective"], found.notes) == (1, [])
    script = f"import flat; from evo_wh import experiments; print(experiments.run({STUDY}, 'out').new)"
    assert [run_to_end([sys.executable, "-c", script], importable).stdout for _ in "ab"] == ["1\n", "0\n"]
    assert read(importable / "out/runs.csv")[0]["objective"] == "2.0"


def test_a_value_that_does_not_reach_the_workers_is_told(importable):
    write(importable / "flat.py", PROBLEM.format(imports="K = 1", value="K"))
    importlib.import_module("flat").K = 2
    with evo_wh.workers(2) as pool:
        assert "other values on the worker" in " ".join(experiments.run(STUDY, importable / "out", pool=pool).notes)


@pytest.mark.parametrize(
    ("imports", "value", "file"),
    [
        ("from worth import K", "K", "worth.py"),
        ("import kit.middle", "kit.middle.worth.K", "kit/worth.py"),
        ("def late():\n    import worth\n    return worth.K", "late()", "worth.py"),
    ],
)
def test_the_files_beside_a_plugin(tmp_path, imports, value, file):
    plugin = write(tmp_path / "flat.py", PROBLEM.format(imports=imports, value=value))
    write(tmp_path / "kit/middle.py", "from . import worth")
    with evo_wh.workers(2) as pool:
        for constant, new in ((1, 1), (1, 0), (2, 1)):
            write(tmp_path / file, f"K = {constant}")
            assert outcome(tmp_path / "out", pool, plugins=[plugin]) == (new, constant)


def test_two_plugins_each_have_their_own_helper_and_a_broken_one_can_be_mended(cli):
    plugin = "import evo_wh, helper\nevo_wh.operator('mutate', name=helper.NAME)(lambda genes, problem, rng: genes)"
    for folder in ("a", "b"):
        write(f"{folder}/ops.py", plugin)
        write(f"{folder}/helper.py", "1 / 0")
    assert "ZeroDivisionError" in cli("list --plugin a/ops.py")[2]
    for folder in ("a", "b"):
        write(f"{folder}/helper.py", f"NAME = 'from_{folder}'")
    _, out, _ = cli("list --plugin a/ops.py --plugin b/ops.py")
    assert "from_a" in out and "from_b" in out


def test_a_resume_is_refused_after_an_edit_beside_the_plugin(cli):
    write("flat.py", PROBLEM.format(imports="from worth import K", value="K"))
    write("worth.py", "K = 1")
    line = f"solve flat {write('in.csv', 'a')} --plugin flat.py --generations 1 --no-report --out out --resume"
    assert [cli(line)[0], cli(line)[::2]] == [0, (0, "")]
    Path("worth.py").write_text("K = 2")
    status, _, err = cli(line)
    assert (status, "a plug-in has changed" in err) == (2, True)


def test_a_run_that_overstays_the_timeout_fails_alone(cli):
    write("ops.py", "import evo_wh, time\n@evo_wh.operator('improve')\ndef stuck(genes, problem, rng): time.sleep(999)")
    study = 'problem = "sites"\ninstances = [{ generate = { sites = 3 } }]\nplugins = ["ops.py"]\nseeds = 1\n'
    variants = '[variants]\na = { base = "paper", improve = "stuck" }\nb = "greedy"\n'
    assert cli("run", write("study.toml", f"{study}timeout = 3\n{variants}"), "--out", "out")[0] == 1
    assert ["overstayed" in row["error"] for row in read("out/runs.csv")] == [True, False]
