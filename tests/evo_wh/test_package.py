import graphlib
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import grimp
import pytest

import evo_wh

ROOT = Path(__file__).parents[2]
FOLDERS = {"evo_wh": "evo_wh", **{name: f"evo_wh/{name}" for name in ("operators", "problems", "experiments")}}


def sources(folder):
    for parent, folders, files in os.walk(ROOT / folder):  # which does not follow the links
        folders[:] = [name for name in folders if name != "__pycache__"]
        yield from (Path(parent, name) for name in files if Path(parent, name).is_file())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from an sdist of a copy that has no links, as a clone on Windows has none."""
    copy = tmp_path_factory.mktemp("source")
    for file in [
        *(file for folder in FOLDERS for file in sources(folder)),
        *(ROOT / n for n in ("setup.cfg", "pyproject.toml", "README.md")),
    ]:
        (copy / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy / file.relative_to(ROOT))
    subprocess.run([sys.executable, "-m", "build", "--no-isolation"], cwd=copy, check=True, capture_output=True)
    return next((copy / "dist").glob("*.whl"))


def test_the_wheel_holds_every_source_file_and_one_package(wheel):
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == {
        f"{home}/{file.relative_to(ROOT / folder).as_posix()}"
        for folder, home in FOLDERS.items()
        for file in sources(folder)
    }


def test_the_demo_solves_every_problem(cli):
    status, out, _ = cli("demo --out shown")
    reports = out.partition("browser:")[2].split()
    assert status == 0
    assert "shown/batching/report.html" in reports
    assert all(Path(report).stat().st_size > 5000 for report in reports)


def test_every_public_name_loads():
    assert all(getattr(evo_wh, name) is not None for name in evo_wh.__all__)


@pytest.fixture(scope="module")
def imports():
    """What each module imports, for types and inside functions too."""
    graph = grimp.build_graph("evo_wh", cache_dir=None)
    assert "evo_wh.problems.batching" in graph.modules
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def test_there_is_no_circle_between_files(imports):
    graphlib.TopologicalSorter(imports).prepare()


def test_problems_and_operators_import_only_public_names(imports):
    for module, imported in imports.items():
        own = ".".join(module.split(".")[:2])
        if own in ("evo_wh.problems", "evo_wh.operators"):
            assert not [each for each in imported if "._" in each and not each.startswith(own)], module


def test_an_installed_wheel_works_where_nothing_can_be_cached(wheel, tmp_path):
    """A file in the place of each folder stops the writing even for root."""
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    for folder in [each for each in site.rglob("*") if each.is_dir()]:
        (folder / "__pycache__").touch()
    (nowhere := tmp_path / "home").touch()
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "NUMBA_", "MPL"))}
    script = (
        "import evo_wh, sys; from evo_wh._cli.main import main; print(evo_wh.__file__); "
        "main('generate sites --out in'.split()); sys.exit(main('solve sites in --generations 2 --out out'.split()))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env={**variables, "HOME": str(nowhere), "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, str(site) in done.stdout, (tmp_path / "out/report.html").exists()) == (0, True, True), (
        done.stderr
    )
