"""`evo-wh score`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from evo_wh._api.scoring import only_misses_a_goal, read_plan
from evo_wh._base.settings import plain
from evo_wh._base.words import counted
from evo_wh._cli import parsing
from evo_wh._cli.terminal import notify, say, say_table
from evo_wh._model.problem import provenance
from evo_wh._report import legend, wording


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("score")
    parser.add_argument("--plan", type=Path, required=True, metavar="FILE", help="a plan, as CSV or workbook")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_instance(arguments)
    given = parser.parse(arguments)

    problem = parsing.instance(given, plan_follows=True)
    solution, scored = read_plan(problem, given.plan)
    notify([*problem.notices, *scored.notices], [*provenance(problem).tables, *scored.read])
    if given.json:
        say(json.dumps(plain({**asdict(scored), "feasible": scored.feasible}), indent=2))
    else:
        say(f"{problem.name}: {problem.measure} {scored.objective:.12g} {problem.measure_unit}".rstrip())
        say_table(legend.metric_rows(scored.metrics, scored.meanings), right=(1,))
        trouble = wording.trouble(problem, solution) if only_misses_a_goal(problem, solution, scored) else None
        if scored.feasible:
            say("The plan keeps every rule.")
        elif trouble:
            say(f"{trouble.headline}:")
        else:
            say(f"The plan has {counted(len(scored.violations), 'fault')}:")
        say_table([(line,) for line in scored.violations])
        for line in trouble.advice if trouble else ():
            say(line)
    return 0 if scored.feasible else 3
