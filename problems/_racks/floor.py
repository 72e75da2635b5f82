"""The floor plan: steps between cells by breadth-first search, and routes by A*. Cells are numbered row by row."""

from __future__ import annotations

import heapq
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from evo_wh import InputError, Ints, kernel

Steps = NDArray[np.uint16]
FAR = 2**16 - 1  # steps to a cell that cannot be reached
MOST_CELLS = 1_000_000
_KINDS = ". for floor, S for storage, # for a wall, and I and O for the gates"
_TYPED = str.maketrans({"s": "S", "i": "I", "o": "O", "\u2026": "...", '"': None, "\u200b": None, "\ufeff": None})


@dataclass(frozen=True)
class Floor:
    """`marks` has a character for each cell, with a wall added all round."""

    marks: bytes
    width: int

    @classmethod
    def parse(cls, lines: Sequence[str], name: str) -> Floor:
        if sum(map(len, lines)) > MOST_CELLS:
            raise InputError(f"{name} has over {MOST_CELLS:,} cells. Draw it with larger cells.")
        rows = _rows(lines)
        first = min(rows, default=1)
        for row, line in rows.items():
            for mark in sorted(set(line) - set(".S#IO"), key=line.index)[:1]:
                raise InputError(
                    f"{name}, row {row}, column {line.index(mark) + 1}: {mark!r} is no cell. Use {_KINDS}."
                )
            if len(line) != len(rows[first]):
                raise InputError(
                    f"{name}, row {row}: {len(line)} cells, but row {first} has {len(rows[first])}. Fill up with #."
                )
        lines = list(rows.values())
        for gate, purpose in (("I", "come in"), ("O", "go out")):
            if not any(gate in line for line in lines):
                raise InputError(
                    f"{name}, rows 1 to {len(lines)}: there is no gate {gate}. Mark where pallets {purpose}."
                )
        wall = "#" * len(lines[0])
        return cls("".join(f"#{line}#" for line in (wall, *lines, wall)).encode(), len(wall) + 2)

    @property
    def grid(self) -> NDArray[np.bytes_]:
        """The marks by row and column, as the user drew them."""
        return np.frombuffer(self.marks, "S1").reshape(-1, self.width)[1:-1, 1:-1]

    def cell(self, row: Ints, col: Ints) -> Ints:
        return (row + 1) * self.width + col + 1

    def place(self, cells: Ints) -> tuple[Ints, Ints]:
        return cells // self.width - 1, cells % self.width - 1

    def gates(self, gate: str) -> Ints:
        return np.flatnonzero(np.frombuffer(self.marks, np.uint8) == ord(gate))

    def steps_from(self, cells: Ints) -> Steps:
        """The steps to each cell from the nearest of these."""
        return _flood(self._open(), self.width, cells)

    @lru_cache(maxsize=1)  # noqa: B019  (a run of orders shares one floor, and workers need not be sent the table)
    def table(self, spots: bytes) -> Steps:
        """The steps between each two cells of an array, which is given as its bytes."""
        cells, passable = np.frombuffer(spots, np.int64).copy(), self._open()
        table = np.empty((len(cells), len(cells)), np.uint16)
        for at in range(len(cells)):
            table[at] = _flood(passable, self.width, cells[at : at + 1])[cells]
        return table

    def route(self, start: int, goal: int) -> list[int]:
        """The cells of a shortest walk, by A* with the city-block distance as its estimate."""
        goal_row, goal_col = divmod(goal, self.width)
        came, steps, waiting = {start: start}, {start: 0}, [(0, 0, start)]
        while (cell := heapq.heappop(waiting)[2]) != goal:
            for beside in (cell - self.width, cell + self.width, cell - 1, cell + 1):
                if self.marks[beside] in b".IO" and steps[cell] + 1 < steps.get(beside, FAR):
                    came[beside], steps[beside] = cell, steps[cell] + 1
                    rest = abs(beside // self.width - goal_row) + abs(beside % self.width - goal_col)
                    heapq.heappush(waiting, (steps[beside] + rest, rest, beside))
        cells = [goal]
        while cells[-1] != start:
            cells.append(came[cells[-1]])
        return cells[::-1]

    def _open(self) -> NDArray[np.bool_]:
        return np.isin(np.frombuffer(self.marks, np.uint8), list(b".IO"))


def _rows(lines: Sequence[str]) -> dict[int, str]:
    """The marks on each line that has any, in capitals. A spreadsheet may have put separators between them."""
    trimmed = (line.translate(_TYPED).strip().rstrip(",;") for line in lines)
    rows = {number: line for number, line in enumerate(trimmed, 1) if line}
    if all(re.fullmatch(r".([,;| \t].)+", line) for line in rows.values()):
        return {number: line[::2] for number, line in rows.items()}
    return rows


@kernel
def _flood(passable: NDArray[np.bool_], width: int, sources: Ints) -> Steps:
    steps, queue = np.full(len(passable), FAR, np.uint16), np.empty(len(passable), np.int64)
    done = count = 0
    for cell in sources:
        steps[cell], queue[count], count = 0, cell, count + 1
    while done < count:
        cell, done = queue[done], done + 1
        for beside in (cell - width, cell + width, cell - 1, cell + 1):
            if passable[beside] and steps[beside] > steps[cell] + 1:
                steps[beside], queue[count], count = steps[cell] + 1, beside, count + 1
    return steps
