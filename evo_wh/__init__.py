"""A pluggable evolutionary framework for warehouse problems.

The names below are the public interface. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo_wh._engine.encoding import Encoding as Encoding
    from evo_wh._engine.encoding import Genes as Genes
    from evo_wh._engine.individual import Individual as Individual
    from evo_wh._engine.kernel import kernel as kernel
    from evo_wh._engine.loading import generate as generate
    from evo_wh._engine.loading import load as load
    from evo_wh._engine.plugins import load_plugin as load_plugin
    from evo_wh._engine.problem import Problem as Problem
    from evo_wh._engine.registry import operator as operator
    from evo_wh._engine.result import Result as Result
    from evo_wh._engine.run import Run as Run
    from evo_wh._engine.scoring import Score as Score
    from evo_wh._engine.scoring import score as score
    from evo_wh._engine.solving import solve as solve
    from evo_wh._engine.solving import toolbox as toolbox
    from evo_wh._errors import InputError as InputError
    from evo_wh._errors import Interrupted as Interrupted
    from evo_wh._errors import OperatorError as OperatorError
    from evo_wh._errors import WorkerError as WorkerError
    from evo_wh._report.section import Section as Section
    from evo_wh._settings import Setting as Setting
    from evo_wh._tables.codes import code_key as code_key
    from evo_wh._tables.columns import Column as Column
    from evo_wh._tables.inputs import Inputs as Inputs
    from evo_wh._tables.records import Records as Records
    from evo_wh._tables.table import Table as Table
    from evo_wh._workers.pool import workers as workers

    __version__: str
else:
    _HOMES = {
        "Column": "_tables.columns",
        "Encoding": "_engine.encoding",
        "Genes": "_engine.encoding",
        "Individual": "_engine.individual",
        "InputError": "_errors",
        "Inputs": "_tables.inputs",
        "Interrupted": "_errors",
        "OperatorError": "_errors",
        "Problem": "_engine.problem",
        "Records": "_tables.records",
        "Result": "_engine.result",
        "Run": "_engine.run",
        "Score": "_engine.scoring",
        "Section": "_report.section",
        "Setting": "_settings",
        "Table": "_tables.table",
        "WorkerError": "_errors",
        "code_key": "_tables.codes",
        "generate": "_engine.loading",
        "kernel": "_engine.kernel",
        "load": "_engine.loading",
        "load_plugin": "_engine.plugins",
        "operator": "_engine.registry",
        "score": "_engine.scoring",
        "solve": "_engine.solving",
        "toolbox": "_engine.solving",
        "workers": "_workers.pool",
    }
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            value = _import_module("importlib.metadata").version("evo-wh")
        elif name in _HOMES:
            value = getattr(_import_module(f"evo_wh.{_HOMES[name]}"), name)
        else:
            raise AttributeError(f"module 'evo_wh' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
