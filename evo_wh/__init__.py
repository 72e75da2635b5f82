"""A pluggable evolutionary framework for warehouse problems.

The names below are the public interface. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo_wh._api.loading import generate as generate
    from evo_wh._api.loading import load as load
    from evo_wh._api.result import Interrupted as Interrupted
    from evo_wh._api.result import Result as Result
    from evo_wh._api.scoring import Score as Score
    from evo_wh._api.scoring import score as score
    from evo_wh._api.solving import solve as solve
    from evo_wh._api.toolbox import toolbox as toolbox
    from evo_wh._base.arrays import Floats as Floats
    from evo_wh._base.arrays import Genes as Genes
    from evo_wh._base.arrays import Ints as Ints
    from evo_wh._base.clock import Deadline as Deadline
    from evo_wh._base.errors import InputError as InputError
    from evo_wh._base.errors import OperatorError as OperatorError
    from evo_wh._base.errors import WorkerError as WorkerError
    from evo_wh._base.kernel import kernel as kernel
    from evo_wh._base.settings import Setting as Setting
    from evo_wh._base.words import counted as counted
    from evo_wh._base.words import figure as figure
    from evo_wh._base.words import some as some
    from evo_wh._model.encoding import Encoding as Encoding
    from evo_wh._model.explanation import Explanation as Explanation
    from evo_wh._model.individual import Individual as Individual
    from evo_wh._model.problem import Problem as Problem
    from evo_wh._model.section import Section as Section
    from evo_wh._search.run import Run as Run
    from evo_wh._tables.inputs import Inputs as Inputs
    from evo_wh._tables.records import Records as Records
    from evo_wh._tables.rows.columns import Column as Column
    from evo_wh._tables.table import Table as Table
    from evo_wh._tables.values.codes import code_key as code_key
    from evo_wh._tables.values.dates import day_of as day_of
    from evo_wh._variants.plugins import load_plugin as load_plugin
    from evo_wh._variants.registry import operator as operator
    from evo_wh._workers.pool import workers as workers

    __version__: str
else:
    _HOMES = {
        "Column": "_tables.rows.columns",
        "Deadline": "_base.clock",
        "Encoding": "_model.encoding",
        "Explanation": "_model.explanation",
        "Floats": "_base.arrays",
        "Genes": "_base.arrays",
        "Individual": "_model.individual",
        "InputError": "_base.errors",
        "Inputs": "_tables.inputs",
        "Interrupted": "_api.result",
        "Ints": "_base.arrays",
        "OperatorError": "_base.errors",
        "Problem": "_model.problem",
        "Records": "_tables.records",
        "Result": "_api.result",
        "Run": "_search.run",
        "Score": "_api.scoring",
        "Section": "_model.section",
        "Setting": "_base.settings",
        "Table": "_tables.table",
        "WorkerError": "_base.errors",
        "code_key": "_tables.values.codes",
        "counted": "_base.words",
        "day_of": "_tables.values.dates",
        "figure": "_base.words",
        "generate": "_api.loading",
        "kernel": "_base.kernel",
        "load": "_api.loading",
        "load_plugin": "_variants.plugins",
        "operator": "_variants.registry",
        "score": "_api.scoring",
        "solve": "_api.solving",
        "some": "_base.words",
        "toolbox": "_api.toolbox",
        "workers": "_workers.pool",
    }
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            value = _import_module("evo_wh._base.version").version()
        elif name in _HOMES:
            value = getattr(_import_module(f"evo_wh.{_HOMES[name]}"), name)
        else:
            raise AttributeError(f"module 'evo_wh' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
