"""Making any genes keep every rule, with the help of one plan that does."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Ints, kernel
from evo_wh.problems.slotting._filling import free_room
from evo_wh.problems.slotting._model import Model, allowed, count_moves, may_hold


def count_faults(model: Model, slots: Ints) -> int:
    """The SKUs in a slot that may not hold them or has no room for them, and the moves beyond the limit."""
    misplaced = np.count_nonzero(~allowed(model, slots, np.arange(len(slots))))
    surplus = np.maximum(-free_room(model, slots), 0).sum()
    return int(misplaced + surplus) + max(0, count_moves(model, slots) - model.max_moves)


def repaired(model: Model, fallback: Ints, genes: Genes, rng: Generator) -> Genes:
    """These genes, or new ones near them that keep every rule. `fallback` has the slots of a plan that does."""
    skus = len(fallback)
    if not count_faults(model, model.slot_of_place[genes[:skus]]):
        return genes
    genes = np.array(genes, dtype=np.int64)
    first_place = np.searchsorted(model.slot_of_place, np.arange(len(model.stop_of_slot)))
    _repair(model, fallback, first_place, genes, np.argsort(genes), rng.permutation(skus))
    return genes


@kernel
def _repair(model: Model, fallback: Ints, first_place: Ints, genes: Ints, occupant: Ints, turns: Ints) -> None:
    """Swap each misplaced SKU with another that suits. Where none does, and to undo moves, go to the fallback."""
    skus, slot_of = len(fallback), model.slot_of_place
    for sku in turns:
        if may_hold(model, slot_of[genes[sku]], sku) or model.pinned[sku]:
            continue
        for step in range(len(genes)):
            other = (turns[sku] + step) % len(genes)
            suits_other = other >= skus or may_hold(model, slot_of[genes[sku]], other)
            if suits_other and may_hold(model, slot_of[genes[other]], sku):
                _swap(genes, occupant, sku, other)
                break
    for sku in turns:
        if not may_hold(model, slot_of[genes[sku]], sku):
            _fall_back(model, fallback, first_place, genes, occupant, sku)
    moves = 0
    for sku in turns:
        moves += _has_moved(model, genes, sku)
    for sku in turns:
        if moves > model.max_moves and slot_of[genes[sku]] != fallback[sku]:
            moves += _fall_back(model, fallback, first_place, genes, occupant, sku)


@kernel
def _fall_back(model: Model, fallback: Ints, first_place: Ints, genes: Ints, occupant: Ints, sku: int) -> int:
    """Swap a SKU into its fallback slot, and so each one that this misplaces. Give the change in the moves.

    That is an augmenting path of the matching. It ends, since no SKU is ever taken out of its fallback slot.
    """
    skus, change = len(fallback), 0
    while True:
        slot = fallback[sku]
        place = first_place[slot]
        while occupant[place] < skus and fallback[occupant[place]] == slot:
            place += 1
        other = occupant[place]
        change -= _has_moved(model, genes, sku) + _has_moved(model, genes, other)
        _swap(genes, occupant, sku, other)
        change += _has_moved(model, genes, sku) + _has_moved(model, genes, other)
        if other >= skus or may_hold(model, model.slot_of_place[genes[other]], other):
            return change
        sku = other


@kernel
def _has_moved(model: Model, genes: Ints, sku: int) -> int:
    return 1 if sku < len(model.home) and 0 <= model.home[sku] != model.slot_of_place[genes[sku]] else 0


@kernel
def _swap(genes: Ints, occupant: Ints, one: int, other: int) -> None:
    genes[one], genes[other] = genes[other], genes[one]
    occupant[genes[one]], occupant[genes[other]] = one, other
