"""Each command is a new process, so that it meets the cache that the last one left."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from processes import run_to_end
from samples import write

import evo_wh

INNER = """
import evo_wh
from typing import NamedTuple
FACTOR = 2

class Pair(NamedTuple):
    first: int
    second: int

@evo_wh.kernel(inner=True)
def scaled(value):
    return FACTOR * value
"""
OUTER = """
import evo_wh, inner

@evo_wh.kernel
def total(pair):
    return inner.scaled(pair.first) + pair.second

def show():
    print(total(inner.Pair(10, 1)), "cached" if total.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    write(tmp_path / "inner.py", INNER)
    write(tmp_path / "outer.py", OUTER)

    def run(script="import outer; outer.show()", cache="cache"):
        how = {"NUMBA_CACHE_DIR": cache and str(tmp_path / cache), "PYTHONDONTWRITEBYTECODE": "1"}
        return run_to_end([sys.executable, "-c", script], tmp_path, **how).stdout.strip()

    return run


def test_a_kernel_follows_the_constants_and_tuples_of_another_file(run, tmp_path):
    assert [run(), run()] == ["21 compiled", "21 cached"]
    assert not (tmp_path / "__pycache__").exists()
    write(tmp_path / "inner.py", INNER.replace("FACTOR = 2", "FACTOR = 3"))
    assert run() == "31 compiled"
    write(tmp_path / "inner.py", INNER.replace("first: int\n    second", "second: int\n    first"))
    assert run() == "12 compiled"


def test_a_damaged_cache_is_rebuilt_and_one_that_cannot_be_written_is_passed_by(run, tmp_path):
    run()
    for pattern, damage in (("*.nbi", lambda data: b""), ("*.nbc", lambda data: data[:-999] + bytes(99) + data[-900:])):
        (file,) = tmp_path.rglob(f"outer.{pattern}")
        write(file, damage(file.read_bytes()))
        assert run() == "21 compiled"
    assert run() == "21 cached"
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))"
    assert run(f"import outer; {full}; outer.show()", cache="other") == "21 compiled"


def test_a_cache_is_read_after_its_folder_has_become_read_only(run):
    run()
    refuse = "import tempfile; tempfile.TemporaryFile = lambda **_: open('/no/such/file')"  # root can write anywhere
    assert run(f"{refuse}; import outer; outer.show(); print(outer.total._cache.cache_path)") == "21 cached\nNone"


def test_of_two_processes_that_need_a_kernel_one_compiles_it(run):
    meet = "import outer, os, time; open(f'{os.getpid()}.here', 'w')"
    meet += "\nwhile sum(name.endswith('.here') for name in os.listdir()) < 2: time.sleep(0.001)\nouter.show()"
    with ThreadPoolExecutor(2) as threads:
        assert sorted(threads.map(run, [meet, meet])) == ["21 cached", "21 compiled"]


def test_code_compiled_with_an_old_constant_is_not_stored_as_new(run):
    early = "import outer, inner, evo_wh; evo_wh.kernel(lambda: inner.scaled(1))(); inner.FACTOR = 5; outer.show()"
    assert run(early) == "21 compiled"
    assert run("import outer, inner; inner.FACTOR = 5; outer.show()") == "51 compiled"


def test_a_plugin_and_an_import_of_one_file_share_a_folder(run, tmp_path):
    write(tmp_path / "ops/outer.py", OUTER + "show()\n")
    (tmp_path / "inner.py").rename(tmp_path / "ops/inner.py")
    as_plugin = "import evo_wh; evo_wh.load_plugin('{}/outer.py')"
    assert run(as_plugin.format("ops"), cache="") == "21 compiled"
    assert run("import sys; sys.path.insert(0, 'ops'); import outer", cache="").startswith("21")
    (tmp_path / "ops").rename(tmp_path / "moved")
    edit = "import pathlib; it = pathlib.Path('moved/inner.py'); it.write_text(it.read_text().replace('= 2', '= 4'))"
    twice = run(f"{as_plugin}; {edit}; {as_plugin}".format("moved", "moved"), cache="")
    assert twice.split()[::2] == ["21", "41"]


def test_the_built_in_kernels_are_found_in_the_cache(tmp_path):
    script = """
import evo_wh
from evo_wh import testing
from numba.core import event

with event.install_recorder("numba:compile") as recorded:
    for name in ("batching", "levels", "pods", "putaway", "retrieval", "sites", "slotting", "zones"):
        evo_wh.solve(testing.example(name), generations=1)
print(len(recorded.buffer))
"""
    assert [run_to_end([sys.executable, "-c", script], tmp_path).stdout for _ in "ab"][1] == "0\n"


def test_a_kernel_can_call_a_cfunc():
    double = numba.cfunc("int64(int64)")(lambda value: 2 * value)
    with pytest.warns(numba.NumbaWarning, match="Cannot cache"):
        assert evo_wh.kernel(lambda: double(4))() == 8
