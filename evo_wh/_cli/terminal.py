"""Writing to the user's terminal. Their own text may hold anything, so control characters are spelled out."""

from __future__ import annotations

import logging
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from evo_wh._base.errors import UNDERSTOOD

if TYPE_CHECKING:
    from evo_wh._tables.table import Table

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", file: TextIO | None = None) -> None:
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    shown = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=file)


def complain(text: str) -> None:
    say(text, sys.stderr)


def notify(notices: Iterable[str], read: Iterable[dict[str, Any]] = ()) -> None:
    """Say which tables were `read` and how, then the notices."""
    from evo_wh._tables.understanding import in_words

    for line in in_words(read):
        complain(line)
    for notice in notices:
        complain(f"Notice: {notice}")


def say_table(rows: Sequence[Sequence[str]], *, indent: int = 2, right: Sequence[int] = ()) -> None:
    """Rows in aligned columns. Those in `right` are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = ((cell.rjust if at in right else cell.ljust)(widths[at]) for at, cell in enumerate(row))
        say((" " * indent + "  ".join(cells)).rstrip())


def say_figures(table: Table) -> None:
    from evo_wh._base.words import figure
    from evo_wh._report.wording import numeric_columns

    right = [at for at, numeric in enumerate(numeric_columns(table)) if numeric]
    say_table([list(table.columns), *([figure(cell) for cell in row] for row in table.rows())], right=right)


class Messages(logging.Handler):
    """The library's log, on standard error. Progress is shown on a terminal only."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            complain(f"Warning: {record.getMessage()}")
        elif record.levelno == UNDERSTOOD or sys.stderr.isatty():
            complain(record.getMessage())
