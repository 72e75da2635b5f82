"""Pieces of HTML for a notebook. All text is escaped here, and all styles are inline, so nothing leaks out."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from evo_wh._base.words import figure

_MOST_ROWS = 20
_MOST_COLUMNS = 40
_MOST_LETTERS = 300  # in a cell


def block(*pieces: str) -> str:
    """The pieces as one output. Its classes keep a notebook from reading the text between two `$` as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{"".join(pieces)}</div>'


def paragraph(text: str, *, bold: bool = False) -> str:
    """Nothing for an empty text."""
    weight = ";font-weight:600" if bold else ""
    return f'<p style="margin:.4em 0{weight}">{_escaped(text)}</p>' if text else ""


def bullets(title: str, lines: Sequence[str]) -> str:
    """The first lines under a title, and a count of the rest. Nothing if there are none."""
    if not lines:
        return ""
    shown = list(lines[:_MOST_ROWS])
    if len(lines) > _MOST_ROWS:
        shown.append(f"And {len(lines) - _MOST_ROWS:,} more.")
    items = "".join(f"<li>{_escaped(line)}</li>" for line in shown)
    return f'{paragraph(title, bold=True)}<ul style="margin:.2em 0">{items}</ul>'


def folded(title: str, content: str, *, is_open: bool = False) -> str:
    """A piece that a click on its title shows or hides."""
    heading = f'<summary style="cursor:pointer;display:list-item;font-weight:600">{_escaped(title)}</summary>'
    return f'<details style="margin:.4em 0"{" open" if is_open else ""}>{heading}{content}</details>'


def table(columns: Mapping[str, Sequence[Any]], right: Iterable[str] = (), most_rows: int = _MOST_ROWS) -> str:
    """The first rows and columns, and a count of all. Columns of numbers, and those in `right`, are set right."""
    shown = {name: column[:most_rows] for name, column in list(columns.items())[:_MOST_COLUMNS]}
    textual = {name for name, column in shown.items() if any(isinstance(cell, str) and cell for cell in column)}
    sides = ["left" if name in textual - set(right) else "right" for name in shown]
    head = _row("th", shown, sides)
    body = "".join(_row("td", cells, sides) for cells in zip(*shown.values(), strict=True))

    rows = len(next(iter(columns.values()), ()))
    notes = [] if rows else ["No rows."]
    if rows > most_rows:
        notes.append(f"The first {most_rows} of {rows:,} rows.")
    if len(columns) > _MOST_COLUMNS:
        notes.append(f"The first {_MOST_COLUMNS} of {len(columns):,} columns.")
    style = "margin:.4em 0;table-layout:auto;width:auto"
    return f'<table style="{style}"><thead>{head}</thead><tbody>{body}</tbody></table>{paragraph(" ".join(notes))}'


def _row(tag: str, cells: Iterable[Any], sides: Sequence[str]) -> str:
    pieces = []
    for cell, side in zip(cells, sides, strict=True):
        text = figure(cell)
        if len(text) > _MOST_LETTERS:
            text = text[:_MOST_LETTERS] + "\N{HORIZONTAL ELLIPSIS}"
        pieces.append(f'<{tag} style="text-align:{side};padding:.2em .6em">{_escaped(text)}</{tag}>')
    return f"<tr>{''.join(pieces)}</tr>"


def _escaped(text: str) -> str:
    """A file's name may hold bytes that are no text, which a notebook could not store."""
    return html.escape(text.encode(errors="replace").decode())
