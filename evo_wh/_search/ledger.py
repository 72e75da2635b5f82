"""What each operator cost and achieved, and the weights of adaptive mixes that follow from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from evo_wh._variants.steps import Mix, Step, walk

_REACTION = 0.2  # how far one generation moves a step's record of success
_FLOOR = 0.2  # the share of calls that stays with the given weights, so that no step dies out


@dataclass
class Account:
    """`improvements` counts the children that the step worked on and that beat their parent."""

    calls: int = 0
    seconds: float = 0.0
    improvements: int = 0


@dataclass
class Ledger:
    """An account for each step's label. `touched` holds the steps that worked on the child at hand."""

    accounts: dict[str, Account] = field(default_factory=dict)
    touched: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, plain: Mapping[str, Mapping[str, Any]]) -> Ledger:
        """From accounts as a snapshot keeps them."""
        return cls({label: Account(**account) for label, account in plain.items()})

    def account(self, label: str) -> Account:
        return self.accounts.setdefault(label, Account())

    def credit(self) -> None:
        """The child at hand has beaten its parent."""
        for label in self.touched:
            self.accounts[label].improvements += 1

    def add(self, accounts: dict[str, Account], times: int = 1) -> None:
        for label, other in accounts.items():
            account = self.account(label)
            account.calls += times * other.calls
            account.seconds += times * other.seconds
            account.improvements += times * other.improvements


def adapt(slots: Iterable[Step], generation: Ledger, success: dict[str, float]) -> None:
    """Move each adaptive mix's record of `success` towards this generation's improvements per call."""
    for mix in (step for slot in slots for step in walk(slot) if isinstance(step, Mix) and step.adaptive):
        for step in mix.steps:
            account, old = generation.account(step.label), success.get(step.label, 0.0)
            if account.calls:
                success[step.label] = old + _REACTION * (account.improvements / account.calls - old)


def shares(mix: Mix, success: dict[str, float]) -> list[float]:
    """The chance of each step of a mix, by probability matching. Seconds play no part, so runs repeat."""
    given = [weight / sum(mix.weights) for weight in mix.weights]
    earned = [share * success.get(step.label, 0.0) for share, step in zip(given, mix.steps, strict=True)]
    if not any(earned):
        return given
    return [_FLOOR * a + (1 - _FLOOR) * b / sum(earned) for a, b in zip(given, earned, strict=True)]
