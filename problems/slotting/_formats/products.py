"""The table of --products: each SKU's weight and class, and whether it is pinned."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, Floats, Inputs, Records, code_key, counted, some
from evo_wh.problems._orders import SKU, Names, titles
from evo_wh.problems._units import UNIT_WEIGHT, compare_units
from evo_wh.problems._yes_no import YES, is_yes
from evo_wh.problems.slotting._formats.slots import CLASS, Slots

_COLUMNS = (
    Column("weight", required=False, fallbacks=UNIT_WEIGHT),
    CLASS,
    Column("pinned", required=False, fallbacks=titles("Pin, Fixed, Locked, Fixiert, Festplatz, Fixe, Fijo")),
)


@dataclass(frozen=True)
class Products:
    """A value for each SKU. One that is not listed weighs nothing, needs no class, and may move."""

    weight: Floats
    classes: list[str]
    pinned: NDArray[np.bool_]


def read_products(source: Any, names: Names, slots: Slots, inputs: Inputs) -> Products:
    """Rows for SKUs that have neither orders nor a place do not matter."""
    weight, classes, pinned = np.full(len(names), np.nan), [""] * len(names), np.zeros(len(names), dtype=bool)
    if source is not None:
        table = inputs.table(SKU, *_COLUMNS, source=source, sheet="products")
        found = [names.find(code) for code in names.codes_in(table, inputs, blank=True)]
        is_known = np.array([sku is not None for sku in found], dtype=bool)
        _tell_of_idle_pins(table.keep(~is_known), inputs)
        table = table.keep(is_known)
        if not len(table) or not any(column.name in table for column in _COLUMNS):
            inputs.notice(f"{table.source} has no effect: it gives no weight, class or pinned for any of the SKUs.")
        compare_units(inputs, [table.title("weight"), slots.weight_title])
        rows = zip(
            (sku for sku in found if sku is not None),
            table.numbers("weight", default=np.nan, blank=np.nan, min=0).tolist(),
            table.text("class", blank=True) if "class" in table else [""] * len(table),
            table.convert("pinned", _is_pinned, blank=True) if "pinned" in table else [False] * len(table),
            strict=True,
        )
        seen: dict[int, tuple[str, str, bool]] = {}
        for row, (sku, own_weight, own_class, is_pinned) in enumerate(rows):
            weight[sku], classes[sku], pinned[sku] = own_weight, own_class, is_pinned
            stated = str(own_weight), code_key(own_class), is_pinned
            if seen.setdefault(sku, stated) != stated:
                raise table.error(row, "sku", f"{names.names[sku]} has other values further up. Keep one row.")
    _tell_of_idle_weights(weight, names, slots, inputs)
    if any(slots.classes) and not any(classes):
        inputs.notice("Slots have a class, but no SKU has, so any may go anywhere. Give 'class' in --products.")
    return Products(np.nan_to_num(weight), classes, pinned)


def _tell_of_idle_pins(strangers: Records, inputs: Inputs) -> None:
    """A pin under another spelling would leave the SKU free to move."""
    if "pinned" not in strangers:
        return
    rows = zip(strangers.text("sku", blank=True), strangers.text("pinned", blank=True), strict=True)
    pinned = [sku for sku, mark in rows if sku and mark.casefold() in YES]
    if pinned:
        inputs.notice(
            f"{strangers.source} pins {counted(len(pinned), 'SKU')} with neither orders nor a place: {some(pinned)}. "
            "If one is spelt otherwise there, mend it, or it may be moved."
        )


def _is_pinned(text: str) -> bool:
    return is_yes(text, "the SKU is pinned")


def _tell_of_idle_weights(weight: Floats, names: Names, slots: Slots, inputs: Inputs) -> None:
    unknown = [names.names[sku] for sku in np.flatnonzero(np.isnan(weight))]
    has_limits = bool(np.isfinite(slots.max_weight).any())
    if has_limits and unknown:
        inputs.notice(
            f"Slots have a max_weight, and any of them may take the {counted(len(unknown), 'SKU')} with no weight: "
            f"{some(unknown, 3)}. Give 'weight' in --products."
        )
    elif not has_limits and len(unknown) < len(names):
        inputs.notice("The weights have no effect, since no slot has a limit. Give 'max_weight' in --slots.")
