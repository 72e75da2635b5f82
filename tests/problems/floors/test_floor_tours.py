import csv
import pickle
import re
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
import routing_twin

from evo_wh import Inputs, kernel
from evo_wh.problems._floors import FloorReader, tour_length
from evo_wh.problems._floors.tours.few import shortest_of_few
from evo_wh.problems._floors.tours.search import searched


def floor_of(table, **options):
    inputs = Inputs([table])
    reader = FloorReader(inputs, options)
    return reader.floor(reader.places(inputs.table(*reader.columns())))


def aisle_floor(picks, **options):
    return floor_of([{"aisle": aisle, "cell": cell} for aisle, cell in picks], **options)


def points_table(spots):
    return [{"point": name, "x": float(x), "y": float(y)} for name, (x, y) in spots.items()]


def closure(steps):
    for via in range(len(steps)):
        steps = np.minimum(steps, steps[:, [via]] + steps[[via]])
    return steps


def brute_force(distances, start, stops, end):
    return min(sum(distances[leg] for leg in pairwise([start, *order, end])) for order in permutations(stops))


def check_tour(floor, stops, expected, walked=True):
    """The length, the order and the polyline all agree, however the stops are listed."""
    order = floor.order(stops).tolist()
    assert sorted(order) == sorted(set(stops))
    assert floor.length(stops) == pytest.approx(expected)
    assert floor.length([*stops[::-1], stops[0]]) == floor.length(stops)
    assert floor.order([*stops[::-1], stops[0]]).tolist() == order
    if floor.routing == "optimal":
        legs = pairwise([floor.depot, *order, floor.drop_off])
        assert sum(floor.distances[leg] for leg in legs) == pytest.approx(expected)
    if walked:
        assert np.hypot(*np.diff(floor.walk(stops), axis=0).T).sum() == pytest.approx(expected)


def test_published_optima_of_two_blocks(data):
    folder = data / "floors/two-block"
    rows = list(csv.DictReader((folder / "optimal.csv").read_text().splitlines()))
    assert len(rows) == 48
    for row in rows:
        text = (folder / row["file"]).read_text("latin-1")
        stated = {key: int(value) for key, value in re.findall(r"(\w+) : (\d+)\s", text)}
        cells = stated["NUM_CELLS"]
        picks = [(int(aisle) + 1, cells - int(cell)) for aisle, cell in re.findall(r"AISLE (\d+) CELL (\d+)", text)]
        floor, stops = aisle_floor(
            picks,
            cells=cells,
            aisle_pitch=stated["DISTANCE_AISLE_TO_AISLE"],
            end_gap=stated["DISTANCE_BOTTOM_TO_CELL"],
            depot_aisle=stated["DEPOT_AISLE"] + 1,
            cross_aisles=row["cross_aisle_after"],
        )
        check_tour(floor, stops.tolist(), float(row["optimal"]))


@pytest.mark.parametrize("seed", range(30))
def test_several_blocks_against_brute_force(seed):
    random = np.random.default_rng(seed)
    cross_aisles = sorted(random.choice([2, 4, 6, 8, 10], seed % 4, replace=False).tolist())
    gap, side, paired = [0, 1, 1.7][seed % 3], ["front", "back"][seed % 2], seed % 5 == 0
    picks = list(zip(random.integers(1, 6, 14).tolist(), random.integers(1, 13, 14).tolist(), strict=True))
    options = {"cells": 12, "end_gap": gap, "depot_aisle": 3, "depot_gap": seed % 7, "depot_side": side}
    options |= {"cross_aisles": cross_aisles, "paired_cells": paired}
    floor, stop_of = aisle_floor(picks, routing="optimal", **options)

    height, crossings = {1: gap}, [0]
    for cell in range(1, 12):
        step = 0 if paired and cell % 2 else 1
        if cell in cross_aisles:
            crossings.append(height[cell] + gap)
            step = 2 * gap
        height[cell + 1] = height[cell] + step
    crossings.append(height[12] + gap)
    spots = [(aisle, height[cell]) for aisle, cell in picks] + [(3, crossings[0 if side == "front" else -1])]
    distances = np.array(
        [
            [
                abs(y - z) if a == b else 5 * abs(a - b) + min(abs(y - c) + abs(z - c) for c in crossings)
                for b, z in spots
            ]
            for a, y in spots
        ]
    )
    assert floor.is_exact(1000)
    by_rule = [aisle_floor(picks, routing=rule, **options)[0] for rule in ("s-shape", "largest-gap")]
    for size in (1, 2, 4, 6):
        rows = random.choice(14, size, replace=False).tolist()
        stops = stop_of[rows].tolist()
        shortest = brute_force(distances, 14, rows, 14) + 2 * options["depot_gap"]
        check_tour(floor, stops, shortest)
        for other in by_rule:
            assert other.length(stops) >= shortest - 1e-9
            check_tour(other, stops, other.length(stops))


@pytest.mark.parametrize("seed", range(60))
def test_networks_against_brute_force(seed):
    random = np.random.default_rng(seed)
    count, has_one_way, end = 11, seed % 3 == 0, seed % 2
    xy = random.integers(0, 30, (count, 2))
    links = [(at, (at + 1) % count) if has_one_way else (at, int(random.integers(at or 1))) for at in range(count)]
    links += random.integers(0, count, (seed % 6, 2)).tolist()
    steps, paths = np.where(np.eye(count), 0, np.inf), []
    for start, to in links:
        length, one_way = int(random.integers(0, 9)), has_one_way and random.random() < 0.6
        paths.append({"from": f"p{start}", "to": f"p{to}", "length": length, "one_way": "yes" if one_way else "no"})
        for leg in [(start, to)] if one_way else [(start, to), (to, start)]:
            steps[leg] = min(steps[leg], length)
    tables = {"paths": paths}
    if seed % 5:
        tables["points"] = points_table({f"p{at}": spot for at, spot in enumerate(xy)})
    picked = random.choice(count, 8, replace=False)
    floor, stop_of = floor_of({"location": [f"p{at}" for at in picked]}, floor=tables, depot="p0", drop_off=f"p{end}")
    for size in (1, 2, 3, 5, 6):
        rows = random.choice(8, size, replace=False)
        check_tour(floor, stop_of[rows].tolist(), brute_force(closure(steps), 0, picked[rows], end), walked=False)


@pytest.mark.parametrize("seed", range(8))
def test_obstacles_against_brute_force(seed):
    """On whole coordinates, a line is blocked if one of many samples has only covered squares round it."""
    random = np.random.default_rng(seed)
    low = random.integers(1, 7, (4, 2))
    boxes = np.hstack([low, low + random.integers(1, 4, (4, 2))])
    covered = np.zeros((12, 12), bool)
    for left, bottom, right, top in boxes:
        covered[left:right, bottom:top] = True

    def is_inside(spots):
        nudged = (np.floor(spots + nudge).astype(int) for nudge in product((-1e-7, 1e-7), repeat=2))
        return np.all([covered[each[:, 0], each[:, 1]] for each in nudged], axis=0)

    corners = boxes[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)
    free = random.integers(0, 11, (40, 2))
    spots = np.vstack([(0, 0), (10, 10), free[~is_inside(free)][:6], corners])
    steps = np.where(np.eye(len(spots)), 0, np.inf)
    for one, other in combinations(range(len(spots)), 2):
        if not is_inside(np.linspace(spots[one], spots[other], 500)).any():
            steps[one, other] = steps[other, one] = np.hypot(*(spots[one] - spots[other]))
    tables = {
        "points": points_table({f"p{at}": spot for at, spot in enumerate(spots[:8])}),
        "obstacles": [dict(zip(("x1", "y1", "x2", "y2"), box.tolist(), strict=True)) for box in boxes],
    }
    floor, stops = floor_of({"location": [f"p{at}" for at in range(2, 8)]}, floor=tables, depot="p0", drop_off="p1")
    check_tour(floor, stops.tolist(), brute_force(closure(steps), 0, range(2, 8), 1))
    inputs = Inputs([])
    reader = FloorReader(inputs, {"floor": tables, "depot": "p0"})
    assert reader.from_depot(floor.stops) == pytest.approx(closure(steps)[0, 2:8])


def test_one_block_drawn_as_a_floor():
    layout = {"cells": 9, "aisle_pitch": 4, "cell_pitch": 1, "end_gap": 2, "depot_aisle": 2, "depot_gap": 3}
    layout["depot_side"] = "front"
    picks = list(product(range(1, 6), range(1, 10)))
    spots = {f"{aisle}/{cell}": (4 * aisle, cell + 1) for aisle, cell in picks} | {"depot": (8, -3)}
    spots |= {f"{end}{aisle}": (4 * aisle, y) for aisle in range(1, 6) for end, y in (("f", 0), ("b", 12))}
    links = [(f"f{aisle}", f"b{aisle}") for aisle in range(1, 6)]
    links += [(f"{end}{aisle}", f"{end}{aisle + 1}") for aisle in range(1, 5) for end in "fb"]
    tables = {"points": points_table(spots), "paths": [{"from": start, "to": end} for start, end in links]}
    drawn, stop_of = floor_of({"location": [f"{aisle}/{cell}" for aisle, cell in picks]}, floor=tables)
    drawn = pickle.loads(pickle.dumps(drawn))
    by_flags = {rule: aisle_floor(picks, routing=rule, **layout)[0] for rule in ("optimal", "s-shape")}
    assert drawn.is_exact(45)
    random = np.random.default_rng(0)
    for size in [1, 2, 3, 4, 5, 6] * 4:
        rows = random.choice(45, size, replace=False).tolist()
        cart = [picks[row] for row in rows]
        check_tour(drawn, stop_of[rows].tolist(), routing_twin.tour(layout, "optimal", cart))
        check_tour(by_flags["s-shape"], rows, routing_twin.tour(layout, "s-shape", cart))
    for size in range(7, 45, 3):
        rows = random.choice(45, size, replace=False).tolist()
        check_tour(drawn, stop_of[rows].tolist(), by_flags["optimal"].length(rows))


@pytest.mark.parametrize(
    ("routing", "length", "order"),
    [
        # Up aisle 1 (6), through aisle 2 (5 + 6), down 3 (5 + 6), into 4 and back (5 + 2), down 4 (6),
        # into 2 and back (10 + 4), home (5).
        ("s-shape", 60, [(1, 2), (2, 8), (3, 10), (3, 6), (4, 6), (4, 3), (2, 2)]),
        # Up aisle 1 (6), through aisle 2 (5 + 6), into 3 from the back (5 + 2), down 4 (5 + 6), into 3 from the front
        # (5 + 2), into 2 from the back (5 + 2), down 5 (15 + 6), into 4 from the front (5 + 2), home (15).
        ("largest-gap", 92, [(1, 2), (2, 8), (3, 10), (4, 6), (3, 6), (2, 5), (5, 3), (4, 1)]),
        # Up aisle 2 (5 + 12), into 5 and back (15 + 4), down past the empty block (6), down 6 (5 + 6), up 4 (10 + 6),
        # down 3 (5 + 6), home (10).
        ("s-shape", 90, [(2, 1), (5, 12), (6, 3), (4, 5), (3, 1)]),
        # The same as far as the empty block (42), into 6 from the back (5 + 4), into 4 (10 + 2), down 3 (5 + 6),
        # into 6 from the front (15 + 2), home (25).
        ("largest-gap", 116, [(2, 1), (5, 12), (6, 4), (4, 5), (3, 1), (6, 1)]),
    ],
)
def test_rules_for_several_blocks_on_paper(routing, length, order):
    """Cross aisles lie at 0, 6, 12 and 18, cells 1 to 5 at 1 to 5, 6 to 10 at 7 to 11, and 11 to 15 at 13 to 17."""
    floor, stops = aisle_floor(order, routing=routing, cross_aisles="5,10", cells=15, end_gap=1)
    check_tour(floor, stops.tolist(), length)
    assert floor.order(stops).tolist() == stops.tolist()
    assert not floor.is_exact(2)


def test_the_search_comes_close_to_exact_tours():
    random = np.random.default_rng(1)
    gaps = []
    for case in range(40):
        xy = random.random((15, 2))
        legs = np.hypot(*(xy[:, None] - xy).T)
        legs = np.ascontiguousarray(closure(legs * random.uniform(1, 1 + 2 * (case % 2), legs.shape)))
        tour = np.empty(15, np.int64)
        length = searched(legs, tour)
        assert sorted(tour) == list(range(15))
        assert length == pytest.approx(legs[tour, np.roll(tour, -1)].sum())
        gaps.append(length / shortest_of_few(legs, tour) - 1)
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.002


def test_a_one_way_street_with_no_way_back():
    names = [f"p{at * 7 % 31}" for at in range(31)]
    paths = [{"from": start, "to": end, "length": 2, "one_way": "yes"} for start, end in pairwise(names)]
    spots = {name: (int(name[1:]), 0) for name in sorted(names)}
    tables = {"points": points_table(spots), "paths": paths}
    floor, stops = floor_of({"location": names[1:-1]}, floor=tables, depot=names[0], drop_off=names[-1])
    check_tour(floor, stops.tolist(), 60, walked=False)
    assert floor.is_exact(12)
    assert not floor.is_exact(13)


def test_points_join_a_one_way_loop():
    spots = {"depot": (0, 0), "b": (10, 0), "c": (10, 10), "d": (0, 10), "near": (3, 1), "facing": (3, -2)}
    paths = [{"from": start, "to": end, "one_way": "yes"} for start, end in pairwise(["depot", "b", "c", "d", "depot"])]
    floor, (near, facing) = floor_of(
        {"location": ["near", "facing"]}, floor={"points": points_table(spots), "paths": paths}
    )
    assert (floor.distances[floor.depot, near], floor.distances[near, floor.depot]) == (4, 38)
    assert floor.distances[near, facing] == floor.distances[facing, near] == 3
    check_tour(floor, [near, facing], 46)


@pytest.mark.parametrize("seed", range(20))
def test_joining_points_against_brute_force(seed):
    """The twin links every two joints of a path directly."""
    random = np.random.default_rng(seed)
    xy = random.random((12, 2)) * 30
    links = [(at, (at + 1) % 6, random.uniform(0, 40), seed % 2 and random.random() < 0.6) for at in range(6)]
    links.append((0, 3, 20.0, False))
    steps = np.where(np.eye(18), 0, np.inf)
    on_link = [[(0.0, start), (1.0, end)] for start, end, _, _ in links]
    for point in range(6, 12):
        options = []
        for link, (start, end, _, _) in enumerate(links):
            line = xy[end] - xy[start]
            share = np.clip((xy[point] - xy[start]) @ line / (line @ line), 0, 1)
            options.append((np.linalg.norm(xy[start] + share * line - xy[point]), link, share))
        gap, link, share = min(options)
        joint = {0: links[link][0], 1: links[link][1]}.get(share, point + 6)
        steps[point, joint] = steps[joint, point] = gap
        on_link[link].append((share, joint))
    for (_, _, length, one_way), nodes in zip(links, on_link, strict=True):
        for (share, start), (to_share, end) in permutations(nodes, 2):
            if to_share >= share or not one_way:
                steps[start, end] = min(steps[start, end], abs(to_share - share) * length)
    paths = [{"from": a, "to": b, "length": length, "one_way": bool(one_way)} for a, b, length, one_way in links]
    tables = {"points": points_table(dict(enumerate(xy))), "paths": paths}
    floor, stops = floor_of({"location": [2, 7, 8, 9, 10, 11]}, floor=tables, depot="6", drop_off="1")
    check_tour(floor, stops.tolist(), brute_force(closure(steps), 6, [2, 7, 8, 9, 10, 11], 1), walked=False)


def test_a_tour_does_not_depend_on_the_other_carts():
    random = np.random.default_rng(0)
    spots = {f"p{at}": spot for at, spot in enumerate(random.random((90, 2)))} | {"depot": (0, 0)}
    tables = {"points": points_table(spots), "obstacles": []}
    cart = [f"p{at}" for at in random.choice(90, 60, replace=False)]
    tours = []
    for lines in (cart, [*cart[::-1], *spots]):
        floor, stops = floor_of({"location": lines}, floor=tables)
        check_tour(floor, stops[:60].tolist(), floor.length(stops[:60]))
        tours.append([floor.stops.label[stop] for stop in floor.order(stops[:60])])
    assert tours[0] == tours[1]


def test_a_kernel_can_cost_tours():
    @kernel
    def halves(tours, stops):
        return tour_length(tours, stops[:1]) + tour_length(tours, stops[1:]) + tour_length(tours, stops[:0])

    floor, stops = aisle_floor([(1, 1), (2, 3)], cross_aisles=[2], end_gap=1)
    assert halves(floor.tours, stops) == 2 + 18
