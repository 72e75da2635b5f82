"""Who takes each cart of a user's plan, and in which order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evo_wh import Column, Inputs, Records, code_key, counted, some
from evo_wh.problems._orders import titles
from evo_wh.problems.batching._plans import Batches

PICKER = Column(
    "picker",
    required=False,
    fallbacks=titles(
        "Picker No, Picker ID, Picker Name, Picked By, Operator, Worker, Employee, Assigned To",
        "Kommissionierer, Mitarbeiter, Préparateur, Opérateur, Preparador, Operario",
    ),
)
SEQUENCE = Column(
    "sequence", required=False, fallbacks=titles("Seq, Sequence No, Turn, Reihenfolge, Séquence, Secuencia")
)


def with_pickers(
    plan: Batches, records: Records, rows_of: Sequence[Sequence[int]], pickers: int, inputs: Inputs
) -> tuple[Batches, list[str]]:
    """The plan with the pickers and the sequence that its table gives, and each fault of those columns.

    `rows_of` has the records of each batch. If a batch has no picker, the plan is given back without any.
    """
    if "picker" not in records and not (pickers == 1 and "sequence" in records):
        inputs.notice(
            f"{records.source} has no column 'picker', so its carts are given pickers and a sequence here. "
            "To have your own checked, add the columns picker and sequence."
        )
        return plan, []
    faults: list[str] = []
    cells = records.text("picker", blank=True) if "picker" in records else ["1"] * len(records)
    spelling: dict[str, str] = {}
    cells = [spelling.setdefault(_key(cell), cell) for cell in cells]
    who = _one_for_each_batch(plan, records, rows_of, "picker", cells, faults)
    if "sequence" in records:
        numbers = records.numbers("sequence", blank=math.nan).tolist()
        cells = ["" if math.isnan(number) else f"{number:.15g}" for number in numbers]
        turns = [
            float(each or math.inf) for each in _one_for_each_batch(plan, records, rows_of, "sequence", cells, faults)
        ]
    else:
        inputs.notice(
            f"{records.source} has no column 'sequence', so each picker takes the carts in the order of the rows."
        )
        turns = [float(min(rows, default=0)) for rows in rows_of]
    if not who or "" in who:
        return plan, faults

    names = sorted(set(who), key=lambda name: (len(name) if name.isdecimal() else math.inf, name))
    number = {name: at for at, name in enumerate(names)}
    picker = np.array([number[name] for name in who])
    in_order = np.lexsort((np.array(turns), picker))
    sequence = np.empty_like(picker)
    sequence[in_order] = np.arange(len(picker)) - np.searchsorted(picker[in_order], picker[in_order])
    gaps = []
    for first, second in pairwise(in_order.tolist()):
        if who[first] != who[second] or math.isinf(turns[second]) or "sequence" not in records:
            continue
        if turns[first] == turns[second]:
            both = f"batches {plan.name(first)} and {plan.name(second)}"
            faults.append(f"Picker {who[first]} has {both} at once: both have the sequence number {turns[first]:.15g}.")
        elif turns[second] - turns[first] > 1:
            gaps.append(f"picker {who[first]} goes from {turns[first]:.15g} to {turns[second]:.15g}")
    if gaps:
        inputs.notice(f"{records.source}: the sequence has gaps, in which nobody waits: {some(gaps, 2)}.")
    return replace(plan, picker=picker, sequence=sequence, picker_names=names), faults


def surplus(plan: Batches, pickers: int) -> list[str]:
    """The fault of a plan that has too many pickers. Numbers count as names, unless some lie from 1 to `pickers`."""
    names = plan.picker_names or []
    if len(names) > pickers:
        return [f"The plan has {counted(len(names), 'picker')} ({some(names)}), and --pickers is {pickers}."]
    numbers = [int(name) for name in names if name.isdecimal() and len(name) < 10]
    if len(numbers) == len(names) and any(1 <= number <= pickers for number in numbers):
        return [f"There is no picker {number}, since --pickers is {pickers}." for number in numbers if number > pickers]
    return []


def _key(cell: str) -> str:
    """What the spellings of one picker share, such as Ann and ANN, or 1 and 01."""
    return cell.lstrip("0") or "0" if cell.isdecimal() else code_key(cell)


def _one_for_each_batch(
    plan: Batches, records: Records, rows_of: Sequence[Sequence[int]], name: str, cells: list[str], faults: list[str]
) -> list[str]:
    """What each batch has in a column, or an empty text. It is enough that one of its rows says it."""
    noun = "picker" if name == "picker" else "sequence number"
    found = []
    for batch, rows in enumerate(rows_of):
        values = list(dict.fromkeys(cells[row] for row in rows if cells[row]))
        if not values:
            faults.append(f"{records.place(rows[0])}: batch {plan.name(batch)} has no {noun}.")
        elif len(values) > 1:
            row = next(row for row in rows if cells[row] == values[1])
            faults.append(
                f"{records.place(row)}: batch {plan.name(batch)} has {counted(len(values), noun)}: {some(values)}."
            )
        found.append(values[0] if values else "")
    return found
