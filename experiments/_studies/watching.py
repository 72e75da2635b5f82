"""Who is told of a study's progress: the caller, or else a bar in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from evo_wh._report import notebook_progress

Progress = Callable[[int, int], object]


@contextmanager
def watched(progress: Progress | None, unit: str) -> Iterator[Progress]:
    """Gives what to call with the counts of the `unit` that are done, and of all."""
    with notebook_progress.bar(unit, wanted=progress is None) as update:

        def tell(done: int, total: int) -> None:
            if progress is not None:
                progress(done, total)
            elif update is not None:
                update(done / (total or 1), f"{done:,} of {total:,}")

        yield tell
