"""The measurements behind the figures in the documentation. Each gives a table."""

from collections.abc import Callable

from evo_wh import Table
from evo_wh.experiments._benchmarks import (
    batching,
    engine,
    floors,
    fronts,
    peers,
    pods,
    racks,
    shifts,
    sizes,
    slotting,
    small_problems,
    tours,
    verdicts,
    waiting,
    workers,
    zones,
)
from evo_wh.experiments._benchmarks.bench import Bench, hardware

BENCHMARKS: dict[str, Callable[[Bench], Table]] = {
    "batching-paper": batching.paper,
    "batching-small": batching.small,
    "batching-record": batching.record,
    "batching-large": batching.large,
    "floors-foodmart": floors.foodmart,
    "floors-obstacles": floors.obstacles,
    "floors-large": floors.large,
    "floors-tours": tours.against_optima,
    "shifts-kris-small": shifts.kris_small,
    "shifts-kris-large": shifts.kris_large,
    "shifts-days": shifts.days,
    "shifts-large": shifts.large,
    "slotting-real": slotting.real_orders,
    "slotting-moves": slotting.reslotting,
    "slotting-large": slotting.large,
    "pods-similarity": pods.similarity,
    "pods-real": pods.real_orders,
    "pods-reslotting": pods.reslotting,
    "zones-scenarios": zones.scenarios,
    "zones-real": zones.real_orders,
    "zones-parts": zones.parts,
    "putaway": racks.putaway,
    "pallet-replay": racks.replay,
    "workers": workers.speed,
    "workers-islands": workers.islands,
    "workers-memory": workers.memory,
    "engine": engine.against_deap,
    "waiting": waiting.each_example,
    "first-run": waiting.first_run,
    "peers": peers.at_equal_time,
    "fronts-sites": fronts.sites,
    "fronts-peers": fronts.against_pymoo,
    "tuning": fronts.tuning,
    "reading": sizes.reading,
    "sizes": sizes.largest,
    "sites": small_problems.sites,
    "sites-capacities": small_problems.sites_with_capacities,
    "levels": small_problems.levels,
    "statistics": verdicts.error_rates,
}

__all__ = ["BENCHMARKS", "Bench", "hardware"]
