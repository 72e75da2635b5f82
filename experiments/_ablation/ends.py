"""The two variants of an ablation, on each instance of a study."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

from evo_wh import InputError
from evo_wh._base.words import some
from evo_wh._search.stopping import STOPS
from evo_wh._variants.editions import Choice
from evo_wh.experiments._ablation.differences import Differences, Place
from evo_wh.experiments._studies.format import MOST_RUNS
from evo_wh.experiments._studies.instances import Instance
from evo_wh.experiments._studies.jobs import Job
from evo_wh.experiments._studies.study import Study


class Ends:
    """A problem may suit a named variant to the instance, as to a large one, so each instance has its own two ends.

    Attributes:
        names: Each difference on any instance, in words. On an instance that lacks it, making it changes nothing.
    """

    def __init__(self, study: Study, source: str, target: str) -> None:
        self._study = study
        budgeted = all(any(each.budget[key] is not None for key in STOPS) for each in study.instances)
        self._choices: dict[str, list[Choice]] = {}
        self._differences: dict[str, Differences] = {}
        for instance in study.instances:
            first, last = self._choose(instance, source), self._choose(instance, target)
            self._choices[instance.name] = [first, last]
            self._differences[instance.name] = Differences(instance.problem, first, last, with_stops=not budgeted)
        self.names = self._named_differences()

        count = len(self.names)
        if not count:
            raise InputError(f"{source} and {target} do not differ under the study's budget. Name two that do.")
        most_variants = count * (count + 3) // 2
        runs = most_variants * len(study.instances) * len(study.seeds)
        if runs > MOST_RUNS:
            raise InputError(f"{count} differences would take {runs:,} runs, over {MOST_RUNS:,}. Use fewer seeds.")

    def jobs(self, made: Collection[Place], label: str) -> list[Job]:
        """The runs of the source with these changes made, on every instance and seed."""
        jobs = []
        for instance in self._study.instances:
            data = self._differences[instance.name].between(made) | {"name": label}
            jobs += self._study.runs(instance, label, data, stops={}, sources=self._choices[instance.name])
        return jobs

    def notes(self) -> Iterator[str]:
        """What the names of the differences leave unsaid."""
        everywhere = self._differences.values()
        with_encoding = dict.fromkeys(change for each in everywhere for change in each.with_encoding)
        if with_encoding:
            yield f"The encoding is one difference with the operators that are bound to it. {'; '.join(with_encoding)}."
        if any(one.changes != other.changes for one, other in pairwise(everywhere)):
            yield "The variants are not the same on all instances. A change has each instance's own values."
        for place, name in self.names.items():
            lacking = [instance for instance, each in self._differences.items() if place not in each.changes]
            if lacking:
                yield f"'{name}' changes nothing on {some(lacking)}. The mean gain is over all instances."

    def _choose(self, instance: Instance, name: str) -> Choice:
        choice = self._study.choose(instance, name, [self._study.recipe(name)])
        if "baseline" in choice.data:
            raise InputError(f"{name} does not evolve, so it has no parts. Name a genetic variant.")
        return choice

    def _named_differences(self) -> dict[Place, str]:
        wordings: dict[Place, list[str]] = {}
        for differences in self._differences.values():
            for place, change in differences.changes.items():
                known = wordings.setdefault(place, [])
                if change and change not in known:
                    known.append(change)
        return {place: f"{place.path}: {' / '.join(own)}" if own else place.path for place, own in wordings.items()}
