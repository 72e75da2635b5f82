"""The files of a result."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from evo_wh._base.settings import plain
from evo_wh._base.version import version
from evo_wh._model.problem import Problem, encodings_of, provenance
from evo_wh._search.comparing import main_saving_as_data
from evo_wh._search.front import MOST_PLANS, plan_file
from evo_wh._search.history import LOG_COLUMNS
from evo_wh._search.record import Record
from evo_wh._tables.output import Folder, csv_bytes, held, workbook_bytes
from evo_wh._tables.table import Table

FORMAT = 1
_FRONT = "front.csv"
_RECORDED = (
    *("variant", "seed", "objective", "feasible", "violations", "bound", "optimal", "metrics", "baselines"),
    *("generations", "evaluations", "seconds", "stopped", "operators"),
)
# For the estimate of a result's size, in bytes:
_SMALL_FILES = 50_000  # result.json, the log and an empty workbook
_REPORT = 600_000
_MOST_FOR_DRAWINGS = 3_000_000
_ROW = 40
_MOST_FOR_TABLES = 50_000_000


def room_for_results(
    problem: Problem, folder: Path, report: bool, inputs: Iterable[Path] = (), front: bool = False
) -> AbstractContextManager[None]:
    """Find out before the search whether its results could be saved, and keep their room on the disk meanwhile."""
    names = _names(["plan", *problem.side_tables], report)
    if front:
        names += [_FRONT, *map(plan_file, range(1, MOST_PLANS + 1))]
    return Folder(folder, "result", [*problem.files, *inputs]).reserved(names, _expected_size(problem, report))


def save(
    result: Record, folder: Path, page: Callable[[Record], str] | None, *, names_checked: bool = False
) -> list[Path]:
    """Write `plan.csv`, then as much of the rest as can be made and has room, the most needed first.

    `page` makes the report, if one is wanted.
    A name that is taken refuses the whole. With `names_checked`, it was free before the search, and costs one file.
    """
    target = Folder(folder, "result", result.problem.files)
    tables = _tables(result, target)
    front = {} if result.front is None else {**result.front_plans, _FRONT: result.front}
    names = [*_names(tables, report=page is not None), *reversed(front)]
    target.check_names([] if names_checked else names)

    extras: dict[str, Callable[[], bytes]] = {"result.json": partial(_json, result)}
    extras |= {f"{name}.csv": partial(csv_bytes, table) for name, table in tables.items() if name != "plan"}
    extras |= {name: partial(csv_bytes, table) for name, table in front.items()}
    sheets = tables if result.front is None else {**tables, "front": result.front}
    extras |= {"log.csv": partial(_log, result), "plan.xlsx": partial(workbook_bytes, sheets)}
    if page is not None:
        extras["report.html"] = lambda: page(result).encode(errors="replace")
    with held(folder):
        written = target.write({"plan.csv": csv_bytes(result.plan)}, extras)
    return [folder / name for name in names if folder / name in written]


def _names(tables: Iterable[str], report: bool) -> list[str]:
    names = [*(f"{name}.csv" for name in tables), "plan.xlsx", "log.csv"]
    if report:
        names.append("report.html")
    return [*names, "result.json"]


def _expected_size(problem: Problem, report: bool) -> int:
    """A plan has about a row for each gene. Further tables, such as picks or stock, repeat the input's rows."""
    size = _ROW * max((encoding.size for encoding in encodings_of(problem).values()), default=0)
    if problem.side_tables:
        for file in problem.files:
            with suppress(OSError):
                size += file.stat().st_size
    tables = min(3 * size, _MOST_FOR_TABLES)  # with further columns, as CSV and in the workbook
    page = _REPORT + min(tables, _MOST_FOR_DRAWINGS) if report else 0
    return _SMALL_FILES + tables + page


def _tables(result: Record, target: Folder) -> dict[str, Table]:
    """The plan, and each further table that can be made."""
    with suppress(Exception):
        return result.tables
    tables = {"plan": result.plan}
    for name in result.problem.side_tables:
        with target.warn_on_failure(f"{name}.csv"):
            table = getattr(result.problem, name)(result.solution)
            if table is not None:
                tables[name] = table
    return tables


def _json(result: Record) -> bytes:
    return (json.dumps(_content(result), indent=2, allow_nan=False) + "\n").encode()


def _log(result: Record) -> bytes:
    return csv_bytes(Table({name: result.logbook.select(name) for name in result.logbook.header or LOG_COLUMNS}))


def _content(result: Record) -> dict[str, Any]:
    """The content of `result.json`."""
    problem = result.problem
    content = {"format": FORMAT, "version": version(), "problem": problem.name}
    content |= {name: getattr(problem, name) for name in ("options", "direction")}
    content["notices"] = result.notices
    content["read"] = provenance(problem).tables
    content |= {name: getattr(result, name) for name in _RECORDED}
    content["saving"] = main_saving_as_data(result)
    if result.front is not None:
        content["front"] = list(result.front)
    return {key: plain(value) for key, value in content.items()}
