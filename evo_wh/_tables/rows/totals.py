"""Rows of totals and subtotals, which are known by their label, by their sums, or by both."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, product

from evo_wh._tables.values.numerals import read_amount, read_number

_WORDS = (
    r"(?:(?:grand|overall|sub|sous|zwischen|end|teil|gesamt)[ -]?)?(?:totals?|totale|totaal|totalt|sum|summe|ergebnis)"
    r"|gesamt\w*|insgesamt|somme|suma|summa|subtotales|totales|totaux|razem|celkem|итого?|всего|[合小总總総][计計]|集計|汇总|[합소총]계"
)
_BARE = re.compile(rf"[*\s]*(?:{_WORDS})(?: g[eé]n[eé]ral[e]?| geral)?[\s:*]*|\*+", re.IGNORECASE)
_LABEL = re.compile(rf"[*\s]*(?:{_WORDS})\b.*|.*\s(?:{_WORDS}):?|\*+(?:\s.*)?", re.IGNORECASE | re.DOTALL)
_STEMS = ("tota", "sum", "ergebnis", "gesamt", "somme", "razem", "celkem", "итог", "всего", "计", "計", "汇总", "계")
_LAST_ROW_LABEL = re.compile(r"((grand|overall) )?(totals?|totale|totaal|sum|summe|gesamt\w*):*", re.IGNORECASE)


def is_label(text: str) -> bool:
    """Whether the text starts or ends with a word such as Total, or starts with SAP's asterisks."""
    return _LABEL.fullmatch(text) is not None


def is_bare_label(text: str) -> bool:
    return _BARE.fullmatch(text) is not None


def labels_among(texts: Iterable[str]) -> set[str]:
    """Most tables have no such word anywhere, which is quick to see."""
    everything = "\n".join(texts)
    lowered = everything.lower()
    if not any(stem in lowered for stem in _STEMS):
        return set()
    return {text for text in everything.split("\n") if is_label(text) and not text.startswith("*")}


@dataclass
class Totals:
    """Finds, among one file's rows, the totals that only their sums give away.

    Attributes:
        columns: The cells of each column that is read.
        required: Those of the columns that every line has a value in.
        breaks: The rows that follow a total which has been left out already.
    """

    columns: Sequence[Sequence[str]]
    required: Sequence[Sequence[str]]
    breaks: Sequence[int]

    def find(self, labels: set[str]) -> tuple[list[int], list[int]]:
        """The rows that are totals, and those that are named so but do not add up."""
        labelled = {at: cell for column in self.columns if labels for at, cell in enumerate(column) if cell in labels}
        unlabelled = self._unlabelled() - labelled.keys()
        rows = sorted(labelled.keys() | unlabelled)
        group_size: dict[int, int] = {}
        found: list[int] = []
        for at in rows:
            if size := self._rows_added_up(at, found):
                group_size[at] = size
                found.append(at)
        false_labels = {label for at, label in labelled.items() if at not in group_size}

        def is_total(at: int) -> bool:
            if at in unlabelled:
                return unlabelled_add_up
            label = labelled[at]
            if is_bare_label(label):
                return label not in false_labels
            names_its_group = any(column[at - 1] in label.replace(":", " ").split() for column in self.required)
            lacks_a_cell = not all(column[at] for column in self.required)
            return label not in false_labels and (names_its_group or (lacks_a_cell and group_size[at] > 1))

        unlabelled_add_up = unlabelled <= group_size.keys() and any(group_size[at] > 1 for at in unlabelled)
        totals = list(filter(is_total, found))
        doubtful = [at for at in rows if labelled.get(at) in false_labels and is_bare_label(labelled[at])]
        return totals, doubtful

    def _unlabelled(self) -> set[int]:
        """Rows that lack half of the needed cells or more, and hold nothing but numbers and what the row above holds.

        The first column alone may be empty in a line, where a report gives its value once.
        """
        needed = self.required[1:]
        empty = Counter(at for column in needed if "" in column for at, cell in enumerate(column) if not cell)
        lacking = [at for at, count in empty.items() if 2 * count >= len(needed)]
        return {at for at in lacking if at and all(_may_be_in_a_total(column, at) for column in self.columns)}

    def _rows_added_up(self, at: int, earlier: Sequence[int]) -> int:
        """How many rows this one is the sum of: those since the last total, or else all. 0 if it is neither."""
        place = bisect_left(self.breaks, at + 1)
        start = max(earlier[-1] + 1 if earlier else 0, self.breaks[place - 1] if place else 0)
        for column, running in self._running_sums:
            value = running[at + 1] - running[at]
            if not column[at] or not value or (column is self.columns[0] and at - start == 1):
                continue
            if start < at and math.isclose(running[at] - running[start], value, rel_tol=1e-6):
                return at - start
            if at == len(column) - 1:
                in_totals = sum(running[each + 1] - running[each] for each in earlier)
                if math.isclose(running[at] - in_totals, value, rel_tol=1e-6):
                    return at - len(earlier)
        return 0

    @cached_property
    def _running_sums(self) -> list[tuple[Sequence[str], list[float]]]:
        sums = []
        for column in self.columns:
            distinct = set(column)
            for mark in ".," if any("." in cell or "," in cell for cell in distinct) else ".":
                amounts = {cell: read_amount(cell, mark) for cell in distinct}
                values = {cell: amount.value for cell, amount in amounts.items() if amount}
                if values:
                    sums.append((column, list(accumulate((values.get(cell, 0.0) for cell in column), initial=0.0))))
        return sums


def _may_be_in_a_total(column: Sequence[str], at: int) -> bool:
    return column[at] in ("", column[at - 1]) or any(read_amount(column[at], mark) for mark in ".,")


def ends_with_sums(columns: Sequence[Sequence[str]]) -> bool:
    """Whether the last row has the sum of a column and, in place of a name, a word such as Total or nothing."""
    if not any(_LAST_ROW_LABEL.fullmatch(column[-1]) for column in columns) and columns[0][-1]:
        return False
    for column, mark in product(columns, ".,"):
        numbers = {cell: read_number(cell, mark) for cell in set(column)} if column[-1] else {"": None}
        if None not in numbers.values():
            *others, last = (numbers[cell] or 0.0 for cell in column)
            if math.isclose(sum(others), last, rel_tol=1e-3) and (columns[0][-1] or last > max(others)):
                return True
    return False


def ends_with_a_line(columns: Sequence[Sequence[str]]) -> bool:
    """Whether a last row with no first cell is a line all the same, which goes under the name above it."""
    first, *others = columns
    names = [column for column in others if column[-1] and not any(read_amount(column[-1], mark) for mark in ".,")]
    if first[-1] or any(is_label(column[-1]) for column in names):
        return False
    is_full = all(column[-1] for column in others)
    if first.count("") > 1:
        return is_full or bool(names)
    is_familiar = len(others) > 2 or any(column.count(column[-1]) > 1 for column in names)
    return is_full and is_familiar and bool(names)
