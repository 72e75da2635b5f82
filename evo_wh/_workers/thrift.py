"""Keeping work at home where sending it takes longer than doing it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from evo_wh._base.clock import now
from evo_wh._base.errors import OperatorError

_STAKE = 0.01  # of the time spent at home: so much may be lost on trying the workers again
_MOST_SAVED = 0.2  # seconds; older gains do not excuse new losses


class ThriftyMap:
    """A pool's `map` for calls that are much alike, and whose results do not depend on where they are made.

    It keeps a balance of the seconds that the workers have saved, and sends work while that is not negative. A loss
    counts only if the call before it lost too, since workers are slow when they are new or one of them dies.
    """

    def __init__(self, pool_map: Callable[..., list[Any]]) -> None:
        self._pool_map = pool_map
        self._balance = 0.0
        self._last_loss = 0.0
        self._may_stay = True

    def __call__(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        items = list(items)
        if self._may_stay and self._balance < 0:
            try:
                return self._here(function, items)
            except OperatorError:  # an operator may need what only the other hosts have
                self._may_stay = False
        return self._away(function, items)

    def _here(self, function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
        started = now()
        results = [function(item) for item in items]
        self._balance += _STAKE * (now() - started)
        return results

    def _away(self, function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
        started = now()
        answers = self._pool_map(partial(_timed, function), items)
        loss = now() - started - sum(seconds for _, seconds in answers)
        counted = min(loss, self._last_loss) if loss > 0 else loss
        self._balance = min(self._balance - counted, _MOST_SAVED)
        self._last_loss = max(loss, 0.0)
        return [result for result, _ in answers]


def _timed(function: Callable[[Any], Any], item: Any) -> tuple[Any, float]:
    started = now()
    result = function(item)
    return result, now() - started
