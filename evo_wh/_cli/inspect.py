"""`evo-wh inspect`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evo_wh._api.inspecting import Finding, Inspection
from evo_wh._base.settings import flag, plain
from evo_wh._base.words import counted, figure, some
from evo_wh._cli import parsing
from evo_wh._cli.terminal import complain, notify, say, say_table
from evo_wh._tables.examination import Fault, Understood
from evo_wh._tables.understanding import Reading, cautions

_FIRST_ROWS = 5
_MOST_OF_A_KIND = 50  # faults that are listed for one column
_WIDEST = 30
_AMOUNTS = ("quantity", "demand", "volume", "weight", "capacity", "bins", "racks")  # whose sum means something


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("inspect")
    parser.add_instance(arguments)
    given = parser.parse(arguments)

    inspection = Inspection(given.problem, given.inputs, parsing.load_arguments(given))
    inputs, findings = inspection.last.inputs, inspection.findings
    readings = inputs.readings
    notify([*inputs.notices, *cautions(readings, inputs.notices)], [each.as_data() for each in readings])
    for reading in readings:
        if reading.source in inspection.last.examination.tables:
            _table(reading, inspection.last.examination.tables[reading.source], inspection.last.faults)
    if inspection.last.problem is not None and not findings:
        options = {name: value for name, value in plain(inspection.last.problem.options).items() if value is not None}
        if options:
            say("Options in force")
            say_table([(flag(name), figure(value)) for name, value in options.items()])
        say("The input has no fault.")
        return 0
    _findings(findings)
    if not inspection.complete:
        say("Some checks need these mended first, so inspect the input again then.")
    complain(f"evo-wh: the input has {counted(len(findings), 'fault')}.")
    return 2


def _table(reading: Reading, understood: Mapping[str, Understood], faults: Sequence[Fault]) -> None:
    columns = {name: understood[name] for name in (*reading.columns, *understood) if name in understood}
    faulty = {(fault.column, fault.row.number) for fault in faults if fault.row and fault.row.source == reading.source}
    summary = []
    for name, column in columns.items():
        rows = column.rows[: column.in_first_file]
        stand_ins = [at for at, row in enumerate(rows) if (name, row) in faulty] if faulty else []
        summary.append((name, reading.columns.get(name, ""), _range(name, column.values, stand_ins)))
    unused = [("(not used)", title, _examples(reading.samples[title])) for title in reading.unused]
    say(reading.source)
    say_table([("column", "header", "values"), *summary, *unused])

    kept = min(columns.values(), key=lambda column: len(column.rows))  # a reader may leave rows out on its way
    first_rows = [["row", *columns]]
    for row in kept.rows[: min(_FIRST_ROWS, kept.in_first_file)]:
        cells = ("?" if (name, row) in faulty else _cell(column, row) for name, column in columns.items())
        first_rows.append([str(row), *cells])
    say()
    say_table(first_rows)
    say()


def _range(name: str, values: Any, stand_ins: list[int]) -> str:
    if not isinstance(values, np.ndarray):
        texts = list(filter(None, np.delete(np.array(values, dtype=object), stand_ins)))
        distinct = list(dict.fromkeys(texts))
        return f"{len(texts):,}, of which {len(distinct):,} different: {_examples(distinct)}" if texts else "none"
    values = np.delete(values, stand_ins)
    known = values[~np.isnan(values)]
    if not len(known):
        return "none"
    total = f", in all {figure(known.sum().item())}" if name in _AMOUNTS else ""
    return f"{len(known):,}, from {_shown(known.min())} to {_shown(known.max())}{total}"


def _examples(texts: Sequence[str]) -> str:
    return ", ".join(text[:_WIDEST] for text in texts[:3]) + (", ..." if len(texts) > 3 else "")


def _cell(column: Understood, row: int) -> str:
    rows = column.rows[: column.in_first_file]
    return _shown(column.values[rows.index(row)]) if row in rows else ""


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return value[:_WIDEST]
    if np.isnan(value):
        return ""
    if isinstance(value, np.datetime64):
        return str(value).removesuffix("T00:00:00").replace("T", " ")
    return f"{value:.12g}"


def _findings(findings: Sequence[Finding]) -> None:
    kinds: dict[object, list[Finding]] = {}
    for finding in findings:
        fault = finding.fault
        kinds.setdefault((fault.row.source, fault.column) if fault.row else finding.fault, []).append(finding)
    say("Faults")
    for group in kinds.values():
        for finding in group[:_MOST_OF_A_KIND]:
            say(f"  {_worded(finding)}")
        rest = [each.fault.row.number for each in group[_MOST_OF_A_KIND:] if each.fault.row]
        if rest:
            say(f"  The same column has {counted(len(rest), 'more fault')}, in row {some(rest, 20)}.")


def _worded(finding: Finding) -> str:
    """A flag is named only if reading with it has shown that it mends the fault."""
    message = str(finding.fault)
    if not finding.fault.mends:
        return message
    if not finding.flags:
        return message.replace(f", or name it with --column {finding.fault.column}=HEADER", ": no other will do")
    lines = [message, f"Mended by {' or '.join(finding.flags)}"]
    if finding.assumed:
        lines.append(f"The rest was read with {finding.flags[0]}")
    return "\n    ".join(lines)
