"""The `Floor` of a `--floor`, whose places are points."""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, InputError, Inputs, Ints, code_key, counted, some
from evo_wh.problems._floors.floor import Floor, Map, check_size
from evo_wh.problems._floors.network import Network
from evo_wh.problems._floors.obstacles import OpenFloor
from evo_wh.problems._floors.paths import Paths
from evo_wh.problems._floors.places import Places
from evo_wh.problems._floors.tables import FloorTables
from evo_wh.problems._floors.tours.frontier import prepare
from evo_wh.problems._floors.tours.routing import Tours

_MOST_WORK = 1_000_000_000  # stops times paths, which takes a minute or two


class PointFloor:
    """The tables of a `--floor`, with the points at which tours start and end."""

    def __init__(self, tables: FloorTables, depot: str | None, drop_off: str | None, inputs: Inputs) -> None:
        self.tables, self._inputs = tables, inputs
        self.depot = self._point("--depot", "depot" if depot is None else depot)
        self.drop_off = self.depot if drop_off is None else self._point("--drop-off", drop_off)

    def from_depot(self, points: Ints) -> Floats:
        """The shortest way to each point, which is infinite where there is none."""
        distinct, number_of_point = np.unique(points, return_inverse=True)
        if self.tables.paths is not None:
            _check_work(len(self.tables.paths.unnamed(distinct)), self.tables.paths)
        ways = self._ways(np.append(distinct, self.depot))
        return ways.distances_from(len(distinct))[number_of_point]

    def floor(self, stops: Places) -> Floor:
        """The floor with these distinct stops. One that no tour could visit is refused."""
        check_size(stops)
        if self.tables.paths is not None:
            _check_work(len(stops), self.tables.paths)
        spots = np.append(stops.point, [self.depot, self.drop_off])
        ways = self._ways(spots)
        distances = ways.distances()
        self._check_ways(ways, distances, spots)
        _make_finite(distances)
        sweep = None
        if isinstance(ways, Network):
            self._tell_of_undecided(ways.undecided)
            sweep = prepare(ways.steps, spots.tolist(), ways.xy) if ways.is_two_way else None
        tours = Tours(distances=distances) if sweep is None else Tours(sweep=sweep)
        return Floor(stops, distances, tours, "optimal", None, self._map(spots, ways))

    def _point(self, flag: str, name: str) -> int:
        names = self.tables.names
        if name in names:
            return names.index(name)
        alike = [point for point, each in enumerate(names) if code_key(each) == code_key(name)]
        if len(alike) != 1:
            raise InputError(
                f"{self.tables.records.source} has no point '{name}'. Add it, or name another with {flag}: "
                f"{some(names)}."
            )
        return alike[0]

    def _ways(self, spots: Ints) -> Network | OpenFloor:
        tables = self.tables
        if tables.paths is not None:
            return Network(spots, tables.paths, tables.xy)
        assert tables.xy is not None
        return OpenFloor(tables.xy[spots], tables.obstacles)

    def _check_ways(self, ways: Network | OpenFloor, distances: Floats, spots: Ints) -> None:
        """Refuse the stops that no tour could visit."""
        tables, names = self.tables, self.tables.names
        depot, drop_off = len(spots) - 2, len(spots) - 1
        is_missing = np.isinf(distances)
        if is_missing[depot].any():
            wrong = np.flatnonzero(is_missing[depot])
            fault = f"cannot be reached from {names[self.depot]}"
            raise self._cut_off(spots[wrong], fault, self._remedy(ways, depot, wrong[0]))
        if is_missing[:, drop_off].any():
            wrong = np.flatnonzero(is_missing[:, drop_off])
            fault = f"cannot be left: no way leads from it to {names[self.drop_off]}"
            raise self._cut_off(spots[wrong], fault, self._remedy(ways, wrong[0], drop_off))
        is_apart = is_missing & is_missing.T
        if is_apart.any():
            one, other = spots[list(np.unravel_index(is_apart.argmax(), is_apart.shape))]
            message = f"no way leads from {names[one]} to {names[other]}, nor back, so no tour could visit both."
            raise tables.error(one, f"{message} Add a path from {names[self.drop_off]} to {names[self.depot]}.")

    def _cut_off(self, points: Ints, fault: str, remedy: str) -> InputError:
        first, *others = (self.tables.names[point] for point in dict.fromkeys(points.tolist()))
        more = f" The same holds for {some(others)}." if others else ""
        return self.tables.error(points[0], f"the point {first} {fault}. {remedy}{more}")

    def _remedy(self, ways: Network | OpenFloor, start: int, end: int) -> str:
        """For two spots between which no way leads."""
        if isinstance(ways, OpenFloor):
            return "Leave a gap between the obstacles round it, or move it."
        row, records = ways.barrier(start, end), self.tables.path_records
        if row is None or records is None:
            return "Add a path that links it to the rest of the floor."
        return f"The path of {records.place(row)} leads the other way. Set its one_way to no, or add a path."

    def _tell_of_undecided(self, points: list[int]) -> None:
        if points:
            self._inputs.notice(
                f"Two paths are equally near to {counted(len(points), 'point')}, and the one listed first is taken: "
                f"{some(self.tables.names[point] for point in points)}. To choose, move each nearer to its path."
            )

    def _map(self, spots: Ints, ways: Network | OpenFloor) -> Map | None:
        xy, paths = self.tables.xy, self.tables.paths
        if xy is None:
            return None
        lines = one_way = np.empty((0, 4))
        if paths is not None:
            lines = np.hstack([xy[paths.start], xy[paths.end]])
            one_way = lines[paths.one_way]
        return Map(xy[spots], self.tables.obstacles, lines, one_way, {}, ways.way)


def _check_work(places: int, paths: Paths) -> None:
    if places * len(paths.start) > _MOST_WORK:
        raise InputError(
            f"There are {places:,} places to pick from and {len(paths.start):,} paths, and the product of the two "
            f"may be at most {_MOST_WORK:,}. Plan fewer orders at once, or draw the --floor with fewer paths."
        )


def _make_finite(distances: Floats) -> None:
    """Give the ways that one-way paths bar a length above that of any tour, so that searches can add and subtract."""
    is_missing = np.isinf(distances)
    if is_missing.any():
        distances[is_missing] = 0
        distances[is_missing] = (distances.max() + 1) * len(distances)
