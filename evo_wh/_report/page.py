"""The report of one run: what the plan saves, the plan itself, then the search and its settings."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from evo_wh._base.settings import plain
from evo_wh._base.version import version
from evo_wh._base.words import figure
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import provenance, shown_options
from evo_wh._model.section import Section
from evo_wh._report import drawing, legend, opening, wording
from evo_wh._search.history import LOG_COLUMNS
from evo_wh._search.record import Record
from evo_wh._tables.table import Table
from evo_wh._tables.understanding import in_words

_MOST_ROWS = 400  # of one table
_MOST_RATIO = 100  # of a fitness in the plot to the last
_MOST_NAMED = 6  # islands with a colour of their own
_MOST_POINTS = 2000  # of one curve


def render(template: str, **values: Any) -> str:
    pages = Environment(loader=PackageLoader("evo_wh._report", "."), autoescape=True, undefined=StrictUndefined)
    pages.trim_blocks = pages.lstrip_blocks = True
    pages.filters |= {"figure": figure, "plotted": drawing.plotted, "embedded": drawing.embedded}
    pages.globals |= {"most_rows": _MOST_ROWS, "version": version()}
    return pages.get_template(template).render(values)


def page(result: Record) -> str:
    problem = result.problem
    baselines = legend.baseline_rows(result)
    values = [result.objective, *(row.objective for row in baselines if row.objective is not None)]
    return render(
        "result.html",
        result=result,
        problem=problem,
        objective=wording.amount(problem, result.objective),
        first_sentence=opening.first_sentence(result),
        second_sentence=opening.second_sentence(result),
        trouble=wording.trouble(problem, result.solution),
        held_back=wording.on_held_back(problem),
        assurance=wording.assurance(result),
        metrics=legend.metric_rows(result.metrics, explanation_of(problem).metrics),
        read=in_words(provenance(problem).tables),
        baselines=baselines,
        widest=max(map(abs, values)) or 1,
        sections=[*_front(result), *problem.report(result.solution, result.baseline_solutions), *_search(result)],
    )


def _front(result: Record) -> Sequence[Section]:
    if result.front is None:
        return []
    draw = partial(_curve, result) if len(result.front) > 1 else None
    text = f"{wording.trade_off(result)} The rest of this page is about the first."
    if draw is None:
        return [Section("The trade-off", wording.trade_off(result))]
    return [Section("The trade-off", text, draw=draw, table=result.front)]


def _curve(result: Record, axes: Any) -> None:
    assert result.front is not None
    problem = result.problem
    _, objectives, values = result.front.columns.values()
    axes.plot(values, objectives, marker="o", markersize=4, linewidth=1, label="a plan of the front")
    axes.plot(values[0], objectives[0], "o", markersize=9, label="plan.csv")
    unit = f" ({problem.measure_unit})" if problem.measure_unit else ""
    axes.set(xlabel=result.variant["front"].replace("_", " "), ylabel=textwrap.fill(problem.measure + unit, 36))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.locator_params(axis="x", integer=all(value == int(value) for value in values))
    axes.legend()


def _search(result: Record) -> Sequence[Section]:
    def settings(values: dict[str, Any]) -> Table:
        given = {name: figure(value) for name, value in plain(values).items() if value not in (None, "none")}
        return Table({"setting": given, "value": [text.removeprefix("name = ") for text in given.values()]})

    options = settings(shown_options(result.problem))
    cards = [Section("Options", table=options)] if options else []
    cards.append(Section("Variant", table=settings(result.variant)))
    work = [
        (label, each["calls"], round(each["seconds"], 3), each["improvements"])
        for label, each in result.operators.items()
    ]
    if work:
        cards.append(Section("Operators", table=Table.from_rows(("operator", "calls", "seconds", "gains"), work)))
    draw = partial(_convergence, result.logbook) if len(result.logbook) > 1 else None
    text = wording.effort(result)
    if draw is not None:
        text += " Fitness is what the search ranks plans by."
        if explanation_of(result.problem).held_back:
            text += " It leaves out what was held back, so it differs from the figures above."
    return [Section("The search", text, draw=draw), Section("Settings", cards=cards)]


def _convergence(logbook: Any, axes: Any) -> None:
    rows = [*logbook[: -1 : 1 + len(logbook) // _MOST_POINTS], logbook[-1]]
    if logbook[-1]["best"]:  # the first plans may have broken a rule, whose penalty would flatten the rest
        rows = [row for row in rows if abs(row["best"]) <= _MOST_RATIO * abs(logbook[-1]["best"])] or rows
    generations, best, mean = ([row[name] for row in rows] for name in ("generation", "best", "mean"))
    axes.step(generations, best, where="post", linewidth=2, label="best so far")
    islands = [name for name in logbook.header if name not in LOG_COLUMNS]
    for name in islands:
        label, colour = name.replace("_", " "), None
        if len(islands) > _MOST_NAMED:
            label, colour = "islands" if name == islands[0] else "", "#9aa5b1"
        axes.step(generations, [row[name] for row in rows], where="post", linewidth=1, color=colour, label=label)
    finite = [value for value in best if math.isfinite(value)] or [1.0]
    if max(map(abs, mean)) < 3 * max(map(abs, finite)):  # penalties would flatten the other curve
        axes.plot(generations, mean, linewidth=1, label="population mean")
    axes.set(xlabel="generation", ylabel="fitness")
    axes.locator_params(axis="x", integer=True)
    axes.legend()
