"""A few related batches of one wave, copied out so that a local search can cost each move at once.

Searching a region keeps the cost of a move, and the memory, the same however large the instance is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.operators import renumber
from evo_wh.problems._floors import Block, joint_length
from evo_wh.problems.batching._marks import Loads, clear, join, mark, members

_SAMPLE = 400  # batches that are compared with the first when a region is chosen


class Region(NamedTuple):
    """So many `parts` in carts, of which at least one starts empty.

    Each part has a `size` and a `cart`. Each cart has a `load`, a tour `length`, and `held_count` parts in `held`.
    The rows of `marks` are: each part; each part's cart without it (from `parts`); each cart (from
    `2 * parts`); and one to spare. `rest` has the length of each part's cart without it.
    """

    parts: int
    capacity: int
    size: Ints
    cart: Ints
    held: Ints
    held_count: Ints
    load: Ints
    length: Floats
    rest: Floats
    marks: Ints


def choose(genes: Genes, floor: Block, loads: Loads, most: int, first: int, rng: Generator) -> Ints:
    """The parts of the batch with the part `first` and of the batches most like it, about `most` in all."""
    if len(genes) <= most and not loads.wave.any():
        return np.arange(len(genes))
    others = np.flatnonzero(np.bincount(genes[loads.wave == loads.wave[first]]))
    sample = rng.permutation(others[others != genes[first]])[:_SAMPLE]
    batches = np.append(genes[first], sample)
    unlike = _unlikeness(genes, batches, floor, loads)
    batches = batches[np.argsort(unlike * rng.uniform(0.5, 1.5, len(batches)), kind="stable")]
    enough = np.searchsorted(np.cumsum(np.bincount(genes)[batches]), most) + 1
    chosen = np.zeros(len(genes), np.bool_)
    chosen[batches[: max(enough, 2)]] = True
    return np.flatnonzero(chosen[genes] & (loads.wave == loads.wave[first]))


@kernel
def _unlikeness(genes: Genes, batches: Ints, floor: Block, loads: Loads) -> Floats:
    """How much longer a tour of each batch together with the first is than their own tours."""
    first, following = members(genes)
    marks, unlike = np.zeros((2, len(floor.depth)), np.int64), np.zeros(len(batches))
    for at, batch in enumerate(batches):
        row, part = min(at, 1), first[batch]
        clear(marks, row)
        while part >= 0:
            mark(loads, part, marks, row)
            part = following[part]
        unlike[at] = 2 * joint_length(floor, marks, 0, row)
        unlike[at] -= joint_length(floor, marks, 0, 0) + joint_length(floor, marks, row, row)
    return unlike


@kernel
def open_region(genes: Genes, parts: Ints, floor: Block, loads: Loads) -> Region:
    """The region of these parts, which must be whole batches of one wave, with two empty carts."""
    count, carts = len(parts), 0
    number, cart, size = np.full(len(genes), -1), np.zeros(count, np.int64), np.zeros(count, np.int64)
    for at, part in enumerate(parts):
        if number[genes[part]] < 0:
            number[genes[part]] = carts
            carts += 1
        cart[at], size[at] = number[genes[part]], loads.size[part]
    carts += 2
    marks = np.zeros((2 * count + carts + 1, len(floor.depth)), np.int64)
    held = np.zeros((carts, count), np.int64)
    held_count, load = np.zeros(carts, np.int64), np.zeros(carts, np.int64)
    length, rest = np.zeros(carts), np.zeros(count)
    region = Region(count, loads.capacity, size, cart, held, held_count, load, length, rest, marks)
    for at, part in enumerate(parts):
        mark(loads, part, marks, at)
        put(region, at, cart[at])
    for each in range(carts):
        refresh(region, floor, each)
    return region


def close_region(genes: Genes, parts: Ints, carts: Ints) -> Genes:
    """The genes with the region's parts in these carts, and the batches numbered without gaps."""
    genes[parts] = len(genes) + carts
    renumber(genes)
    return genes


@kernel(inner=True)
def put(region: Region, part: int, cart: int) -> None:
    region.held[cart, region.held_count[cart]] = part
    region.held_count[cart] += 1
    region.load[cart] += region.size[part]
    region.cart[part] = cart


@kernel(inner=True)
def take(region: Region, part: int) -> None:
    cart, at = region.cart[part], 0
    while region.held[cart, at] != part:
        at += 1
    region.held_count[cart] -= 1
    region.held[cart, at] = region.held[cart, region.held_count[cart]]
    region.load[cart] -= region.size[part]


@kernel(inner=True)
def refresh(region: Region, floor: Block, cart: int) -> None:
    """Work out a changed cart's marks and length, and those of the cart less each part, in two sweeps."""
    marks, count = region.marks, region.parts
    row, behind = 2 * count + cart, len(marks) - 1
    clear(marks, row)
    clear(marks, behind)
    for at in range(region.held_count[cart]):
        part = region.held[cart, at]
        join(marks, count + part, row, row)
        join(marks, row, row, part)
    for at in range(region.held_count[cart] - 1, -1, -1):
        part = region.held[cart, at]
        join(marks, count + part, count + part, behind)
        join(marks, behind, behind, part)
        region.rest[part] = joint_length(floor, marks, count + part, count + part)
    region.length[cart] = joint_length(floor, marks, row, row)
