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
from evo_wh.problems._read_only import read_only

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
            stray = re.search("[^.S#IO]", line)
            if stray:
                raise InputError(
                    f"{name}, row {row}, column {stray.start() + 1}: {stray.group()!r} is no cell. Use {_KINDS}."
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
        return read_only(table)

    def route(self, start: int, goal: int) -> list[int]:
        """The cells of a shortest walk, by A* with the city-block distance as its estimate."""
        goal_row, goal_col = divmod(goal, self.width)
        came_from = {start: start}
        steps = {start: 0}
        waiting = [(0, 0, start)]  # the estimate of the whole walk, that of its rest, and the cell
        while True:
            _, _, cell = heapq.heappop(waiting)
            if cell == goal:
                break
            for beside in (cell - self.width, cell + self.width, cell - 1, cell + 1):
                if self.marks[beside] in b".IO" and steps[cell] + 1 < steps.get(beside, FAR):
                    came_from[beside], steps[beside] = cell, steps[cell] + 1
                    rest = abs(beside // self.width - goal_row) + abs(beside % self.width - goal_col)
                    heapq.heappush(waiting, (steps[beside] + rest, rest, beside))
        cells = [goal]
        while cells[-1] != start:
            cells.append(came_from[cells[-1]])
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
    """Breadth-first search: the steps to each cell from the nearest source, or FAR."""
    steps = np.full(len(passable), FAR, np.uint16)
    queue = np.empty(len(passable), np.int64)
    done = queued = 0
    for cell in sources:
        steps[cell] = 0
        queue[queued] = cell
        queued += 1
    while done < queued:
        cell = queue[done]
        done += 1
        for beside in (cell - width, cell + width, cell - 1, cell + 1):
            if passable[beside] and steps[beside] > steps[cell] + 1:
                steps[beside] = steps[cell] + 1
                queue[queued] = beside
                queued += 1
    return steps
