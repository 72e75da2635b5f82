"""The similarity of a plan, order by order."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from evo_wh import Floats, Genes
from evo_wh.problems._orders import Orders

_ORDERS_AT_ONCE = 1000  # a popular SKU is in many pods, so all orders at once could fill the memory


def similarity_by_order(plan: Genes, orders: Orders, sku_count: int) -> Floats:
    """For each order, the pairs of its SKUs in each pod."""
    pod, _ = np.indices(plan.shape)
    bins = csr_array((np.ones(plan.size), (plan.ravel(), pod.ravel())), shape=(sku_count + 1, len(plan)))
    holds = bins[:sku_count].sign()  # by SKU and pod, without the vacant bins
    wants = csr_array((np.ones(len(orders.sku)), orders.sku, orders.start), shape=(orders.total, sku_count))
    pairs = np.zeros(orders.total)
    for first in range(0, orders.total, _ORDERS_AT_ONCE):
        chosen = slice(first, first + _ORDERS_AT_ONCE)
        together = wants[chosen] @ holds  # by order and pod, how many of its SKUs are there
        pairs[chosen] = (together * together - together).sum(axis=1) / 2
    return pairs
