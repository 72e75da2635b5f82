"""Compiling ahead. If a kernel has changed, `python tests/support/kernel_calls.py` brings the catalogue up to date."""

import inspect
import os
import pkgutil
import subprocess
import sys
from importlib import import_module

import kernel_calls
import pytest
from numba.core.registry import CPUDispatcher
from samples import write

import evo_wh
from evo_wh import testing
from evo_wh._base.kernel_cache import _KernelWalk
from evo_wh._compiling import ahead, catalogue, signatures

PROBLEMS = sorted({each.problem for each in catalogue.examples().values()})
KEYS = catalogue.for_problems(PROBLEMS)


def names(keys):
    return {key.split()[0].partition(":")[2] for key in keys}


def in_new_cache(tmp_path, *arguments):
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run([sys.executable, *arguments], env=variables, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_each_entry_fits_its_kernel_and_reads_back():
    content = catalogue._content()
    for key in KEYS:
        kernel, signature = catalogue.kernel_and_signature(key)
        inspect.signature(kernel.py_func).bind(*signature)
        assert [signatures.written(each, dict(content["tuples"])) for each in signature] == content["kernels"][key]
    for key, fields in content["tuples"].items():
        assert len(signatures.at_path(key.split()[0])._fields) == len(fields), key


def test_the_catalogue_reaches_every_built_in_kernel():
    defined = set()
    for package in ("evo_wh.problems", "evo_wh.operators"):
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            defined.update(
                each for each in vars(import_module(module.name)).values() if isinstance(each, CPUDispatcher)
            )
    for key in KEYS:
        kernel = catalogue.kernel_and_signature(key)[0]
        walk = _KernelWalk(kernel)
        walk.fingerprint(kernel)
        defined.difference_update(walk.kernels)
    for_plugins = {"distance", "flip_costs", "order_visits", "placement_cost"}  # which we do not call
    assert {kernel.__name__ for kernel in defined} == for_plugins


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_default_run_calls_the_kernels_that_are_compiled_for_it(name):
    content, example = catalogue._content(), catalogue.examples()[name]
    with kernel_calls.recording(dict(content["kernels"]), dict(content["tuples"])) as called:
        problem = kernel_calls.solve_by_default(kernel_calls.generated(name, {}))
    assert set(called) == set(catalogue.for_run(problem, example.default))


def test_nothing_is_compiled_ahead_for_other_operators_or_floors():
    one_block, two_blocks = (testing.example("batching", orders=5, **floor) for floor in ({}, {"cross_aisles": "22"}))
    assert names(catalogue.for_run(one_block, ["dive"])) - names(catalogue.for_run(one_block, [])) == {
        "_list",
        "_descend",
    }
    assert "_mark_each" in names(catalogue.for_run(one_block, [])) - names(catalogue.for_run(two_blocks, []))


def test_a_run_with_a_full_cache_starts_no_helper(monkeypatch):
    evo_wh.solve(testing.example("sites"), generations=1)
    monkeypatch.setattr(ahead, "helpers", lambda *_: pytest.fail("A helper was started."))
    assert evo_wh.solve(testing.example("sites"), generations=1).feasible


def test_a_first_compilation_starts_helpers_whose_work_is_then_loaded(tmp_path):
    script = """
import time
import numpy as np
from evo_wh._base.kernel_cache import cache_of
from evo_wh._compiling import ahead, catalogue
from evo_wh.operators import renumber

ahead.usable_cores = lambda: 2
key = "problems._racks.floor:_flood"
flood, signature = catalogue.kernel_and_signature(key)
with ahead.if_needed(lambda: [key]):
    renumber(np.zeros(1, np.int64))
    while not cache_of(flood).has(signature):
        time.sleep(0.05)
flood.compile(signature)
print(len(flood.stats.cache_hits), len(flood.stats.cache_misses))
"""
    assert in_new_cache(tmp_path, "-c", script) == "1 0\n"


def test_a_run_that_would_wait_for_a_helper_compiles_a_later_kernel(tmp_path):
    script = """
import numpy as np
from numba.core import event
from evo_wh._base.kernel_cache import cache_of
from evo_wh._base.locks import try_lock
from evo_wh._compiling import ahead, catalogue
from evo_wh.operators import renumber

ahead.usable_cores = lambda: 1
later = "problems._racks.floor:_flood"
flood, signature = catalogue.kernel_and_signature(later)
with ahead.if_needed(lambda: [later]):
    renumber(np.zeros(1, np.int64))
    assert not cache_of(flood).has(signature)
    key = catalogue.for_problems(["sites"])[0]
    needed, its_signature = catalogue.kernel_and_signature(key)
    cache_of(needed)._numba.locator.ensure_cache_path()
    helper = cache_of(needed)._lock_file(its_signature).open("ab")
    assert try_lock(helper.fileno())
    with event.install_listener("numba:compile", ahead._FirstMiss(helper.close)):  # it ends as the errand begins
        needed.compile(its_signature)
print(cache_of(flood).has(signature))
"""
    assert in_new_cache(tmp_path, "-c", script) == "True\n"


def test_after_compile_a_run_compiles_nothing(tmp_path):
    script = """
from numba.core import event
import evo_wh
from evo_wh import testing

with event.install_recorder("numba:compile") as recorded:
    for variant in ("default", "ga"):
        evo_wh.solve(testing.example("levels", items=9), variant, generations=2)
print(len(recorded.buffer))
"""
    said = in_new_cache(tmp_path, "-m", "evo_wh", "compile", "levels", "--cores", "2")
    assert f"of which {len(catalogue.for_problems(['levels']))} had to be compiled" in said
    assert in_new_cache(tmp_path, "-c", script) == "0\n"
    assert not list(tmp_path.rglob("*.lock"))


PLUGIN = """
import numpy as np
import evo_wh
from evo_wh.problems.sites import Sites

@evo_wh.kernel
def opened(genes):
    return genes.sum()

class Depots(Sites):
    name = "depots"
    variants = {"default": {"encoding": "binary", "population": 4}}

    def __init__(self, inputs):
        super().__init__(inputs)

    def bound(self):
        return None

    def fitness(self, genes):
        return float(opened(genes))
"""


def test_compile_runs_the_example_of_a_plugin(cli, tmp_path):
    status, out, _ = cli("compile depots --plugin", write(tmp_path / "depots.py", PLUGIN))
    assert (status, out) == (0, "depots is ready, as far as its variants go on its example.\n")
    assert list(tmp_path.rglob("depots.opened-*.nbc")) or os.environ.get("NUMBA_CACHE_DIR")


def test_the_quick_exit_loses_nothing_that_a_plugin_has_written(tmp_path):
    plugin = """
class Log:
    def __init__(self):
        self.open = open
        self.say = self.write  # a cycle, which only a collection frees

    def write(self, text):
        with self.open("log.txt", "w") as file:
            file.write(text)

    def __del__(self):
        self.say("the end")

log = Log()
"""
    in_new_cache(tmp_path, "-m", "evo_wh", "list", "--plugin", write(tmp_path / "log.py", plugin))
    assert (tmp_path / "log.txt").read_text() == "the end"


def test_compile_and_demo_name_what_they_do_not_know(cli):
    assert "There is no problem 'pod'" in cli("compile pod")[2]
    assert "--cores must be at least 1" in cli("compile --cores 0")[2]
    assert "batching-shift" in cli("demo batching-shif")[2]


def test_demo_solves_only_the_examples_that_are_named(cli):
    status, out, _ = cli("demo sites --out shown")
    assert (status, out.partition("browser:")[2].split()) == (0, ["shown/sites/report.html"])


def test_a_number_may_begin_with_its_point(cli):
    assert cli("generate sites --sites 3 --customers 3 --out in")[0] == 0
    assert cli("solve sites in/sites.csv in/costs.csv --time-limit .5 --generations 1 --no-report --out out")[0] == 0
