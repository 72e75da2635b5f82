"""Plans, and the rules that they must keep."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Floats, Genes, Ints, Table, some
from evo_wh.problems.batching._model import Instance


@dataclass(frozen=True)
class Batches:
    """A plan.

    Attributes:
        of_part: Each part's batch, or -1 for a part that the plan leaves out.
        names: What a user's file called the batches.
        picker: Of each batch, counted from 0. None without a shift, or if a user's file does not say.
        sequence: Each batch's turn among its picker's, counted from 0. None where `picker` is.
        picker_names: What a user's file called the pickers.
    """

    of_part: Genes
    names: list[str] | None = None
    picker: Ints | None = None
    sequence: Ints | None = None
    picker_names: list[str] | None = None

    def name(self, batch: int) -> str:
        return self.names[batch] if self.names else str(batch + 1)

    def picker_name(self, picker: int) -> int | str:
        return self.picker_names[picker] if self.picker_names else picker + 1


def in_order(genes: Genes, waves: Genes) -> Batches:
    """Number the batches by wave, and within a wave by their first order."""
    _, first, batch = np.unique(genes, return_index=True, return_inverse=True)
    return Batches(np.argsort(np.lexsort((first, waves[first])))[batch])


def plan_table(instance: Instance, batches: Batches) -> Table:
    rows = np.argsort(batches.of_part, kind="stable")
    orders = [instance.picks.order_names[at] for at in instance.parts.order[rows]]
    batch = batches.of_part[rows]
    columns: dict[str, Any] = {"batch": batch + 1, "order": orders, "part": instance.parts.number[rows]}
    if batches.picker is not None and batches.sequence is not None:
        columns["picker"] = [batches.picker_name(picker) for picker in batches.picker[batch].tolist()]
        columns["sequence"] = batches.sequence[batch] + 1
    return Table(columns)


def violations(instance: Instance, batches: Batches) -> list[str]:
    """The parts that are left out, the carts that pass a limit, and those that mix waves."""
    planned = batches.of_part >= 0
    broken = [f"{_part_name(instance, part)} is in no batch." for part in np.flatnonzero(~planned).tolist()]
    loads = instance.loads(batches.of_part)
    for over, limit in np.argwhere(loads > [limit.most for limit in instance.limits]).tolist():
        broken.append(f"Batch {batches.name(over)} holds {instance.limits[limit].excess(loads[over, limit])}.")
    batch, waves = batches.of_part[planned], instance.parts.wave[planned]
    one_wave = np.zeros(len(loads), np.int64)
    one_wave[batch] = waves
    for mixed in np.unique(batch[waves != one_wave[batch]]):
        names = some(instance.picks.wave_names[wave] for wave in np.unique(waves[batch == mixed]))
        broken.append(f"Batch {batches.name(mixed)} mixes the waves {names}.")
    return broken


def metrics(instance: Instance, batches: Batches, lengths: Floats) -> dict[str, Any]:
    """With a pace, they include the length or the time, whichever is not the objective."""
    parts, tightest, planned = instance.parts, instance.tightest, batches.of_part >= 0
    carts, units = int(batches.of_part.max()) + 1, int(parts.units[planned].sum())
    room = max(carts, 1) * instance.limits[tightest].most
    found = {
        "batches": carts,
        "orders": len(np.unique(parts.order[planned])),
        "units": units,
        "filled_share": round(float(parts.sizes[planned, tightest].sum()) / room, 4),
        "longest_tour": float(lengths.max()),
    }
    if instance.pace is not None and instance.pace.is_objective:
        found["total_length"] = float(lengths.sum())
    elif instance.pace is not None:
        found["total_time"] = instance.pace.seconds(float(lengths.sum()), carts, units)
    return found


def within_limits(instance: Instance, batches: Batches) -> Genes:
    """Genes for a plan, in which a cart that would pass a limit goes on as a further one."""
    limits = np.array([limit.most for limit in instance.limits])
    latest: dict[int, tuple[int, Genes]] = {}  # for each batch, its latest cart and the load of that
    genes, carts = [], 0
    for batch, size in zip(batches.of_part.tolist(), instance.parts.sizes, strict=True):
        cart, load = latest.get(batch, (-1, limits + 1))
        if (load + size > limits).any():
            cart, load, carts = carts, np.zeros_like(limits), carts + 1
        latest[batch] = cart, load + size
        genes.append(cart)
    return np.array(genes)


def _part_name(instance: Instance, part: int) -> str:
    order, number = instance.picks.order_names[instance.parts.order[part]], instance.parts.number[part]
    return f"Order {order}" if number == 1 else f"Part {number} of order {order}"
