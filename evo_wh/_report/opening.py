"""The sentences with which a summary opens: what the plan saves, and how it stands to the strongest baseline."""

from __future__ import annotations

from evo_wh._base.words import counted, figure
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import Problem
from evo_wh._report import legend, wording
from evo_wh._search import comparing
from evo_wh._search.comparing import TODAY, Saving
from evo_wh._search.record import Record

#: By the direction and whether the plan is better: the verb, the word after the size, and the one between the amounts.
_VERBS = {
    ("min", True): ("saves", "of", "of"),
    ("min", False): ("saves nothing, and adds", "to", "on top of"),
    ("max", True): ("adds", "to", "on top of"),
    ("max", False): ("gains nothing, and loses", "of", "of"),
}


def first_sentence(result: Record) -> str:
    """What the plan saves, against today's plan, or else usual practice, or else the strongest baseline."""
    problem = result.problem
    if not comparing.is_comparable(result):
        faults = counted(len(result.violations), "fault")
        return f"This plan leaves work undone or breaks a rule ({faults}), so no saving can be stated."

    saving = comparing.main_saving(result)
    if saving is None:
        total = _with_unit(problem, result.objective)
        claim = f"This plan has no baseline to be compared with, and brings the {problem.measure} to {total}"
    elif _is_itself(result, saving):
        claim = f"This plan is just {_rival(result, saving.baseline)}, so it {_nothing(problem)}"
    else:
        claim = _claim(result, saving)
    return "; ".join([claim, *_caveats(result, saving)]) + "."


def second_sentence(result: Record) -> str:
    """The plan beside the strongest baseline, or an empty text if there is nothing to add to the first sentence."""
    name = comparing.strongest(result)
    if name is None or not comparing.is_comparable(result):
        return ""
    if name == comparing.reference(result):
        is_named = name not in (TODAY, comparing.usual_practice(result.problem))
        if is_named or len(result.baselines) == 1:
            return ""
        return f"{_role(result.problem, name).capitalize()} is also the strongest baseline{_goals_first(result, name)}."

    saving = comparing.saving_against(result, name)
    subject = f"The strongest baseline{_goals_first(result, name)} is {_described(result.problem, name)}"
    flaw = legend.flaw_of(result, name)
    if flaw:
        subject += f", which {flaw}"
    if _is_itself(result, saving):
        return f"{subject}, and this is its plan."
    if not saving.amount:
        return f"{subject}, and this plan is level with it."
    size = _with_unit(result.problem, abs(saving.amount)) if saving.share is None else wording.percent(saving.share)
    verdict = "better" if saving.amount > 0 else "worse"
    if flaw or not result.feasible:  # then the objective is not all that counts
        verdict += f" in {result.problem.measure}"
    certainty = _interval(saving, in_percent=True) + _doubt(result.problem, saving)
    return f"{subject}, and this plan is {size} {verdict}{certainty}."


def _goals_first(result: Record, strongest: str) -> str:
    """Why the strongest baseline is not the one with the best objective, where that is so."""
    best_of = min if result.problem.direction == "min" else max
    best = best_of(value for value in result.baselines.values() if value is not None)
    return "" if result.baselines[strongest] == best else " (missed goals count first)"


def _claim(result: Record, saving: Saving) -> str:
    problem, rival = result.problem, _rival(result, saving.baseline)
    if not saving.amount:
        total = _with_unit(problem, result.objective)
        return f"This plan {_nothing(problem)} against {rival}: both bring the {problem.measure} to {total}"

    verb, link, between = _VERBS[problem.direction, saving.amount > 0]
    if saving.share is None:
        size = figure(abs(saving.amount))
        amounts = f"from {figure(saving.objective)} to {_with_unit(problem, result.objective)}"
    else:
        size = wording.percent(saving.share)
        amounts = f"{figure(abs(saving.amount))} {between} {_with_unit(problem, saving.objective)}"
    held_back = explanation_of(problem).held_back
    if held_back:
        amounts += f", on {held_back}{_interval(saving)}"
    if saving.hours is not None:
        amounts += f", or {_hours(abs(saving.hours))}"
    return f"This plan {verb} {size} {link} the {problem.measure} against {rival}: {amounts}{_doubt(problem, saving)}"


def _interval(saving: Saving, in_percent: bool = False) -> str:
    """The interval in brackets, if there is one. Like the size that it follows, it counts a loss as positive."""
    if saving.interval is None:
        return ""
    low, high = sorted(end if saving.amount > 0 else -end for end in saving.interval)
    if in_percent and saving.share is not None:
        ends = [wording.percent(end / saving.objective, signed=True) for end in (low, high)]
    else:
        ends = [figure(round(end) if abs(end) >= 10 and high - low >= 10 else end) for end in (low, high)]
    return f" (95% interval {ends[0]} to {ends[1]})"


def _doubt(problem: Problem, saving: Saving) -> str:
    """Why a difference on held-back data may be chance, or an empty text."""
    if not explanation_of(problem).held_back:
        return ""
    if not saving.has_parts:
        return "; that has no interval, as the problem's objective_parts do not add up to its objective"
    if saving.interval is None:
        return "; that difference cannot be told from none, as it rests on too few cases"
    return "; that difference cannot be told from none" if saving.interval.includes_zero else ""


def _caveats(result: Record, saving: Saving | None) -> list[str]:
    """The goals that either plan misses, and why today's plan or usual practice is not the one compared with."""
    caveats = []
    missed = result.problem.missed_goal(result.solution)
    if missed:
        caveats.append(f"this plan has {missed}")
    for name, title in ((TODAY, "today's plan"), (comparing.usual_practice(result.problem), "usual practice")):
        if name not in result.baselines:
            continue
        if result.baselines[name] is not None:
            break
        caveats.append(f"{title} is left out, as it {legend.flaw_of(result, name)}")
    if saving is not None and not _is_itself(result, saving):
        flaw = legend.flaw_of(result, saving.baseline)
        if flaw:
            caveats.append(f"{_role(result.problem, saving.baseline)} {flaw}")
    return caveats


def _role(problem: Problem, baseline: str) -> str:
    if baseline == TODAY:
        return "today's plan"
    return "usual practice" if baseline == comparing.usual_practice(problem) else "the strongest baseline"


def _rival(result: Record, baseline: str) -> str:
    """The baseline that the first sentence compares with, in words."""
    problem = result.problem
    meaning = legend.baseline_meanings(problem).get(baseline)
    if baseline == TODAY:
        return meaning or "today's plan"
    if baseline == comparing.usual_practice(problem):
        return f"usual practice ({meaning or baseline})"
    return f"the strongest baseline, {_described(problem, baseline)}"


def _described(problem: Problem, baseline: str) -> str:
    meaning = legend.baseline_meanings(problem).get(baseline)
    return f"'{baseline}' ({meaning})" if meaning else f"'{baseline}'"


def _is_itself(result: Record, saving: Saving) -> bool:
    """Whether the run's variant was that very baseline."""
    method = result.variant.get("baseline") or {}
    return method.get("name") == saving.baseline and not saving.amount


def _nothing(problem: Problem) -> str:
    return "saves nothing" if problem.direction == "min" else "gains nothing"


def _with_unit(problem: Problem, value: float) -> str:
    return f"{figure(value)} {problem.measure_unit or explanation_of(problem).unit}".rstrip()


def _hours(hours: float) -> str:
    if hours >= 1:
        shown = figure(round(hours, 1))
        return "1 hour" if shown == "1" else f"{shown} hours"
    seconds = hours * 3600
    finer = f"{seconds / 60:.0f} min" if seconds >= 60 else f"{seconds:.2g} s"
    return f"{hours:.2f} hours ({finer})" if hours >= 0.005 else finer
