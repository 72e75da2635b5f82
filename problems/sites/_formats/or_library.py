"""OR-Library's warehouse location files."""

from __future__ import annotations

import math
import re

import numpy as np

from evo_wh import InputError
from evo_wh.problems.sites._model import LARGEST, Network, check_size


def is_or_library(text: str) -> bool:
    return re.match(r"\s*(FILE:.*\s+)?\d+\s+\d+\s", text) is not None


def read(text: str, name: object, capacities: bool) -> Network:
    """Counts; capacity and fixed cost of each site; then each customer's demand and costs. Lines mean nothing."""
    if text.lstrip().startswith("FILE:"):
        raise InputError(f"{name} is in UflLib's simple format. Give an OR-Library file, or two tables.")
    words = text.split()
    sites, customers = (int(word[:18]) for word in words[:2])
    check_size(customers, sites)
    first_customer = 2 + 2 * sites
    expected = first_customer + customers * (sites + 1)
    if len(words) != expected:
        raise InputError(
            f"{name} has {len(words):,} values, but {sites:,} sites and {customers:,} customers need {expected:,}. "
            "Get the file again."
        )
    if not capacities:
        words[2:first_customer:2] = ["0"] * sites  # some files have a word there
    values = np.fromiter(map(_number, words), np.float64, len(words))
    valid = (values >= 0) & (values <= LARGEST)
    if not valid.all():
        at = int(valid.argmin())
        row = int(np.searchsorted(np.cumsum([len(line.split()) for line in text.splitlines()]), at, "right")) + 1
        found = f"{name}, row {row}: '{words[at][:40]}'"
        if at < first_customer and at % 2 == 0:
            raise InputError(f"{found} is not a capacity. Write a number in its place, or leave --capacities out.")
        raise InputError(f"{found} is not a cost. Give a number of 0 or more.")
    capacity, fixed = values[2:first_customer].reshape(sites, 2).T.copy()
    rows = values[first_customer:].reshape(customers, sites + 1)
    limits = (rows[:, 0].copy(), capacity) if capacities else ()
    if capacities and not capacity.any():
        raise InputError(f"{name}: every capacity is 0. Write the capacities in, or leave --capacities out.")
    return Network([*map(str, range(sites))], [*map(str, range(customers))], fixed, rows[:, 1:].copy(), *limits)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
