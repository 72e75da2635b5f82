"""A beam search over the 0-1 model, on a pool of batches, compiled.

Each step fixes one batch that the relaxation takes a share of, and solves the relaxation again by the dual simplex
method. A node needs only a few pivots, so the cost of calling a general solver would be most of the work.

Rows are the parts and then the count of carts, and each holds exactly. Costs are reduced costs, so none is negative.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel

_TINY = 1e-7
_BRANCHES = 3  # of each node
_MOST_PIVOTS = 2000  # for one node


class Pool(NamedTuple):
    """For each batch: its `rows`, filled up with the number of rows; its cost; and the room that it leaves."""

    rows: Ints
    cost: Floats
    waste: Ints


class Limits(NamedTuple):
    """A plan may cost up to `budget`, and the next must be `step` cheaper. All carts together leave `spare` room.

    The beam holds `width` nodes. `pull` is how much sooner a batch is fixed for the share of that room which it takes.
    """

    budget: float
    step: float
    spare: int
    width: int
    pull: float


class Nodes(NamedTuple):
    """Solved relaxations, one for each first index.

    `basis` has a column for each row, or -1 for one that must be 0. `table` has the inverse of the basis, a column
    of zeros, and the values of the basic columns. `alive` has the `live` columns that can still enter, with their
    `reduced` costs. `fixed` has the batch that each part is fixed to, or -1.
    """

    value: Floats
    spare: Ints
    live: Ints
    basis: Ints
    fixed: Ints
    table: Floats
    alive: Ints
    reduced: Floats


def beam(pool: Pool, needs: Floats, limits: Limits) -> Ints:
    """The batch of each part in the cheapest plan found, or -1 for each."""
    rows, size, slots = len(needs), len(pool.cost), 2 * limits.width + 1
    nodes = Nodes(
        value=np.zeros(slots),
        spare=np.full(slots, limits.spare),
        live=np.zeros(slots, np.int64),
        basis=np.full((slots, rows), -1),
        fixed=np.full((slots, rows + 1), -1),
        table=np.zeros((slots, rows, rows + 2)),
        alive=np.zeros((slots, size), np.int64),
        reduced=np.zeros((slots, size)),
    )
    nodes.table[0, :, :rows], nodes.table[0, :, rows + 1] = np.eye(rows), needs
    nodes.alive[0], nodes.reduced[0], nodes.live[0] = np.arange(size), pool.cost, size
    best = np.full(rows - 1, -1)
    _descend(nodes, pool, limits, np.arange(slots), best)
    return best


@kernel
def _descend(nodes: Nodes, pool: Pool, limits: Limits, slot: Ints, best: Ints) -> None:
    """Search from node 0, and write the cheapest plan to `best`.

    `slot` has the parents' places in `nodes`, the children's, and one to work in.
    """
    budget, step, _, width, pull = limits
    rows = len(best) + 1
    pivots, weights, shares = np.zeros(len(pool.cost)), np.zeros(rows), np.zeros(rows)
    parents = int(_solve(nodes, 0, pool, budget, pivots, weights))
    while parents:
        children = 0
        for parent in slot[:parents]:
            for row in range(rows):
                share, waste = nodes.table[parent, row, rows + 1], pool.waste[nodes.basis[parent, row]]
                shares[row] = share + pull * waste / (nodes.spare[parent] + 1) if 1e-5 < share < 1 - 1e-5 else 0.0
            for branch in range(_BRANCHES if nodes.value[parent] <= budget else 0):
                row, worst = 0, width
                for other in range(rows):
                    row = other if shares[other] > shares[row] else row
                if shares[row] < 1e-5:
                    if branch == 0:
                        _read_plan(nodes, parent, pool, best)
                        budget = nodes.value[parent] - step
                    break
                for at in range(width, width + children):
                    worst = at if nodes.value[slot[at]] > nodes.value[slot[worst]] else worst
                child, shares[row] = slot[-1], 0.0
                _fix(nodes, parent, child, row, pool, budget)
                limit = budget if children < width else min(budget, nodes.value[slot[worst]])
                new = _solve(nodes, child, pool, limit, pivots, weights)
                for at in range(width, width + children):
                    new = new and abs(nodes.value[slot[at]] - nodes.value[child]) > 1e-9
                if new:
                    place = worst if children == width else width + children
                    slot[-1], slot[place] = slot[place], child
                    children = min(width, children + 1)
        for at in range(children):
            slot[at], slot[width + at] = slot[width + at], slot[at]
        parents = children


@kernel(inner=True)
def _read_plan(nodes: Nodes, node: int, pool: Pool, plan: Ints) -> None:
    for part in range(len(plan)):
        plan[part] = nodes.fixed[node, part]
    for row in range(len(plan) + 1):
        for part in pool.rows[nodes.basis[node, row]]:
            if part < len(plan) and nodes.table[node, row, len(plan) + 2] > 0.5:
                plan[part] = nodes.basis[node, row]


@kernel(inner=True)
def _fix(nodes: Nodes, parent: int, child: int, row: int, pool: Pool, budget: float) -> None:
    """Copy a node, take the batch of one row whole, and drop the columns that clash with it or cost too much."""
    table, source, rows = nodes.table[child], nodes.table[parent], nodes.table.shape[1]
    fixed, batch, count = nodes.fixed[child], nodes.basis[parent, row], 0
    for at in range(rows):
        fixed[at] = nodes.fixed[parent, at]
        for other in range(rows + 2):
            table[at, other] = source[at, other]
    table[row, rows + 1] -= 1
    nodes.spare[child] = spare = nodes.spare[parent] - pool.waste[batch]
    for part in pool.rows[batch]:
        fixed[part] = batch if part < rows - 1 else -1
    for at in range(-rows, nodes.live[parent]):  # the basic columns, and then the others
        column = nodes.basis[parent, at] if at < 0 else nodes.alive[parent, at]
        clash = pool.waste[column] > spare
        for place in range(pool.rows.shape[1]):
            clash |= fixed[pool.rows[column, place]] >= 0
        if at < 0:
            nodes.basis[child, at] = -1 if clash else column
        elif not clash and nodes.value[parent] + nodes.reduced[parent, at] <= budget:
            nodes.alive[child, count], nodes.reduced[child, count] = column, nodes.reduced[parent, at]
            count += 1
    nodes.value[child], nodes.live[child] = nodes.value[parent], count


@kernel(inner=True)
def _solve(nodes: Nodes, node: int, pool: Pool, limit: float, pivots: Floats, weights: Floats) -> bool:
    """Pivot until the node is feasible, by steepest edge. Says whether it got there within the `limit`."""
    table, basis, alive, reduced = nodes.table[node], nodes.basis[node], nodes.alive[node], nodes.reduced[node]
    rows = len(basis)
    for row in range(rows):
        weights[row] = 0.0
    for _ in range(_MOST_PIVOTS):
        leaving, most = -1, 0.0
        for row in range(rows):
            value = table[row, rows + 1]
            if value < -_TINY or (value > _TINY and basis[row] < 0):
                weights[row] = weights[row] or _square(table[row, :rows])
                if value * value > most * weights[row]:
                    leaving, most = row, value * value / weights[row]
        if leaving < 0:
            return bool(nodes.value[node] <= limit)
        line, count = table[leaving], nodes.live[node]
        sign, entering, ratio = np.sign(line[rows + 1]), -1, np.inf
        for at in range(count):
            column, total = alive[at], 0.0
            for place in range(pool.rows.shape[1]):
                total += line[np.uint64(pool.rows[column, place])]
            pivots[at] = total = total * sign
            if reduced[at] < ratio * total and total > 1e-6:
                entering, ratio = at, reduced[at] / total
        nodes.value[node] += ratio * abs(line[rows + 1])
        if entering < 0 or nodes.value[node] > limit:
            return False
        for at in range(count):
            reduced[at] = max(0.0, reduced[at] - ratio * pivots[at])
        column, scale = alive[entering], sign / pivots[entering]
        if basis[leaving] >= 0:
            alive[entering], reduced[entering] = basis[leaving], ratio
        else:
            alive[entering], reduced[entering] = alive[count - 1], reduced[count - 1]
            nodes.live[node] = count - 1
        basis[leaving], weights[leaving] = column, 0.0
        for at in range(rows + 2):
            line[at] *= scale
        for row in range(rows):
            other, factor = table[row], 0.0
            for place in range(pool.rows.shape[1]):
                factor += other[pool.rows[column, place]]
            if row != leaving and abs(factor) > 1e-11:
                weights[row] = 0.0
                for at in range(rows + 2):
                    other[at] -= factor * line[at]
    return False


@kernel(inner=True)
def _square(line: Floats) -> float:
    even = odd = 0.0
    for at in range(0, len(line) - 1, 2):
        even, odd = even + line[at] ** 2, odd + line[at + 1] ** 2
    return even + odd + float(line[-1] ** 2)
