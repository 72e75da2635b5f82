import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from evo_wh._base import sources
from evo_wh._cli.main import main
from evo_wh._model import problem
from evo_wh._variants import plugins, registry

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
plugins.working_problems()
START = Path.cwd()


def pytest_collection_finish():
    gc.freeze()  # so that no collection walks through all that has been imported


@pytest.fixture(autouse=True)
def _forget_what_a_test_registers():
    operators, problems = registry.registered(), dict(problem.defined)
    yield
    registry.restore(operators)
    sources.known.clear()
    problem.defined.clear()
    problem.defined.update(problems)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    """The folder of public data."""
    if not os.environ.get("EVO_WH_DATA"):
        pytest.skip("EVO_WH_DATA is not set")
    return (START / os.environ["EVO_WH_DATA"]).resolve()


@pytest.fixture
def cli(capsys):
    """Run a command line and give the exit status, the output and the errors."""

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return (status, *capsys.readouterr())

    return run
