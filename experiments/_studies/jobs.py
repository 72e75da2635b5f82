"""One run of a study: what is to be done, and what came of it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from evo_wh._storage.identity import Identity
from evo_wh.experiments._studies.instances import Instance


@dataclass(frozen=True)
class Job:
    """One run.

    Attributes:
        variant: Resolved in full.
        identity: All that the outcome depends on.
        forms: What to record of the named variant that it rests on.
    """

    instance: Instance
    label: str
    variant: dict[str, Any]
    identity: Identity
    forms: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        return self.identity.settings

    @property
    def timeout(self) -> float | None:
        """The seconds after which the run is taken to hang."""
        time_limit = self.settings["budget"]["time_limit"]
        return self.instance.timeout or (None if time_limit is None else 3 * time_limit + 10)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.settings, sort_keys=True).encode()).hexdigest()

    @property
    def evolves(self) -> bool:
        """Whether this is a run of a genetic variant, and not of a baseline or an exact method."""
        return "baseline" not in self.variant


class Outcome(NamedTuple):
    """A job, and the journal's record of it."""

    job: Job
    record: dict[str, Any]

    @property
    def sound(self) -> bool:
        """Whether the run ended with a plan that keeps every rule."""
        return bool(self.record.get("feasible"))

    @property
    def failed(self) -> bool:
        """Whether the run ended in an error."""
        return bool(self.record["error"])


def by_variant(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for each in outcomes:
        groups.setdefault(each.job.label, []).append(each)
    return groups
