"""`evo-wh solve`."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evo_wh._api.fronts import check_front
from evo_wh._api.loading import SEED
from evo_wh._api.result import Interrupted, Result, page_maker
from evo_wh._api.solving import solve
from evo_wh._base.settings import checked
from evo_wh._base.words import counted, figure, some
from evo_wh._cli import parsing, pooling, progress
from evo_wh._cli.terminal import notify, say, say_table
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import Problem, provenance
from evo_wh._report import legend, opening, wording
from evo_wh._report.notebook_progress import following
from evo_wh._search.stopping import Budget
from evo_wh._storage.saving import room_for_results, save
from evo_wh._tables.output import held
from evo_wh._variants.editions import choose
from evo_wh._variants.recipes import Recipe


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("solve")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--variant", default="default", metavar="NAME|FILE", help="a variant, baseline or TOML file")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change the variant")
    parser.add_argument("--seed", default=0, metavar="N", help="the seed of all randomness (default: 0)")
    parser.add_argument("--front", metavar="METRIC", help="trade the objective against this metric")
    parser.add_argument("--start", type=Path, metavar="FILE", help="a plan to start from")
    parser.add_argument("--no-report", action="store_true", help="write no report.html")
    parser.add_argument(
        "--resume", action="store_true", help="go on from the checkpoint in --out, under the same or a larger budget"
    )
    pooling.add_flags(parser)
    parser.add_settings(Budget.__init__, "budget")
    parser.add_instance(arguments)
    given = parser.parse(arguments)

    budget = checked(Budget.__init__, parsing.settings(given, "budget"))
    seed = SEED.check(given.seed, "--seed")
    variant: Recipe = given.variant
    for key, value in parsing.pairs(given.set, "--set", "KEY=VALUE"):
        variant = {"base": variant, key: _value(value)}
    if given.front is not None:
        variant = {"base": variant, "front": given.front}
    problem = parsing.instance(given, plan_follows=given.start is not None)
    chosen = choose(problem, variant).variant  # refuses a faulty variant before workers start
    check_front(problem, chosen)
    report, other_inputs = not given.no_report, [given.start] if given.start else []
    with held(given.out):
        with room_for_results(problem, given.out, report, other_inputs, front="front" in chosen.as_data()):
            notify(problem.notices, provenance(problem).tables)
            with pooling.pool(given) as pool:
                how = {"map": pool.map, "checkpoint": given.out, "resume": given.resume}
                result = search(problem, variant, seed=seed, start=given.start, **how, **budget)
        files = save(result, given.out, page_maker(report), names_checked=True)
    summarise(result)
    pooling.summarise(pool)
    names = [file.name for file in files if file.name not in result.front_plans]
    if len(names) < len(files):
        names.append(f"the front's {counted(len(files) - len(names), 'plan')}")
    say(f"Wrote {some(names, 20)} to {given.out}")
    if result.stopped == "interrupted":
        return 130
    return 0 if result.feasible else 3


def search(problem: Problem, variant: Recipe, **how: Any) -> Result:
    """Solve under a progress bar. Ctrl-C gives the best plan so far."""
    try:
        with progress.bar(problem.name) as update:
            return solve(problem, variant, callbacks=[following(update)], **how)
    except Interrupted as interrupt:
        return interrupt.result


def summarise(result: Result) -> None:
    notify(result.notices[len(result.problem.notices) :])  # those of the input came before the search
    problem, trouble = result.problem, wording.trouble(result.problem, result.solution)
    say(opening.first_sentence(result))
    if second_sentence := opening.second_sentence(result):
        say(second_sentence)
    say(f"{problem.name}: {problem.measure} {wording.amount(problem, result.objective)}")
    say_table(legend.metric_rows(result.metrics, explanation_of(problem).metrics), right=(1,))
    _say_baselines(result)
    for line in (wording.assurance(result), wording.trade_off(result), wording.effort(result)):
        if line:
            say(line)
    if not result.feasible:
        most = 5 if trouble else 20
        say(f"{trouble.headline}:" if trouble else "Not everything could be planned:")
        say_table([(line,) for line in result.violations[:most]])
        if len(result.violations) > most:
            say(f"  result.json has all {len(result.violations):,}.")
    for line in trouble.advice if trouble else ():
        say(line)


def _say_baselines(result: Result) -> None:
    if not result.baselines:
        return
    rows = [("baseline", "objective", "this plan has", "what the baseline is")]
    for row in legend.baseline_rows(result):
        rows.append((row.name, figure(row.objective), row.comparison, row.description))
    say()
    say_table(rows, right=(1, 2))


def _value(text: str) -> Any:
    """A TOML value such as `0.2` or `["a", "b"]`. Anything else is a bare word."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return text
