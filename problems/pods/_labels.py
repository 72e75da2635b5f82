"""What the user calls each pod and bin: numbers from 1, or the names that today's plan has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from evo_wh import InputError, Records, some

Label = int | str


class Labels(NamedTuple):
    """The label of each pod, and for each pod those of its bins."""

    pods: Sequence[Label]
    bins: Sequence[Sequence[Label]]

    @classmethod
    def numbered(cls, pods: int, size: int) -> Labels:
        return cls(range(1, pods + 1), [range(1, size + 1)] * pods)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.pods), len(self.bins[0])

    def of(self, pod: int, bin_: int) -> tuple[Label, Label]:
        return self.pods[pod], self.bins[pod][bin_]


def has_names(table: Records, column: str) -> bool:
    """Whether a column is meant as names. Among numbers, a few other cells are more likely to be slips."""
    cells = table.text(column)
    return 2 * sum(not re.fullmatch(r"[-+]?[\d.,\s]+", cell) for cell in cells) > len(cells)


def in_order(names: Iterable[Label]) -> list[Label]:
    """Each name once, with A2 before A10."""

    def key(name: Label) -> tuple[list[str], str]:
        return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(name))], str(name)

    return sorted(set(names), key=key)


def named_bins(pods: Sequence[Label], pod_of_row: Sequence[Label], bin_of_row: Sequence[Label]) -> list[list[Label]]:
    """The bins of each pod. Either all pods have the same, such as A1 to B4, or each has codes of its own."""
    own: dict[Label, set[Label]] = {pod: set() for pod in pods}
    for pod, bin_ in zip(pod_of_row, bin_of_row, strict=True):
        own.setdefault(pod, set()).add(bin_)
    every_name = in_order(bin_of_row)
    if len(every_name) < sum(map(len, own.values())):
        return [every_name] * len(pods)
    size = max(map(len, own.values()))
    short = [pod for pod in pods if len(own[pod]) < size]
    if short:
        raise InputError(
            f"The largest pod has {size} bins, and these have fewer rows: {some(map(str, short))}. "
            "All pods must be of one size. Add a row with no SKU for each empty bin."
        )
    return [in_order(own[pod]) for pod in pods]
