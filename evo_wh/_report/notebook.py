"""A result as a notebook shows it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from evo_wh._model.explanation import explanation_of
from evo_wh._report import legend, opening, wording
from evo_wh._search.record import Record
from evo_wh._tables import snippets


def result_html(result: Record) -> str:
    """What the terminal's summary says, and the first rows of the plan."""
    problem = result.problem
    trouble = wording.trouble(problem, result.solution)
    pieces = [
        snippets.paragraph(opening.first_sentence(result), bold=True),
        snippets.paragraph(opening.second_sentence(result)),
        snippets.bullets(trouble.headline if trouble else "Not everything could be planned", result.violations),
        *map(snippets.paragraph, trouble.advice if trouble else ()),
        snippets.paragraph(f"{problem.name}: {problem.measure} {wording.amount(problem, result.objective)}"),
        snippets.paragraph(wording.on_held_back(problem)),
        _baselines(result),
        metrics_html(result.metrics, explanation_of(problem).metrics),
        *map(snippets.paragraph, (wording.assurance(result), wording.trade_off(result), wording.effort(result))),
        snippets.bullets("Notices", result.notices),
        snippets.folded("The plan", snippets.table(result.plan.columns)),
    ]
    if result.front is not None:
        pieces.append(snippets.folded("The front", snippets.table(result.front.columns)))
    return snippets.block(*pieces)


def metrics_html(metrics: Mapping[str, Any], meanings: Mapping[str, str]) -> str:
    rows = legend.metric_rows(metrics, meanings)
    if not rows:
        return ""
    names, values, explained = zip(*rows, strict=True)
    columns = {"metric": names, "value": values}
    if any(explained):
        columns["what it is"] = explained
    return snippets.table(columns, right=["value"])


def _baselines(result: Record) -> str:
    rows = legend.baseline_rows(result)
    if not rows:
        return ""
    columns: dict[str, list[Any]] = {
        "baseline": [row.name for row in rows],
        "objective": [row.objective for row in rows],
        "this plan has": [row.comparison for row in rows],
        "what the baseline is": [row.description for row in rows],
    }
    return snippets.table(columns, right=["this plan has"])
