"""The cells from the side, and how busy each is."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from evo_wh import Genes, Section
from evo_wh.problems.levels._model import Store


def section(store: Store, solution: Genes) -> Section:
    text = "Each square is a cell. The goods that cost most to move should lie low down and near the lift."
    return Section("The warehouse from the side", text, draw=partial(_side_view, store, solution))


def _side_view(store: Store, solution: Genes, axes: Any) -> None:
    cells = len(store.capacity)
    placed = solution >= 0
    traffic = np.bincount(solution[placed], store.per_distance[placed], cells)
    loads = np.bincount(solution[placed], store.volume[placed], cells)
    size = min(38, 430 / len(np.unique(store.distance)), 150 / (store.height.max() + 1))
    style = {"marker": "s", "cmap": "Blues", "vmin": 0, "edgecolors": "#9aa5b1", "linewidths": min(1, size / 10)}
    squares = axes.scatter(
        store.distance, store.height + 1, max(size, 2) ** 2, traffic, rasterized=cells > 2000, **style
    )
    axes.figure.colorbar(squares, label="cost for each unit of distance")
    if size > 28 and len(set(zip(store.distance, store.height, strict=True))) == cells:
        for at in np.flatnonzero(store.capacity):
            colour = "white" if traffic[at] > traffic.max() / 2 else "black"
            label = f"{loads[at] / store.capacity[at]:.0%}\nfull"
            axes.text(store.distance[at], store.height[at] + 1, label, ha="center", va="center", size=8, color=colour)
    axes.set(xlabel="distance from the lift", ylabel="level", ylim=(0.4, store.height.max() + 1.6))
    axes.margins(x=0.1)
    axes.locator_params(axis="y", integer=True, min_n_ticks=1)
