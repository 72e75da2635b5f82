"""Tour lengths in plain Python, straight from their definitions. A pick is (aisle, cell)."""

from itertools import pairwise, permutations, product


def depth(layout, cell):
    from_front = layout["end_gap"] + (cell - 1) * layout["cell_pitch"]
    return from_front if layout["depot_side"] == "front" else aisle_length(layout) - from_front


def aisle_length(layout):
    return 2 * layout["end_gap"] + (layout["cells"] - 1) * layout["cell_pitch"]


def distance(layout, one, other):
    (a, y), (b, z) = one, other
    if a == b:
        return abs(y - z)
    return abs(a - b) * layout["aisle_pitch"] + min(y + z, 2 * aisle_length(layout) - y - z)


def tour(layout, routing, picks):
    points = sorted({(aisle, depth(layout, cell)) for aisle, cell in picks})
    depot, length = (layout["depot_aisle"], 0), aisle_length(layout)
    if routing == "optimal":
        tours = (pairwise([depot, *order, depot]) for order in permutations(points))
        return 2 * layout["depot_gap"] + min(sum(distance(layout, *step) for step in steps) for steps in tours)
    numbers = sorted({aisle for aisle, _ in points})
    aisles = [[y for aisle, y in points if aisle == number] for number in numbers]
    span = (max(*numbers, depot[0]) - min(*numbers, depot[0])) * layout["aisle_pitch"]
    return 2 * layout["depot_gap"] + 2 * span + _inside(routing, aisles, length)


def _inside(routing, aisles, length):
    if routing == "return" or len(aisles) == 1:
        return sum(2 * max(each) for each in aisles)
    if routing == "s-shape":
        return len(aisles) * length + (2 * max(aisles[-1]) - length if len(aisles) % 2 else 0)
    if routing == "combined":
        choices = (each for each in product((0, 1), repeat=len(aisles)) if sum(each) % 2 == 0)
        return min(
            sum(
                length if through[at] else 2 * (length - min(each) if sum(through[:at]) % 2 else max(each))
                for at, each in enumerate(aisles)
            )
            for through in choices
        )
    walk = 2 * length
    for each in aisles[1:-1]:
        if routing == "midpoint":
            walk += 2 * max((y for y in each if y <= length / 2), default=0)
            walk += 2 * max((length - y for y in each if y > length / 2), default=0)
        else:
            walk += 2 * (length - max(far - near for near, far in pairwise([0, *each, length])))
    return walk
