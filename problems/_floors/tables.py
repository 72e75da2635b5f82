"""Reading the tables of a `--floor`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Ints, Records, code_key, counted, some
from evo_wh.problems._floors.obstacles import closed_seams, first_inside
from evo_wh.problems._floors.paths import Paths, missed_junctions
from evo_wh.problems._units import LENGTHS, spellings
from evo_wh.problems._yes_no import is_yes

MOST_POINTS = 100_000
MOST_PATHS = 500_000
MOST_OBSTACLES = 1_000
_FARTHEST = 1e9
_TABLES = ("points", "paths", "obstacles")
_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xls", ".ods")
_LENGTH_HEADERS = spellings(
    "length, distance, dist, Länge, Entfernung, Distanz, longueur, longitud, distancia, metres, meters, feet", LENGTHS
)
_COLUMNS: dict[str, tuple[str | Column, ...]] = {
    "points": (Column("point", fallbacks=("location", "name", "id", "node")), "x", "y"),
    "paths": (
        Column("from", fallbacks=("start", "source", "origin", "von", "de", "desde")),
        Column("to", fallbacks=("end", "target", "destination", "nach", "vers", "hasta")),
        Column("length", ("distance",), required=False, fallbacks=_LENGTH_HEADERS),
        Column("one_way", required=False, fallbacks=("directed", "Einbahn", "Einbahnstraße", "sens unique")),
    ),
    "obstacles": ("x1", "y1", "x2", "y2"),
}
_FEWER = {
    "points": "Leave out those that are neither picked from nor junctions, or plan each zone by itself.",
    "paths": "Give only those between neighbours: longer ways are worked out from them.",
    "obstacles": "Give one rectangle for each row of racks, or describe the floor by paths.",
}


@dataclass(frozen=True)
class FloorTables:
    """What the tables say. A floor has either paths or obstacles.

    Attributes:
        names: Of the points.
        xy: A row for each point, or None if there are only distances.
        obstacles: Rows of left, bottom, right and top.
        records: The table that names the points, and `rows` the first row of each there.
        path_records: The table of paths.
    """

    names: list[str]
    xy: Floats | None
    paths: Paths | None
    obstacles: Floats
    records: Records
    rows: Ints
    path_records: Records | None = None

    def error(self, point: int, message: str) -> InputError:
        """An error about a point, with the row that names it."""
        return self.records.error(int(self.rows[point]), None, message)


def read_tables(inputs: Inputs, source: Any) -> FloorTables:
    """The floor in a folder, a workbook or a dict of tables. A single table holds paths."""
    sources = _sources(inputs, source)
    if "paths" in sources and "obstacles" in sources:
        raise InputError("--floor has both paths and obstacles. Keep the one that says where pickers may walk.")
    if "paths" not in sources and not ("obstacles" in sources and "points" in sources):
        raise InputError(
            f"--floor has {some(sources) or 'none of the tables points, paths and obstacles'}. Give points and paths, "
            "or points and obstacles, each under that name. For an open floor, obstacles needs only its header."
        )

    def table(name: str, most: int) -> Records:
        records = inputs.table(*_COLUMNS[name], source=sources[name], sheet=name)
        if len(records) > most:
            raise InputError(f"{records.source} has {len(records):,} {name}, and the limit is {most:,}. {_FEWER[name]}")
        if not len(records) and name != "obstacles":
            raise InputError(f"{records.source} has no {name} under its header. Give at least one.")
        return records

    no_obstacles = np.empty((0, 4))
    if "points" not in sources:
        records = table("paths", MOST_PATHS)
        first_rows: dict[str, int] = {}
        for row, ends in enumerate(zip(records.text("from"), records.text("to"), strict=True)):
            for name in ends:
                first_rows.setdefault(name, row)
        names, rows = list(first_rows), np.array(list(first_rows.values()))
        return FloorTables(names, None, _paths(records, names, None, inputs), no_obstacles, records, rows, records)

    points = table("points", MOST_POINTS)
    names, rows = points.text("point", unique=True), np.arange(len(points))
    xy = _coordinates(points, "x", "y")
    if "paths" in sources:
        records = table("paths", MOST_PATHS)
        return FloorTables(names, xy, _paths(records, names, xy, inputs), no_obstacles, points, rows, records)
    is_empty = isinstance(sources["obstacles"], Sized) and len(sources["obstacles"]) == 0
    obstacles = no_obstacles if is_empty else _obstacles(table("obstacles", MOST_OBSTACLES), points, xy)
    return FloorTables(names, xy, None, obstacles, points, rows)


def point_numbers(records: Records, column: str, names: list[str]) -> Ints:
    """The points that a column names."""
    numbers = {name: number for number, name in enumerate(names)}
    records.check_codes(column, names)

    def number(text: str) -> int:
        if text not in numbers:
            raise ValueError(f"the floor has no point {text[:40]!r}. Mend the name, or add the point to the --floor.")
        return numbers[text]

    return np.array(records.convert(column, number), dtype=np.int64)


def _sources(inputs: Inputs, source: Any) -> dict[str, Any]:
    """Where each of the floor's tables is, by its name."""
    if isinstance(source, Mapping) and not {"from", "to"} <= set(source):
        unknown = [name for name in source if name not in _TABLES]
        if unknown:
            raise InputError(f"--floor: there is no table '{unknown[0]}'. Choose from: {some(_TABLES)}.")
        return dict(source)
    if not isinstance(source, str | os.PathLike):
        return {"paths": source}
    if not Path(source).is_dir():
        sheets = [code_key(sheet) for sheet in inputs.sheets(source)]
        return {name: source for name in _TABLES if code_key(name) in sheets} or {"paths": source}
    found: dict[str, Any] = {}
    for file in sorted(Path(source).iterdir()):
        name = file.name.partition(".")[0].lower()
        if name in _TABLES and file.suffix.lower() in _SUFFIXES:
            if name in found:
                raise InputError(f"{found[name]} and {file} could each be the floor's {name}. Keep one.")
            found[name] = file
    return found


def _coordinates(records: Records, *columns: str) -> Floats:
    return np.column_stack([records.numbers(name, min=-_FARTHEST, max=_FARTHEST) for name in columns])


def _paths(records: Records, names: list[str], xy: Floats | None, inputs: Inputs) -> Paths:
    start, end = point_numbers(records, "from", names), point_numbers(records, "to", names)
    if xy is not None:
        length = records.numbers("length", default=np.nan, blank=np.nan, min=0, max=_FARTHEST)
        length = np.where(np.isnan(length), np.hypot(*(xy[start] - xy[end]).T), length)
    elif "length" in records:
        length = records.numbers("length", min=0, max=_FARTHEST)
    else:
        raise InputError(
            f"{records.source} has no column 'length'. Add one, name it with --column length=HEADER, "
            "or give the --floor a table of points."
        )
    one_way = np.zeros(len(records), dtype=bool)
    if "one_way" in records:
        one_way[:] = records.convert("one_way", _is_one_way, blank=True)
    paths = Paths(start, end, length, one_way, np.arange(len(records)))
    _tell_of_unused_columns(records, inputs)
    _tell_of_two_lengths(paths, records, inputs)
    if xy is not None:
        _tell_of_missed_junctions(missed_junctions(paths, xy), names, records, inputs)
    return paths


def _is_one_way(text: str) -> bool:
    return is_yes(text, "the path is one-way")


def _tell_of_unused_columns(records: Records, inputs: Inputs) -> None:
    """Beside from and to, a column most likely gives the length or the direction."""
    titles = some(f"'{title}'" for title in records.unread)
    if titles and "length" not in records:
        inputs.notice(
            f"{records.source}: each path is as long as the straight line. "
            f"If one of {titles} has its length, give --column length=HEADER."
        )
    if titles and "one_way" not in records:
        inputs.notice(
            f"{records.source}: each path may be walked both ways. "
            f"If one of {titles} says otherwise, add a column 'one_way' with yes or no."
        )


def _tell_of_two_lengths(paths: Paths, records: Records, inputs: Inputs) -> None:
    """A table of distances that differ by direction needs `one_way`, or the shorter serves for both."""
    two_way = np.flatnonzero(~paths.one_way)
    ends = zip(paths.start[two_way].tolist(), paths.end[two_way].tolist(), strict=True)
    lengths = dict(zip(ends, paths.length[two_way].tolist(), strict=True))
    uneven = [(start, end) for (start, end), length in lengths.items() if lengths.get((end, start), length) < length]
    if uneven:
        start, end = uneven[0]
        row = int(np.argmax((paths.start == start) & (paths.end == end)))
        inputs.notice(
            f"{records.place(row)}: the way back has a shorter length, which is taken for both directions "
            f"({counted(len(uneven), 'such path')}). If the direction matters, set one_way to yes in both rows."
        )


def _tell_of_missed_junctions(
    missed: list[tuple[int, int]], names: list[str], records: Records, inputs: Inputs
) -> None:
    if missed:
        point, path = missed[0]
        inputs.notice(
            f"{records.place(path)}: the dead end {names[point]} lies on this path, but one cannot turn there "
            f"({counted(len(missed), 'such point')}). If it is a junction, cut the path in two at {names[point]}."
        )


def _obstacles(records: Records, points: Records, xy: Floats) -> Floats:
    one, other = _coordinates(records, "x1", "y1"), _coordinates(records, "x2", "y2")
    is_flat = (one == other).any(axis=1)
    if is_flat.any():
        message = "the obstacle has no area. Give two opposite corners, and a wall its thickness."
        raise records.error(int(is_flat.argmax()), None, message)
    obstacles = np.hstack([np.minimum(one, other), np.maximum(one, other)])
    solids, row_of_solid = closed_seams(obstacles)
    inside = first_inside(xy, solids)
    if inside:
        point, solid = inside
        raise points.error(
            point,
            None,
            f"the point {points.text('point')[point]} lies inside the obstacle of "
            f"{records.place(row_of_solid[solid])}. Move it to a free edge, where the picker stands.",
        )
    return obstacles
