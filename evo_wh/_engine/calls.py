"""Calling the steps of a variant: their settings, their accounts, and checks on what they give back."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from evo_wh._engine.clock import now
from evo_wh._engine.encoding import Encoding, Genes
from evo_wh._engine.individual import Individual
from evo_wh._engine.ledger import Ledger, shares
from evo_wh._engine.problem import Problem
from evo_wh._engine.steps import Chain, Mix, Step, Use
from evo_wh._errors import InputError, OperatorError

if TYPE_CHECKING:
    from evo_wh._engine.run import Run


@dataclass
class Context:
    """What the operators of one toolbox share. Only the parent process has a `run`."""

    problem: Problem
    encoding: Encoding | None
    rng: np.random.Generator
    run: Run | None = None
    success: dict[str, float] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)
    progress: float = 1.0

    def call(self, step: Step, *arguments: Any) -> Any:
        """Apply a step to its slot's arguments. Crossover always takes and gives a pair here."""
        account = self.ledger.accounts.get(step.label) or self.ledger.account(step.label)
        started = now()
        if isinstance(step, Use):
            result = self._polish(step, *arguments) if step.slot == "polish" else self._use(step, arguments)
        elif isinstance(step, Mix):
            result = self._mix(step, arguments)
        else:
            result = self._chain(step, arguments)
        account.calls += 1
        account.seconds += now() - started
        self.ledger.touched.add(step.label)
        return result

    def _use(self, step: Use, arguments: tuple[Any, ...]) -> Any:
        operator = step.operator
        shared = (self.problem, self.rng, getattr(self, operator.extra)) if operator.extra else (self.problem, self.rng)
        try:
            if operator.parents == 1 and operator.slot == "mate":
                result = [_only(operator.function(genes, *shared, **step.settings)) for genes in arguments]
            else:
                result = operator.function(*arguments, *shared, **step.settings)
            return result if operator.built_in else _CHECKS[operator.slot](self, result)
        except (InputError, OperatorError):
            raise
        except Exception as error:
            cause = error if isinstance(error, _Refused) else f"{type(error).__name__}: {error}"
            raise OperatorError(f"The {operator.slot} operator '{operator.name}' failed: {cause}") from error

    def _polish(self, step: Use, population: list[Individual]) -> list[Any]:
        """Polish copies, and have them evaluated again. An `improve` operator takes the best first."""
        assert self.run is not None
        if step.operator.slot == "polish":
            polished = self._use(step, ([each.clone() for each in population],))
            return [each.genes if isinstance(each, Individual) else each for each in polished]
        distinct = {each.genes.tobytes(): each for each in population}.values()
        done = {}
        for each in sorted(distinct, key=lambda each: -each.merit):
            if self.run.seconds_left > 0:
                done[each.genes.tobytes()] = self.run.individual(self._use(step, (each.genes.copy(),)))
        return [done.get(each.genes.tobytes(), each).clone() for each in population]

    def _mix(self, step: Mix, arguments: tuple[Any, ...]) -> Any:
        edges = list(accumulate(shares(step, self.success)))
        return self.call(step.steps[bisect(edges[:-1], self.rng.random())], *arguments)

    def _chain(self, step: Chain, arguments: tuple[Any, ...]) -> Any:
        for inner in step.steps:
            result = self.call(inner, *arguments)
            if step.slot == "mate":
                arguments = tuple(result)
            elif step.slot in ("survive", "polish"):
                result = self.members(result)
                arguments = (*arguments[:-1], result)
            else:
                arguments = (result, *arguments[1:])
        return result

    def members(self, population: list[Any]) -> list[Individual]:
        """A population in which bare genes, which `survive` and `polish` may give, have been evaluated."""
        assert self.run is not None
        return [each if isinstance(each, Individual) else self.run.individual(each) for each in population]


class _Refused(Exception):
    """An operator's result does not suit its slot."""


def _only(child: Any) -> Any:
    return child[0] if isinstance(child, tuple) and len(child) == 1 else child


def _genes(context: Context, result: Any) -> Genes:
    """Genes that compiled code can safely read, and that no one else holds."""
    assert context.encoding is not None
    if result is None:
        raise _Refused("it returned None. End it with: return genes")
    given = np.asarray(result)
    with np.errstate(invalid="ignore"):
        genes = np.array(given, dtype=context.encoding.dtype, order="C")
    fault = context.encoding.malformed(genes) if np.array_equal(genes, given) else "its genes are not whole"
    if fault:
        raise _Refused(f"{fault}.")
    return genes


def _children(context: Context, result: Any) -> list[Genes]:
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise _Refused("it must return two children, or be registered with parents=1.")
    return [_genes(context, child) for child in result]


def _number(context: Context, result: Any) -> float:
    value = float(_only(result))
    if math.isnan(value):
        raise _Refused("it returned NaN. Return infinity for a plan that has no value.")
    return value


def _parents(context: Context, result: Any) -> list[Individual]:
    chosen = [] if result is None else list(result)
    if not chosen or not all(isinstance(each, Individual) for each in chosen):
        raise _Refused("it must return a list of individuals from the population.")
    return chosen


def _population(context: Context, result: Any) -> list[Any]:
    members = [] if result is None else list(result)
    if not members:
        raise _Refused("it must return a list of individuals or genes, with at least one.")
    return [_member(context, each) for each in members]


def _member(context: Context, member: Any) -> Any:
    if not isinstance(member, Individual) or not member.fitness.valid:
        return _genes(context, member)
    member.genes = _genes(context, member.genes)
    return member


_CHECKS: dict[str, Callable[[Context, Any], Any]] = {
    **dict.fromkeys(("init", "mutate", "repair", "improve"), _genes),
    **dict.fromkeys(("survive", "polish"), _population),
    **dict.fromkeys(("baseline", "exact"), lambda context, solution: solution),
    "tune": lambda context, settings: dict(settings),
    "mate": _children,
    "evaluate": _number,
    "select": _parents,
}
