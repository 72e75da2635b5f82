"""Connected components, for compiled code. `links` starts as `arange`, and leads from each node towards its root."""

from __future__ import annotations

from evo_wh import Ints, kernel


@kernel(inner=True)
def root(links: Ints, node: int) -> int:
    """The node that stands for the whole component."""
    while links[node] != node:
        links[node] = links[links[node]]
        node = links[node]
    return node


@kernel(inner=True)
def join(links: Ints, one: int, other: int) -> None:
    """Make one component of those of two nodes."""
    links[root(links, one)] = root(links, other)
