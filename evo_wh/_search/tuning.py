"""The `tune` slot, which works out settings from the instance before the search."""

from __future__ import annotations

from typing import Any

from evo_wh._search.calls import Context
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.streams import global_generators_seeded, stream
from evo_wh._variants.variant import Variant


def tuned_settings(variant: Variant, run: Run, state: State) -> dict[str, Any]:
    if "tune" not in variant.slots:
        return {}
    context = Context(run.problem, None, stream(state.seed, 0), run, ledger=state.ledger)
    with global_generators_seeded(state.seed, 0):
        return dict(context.call(variant.slots["tune"]))
