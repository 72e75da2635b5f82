"""Parallel aisles, in one block or several."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from evo_wh import Floats


@dataclass(frozen=True)
class Layout:
    """The measures of parallel aisles. Aisles and cells count from 1, cells from the front.

    Routings take the depot's cross aisle as the front, so depths and blocks count from there.

    Attributes:
        cross_aisles: The cells after which a further cross aisle lies, in rising order.
        paired_cells: Whether cells 1 and 2 lie at one depth, then 3 and 4.
    """

    aisles: int
    cells: int
    aisle_pitch: float = 5.0
    cell_pitch: float = 1.0
    end_gap: float = 1.5
    depot_aisle: int = 1
    depot_gap: float = 0.0
    depot_side: Literal["front", "back"] = "front"
    cross_aisles: tuple[int, ...] = ()
    paired_cells: bool = False

    @property
    def blocks(self) -> int:
        return len(self.cross_aisles) + 1

    @property
    def length(self) -> float:
        """From the front cross aisle to the one at the back."""
        return float(self.blocks * 2 * self.end_gap + (self.bay(self.cells) - self.blocks) * self.cell_pitch)

    @property
    def divisor(self) -> float:
        """A number that divides the length of every tour, or 0 if there is no whole one."""
        doubled = [2 * each for each in (self.aisle_pitch, self.cell_pitch, self.end_gap, self.depot_gap)]
        return 0.0 if any(each % 1 for each in doubled) else float(math.gcd(*map(int, doubled)))

    @property
    def crossings(self) -> Floats:
        """The depth of each cross aisle, the depot's first."""
        outward = self.end_gap if self.depot_side == "front" else -self.end_gap
        between = self.depth(np.array(self.cross_aisles, dtype=np.int64)) + outward
        return np.array([0.0, *np.sort(between), self.length])

    def bay(self, cell: Any) -> Any:
        """A cell's place along its aisle, from 1. Cells that face each other share it."""
        return (cell + 1) // 2 if self.paired_cells else cell

    def block(self, cell: Any) -> Any:
        """The number of cross aisles between a cell and the depot's."""
        from_front = np.searchsorted(self.cross_aisles, cell)
        return from_front if self.depot_side == "front" else len(self.cross_aisles) - from_front

    def across(self, aisle: Any) -> Any:
        """How far an aisle lies from the first."""
        return (aisle - 1) * self.aisle_pitch

    def depth(self, cell: Any) -> Any:
        """How far a cell lies from the depot's cross aisle."""
        steps = self.bay(cell) - 1 if self.depot_side == "front" else self.bay(self.cells) - self.bay(cell)
        crossed = self.block(cell) if self.cross_aisles else 0
        return self.end_gap + (steps - crossed) * self.cell_pitch + crossed * 2 * self.end_gap

    def from_front(self, depth: Any) -> Any:
        """A depth as a map shows it."""
        return depth if self.depot_side == "front" else self.length - depth
