"""The plan that keeps every rule with the fewest moves."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from evo_wh import Ints
from evo_wh.problems.slotting._filling import Kinds, fill, free_room, only_pinned
from evo_wh.problems.slotting._model import Model, allowed


def fewest_moves(model: Model, sku_order: Ints, place_order: Ints) -> Ints:
    """Today's plan, as far as the rules allow. The other SKUs are placed by `fill`. There must be room for all."""
    may_stay = (model.home >= 0) & allowed(model, model.home, np.arange(len(model.home)))
    slots = np.where(may_stay, model.home, -1)
    plan = fill(model, slots, sku_order, place_order) if free_room(model, slots).min() >= 0 else None
    if plan is None:
        plan = fill(model, np.where(_most_that_stay(model, may_stay), model.home, -1), sku_order, place_order)
    assert plan is not None
    return plan


def _most_that_stay(model: Model, may_stay: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which SKUs stay, as a flow of least cost. Its linear programme has whole numbers at every vertex.

    A SKU flows to its home, or into a ladder: there is one for each class, and one of all slots for the SKUs with no
    class. A ladder has a rung for each kind of slot. Flow may climb to a higher limit, or leave to a slot of the kind.
    """
    from scipy.optimize import linprog

    kinds, room = Kinds.of(model), free_room(model, only_pinned(model))
    skus = np.flatnonzero(~model.pinned)
    kind_count, slots = len(kinds.max_weight), np.arange(len(room))
    # The nodes are the SKUs, the rungs for any class, the rungs for their own class, and the slots.
    any_class, own_class, first_slot = len(skus), len(skus) + kind_count, len(skus) + 2 * kind_count
    staying = np.flatnonzero(may_stay[skus])
    weakest = np.array([kinds.taking(model, sku).argmax() for sku in skus.tolist()])
    by_class = np.argsort(kinds.slot_class, kind="stable")
    climbs = np.flatnonzero(np.diff(kinds.slot_class[by_class]) == 0)
    arcs = [
        (staying, first_slot + model.home[skus[staying]]),
        (np.arange(len(skus)), np.where(model.sku_class[skus] < 0, any_class, own_class) + weakest),
        (any_class + np.arange(kind_count - 1), any_class + np.arange(1, kind_count)),
        (own_class + by_class[climbs], own_class + by_class[climbs + 1]),
        (any_class + kinds.of_slot, first_slot + slots),
        (own_class + kinds.of_slot, first_slot + slots),
    ]
    tails, heads = (np.concatenate(ends) for ends in zip(*arcs, strict=True))
    numbers = np.arange(len(tails))
    entries = np.repeat([-1.0, 1.0], len(tails)), (np.append(tails, heads), np.tile(numbers, 2))
    inflow: Any = coo_array(entries, shape=(first_slot + len(slots), len(tails))).tocsr()
    flow = linprog(
        -1.0 * (numbers < len(staying)),
        A_ub=inflow[first_slot:],
        b_ub=room,
        A_eq=inflow[:first_slot],
        b_eq=-1.0 * (np.arange(first_slot) < len(skus)),
        method="highs-ds",
    ).x
    assert flow is not None
    stays = model.pinned.copy()
    stays[skus[staying]] = flow[: len(staying)] > 0.5
    return stays
