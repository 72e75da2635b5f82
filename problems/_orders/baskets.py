"""Baskets: an order on each row, as a list of SKUs. With no header to go by, any stray text passes for a SKU."""

from __future__ import annotations

import re
from collections import Counter
from itertools import takewhile

from evo_wh import Inputs, Table, counted, some

_REMARK = re.compile(r"```\w*|#\s.*")  # a code fence, or a comment; #12 may be a SKU
_FEWEST = 4  # baskets, to tell what is usual


def basket_lines(inputs: Inputs) -> Table:
    """Baskets as order lines. Orders are numbered from 1, through all the files."""
    baskets = _without_remarks(inputs.rows(), inputs)
    _tell_of_labels(baskets, inputs)
    lines = ((str(order), sku) for order, skus in enumerate(baskets, 1) for sku in skus)
    return Table.from_rows(("order", "sku"), lines)


def _without_remarks(rows: list[list[str]], inputs: Inputs) -> list[list[str]]:
    """Leave out the comments and fences above the first basket, and a fence that closes them."""
    above = list(takewhile(lambda row: _REMARK.fullmatch(row[0]), rows))
    if not above:
        return rows
    inputs.corrected("comments above the baskets are left out")
    inputs.notice(f"Left out {counted(len(above), 'row')} above the baskets: {some((row[0] for row in above), 3)}.")
    return [row for row in rows[len(above) :] if row != ["```"]]


def _tell_of_labels(baskets: list[list[str]], inputs: Inputs) -> None:
    """A title, a header or a column of order numbers stands out by codes that no other basket has."""
    if len(baskets) < _FEWEST:
        return
    baskets_with = Counter(code for basket in baskets for code in set(basket))

    def are_unique(codes: list[str]) -> bool:
        return all(baskets_with[code] == 1 for code in codes)

    first, *others = baskets
    mostly_shared = sum(map(are_unique, others)) <= 0.05 * len(others)
    if are_unique(first) and mostly_shared:
        inputs.notice(
            f"The first basket has only SKUs that no other has: {some(first, 3)}. "
            "If it is a title, remove it; if it is the header of order lines, leave out --baskets."
        )
    starts = [basket[0] for basket in baskets]
    if are_unique(starts) and min(map(len, baskets)) > 1 and mostly_shared:
        inputs.notice(
            f"Each basket starts with a SKU that no other has: {some(starts, 3)}. "
            "If those are order numbers, remove that column."
        )
