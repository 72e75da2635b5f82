from itertools import pairwise

import numpy as np
import pytest
import routing_twin
from hypothesis import given
from hypothesis import strategies as st
from samples import read

import evo_wh
from evo_wh.problems._floors import ROUTINGS


@st.composite
def floors(draw, most_picks):
    aisles, cells = draw(st.integers(1, 7)), draw(st.integers(1, 12))
    layout = {
        "aisles": aisles,
        "cells": cells,
        "aisle_pitch": draw(st.sampled_from([0.5, 3, 20])),
        "cell_pitch": draw(st.sampled_from([0.25, 1, 2])),
        "end_gap": draw(st.sampled_from([0, 1, 1.5])),
        "depot_aisle": draw(st.integers(1, aisles)),
        "depot_gap": draw(st.sampled_from([0, 0.5])),
        "depot_side": draw(st.sampled_from(["front", "back"])),
    }
    return layout, draw(
        st.lists(st.tuples(st.integers(1, aisles), st.integers(1, cells)), min_size=1, max_size=most_picks)
    )


def one_tour(layout, routing, picks):
    lines = [{"order": "A", "sku": f"{aisle}-{cell}", "aisle": aisle, "cell": cell} for aisle, cell in picks]
    problem = evo_wh.load("batching", lines, capacity=len(lines), routing=routing, **layout)
    return problem, problem.decode(np.zeros(1, np.int64))


def length(layout, routing, picks):
    problem, batches = one_tour(layout, routing, picks)
    return problem.objective(batches)


@pytest.mark.parametrize(
    ("routing", "expected"),
    # Aisles are 12 long and 5 apart. Picks lie at depths 9.5 | 2.5, 8.5 | 1.5, and the cross aisles take 20.
    [("s-shape", 47), ("return", 59), ("midpoint", 56), ("largest-gap", 56), ("combined", 47), ("optimal", 47)],
)
def test_a_case_worked_on_paper(routing, expected):
    assert length({"cells": 10}, routing, [(1, 9), (2, 2), (2, 8), (3, 1)]) == expected


@given(floors(6))
def test_optimal_equals_brute_force(case):
    assert length(case[0], "optimal", case[1]) == pytest.approx(routing_twin.tour(case[0], "optimal", case[1]))


@given(floors(25))
def test_the_other_five_follow_their_definitions_and_are_never_shorter_than_optimal(case):
    layout, picks = case
    shortest = length(layout, "optimal", picks)
    for routing in ROUTINGS[:-1]:
        assert length(layout, routing, picks) == pytest.approx(routing_twin.tour(layout, routing, picks))
        assert length(layout, routing, picks) >= shortest - 1e-9


@given(floors(15), st.sampled_from(ROUTINGS))
def test_a_further_pick_never_shortens_a_tour(case, routing):
    layout, picks = case
    assert length(layout, routing, picks[1:] or picks) <= length(layout, routing, picks) + 1e-9


@pytest.mark.parametrize("routing", ROUTINGS)
@given(case=floors(25))
def test_the_drawn_walk_is_as_long_as_the_cost_and_passes_every_pick(case, routing):
    layout, picks = case
    problem, batches = one_tour(layout, routing, picks)
    corners = problem.floor.walk(range(len(problem.floor.stops))).tolist()
    back, walked = routing_twin.aisle_length(layout), 0
    for (x, y), (to_x, to_y) in pairwise(corners):
        assert x == to_x or y == to_y in (0, back)
        walked += abs(x - to_x) + abs(y - to_y)
    assert walked == pytest.approx(problem.objective(batches))
    depot_y = -layout["depot_gap"] if layout["depot_side"] == "front" else back + layout["depot_gap"]
    assert corners[0] == corners[-1] == [(layout["depot_aisle"] - 1) * layout["aisle_pitch"], depot_y]
    assert all(spot in corners for spot in problem.floor.map.spots.tolist())
    assert sorted((row["aisle"], row["cell"]) for row in problem.picks(batches)) == sorted(picks)


@pytest.mark.parametrize("routing", ["s-shape", "return", "midpoint", "largest-gap"])
def test_more_aisles_and_cells_than_one_word_of_bits(routing):
    rng = np.random.default_rng(0)
    picks = [*rng.integers(1, 200, (300, 2)).tolist(), *([7, cell] for cell in range(3, 190))]
    layout = one_tour({"depot_aisle": 100}, routing, picks)[0].options
    assert length({"depot_aisle": 100}, routing, picks) == routing_twin.tour(layout, routing, picks)


def test_the_48_published_optima(data):
    rows = read(data / "batching/routing/optimal.csv")
    assert rows
    for row in rows:
        problem = evo_wh.load("batching", data / "batching/routing" / row["file"], routing="optimal")
        assert evo_wh.solve(problem, "single").objective == float(row["optimal"]), row["file"]
