"""The options of the shift, and which of them go together."""

from __future__ import annotations

from typing import Annotated, Literal, TypedDict

from evo_wh import InputError, Setting
from evo_wh.problems.batching._shift.model import Pace

MOST_PICKERS = 10_000
_MOST_SECONDS = 1_000_000

Objective = Literal["length", "time"]


class ShiftOptions(TypedDict, total=False):
    """The pace of the work, and the pickers."""

    speed: Annotated[float | None, Setting("The length that a picker walks in a second.", min=1e-6, max=10**9)]
    pick_time: Annotated[float | None, Setting("Seconds to pick one unit (default: 0).", min=0, max=_MOST_SECONDS)]
    setup_time: Annotated[float | None, Setting("Seconds to set up a cart (default: 0).", min=0, max=_MOST_SECONDS)]
    pickers: Annotated[
        int | None, Setting("Give each cart one of so many pickers, and a start.", min=1, max=MOST_PICKERS)
    ]
    shift_start: Annotated[str | None, Setting("When the pickers begin, such as 06:00 or '2025-03-31 06:00'.")]


def pace_of(options: ShiftOptions, objective: Objective) -> Pace | None:
    """None without a speed. An option that would have no effect is refused."""
    if options.get("shift_start") is not None and options.get("pickers") is None:
        raise InputError("--shift-start says when the pickers begin. Give their number with --pickers.")
    speed, pick_time, setup_time = options.get("speed"), options.get("pick_time"), options.get("setup_time")
    if speed is not None:
        return Pace(float(speed), float(pick_time or 0), float(setup_time or 0), objective == "time")
    needing = {
        "--pickers": options.get("pickers") is not None,
        "--objective time": objective == "time",
        "--pick-time": bool(pick_time),
        "--setup-time": bool(setup_time),
    }
    for flag, is_given in needing.items():
        if is_given:
            raise InputError(
                f"{flag} needs the time that a walk takes. Give --speed, as the length walked in a second."
            )
    return None
