"""The files of a result."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import evo_wh
from evo_wh._engine.loop import LOG_COLUMNS
from evo_wh._engine.problem import Problem
from evo_wh._engine.result import Result
from evo_wh._settings import plain
from evo_wh._tables.folder import Folder
from evo_wh._tables.table import Table
from evo_wh._tables.writing import csv_bytes, workbook_bytes

FORMAT = 1
_RECORDED = (
    *("variant", "seed", "objective", "feasible", "violations", "bound", "optimal", "metrics", "baselines"),
    *("generations", "evaluations", "seconds", "stopped", "operators"),
)


def check_folder(problem: Problem, folder: Path, report: bool, inputs: Iterable[Path] = ()) -> None:
    """Find out before the search whether its results could be saved."""
    names = [f"{name}.csv" for name in ("plan", *problem.side_tables, "log")]
    names += ["plan.xlsx", "result.json", *(["report.html"] if report else [])]
    Folder(folder, "result", [*problem.files, *inputs]).check(names)


def save(result: Result, folder: Path, report: bool) -> list[Path]:
    files = {f"{name}.csv": csv_bytes(table) for name, table in result.tables.items()}
    files["plan.xlsx"] = workbook_bytes(result.tables)
    files["log.csv"] = csv_bytes(Table({name: result.logbook.select(name) for name in LOG_COLUMNS}))
    if report:
        from evo_wh._report.page import page

        files["report.html"] = page(result).encode()
    files["result.json"] = (json.dumps(record(result), indent=2, allow_nan=False) + "\n").encode()
    return Folder(folder, "result", result.problem.files).write(files)


def record(result: Result) -> dict[str, Any]:
    """The content of `result.json`."""
    problem = result.problem
    content = {"format": FORMAT, "version": evo_wh.__version__, "problem": problem.name}
    content |= {name: getattr(problem, name) for name in ("options", "direction", "notices")}
    content |= {name: getattr(result, name) for name in _RECORDED}
    return {key: plain(value) for key, value in content.items()}
