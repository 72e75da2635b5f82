"""The lines, and plans for them. Zones are numbered through: zone z of line l is `l * zones + z`."""

from __future__ import annotations

from typing import NamedTuple

#: The column of a plan that has each SKU's zone.
ZONE = 0
#: The column of a plan that has the number of each SKU's racks.
RACKS = 1
MOST_ZONES = 2_000  # in all lines
MOST_RACKS = 2_000_000  # in all zones


class System(NamedTuple):
    """The picking lines, as the options of `Zones` describe them."""

    lines: int
    zones: int  # in each line
    racks: int  # in each zone
    rack_capacity: int
    pick_time: float
    refill_time: float
    buffer: int

    @property
    def all_zones(self) -> int:
        return self.lines * self.zones
