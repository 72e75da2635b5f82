"""One number that ranks plans by their lateness, then by their objective, and then by when they end."""

from __future__ import annotations

import math

_TICKS = 1000  # to a second of lateness
_TIE = 4e-11  # of the objective; so little that the end only parts plans which are equal
_BROKEN = 1e30  # beyond the fitness of any late plan


def ranked(objective: float, lateness: float, end: float, ceiling: float) -> float:
    """The fitness of a plan that keeps the limits. If it is on time, that is its objective, to nine digits.

    Args:
        objective: Of the plan.
        lateness: Of all its orders.
        end: When its last cart ends.
        ceiling: More than the objective of any plan.
    """
    ticks = max(1, round(lateness * _TICKS)) if lateness else 0
    return ticks * ceiling + objective * (1 + _TIE * math.log1p(end))


def broken(penalised_cost: float) -> float:
    """The fitness of a plan that overloads a cart or mixes waves."""
    return _BROKEN * penalised_cost
