"""A table that we give out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, overload

from evo_wh._tables import snippets


class Table(Sequence[dict[str, Any]]):
    """Named columns of one length, read as a sequence of rows: `Table({"sku": skus, "bins": bins})`.

    Each row is a dict, so `pandas.DataFrame(table)` works. A slice is a table again.

    Args:
        columns: Each column's values under its name. NumPy's values become plain ones.
        page_by: In a workbook, a new printed page starts wherever this column changes.

    Attributes:
        columns: The lists themselves, by name.

    Raises:
        ValueError: The columns differ in length.
    """

    page_by: str | None = None

    def __init__(self, columns: Mapping[str, Iterable[Any]], *, page_by: str | None = None) -> None:
        self.page_by = page_by
        self.columns = {name: _values(column) for name, column in columns.items()}
        lengths = {name: len(column) for name, column in self.columns.items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"The columns of a table must have one length, not {lengths}.")

    @classmethod
    def from_rows(cls, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Table:
        """Make a table from its rows.

        Args:
            names: The names of the columns.
            rows: Each has a value for each name. There may be none.

        Returns:
            The table.

        Raises:
            ValueError: A row has too few or too many values.
        """
        return cls(dict(zip(names, list(zip(*rows, strict=True)) or [()] * len(names), strict=True)))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Go through the rows without their names.

        Returns:
            A tuple for each row, in the order of the columns.
        """
        return zip(*self.columns.values(), strict=True)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> Table: ...
    def __getitem__(self, index: int | slice) -> dict[str, Any] | Table:
        picked: dict[str, Any] = {name: column[index] for name, column in self.columns.items()}
        return Table(picked, page_by=self.page_by) if isinstance(index, slice) else picked

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        return snippets.block(snippets.table(self.columns))


def _values(column: Iterable[Any]) -> list[Any]:
    """Plain Python values, whether the column came from NumPy or not."""
    if hasattr(column, "tolist"):
        return list(column.tolist())
    return [value.item() if hasattr(value, "item") else value for value in column]
