"""Calling the steps of a variant: their settings, their accounts, and checks on what they give back."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NoReturn, cast

import numpy as np

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline, now
from evo_wh._base.errors import InputError, OperatorError
from evo_wh._model.encoding import Encoding
from evo_wh._model.faults import faults_in, hidden_faults
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._search import returns
from evo_wh._search.ledger import Ledger, shares
from evo_wh._search.returns import Refused
from evo_wh._search.run import Run
from evo_wh._variants.steps import Chain, Mix, Step, Use

_BEFORE_REPAIR = ("init", "mate", "mutate", "repair")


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
    deadline: Deadline = field(default_factory=Deadline)  # stands in for the run's, where there is no run
    repairs: bool = False  # whether a repair follows init, mate and mutate
    unrepaired: str | None = None  # what an outside operator has left for it to mend

    @property
    def seconds_left(self) -> float:
        return self.deadline.left if self.run is None else self.run.seconds_left

    def call(self, step: Step, *arguments: Any) -> Any:
        """Apply a step to its slot's arguments. Crossover always takes and gives a pair here.

        This runs several times for each child, so the usual case calls nothing but the operator and the clock.
        """
        ledger, label, direct = self.ledger, step.label, step.direct
        account = ledger.accounts.get(label) or ledger.account(label)
        started = now()
        if direct is None:
            result = self._indirect(step, arguments)
        else:
            try:
                result = direct(*arguments, self.problem, self.rng)
            except Exception as error:
                _fail(cast(Use, step), error)
        account.calls += 1
        account.seconds += now() - started
        ledger.touched.add(label)
        return result

    def _indirect(self, step: Step, arguments: tuple[Any, ...]) -> Any:
        if isinstance(step, Use):
            return self._polish(step, *arguments) if step.slot == "polish" else self._use(step, arguments)
        return self._mix(step, arguments) if isinstance(step, Mix) else self._chain(step, arguments)

    def _use(self, step: Use, arguments: tuple[Any, ...]) -> Any:
        try:
            return self._apply(step, arguments) if step.operator.built_in else self._apply_checked(step, arguments)
        except Exception as error:
            _fail(step, error)

    def _apply(self, step: Use, arguments: tuple[Any, ...]) -> Any:
        operator = step.operator
        shared = (self.problem, self.rng, getattr(self, operator.extra)) if operator.extra else (self.problem, self.rng)
        if operator.parents == 1 and operator.slot == "mate":
            return [returns.only(operator.function(genes, *shared, **step.settings)) for genes in arguments]
        return operator.function(*arguments, *shared, **step.settings)

    def _apply_checked(self, step: Use, arguments: tuple[Any, ...]) -> Any:
        """Apply an outside operator. It is to blame for the faults in its genes that they did not have before."""
        slot, encoding = step.operator.slot, self.encoding
        before = [genes.copy() for genes in returns.genes_in(arguments)]
        result = returns.checked(slot, encoding, self._apply(step, arguments))
        if slot in ("baseline", "exact"):
            gave_a_plan = result is not None and result is not NotImplemented
            hidden = hidden_faults(self.problem, result) if gave_a_plan else []
            if hidden:
                raise Refused(hidden[0])
        elif encoding is not None:
            made = [result]
            if slot in ("select", "evaluate"):  # which make no genes, but could change those that they look at
                made.append(list(arguments))
            unchanged = {genes.tobytes() for genes in before}
            new = [genes for genes in returns.genes_in(made) if genes.tobytes() not in unchanged]
            if found := faults_in(encoding, new):
                self._blame(step, [fault for fault in found if fault not in faults_in(encoding, before)])
        return result

    def _blame(self, step: Use, faults: list[str]) -> None:
        if not faults:
            return
        name = next((name for name, each in vars(self.problem).items() if each is self.encoding), "problem's")
        operator = f"The {step.operator.slot} operator '{step.operator.name}'"
        self.unrepaired = f"{operator} broke the {name} encoding: {', '.join(faults)}."
        if not (self.repairs and step.slot in _BEFORE_REPAIR):
            remedy = "Mend it, or name a repair operator." if step.slot in _BEFORE_REPAIR else "Mend it."
            raise OperatorError(f"{self.unrepaired} {remedy}")

    def check_repaired(self, genes: Genes) -> None:
        """After the repair, genes that an outside operator broke must be whole again."""
        assert self.encoding is not None
        if self.encoding.faults(genes):
            raise OperatorError(f"{self.unrepaired} The variant's repair left it so. Mend either.")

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


def _fail(step: Use, error: Exception) -> NoReturn:
    """Raise an operator's error under its name."""
    if isinstance(error, InputError | OperatorError):
        raise error
    cause = error if isinstance(error, Refused) else f"{type(error).__name__}: {error}"
    raise OperatorError(f"The {step.operator.slot} operator '{step.operator.name}' failed: {cause}") from error
