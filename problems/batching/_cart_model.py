"""What operators see of a batching instance: its encodings, and what carts cost."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from evo_wh import Floats, Genes, InputError, Ints
from evo_wh.operators import Grouping, Vector
from evo_wh.problems._floors import MOST_STOPS
from evo_wh.problems._read_only import ReadOnlyModel
from evo_wh.problems.batching import _costs, _marks
from evo_wh.problems.batching._instance import RouteData, route_data
from evo_wh.problems.batching._model import Instance


class CartModel(ReadOnlyModel):
    """The parts to batch, the limits on a cart, and the cost of any batch or plan.

    The genes have a position for each *part*, which is an order or, if that had to be cut, a piece of one. Parts
    come in the order of the input, and a gene is the number of its part's batch. Operators cost batches with
    `tour_length` and `batch_lengths`, and check them with `fits`.

    Attributes:
        waves: The wave of each part, counted from 0. Read-only.
        kernel_data: What the kernels `tour_length` and `fits` of this package take first. Pass it on unopened.
        floor: The stops, the distances between them, and the tours through them.
        pace: What a cart's time is made of, or None without a speed.
        shift: The pickers, and when each part is ready and due, or None without pickers.
        cart_cost: What each cart adds to the objective whatever it picks, as a length.
        has_due_times: Whether any order can be late.
        has_marks: Whether there is one block and one limit, and only length counts. Our searches then use `mark_data`.
        grouping: The encoding whose operators move whole batches.
        vector: The encoding whose operators move single parts.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self.floor = instance, instance.floor
        self.pace, self.shift, self.cart_cost = instance.pace, instance.shift, instance.cart_cost
        self.kernel_data = _costs.kernel_data(instance)
        self._costs = _costs.Costs(instance, self.kernel_data)
        self._marked = marked = _marks.mark_data(instance)
        self._plain_marks: tuple[Any, ...] = (marked.floor[:], marked.loads[:], marked.penalty) if marked else ()
        self.has_due_times = self.shift is not None and bool(np.isfinite(self.shift.due).any())
        self.has_marks = self._marked is not None and not self.has_due_times and not self.cart_cost
        if not self.has_marks and len(self.floor.stops) > MOST_STOPS:
            raise InputError(
                f"{len(self.floor.stops):,} different places are picked from, and with these options it may "
                f"be {MOST_STOPS:,}. Plan fewer orders at once, or with one limit on a cart and no times."
            )
        self.vector, self.grouping = _encodings(instance)

    @property
    def mark_data(self) -> _marks.MarkData:
        """The instance as our search on bit marks takes it. Its fields may change."""
        if self._marked is None:
            raise AttributeError("Only an instance with has_marks has mark_data.")
        return self._marked

    @cached_property
    def route_data(self) -> RouteData:
        """The instance as our search on routes takes it. Its fields may change."""
        return route_data(self.floor, self.kernel_data, self.cart_cost)

    @property
    def waves(self) -> Ints:
        """The wave of each part, counted from 0. Parts of different waves never share a cart."""
        waves = self._instance.parts.wave.view()
        waves.flags.writeable = False
        return waves

    def tour_length(self, parts: Iterable[int]) -> float:
        """The length of one tour that picks these parts, whether or not they fit a cart. It is 0 for none.

        Args:
            parts: Positions in the genes, such as `np.flatnonzero(genes == batch)`.
        """
        return _costs.tour_length(self.kernel_data, _positions(parts))

    def fits(self, parts: Iterable[int]) -> bool:
        """Whether these parts may share a cart: they are of one wave, and keep within all that a cart holds.

        Args:
            parts: Positions in the genes, each at most once.
        """
        return _costs.fits(self.kernel_data, _positions(parts))

    def batch_lengths(self, genes: Genes) -> Floats:
        """The tour length for each batch number up to `len(genes) - 1`, which is 0 where no part has that number.

        Args:
            genes: The batch of each part, or -1 to leave the part out.
        """
        genes, count = _positions(genes), len(self.grouping)
        if len(genes) != count or genes.max() >= count:
            raise ValueError(f"Give {count} genes, each a batch number below {count}.")
        if self._marked is None:
            return self._costs.batch_lengths(genes)
        return _marks.batch_lengths(genes, self._marked.floor, self._marked.loads)

    def objective_of(self, cost: float) -> float:
        """The objective of a plan of all parts, whose carts' lengths and `cart_cost` add up to `cost`."""
        if self.pace is None or not self.pace.is_objective:
            return cost
        return self.pace.seconds(cost, carts=0, units=int(self._instance.parts.quantity.sum()))

    def cost(self, genes: Genes) -> float:
        """The carts' lengths and `cart_cost`, plus `kernel_data.penalty` for each part that does not fit its cart."""
        if self._marked is None:
            length = self._costs.penalised_length(genes)
        else:
            length = _marks.penalised_length(genes, *self._plain_marks)
        return length + self.cart_cost * np.count_nonzero(np.bincount(genes)) if self.cart_cost else length


def _encodings(instance: Instance) -> tuple[Vector, Grouping]:
    """Carts count as fuller by the tightest limit."""
    parts = instance.parts
    further = [(sizes, limit.most) for sizes, limit in zip(parts.sizes.T, instance.limits, strict=True)]
    sizes, most = further.pop(instance.tightest)
    vector = Vector(len(parts), len(parts), sizes=sizes, capacities=most, kinds=parts.wave, further_limits=further)
    return vector, Grouping(sizes, most, kinds=parts.wave, further_limits=further)


def _positions(numbers: Iterable[int]) -> Ints:
    """Whole numbers as the kernels take them. Truth values and fractions would pass for other positions."""
    array = np.asarray(numbers if isinstance(numbers, np.ndarray) else list(numbers))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError("Give a flat list of whole numbers. For a mask, give np.flatnonzero(mask).")
    return array.astype(np.int64)
