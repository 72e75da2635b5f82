"""The Gantt chart, as SVG: a row for each picker, a bar for each cart, and the due times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from evo_wh import counted
from evo_wh.problems.batching._shift.clock import DAY, HOUR, MINUTE, Clock
from evo_wh.problems.batching._shift.turns import Turn

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 960, 96, 44, 40, 30
_LETTER = 7  # about the width of one, at the usual size of 11
_SMALLEST_FONT = 6
_INK, _GRID, _LATE, _NO_DUE = "#1f2933", "#e3e8ed", "#c8281e", "#6b7785"
_COLOURS = ("#1d6fa5", "#b9770e", "#2a8a60", "#7b5ea7", "#0f8b99", "#8a6552", "#b8548f", "#5c7a1e")
_MOST_LINES = 12  # of due times; with more, each cart has a mark for its own
_MOST_BARS = 3000
_REACH = 3  # due times are shown up to so many times the plan's length
_CLOCK_STEPS = (*(n * MINUTE for n in (1, 2, 5, 10, 15, 30)), *(n * HOUR for n in (1, 2, 3, 6, 12)))


class Gantt:
    """`every` has the carts by picker and sequence, and `dues` the distinct due times of all orders."""

    def __init__(self, every: Sequence[Turn], dues: Sequence[float], clock: Clock) -> None:
        self._clock, self._left_out = clock, max(len(every) - _MOST_BARS, 0)
        self._rows = [list(own) for _, own in groupby(every[:_MOST_BARS], lambda turn: turn.picker)]
        makespan = max(turn.end for turn in every) or 1.0
        self._has_lines = sum(0 <= due <= _REACH * makespan for due in dues) <= _MOST_LINES
        marked = set(dues if self._has_lines else (turn.due for turn in every)) - {math.inf}
        self._dues = sorted(due for due in marked if 0 <= due <= _REACH * makespan)
        self._beyond = sum(due > _REACH * makespan for due in marked)
        self._horizon = max([makespan, *self._dues])
        self._colour = {due: _COLOURS[at % len(_COLOURS)] for at, due in enumerate(self._dues)}
        self._pitch = 38 if len(self._rows) <= 8 else 27
        self._bottom = _TOP + self._pitch * len(self._rows)
        self._is_late = any(turn.late_orders for turn in every)

    def key(self) -> str:
        """How to read the chart."""
        text = "A bar is a cart, with its batch number."
        if self._dues and self._has_lines:
            text += " Dashed lines are due times, and a cart has the colour of its earliest."
        elif self._dues:
            text += " A triangle under a picker's row marks the earliest due time on one of the carts."
        if self._is_late:
            text += " A cart is red from the moment that one of its orders is late."
        if self._beyond:
            text += f" The chart ends before {counted(self._beyond, 'due time')}, far after the last cart."
        if self._left_out:
            text += f" It leaves out {counted(self._left_out, 'cart')} of the last pickers."
        return text

    def svg(self) -> str:
        height = self._bottom + _BOTTOM
        shapes = list(self._axis())
        for at, row in enumerate(self._rows):
            shapes += self._row(row, _TOP + at * self._pitch)
        if self._has_lines:
            shapes += self._due_lines()
        shapes.sort(key=lambda shape: shape.startswith("<text"))  # so that no line runs over a label
        size = f'width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}"'
        style = 'font-family="system-ui, sans-serif" font-size="11" text-anchor="middle"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>{"".join(shapes)}</svg>'

    def _x(self, seconds: float) -> float:
        return round(_LEFT + seconds / self._horizon * (_WIDTH - _LEFT - _RIGHT), 1)

    def _axis(self) -> Iterator[str]:
        """Round times of the clock, or round numbers of seconds."""
        least, start = self._horizon / 10, self._clock.start
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        if start is not None:
            step = next((each for each in _CLOCK_STEPS if each >= least), math.ceil(least / DAY) * DAY)
        seconds = -(start or 0) % step
        while seconds <= self._horizon:
            x = self._x(seconds)
            yield f'<path d="M{x} {_TOP}V{self._bottom + 4}" stroke="{_GRID}"/>'
            yield _text(x, self._bottom + 18, self._clock.words(seconds), _INK)
            seconds += step

    def _row(self, row: Sequence[Turn], top: int) -> Iterator[str]:
        name = str(row[0].picker)
        label = f"Picker {name}" if name.isdecimal() and len(name) < 7 else name[:13]
        y, height = top + 3, self._pitch - (6 if self._has_lines else 11)
        middle = y + height / 2 + 4
        yield _text(_LEFT - 8, middle, label, _INK, 'text-anchor="end"')
        for turn in row:
            left, right = self._x(turn.start), self._x(turn.end)
            colour = self._colour.get(turn.due, _NO_DUE) if self._has_lines else _COLOURS[0]
            yield _bar(left, right, y, height, colour)
            if turn.late_orders:
                yield _bar(self._x(max(turn.start, turn.due)), right, y, height, _LATE)
            if right - left > 3:
                yield f'<path d="M{right} {y}v{height}" stroke="#fff"/>'
            size = min(11 * (right - left - 4) / (_LETTER * len(str(turn.batch))), 11)
            if size >= _SMALLEST_FONT:
                yield _text((left + right) / 2, middle, str(turn.batch), "#fff", f'font-size="{size:.1f}"')
        if not self._has_lines:
            yield from self._due_marks(row, y + height)

    def _due_marks(self, row: Sequence[Turn], y: float) -> Iterator[str]:
        """Each has its batch number beside it, where the next leaves room."""
        marked = sorted((turn for turn in row if turn.due in self._colour), key=lambda turn: turn.due)
        places = [*(self._x(turn.due) for turn in marked), _WIDTH]
        for turn, x, following in zip(marked, places, places[1:], strict=False):
            colour = _LATE if turn.late_orders else _INK
            yield f'<path d="M{x} {y + 1}l4 7h-8z" fill="{colour}"/>'
            if following - x > 5 * len(str(turn.batch)) + 10:
                yield _text(x + 5, y + 8.5, str(turn.batch), colour, 'text-anchor="start" font-size="8"')

    def _due_lines(self) -> Iterator[str]:
        """Their labels go on two levels, and one that fits on neither is left out."""
        taken_to = [-math.inf, -math.inf]
        for due in self._dues:
            x, colour, label = self._x(due), self._colour[due], f"due {self._clock.words(due)}"
            half = _LETTER * len(label) / 2
            middle = min(x, _WIDTH - half)
            level = next((at for at, end in enumerate(taken_to) if middle - half > end), None)
            line = f"M{x} {_TOP - 6 - 15 * (level or 0)}V{self._bottom}"
            yield f'<path d="{line}" stroke="#fff" stroke-width="2.5" opacity=".6"/>'
            yield f'<path d="{line}" stroke="{colour}" stroke-width="1.5" stroke-dasharray="5 3"/>'
            if level is not None:
                taken_to[level] = middle + half
                yield _text(middle, _TOP - 10 - 15 * level, label, colour, 'font-weight="600"')


def _bar(left: float, right: float, y: float, height: float, colour: str) -> str:
    return f'<rect x="{left}" y="{y}" width="{max(right - left, 1):.1f}" height="{height}" fill="{colour}"/>'


def _text(x: float, y: float, text: str, colour: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{escape(text)}</text>'
