"""Checks for the author of an operator or a problem. Each raises an AssertionError that says what is wrong."""

from __future__ import annotations

from evo_wh.testing._operators import check_operator
from evo_wh.testing._problems import check_problem, example

__all__ = ["check_operator", "check_problem", "example"]
