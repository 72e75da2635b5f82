"""The options that describe a floor, and which of them go together."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypedDict

from evo_wh import InputError, Setting, some

Routing = Literal["s-shape", "return", "midpoint", "largest-gap", "combined", "optimal"]
MOST_AISLES = 1_000
MOST_CELLS = 10_000
MOST_CROSS_AISLES = 50
FAR = 1_000_000  # no distance between neighbours in a warehouse is longer, in any unit


class FloorOptions(TypedDict, total=False):
    """What a problem takes as `**floor: Unpack[FloorOptions]`. An option that is not given is None, or False."""

    routing: Annotated[Routing | None, Setting("How a picker walks (default: s-shape on one block, else optimal).")]
    aisles: Annotated[
        int | None,
        Setting("The number of aisles; by default, the highest that the input names.", min=1, max=MOST_AISLES),
    ]
    cells: Annotated[
        int | None,
        Setting("The cells in an aisle; by default, the highest that the input names.", min=1, max=MOST_CELLS),
    ]
    aisle_pitch: Annotated[
        float | None, Setting("The distance from one aisle to the next (default: 5).", above=0, max=FAR)
    ]
    cell_pitch: Annotated[
        float | None, Setting("The distance from one cell to the next (default: 1).", above=0, max=FAR)
    ]
    end_gap: Annotated[
        float | None, Setting("The distance from an end cell to the cross aisle (default: 1.5).", min=0, max=FAR)
    ]
    depot_aisle: Annotated[int | None, Setting("The aisle at the depot (default: 1).", min=1, max=MOST_AISLES)]
    depot_gap: Annotated[
        float | None, Setting("The distance from the depot to its cross aisle (default: 0).", min=0, max=FAR)
    ]
    depot_side: Annotated[
        Literal["front", "back"] | None, Setting("The end of the aisles at which the depot lies (default: front).")
    ]
    cross_aisles: Annotated[
        str | int | list[int | str] | None, Setting("Further cross aisles, after these cells, such as 15,30.")
    ]
    location_format: Annotated[
        str | None, Setting("Takes a location apart, such as {aisle}-{cell}-* or A{aisle:2}{cell:2}*.")
    ]
    aisle_order: Annotated[
        str | int | list[int | str] | None, Setting("The aisles' names from one side to the other, such as A,B,AA.")
    ]
    paired_cells: Annotated[bool, Setting("Cells 1 and 2 face each other, then 3 and 4.")]
    floor: Annotated[Any, Setting("Any floor: a folder or workbook with points, and paths or obstacles.")]
    depot: Annotated[str | None, Setting("The point of the --floor where tours start (default: depot).")]
    drop_off: Annotated[str | None, Setting("The point of the --floor where tours end (default: the depot).")]
    unit: Annotated[str | None, Setting("The floor's unit of length, such as m.")]


#: The options that are fields of a `Layout` just as they are.
MEASURES = ("aisles", "cells", "aisle_pitch", "cell_pitch", "end_gap", "depot_aisle", "depot_gap", "depot_side")
_OF_AISLES = (*MEASURES, "cross_aisles", "location_format", "aisle_order", "paired_cells")
_OF_POINTS = ("depot", "drop_off")


def given_options(options: FloorOptions) -> dict[str, Any]:
    """The options that were given, with their lists taken apart. Those that do not go together are refused."""
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None and value is not False}
    for name in ("cross_aisles", "aisle_order"):
        items = _items(given.pop(name, []))
        if items:
            given[name] = items
    if "floor" in given and (flags := _flags(given, _OF_AISLES)):
        raise InputError(f"--floor describes the whole floor, so it does not go with {flags}. Leave one side out.")
    if "floor" not in given and (flags := _flags(given, _OF_POINTS)):
        raise InputError(
            f"Only a --floor has points for {flags} to name. Give one, or place the depot with --depot-aisle."
        )
    if "cross_aisles" in given:
        given["cross_aisles"] = _cross_aisles(given)
    given["routing"] = _routing(given)
    return given


def _flags(given: dict[str, Any], names: tuple[str, ...]) -> str:
    return some(("--" + name.replace("_", "-") for name in names if name in given), len(names))


def _items(value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, list | tuple) else str(value).split(",")
    return tuple(filter(None, (str(item).strip() for item in items)))


def _cross_aisles(given: dict[str, Any]) -> tuple[int, ...]:
    cells: list[int] = []
    last = given.get("cells", MOST_CELLS)
    for item in given["cross_aisles"]:
        if not (item.isdecimal() and len(item) < 10 and int(item) > 0):
            raise InputError(f"--cross-aisles: '{item}' is no cell. Give the cells that they follow, such as 15,30.")
        cell = int(item)
        if cell in cells:
            raise InputError(f"--cross-aisles names cell {cell} twice. Give it once.")
        if cell >= last:
            raise InputError(
                f"--cross-aisles: no cell follows {cell}, since --cells ends at {last:,}. "
                "Leave it out: the cross aisle at the back is always there."
            )
        if cell % 2 and "paired_cells" in given:
            raise InputError(f"--cross-aisles: with --paired-cells, {cell} faces {cell + 1}. Give the even cell.")
        cells.append(cell)
    if len(cells) > MOST_CROSS_AISLES:
        raise InputError(f"--cross-aisles takes at most {MOST_CROSS_AISLES} cells. For more, draw a --floor.")
    return tuple(sorted(cells))


def _routing(given: dict[str, Any]) -> str:
    if "floor" in given:
        flag, offered = "--floor", ["optimal"]
    elif "cross_aisles" in given:
        flag, offered = "--cross-aisles", ["optimal", "s-shape", "largest-gap"]
    else:
        return str(given.get("routing", "s-shape"))
    routing = str(given.get("routing", "optimal"))
    if routing not in offered:
        raise InputError(f"--routing {routing} does not go with {flag}. Choose from: {some(offered)}.")
    return routing
