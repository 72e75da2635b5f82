"""Where things lie, as the user's tables say it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Column, Ints

LOCATION = Column(
    "location",
    ("location code", "location id", "pick location"),
    fallbacks=(
        *("bin", "bin location", "bin code", "storage bin", "LGPLA", "VLPLA", "source location", "storage location"),
        *("Lagerplatz", "Stellplatz", "emplacement", "ubicación", "point"),
    ),
)


@dataclass(frozen=True)
class Places:
    """Some places, such as one for each row of a table.

    Attributes:
        aisle: Counted from 1 from one side, whatever its name. It is 0 on a `--floor`.
        cell: As the user numbers them. It is 0 on a `--floor`.
        point: The number of the point on a `--floor`, and otherwise 0.
        label: The `location` as the user wrote it or, failing that, aisle and cell as in `C-04`.
        aisle_name: The aisle as the user wrote it. It is empty on a `--floor`.
    """

    aisle: Ints
    cell: Ints
    point: Ints
    label: list[str]
    aisle_name: list[str]

    def __len__(self) -> int:
        return len(self.label)

    def take(self, rows: Any) -> Places:
        """The places with these numbers."""
        rows = np.asarray(rows, dtype=np.int64)
        labels = [self.label[row] for row in rows.tolist()]
        aisle_names = [self.aisle_name[row] for row in rows.tolist()]
        return Places(self.aisle[rows], self.cell[rows], self.point[rows], labels, aisle_names)

    def distinct(self) -> tuple[Places, Ints]:
        """Each place once, by aisle and cell or by point, under its first label; and which of those each row is."""
        keys = self.aisle * (self.cell.max(initial=0) + 1) + self.cell + self.point
        _, first_rows, number_of_row = np.unique(keys, return_index=True, return_inverse=True)
        return self.take(first_rows), number_of_row.astype(np.int64)
