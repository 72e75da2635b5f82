"""Notices about codes of places that can be read, but may mean something else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from evo_wh import some
from evo_wh.problems._floors.codes import LocationFormat
from evo_wh.problems._floors.places import Places

_MOST_SKIPPED = 12  # aisles in a row without a place; more suggest another way of naming them


def doubts(places: Places, location_format: LocationFormat | None, given: dict[str, Any]) -> Iterator[str]:
    """A notice for each doubt about these places, under the floor's `given` options."""
    if "aisle_order" not in given:
        yield from _skipped_letters(places)
    if location_format:
        yield from _lost_zeros(places, location_format)
        yield from _merged_zones(places, location_format, "cross_aisles" in given)


def _skipped_letters(places: Places) -> Iterator[str]:
    """AA is aisle 27, and BA lies 26 further on, even in a warehouse that has just AA, AB and BA."""
    names = dict(zip(places.aisle.tolist(), places.aisle_name, strict=True))
    numbers = sorted(names)
    for before, number in zip([0, *numbers], numbers, strict=False):
        name, skipped = names[number], number - before - 1
        if len(name) == 2 and name.isalpha() and skipped > _MOST_SKIPPED:
            yield (
                f"Aisles count A to Z, then AA, so {name} is aisle {number}, and pickers pass {skipped} empty ones "
                "just before it. If those are not there, list the aisles from one side to the other with --aisle-order."
            )
            return


def _lost_zeros(places: Places, location_format: LocationFormat) -> Iterator[str]:
    """A spreadsheet turns 010203 into 10203, which shifts every field."""
    by_length = {len(code): code for code in dict.fromkeys(places.label) if code.isdecimal()}
    if location_format.has_widths and len(by_length) > 1:
        short, long = by_length[min(by_length)], by_length[max(by_length)]
        aisle, cell = location_format.split(short)
        yield (
            f"The location {short} has fewer digits than {long}, and is read as aisle {aisle}, cell {cell}. "
            "If it has lost a leading zero, export the column as text."
        )


def _merged_zones(places: Places, location_format: LocationFormat, has_blocks: bool) -> Iterator[str]:
    """A * before the aisle may hide a zone. With cross aisles, an aisle may well run through several."""
    codes: dict[tuple[int, int], dict[str, str]] = defaultdict(dict)  # for each aisle or stop, a code of each zone
    for code, aisle, cell in dict.fromkeys(zip(places.label, places.aisle.tolist(), places.cell.tolist(), strict=True)):
        codes[aisle, cell if has_blocks else 0].setdefault(location_format.zone(code), code)
    merged = [" and ".join(list(zones.values())[:2]) for zones in codes.values() if len(zones) > 1]
    if merged:
        kind = "stop" if has_blocks else "aisle"
        yield (
            f"--location-format passes over the start of a code, so these count as one {kind}: "
            f"{some(merged, 3)}. If they are not, plan each zone by itself, or number the aisles through."
        )
