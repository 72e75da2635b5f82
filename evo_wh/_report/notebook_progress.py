"""A progress bar in a notebook. It needs no widgets, and shows nothing anywhere else."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module

from evo_wh._base.words import figure
from evo_wh._search.run import Run
from evo_wh._tables import snippets
from evo_wh._variants import importer

#: Takes the share done, or None where that is not known, and a line of text.
Update = Callable[[float | None, str], None]

_PAUSE = 0.25  # seconds between two updates, at least
_is_inside_a_bar = ContextVar("is_inside_a_bar", default=False)


@contextmanager
def bar(title: str, *, wanted: bool = True) -> Iterator[Update | None]:
    """Gives what moves the bar, or None if none is shown. Inside it no other is, so a study's runs have none."""
    shown = _Bar(title) if wanted and _is_in_a_notebook() and not _is_inside_a_bar.get() else None
    token = _is_inside_a_bar.set(True)
    try:
        yield None if shown is None else shown.update
    finally:
        _is_inside_a_bar.reset(token)
        if shown is not None:
            shown.remove()


def following(update: Update) -> Callable[[Run], None]:
    """A callback that moves a bar after each generation."""

    def callback(run: Run) -> None:
        update(run.progress, f"generation {run.generation:,}, best fitness {figure(run.logbook[-1]['best'])}")

    return callback


def _is_in_a_notebook() -> bool:
    """IPython on a terminal has no kernel. A process that was forked from a kernel does not own the notebook."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return False
    return not importer.is_worker and import_module("multiprocessing").parent_process() is None


class _Bar:
    def __init__(self, title: str) -> None:
        self._title = title
        self._started = self._next_update = time.monotonic()
        first = self._content(None, "starting, which takes longer the first time")
        self._output = import_module("IPython.display").display(first, raw=True, display_id=True)

    def update(self, share: float | None, text: str) -> None:
        now = time.monotonic()
        if now >= self._next_update:
            self._next_update = now + _PAUSE
            self._output.update(self._content(share, f"{text}, after {now - self._started:.0f} s"), raw=True)

    def remove(self) -> None:
        self._output.update({"text/plain": "", "text/html": ""}, raw=True)

    def _content(self, share: float | None, text: str) -> dict[str, str]:
        line = f"{self._title}: {text}"
        value = "" if share is None else f' value="{share:.3f}"'
        drawn = f'<progress{value} style="width:20em;max-width:100%"></progress>'
        return {"text/plain": line, "text/html": snippets.block(drawn, snippets.paragraph(line))}
