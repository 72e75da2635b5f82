"""A progress bar on standard error, shown only on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from evo_wh._report.notebook_progress import Update


@contextmanager
def bar(title: str, *, remaining: bool = False) -> Iterator[Update]:
    """Gives a function that takes the share done, or None where that is not known, and a line of text."""
    if not sys.stderr.isatty():
        yield lambda share, text: None
        return
    from rich import progress
    from rich.console import Console

    columns: list[progress.ProgressColumn] = [progress.BarColumn(), progress.TimeElapsedColumn()]
    if remaining:
        columns.append(progress.TimeRemainingColumn())
    columns.append(progress.TextColumn("{task.description}", markup=False))
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as shown:
        task = shown.add_task(title, total=None)
        yield lambda share, text: shown.update(
            task, description=f"{title}: {text}", completed=share, total=None if share is None else 1
        )
