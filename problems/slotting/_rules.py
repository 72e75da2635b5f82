"""The rules in words: which ones a plan breaks, and why no plan can keep them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evo_wh import InputError, Ints, counted, some
from evo_wh.problems.slotting._filling import free_room, only_pinned
from evo_wh.problems.slotting._instance import Instance
from evo_wh.problems.slotting._model import allowed, count_moves, room_of


def violations(instance: Instance, slots: Ints) -> list[str]:
    """Each rule that a plan breaks."""
    model = instance.model
    broken = [f"{instance.skus[sku]} has no slot." for sku in np.flatnonzero(slots < 0)]
    broken += misplacements(instance, slots)
    moves = count_moves(model, slots)
    if moves > model.max_moves:
        broken.append(f"The plan moves {counted(moves, 'SKU')}, and --max-moves allows {model.max_moves:,}.")
    return broken


def misplacements(instance: Instance, slots: Ints) -> list[str]:
    """The SKUs that are in a slot which may not hold them, and the slots that have too many."""
    model, labels = instance.model, instance.slots.places.label
    is_misplaced = (slots >= 0) & ~allowed(model, slots, np.arange(len(slots)))
    broken = [_why_not(instance, int(slots[sku]), sku) for sku in np.flatnonzero(is_misplaced).tolist()]
    room, free = room_of(model), free_room(model, slots)
    for slot in np.flatnonzero(free < 0).tolist():
        held = counted(int(room[slot] - free[slot]), "SKU")
        broken.append(f"The slot {labels[slot]} has {held}, and holds {room[slot]:,}.")
    return broken


def _why_not(instance: Instance, slot: int, sku: int) -> str:
    model, labels, name = instance.model, instance.slots.places.label, instance.skus[sku]
    if model.pinned[sku]:
        return f"{name} is pinned to {labels[model.home[sku]]}, but is in {labels[slot]}."
    if model.weight[sku] > model.max_weight[slot]:
        return (
            f"{name} weighs {model.weight[sku]:.12g}, and its slot {labels[slot]} bears {model.max_weight[slot]:.12g}."
        )
    return f"{name} needs the class {instance.classes[model.sku_class[sku]]}, which its slot {labels[slot]} lacks."


def check_room(instance: Instance) -> None:
    """Refuse an instance with too few slots: in all, of a class, or for a weight."""
    model = instance.model
    _check_pinned(instance)
    if len(model.slot_of_place) < len(instance.skus):
        raise InputError(
            f"Too few slots: there are {len(instance.skus):,} SKUs, and room for {len(model.slot_of_place):,}. "
            + _more_room(instance)
        )
    free_slots = np.repeat(np.arange(len(instance.slots)), free_room(model, only_pinned(model)))
    movable = np.flatnonzero(~model.pinned)
    for number, name in enumerate(instance.classes):
        skus, slots = movable[model.sku_class[movable] == number], free_slots[model.slot_class[free_slots] == number]
        if len(skus) > len(slots):
            raise InputError(
                f"Too few slots of the class {name}: it is needed by {counted(len(skus), 'SKU')}, such as "
                f"{_names(instance, skus)}, and there is room for {len(slots):,}. Add such slots to --slots."
            )
        taken = _check_weights(instance, skus, slots, f" of the class {name}")
        free_slots = np.append(free_slots[model.slot_class[free_slots] != number], np.delete(slots, taken))
    _check_weights(instance, movable[model.sku_class[movable] < 0], free_slots, "")


def _more_room(instance: Instance) -> str:
    remedy = "List all slots in --slots, or say in its column 'skus' that one holds several."
    if not instance.has_today:
        return f"{remedy} Without --slots, raise --aisles or --cells."
    homeless = np.flatnonzero(instance.model.home < 0)
    if not len(homeless):
        return remedy
    return (
        f"There is no place today for {_names(instance, homeless)}. {remedy} "
        "Without --slots, add each empty slot to --current, as a row with no SKU."
    )


def _check_pinned(instance: Instance) -> None:
    model = instance.model
    unpinned = model._replace(pinned=np.zeros_like(model.pinned))
    slots = only_pinned(model)
    is_on_offer = instance.slots.room[slots] > 0  # nothing is known of any other slot
    broken = misplacements(replace(instance, model=unpinned), np.where(is_on_offer, slots, -1))
    if broken:
        raise InputError(f"Pinned SKUs break a rule where they are. {broken[0]} Unpin one, or mend --slots.")


def _check_weights(instance: Instance, skus: Ints, slots: Ints, which: str) -> Ints:
    """Give each SKU the weakest of these places that bears it, and return the positions of those taken."""
    model = instance.model
    skus = skus[np.argsort(model.weight[skus], kind="stable")]
    by_limit = np.argsort(model.max_weight[slots], kind="stable")
    weakest = np.searchsorted(model.max_weight[slots[by_limit]], model.weight[skus])
    turn = np.arange(len(skus))
    lacking = (len(skus) - turn) - (len(slots) - weakest)  # SKUs from this one up, less the places that bear it
    if len(skus) and lacking.max() > 0:
        first = int(lacking.argmax())
        raise InputError(
            f"Too few slots{which} bear a weight of {model.weight[skus[first]]:.12g}: it is reached by "
            f"{counted(len(skus) - first, 'SKU')}, such as {_names(instance, skus[first:])}, and there is room for "
            f"{len(slots) - weakest[first]:,}. Add such slots to --slots, or raise a max_weight."
        )
    return by_limit[np.maximum.accumulate(weakest - turn) + turn]


def _names(instance: Instance, skus: Ints) -> str:
    return some((instance.skus[sku] for sku in skus[:3]), 3)
