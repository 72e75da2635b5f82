"""The completion time, taken apart into stretches of orders.

Single orders are not independent: one waits behind another, and empties the rack for a later one. Long stretches of
them nearly are. This is the method of batch means. A queue that one stretch builds up, the next may work off,
so the interval errs on the wide side.
"""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, Genes
from evo_wh.problems._orders import Orders
from evo_wh.problems.zones._model import System
from evo_wh.problems.zones._simulator import simulate

_MOST_STRETCHES = 20
_FEWEST_ORDERS = 5  # in a stretch


def time_by_stretch(plan: Genes, orders: Orders, system: System) -> Floats:
    """What each stretch of orders adds to the completion time of those before it."""
    stretches = int(np.clip(orders.total // _FEWEST_ORDERS, 1, _MOST_STRETCHES))
    completions = [0.0]
    for stretch in range(1, stretches + 1):
        last = orders.total * stretch // stretches
        so_far = orders._replace(start=orders.start[: last + 1])
        completions.append(simulate(plan, so_far, system).completion)
    return np.diff(completions)
