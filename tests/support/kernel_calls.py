"""Which kernels the built-in problems call. Run this file to record all examples anew, or those named."""

import inspect
import json
import logging
import sys
from contextlib import contextmanager, suppress
from unittest import mock

import numpy as np
from numba.core.registry import CPUDispatcher

import evo_wh
from evo_wh import Table
from evo_wh._api import loading
from evo_wh._api.demos import demos
from evo_wh._api.result import page_maker
from evo_wh._compiling import catalogue, signatures
from evo_wh._model.problem import encodings_of
from evo_wh._variants import recipes, registry
from evo_wh.problems.batching._route_search.memory import keep_only, new_memory
from evo_wh.problems.sites._search.annealing import by_most_room

_FLOOR = [f"floor.tours.{method}" for method in ("distances", "sweep", "blocks", "one_block")]
TRAITS = {
    "batching": ["has_marks", "mark_data.floor.any_routing", "shift", *_FLOOR],
    "slotting": _FLOOR,
    "sites": ["limits"],
    "pods": ["current"],
    "zones": ["current"],
}
_FRONTS = {"batching": "makespan", "sites": "open_sites", "slotting": "moves", "pods": "moves", "zones": "moves"}
_PLAIN = {"batching": "single", "slotting": "random", "pods": "random", "zones": "rg"}
_FLOORS = {
    "one-block": {},
    "two-blocks": {"cross_aisles": "5"},
    "s-shape-in-blocks": {"cross_aisles": "5", "routing": "s-shape"},
    "many-blocks": {"cross_aisles": "1,2,3,4,5,6"},
}


def generated(name, settings, **options):
    return lambda: loading.load_generated(name, 0, settings, options)


def with_today(name, settings, **options):
    """The same with a plan to compare with, or to move SKUs from."""

    def load():
        problem = generated(name, settings)()
        today = problem.plan(evo_wh.solve(problem, _PLAIN[name]).solution)
        return generated(name, settings, current=today, **options)()

    return load


def on_tables(kind):
    """Batching on a floor that is given as points, with paths or with obstacles."""
    points = [("depot", 0, 0), *((f"p{x}{y}", 4 * x, 3 * y) for x in range(4) for y in range(1, 4))]
    ways = {
        "paths": {"from": [each[0] for each in points[:-1]], "to": [each[0] for each in points[1:]]},
        "obstacles": {"x1": [1], "y1": [1], "x2": [3], "y2": [8]},
    }
    floor = {"points": Table.from_rows(("point", "x", "y"), points), kind: Table(ways[kind])}
    lines = [(f"o{line % 20}", f"s{line}", points[1 + line * 7 % 12][0]) for line in range(50)]
    return lambda: evo_wh.load(
        "batching", Table.from_rows(("order", "sku", "location"), lines), floor=floor, capacity=8
    )


def further_examples():
    """Of those with the same traits, the first says what a run compiles ahead. The others count for evo-wh compile."""
    for floor, options in _FLOORS.items():
        yield f"batching, {floor}, two limits", generated("batching", {"orders": 40}, max_orders=4, **options)
        yield f"batching, {floor}, due times", generated("batching", {"orders": 40, "departures": 3}, **options)
        yield f"slotting, {floor}", generated("slotting", {"orders": 200}, **options)
        yield f"slotting, {floor}, rules", generated("slotting", {"orders": 200, "rules": True}, **options)
    yield "batching, pickers", generated("batching", {}, pickers=3, speed=1.0)
    yield "batching, today", with_today("batching", {})
    yield "batching, few orders", generated("batching", {"orders": 12})
    yield "batching, many orders", generated("batching", {"orders": 520})
    yield "batching, many orders, two limits", generated("batching", {"orders": 520}, max_orders=4)
    yield "batching, many orders, due times", generated("batching", {"orders": 220, "departures": 3})
    yield "batching, optimal tours", generated("batching", {}, routing="optimal")
    yield "batching, optimal tours, few orders", generated("batching", {"orders": 12}, routing="optimal")
    yield "batching, optimal tours, many orders", generated("batching", {"orders": 520}, routing="optimal")
    yield "batching, large carts", generated("batching", {"orders": 40}, capacity=75)
    yield "batching, optimal tours, large carts", generated("batching", {"orders": 80}, routing="optimal", capacity=75)
    yield "batching, optimal tours, 30 orders", generated("batching", {"orders": 30}, routing="optimal")
    yield "batching, few orders, due times", generated("batching", {"orders": 8, "departures": 2})
    yield "retrieval, few pallets", generated("retrieval", {"areas": 6, "levels": 2, "pallets": 3})
    yield "batching, paths", on_tables("paths")
    yield "batching, obstacles", on_tables("obstacles")
    yield "slotting, today", with_today("slotting", {}, max_moves=10)
    yield "slotting, carts", generated("slotting", {}, capacity=20)
    yield "pods, today", with_today("pods", {}, max_moves=10)
    yield "pods, similarity", generated("pods", {}, objective="similarity")
    yield "zones, today", with_today("zones", {}, max_moves=10)
    yield "zones, known orders", generated("zones", {}, test_share=0)
    yield "sites, capacities", generated("sites", {"capacity_ratio": 1.5})
    yield "putaway, full", generated("putaway", {"occupancy": 0.9})
    yield "retrieval, first in first out", generated("retrieval", {}, rotation="fifo")


@contextmanager
def recording(kernels, tuples):
    """Gives the callers of each kernel that Python calls during the block, and enters its types in the tables."""
    callers, call = {}, CPUDispatcher.__call__
    functions = {each.function.__code__: each for each in registry.registered()}

    def record(kernel, *arguments, **named):
        if named:
            arguments = inspect.signature(kernel.py_func).bind(*arguments, **named).args
        result = call(kernel, *arguments)
        frame, name = sys._getframe(), catalogue.EVERY_RUN
        while frame and frame.f_code not in functions:
            frame = frame.f_back
        if frame and functions[frame.f_code].slot not in ("baseline", "evaluate"):
            name = functions[frame.f_code].name
        written = [signatures.written(kernel.typeof_pyval(each), tuples) for each in arguments]
        callers.setdefault(signatures.entered(kernels, signatures.path_of(kernel), written), set()).add(name)
        return result

    with mock.patch.object(CPUDispatcher, "__call__", record):
        yield callers


def solve_by_default(load):
    problem = load()
    result = evo_wh.solve(problem, generations=2)
    page_maker(wanted=True)(result)
    evo_wh.score(problem, result.tables["plan"])
    return problem


def try_every_operator(problem):
    small = {"population": 4, "offspring": 4, "crossover_rate": 1, "mutation_rate": 1, "polish": "none"}
    hosts = {recipes.gather(type(problem), name)["encoding"]: name for name in type(problem).variants}
    hosts = {encoding: name for encoding, name in hosts.items() if name in problem.variants}
    variants = [{"base": name, "population": 4} for name in problem.variants]
    for encoding in encodings_of(problem):
        for each in registry.registered():
            if each.suits(problem.name, [encoding]) and each.slot in registry.SLOTS:
                variants.append({"base": hosts.get(encoding, "default"), **small, each.slot: each.name})
    if problem.name in _FRONTS:
        variants.append({"base": "default", "front": _FRONTS[problem.name]})
    exact = [each.name for each in registry.available("exact", problem.name, [])]
    for variant in [*variants, *exact]:
        with suppress(evo_wh.InputError):  # it does not suit this instance
            evo_wh.solve(problem, variant, generations=1, time_limit=0.5 if variant in exact else 2)


def call_the_rest(problem):
    """What only a longer run or a hard case comes to."""
    evo_wh.solve(problem, generations=8, time_limit=3)
    if problem.name == "batching" and not problem.has_marks:
        keep_only(new_memory(1, 1, np.random.default_rng(0)), np.zeros(1, np.int64))
    if problem.name == "sites" and problem.limits is not None:
        by_most_room(problem.limits)


def example(name, load, kernels, tuples):
    with recording(kernels, tuples) as by_default:
        problem = solve_by_default(load)
    with recording(kernels, tuples) as by_others:
        if "many orders" not in name:  # which differ only in their default
            try_every_operator(problem)
            call_the_rest(problem)
    default = {use.operator.name for use in recipes.variant_for(problem, "default").uses}
    callers = {}
    for key in by_default | by_others:
        names = by_default.get(key, set()) | (by_others.get(key, set()) - default - {catalogue.EVERY_RUN})
        callers[key] = [catalogue.EVERY_RUN] if catalogue.EVERY_RUN in names else sorted(names)
    traits = {trait: catalogue.has_trait(problem, trait) for trait in TRAITS.get(problem.name, [])}
    return catalogue.Example(problem.name, traits, sorted(default), callers)


def write(chosen):
    """Record the chosen examples again, and keep the others. With none chosen, begin afresh."""
    logging.disable(logging.WARNING)  # of rates that have no effect
    content = json.loads(catalogue.FILE.read_bytes()) if chosen else {"tuples": {}, "kernels": {}, "examples": {}}
    shown = [(name, generated(demo.kind.name, demo.settings)) for name, demo in demos().items()]
    for name, load in [*shown, *further_examples()]:
        if name in chosen or not chosen:
            print(name, flush=True)
            content["examples"][name] = example(name, load, content["kernels"], content["tuples"])._asdict()
    tables = []
    for title, table in content.items():
        rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        tables.append(f'"{title}": {{\n{rows}\n}}')
    catalogue.FILE.write_text("{\n" + ",\n".join(tables) + "\n}\n")


if __name__ == "__main__":
    write(sys.argv[1:])
