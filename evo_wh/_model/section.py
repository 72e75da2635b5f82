"""What a problem hands to the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from evo_wh._tables.table import Table


@dataclass(frozen=True)
class Section:
    """One part of a report. All text in it is escaped, so it may hold the user's own words.

    Attributes:
        title: The heading.
        text: A paragraph under it.
        draw: A function that draws on the matplotlib `Axes` that it is given.
        svg: A drawing as a whole SVG document, where matplotlib would be too slow or too large.
        table: Long tables are cut short, with a note.
        cards: Small sections set side by side, and never split across printed pages.
        page_each: Print each card on a page of its own, to be handed out.
    """

    title: str
    text: str = ""
    _: KW_ONLY
    draw: Any = None
    svg: str | None = None
    table: Table | None = None
    cards: Sequence[Section] = ()
    page_each: bool = False
