"""Reading an instance to find all its faults, and not only the first.

A faulty cell is noted and replaced. A fault that stops the reader is got round, by a flag that mends it or by passing
over its row, and the input is read again.
"""

from __future__ import annotations

import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from evo_wh._api import loading
from evo_wh._base.errors import InputError
from evo_wh._base.settings import flag
from evo_wh._model.problem import Problem
from evo_wh._tables.examination import Examination, Exhausted, Fault
from evo_wh._tables.reader import Reader
from evo_wh._tables.understanding import could_be, quoted

_MOST_SECONDS = 60.0  # for reading again


@dataclass(frozen=True)
class Finding:
    """A fault, and the flags that were tried and mend it. `assumed` says that reading went on with the first."""

    fault: Fault
    flags: Sequence[str] = ()
    assumed: bool = False


@dataclass(frozen=True)
class Attempt:
    """One pass of a problem's reader. Either it gave a `problem`, or a fault `stopped` it."""

    inputs: Reader
    examination: Examination
    problem: Problem | None
    stopped: Fault | None

    @property
    def faults(self) -> list[Fault]:
        return [*self.examination.faults, *filter(None, [self.stopped])]


class Inspection:
    """`last` is the attempt that got furthest. It is `complete` if the reader went through all its checks."""

    def __init__(self, problem: str, sources: Sequence[Any], arguments: Mapping[str, Any]) -> None:
        self._problem, self._sources, self._arguments = problem, sources, dict(arguments)
        self._passed_over: set[tuple[str, int]] = set()
        self._settled: dict[str, Finding] = {}  # by message
        self._until = time.monotonic() + _MOST_SECONDS
        self.last = self._attempt(self._arguments)
        while self._get_round_a_fault():
            self.last = self._attempt(self._arguments)

    @property
    def complete(self) -> bool:
        return self.last.problem is not None

    @property
    def findings(self) -> list[Finding]:
        rest = {str(fault): Finding(fault) for fault in self.last.faults if str(fault) not in self._settled}
        left_out = [each.fault for each in self._settled.values() if each.fault.row in self._passed_over]
        return [*self._settled.values(), *(each for each in rest.values() if not _misses(each.fault, left_out))]

    def _attempt(self, arguments: Mapping[str, Any]) -> Attempt:
        examination = Examination(self._passed_over)
        request = loading.Request.of(self._problem, self._sources, arguments)
        inputs = request.reader()
        try:
            with examination.under_way():
                return Attempt(inputs, examination, request.read(inputs), None)
        except InputError as error:
            stopped = error if isinstance(error, Fault) else Fault(str(error))
            return Attempt(inputs, examination, None, None if _follows_from(stopped, examination.faults) else stopped)
        except Exception as error:
            if not examination.faults and not isinstance(error, Exhausted):
                raise
            return Attempt(inputs, examination, None, None)  # the reader has tripped over a stand-in

    def _get_round_a_fault(self) -> bool:
        """Settle one fault, and say whether it is worth reading again."""
        for fault in self.last.faults:
            if fault.mends and str(fault) not in self._settled and self._try_mends(fault):
                return True
        stopped = self.last.stopped
        if stopped is None or stopped.row is None or stopped.row in self._passed_over:
            return False
        if time.monotonic() > self._until:
            return False
        for fault in self.last.faults:
            if fault.row == stopped.row:
                self._settled.setdefault(str(fault), Finding(fault))
        self._passed_over.add(stopped.row)
        return True

    def _try_mends(self, fault: Fault) -> bool:
        """Find the flags under which the fault is gone, and most of its column is read without another."""
        working = []
        for mend in self._likeliest_first(fault.mends):
            if time.monotonic() > self._until:
                return False
            trial = self._attempt(_with(self._arguments, mend))
            known = set(map(str, self.last.faults)) - {str(fault)}
            left = [each for each in trial.faults if _is_like(each, fault) and str(each) not in known]
            rows = sum(reading.rows for reading in trial.inputs.readings if fault.column in reading.columns)
            if not left or ("columns" in mend and all(each.row for each in left) and len(left) < rows / 2):
                working.append(mend)
        is_a_guess = len(working) > 1 and "columns" in working[0]
        assumed = bool(working) and not is_a_guess
        self._settled[str(fault)] = Finding(fault, [_as_flags(mend) for mend in working], assumed)
        if assumed:
            self._arguments = _with(self._arguments, working[0])
        return assumed

    def _likeliest_first(self, mends: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
        """Headers that are like our column's name come first. One that is plainly something else is left out."""
        seems = {title: each.seems(title) for each in self.last.inputs.readings for title in each.unused}
        ranked = []
        for mend in mends:
            ours, theirs = next(iter(mend.get("columns", {"": ""}).items()))
            kind = seems.get(theirs)
            likeness = SequenceMatcher(None, ours, theirs.casefold()).ratio()
            if kind is None or could_be(ours, kind):
                ranked.append((1.0 if kind else likeness if likeness > 0.5 else 0.0, mend))
        return [mend for _, mend in sorted(ranked, key=lambda each: -each[0])]


def _follows_from(stopped: Fault, noted: Sequence[Fault]) -> bool:
    """Whether what stopped the reader is only the effect of a stand-in for a missing column."""
    lacks_a_column = any(fault.row is None and fault.column for fault in noted)
    return lacks_a_column and (stopped.row is not None or " --" not in str(stopped))


def _misses(fault: Fault, left_out: Sequence[Fault]) -> bool:
    """Whether a fault only says that a code is unknown, whose own row in another table was passed over."""
    unknown = re.search(r"has no \w+ '([^']+)'", str(fault))
    if unknown is None or fault.row is None:
        return False
    return any(f" {unknown[1]} " in str(each) for each in left_out if each.row and each.row.source != fault.row.source)


def _is_like(other: Fault, fault: Fault) -> bool:
    return other.column == fault.column if fault.column else str(other) == str(fault)


def _with(arguments: Mapping[str, Any], mend: Mapping[str, Any]) -> dict[str, Any]:
    return {**arguments, **mend, "columns": {**arguments.get("columns", {}), **mend.get("columns", {})}}


def _as_flags(mend: Mapping[str, Any]) -> str:
    flags = [f"--column {quoted(f'{ours}={theirs}')}" for ours, theirs in mend.get("columns", {}).items()]
    flags += [f"{flag(name)} {quoted(str(value))}" for name, value in mend.items() if name != "columns"]
    return " ".join(flags)
