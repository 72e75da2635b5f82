"""A study as its runs: instances by variants by grid by seeds. All is loaded and checked before the first run."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from evo_wh._api.fronts import check_front
from evo_wh._base.errors import UNDERSTOOD, InputError
from evo_wh._base.settings import checked
from evo_wh._base.words import choices
from evo_wh._model.problem import Problem
from evo_wh._search.stopping import STOPS, Budget
from evo_wh._storage.identity import Fingerprints, identity
from evo_wh._variants import completion, plugins, recipes
from evo_wh._variants.editions import Choice
from evo_wh._variants.variant import Method, Variant
from evo_wh.experiments._studies import best_known, grid, instances
from evo_wh.experiments._studies.format import MOST_RUNS, Source, by_label, read
from evo_wh.experiments._studies.forms import KeptForms
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.instances import Instance
from evo_wh.experiments._studies.jobs import Job, Outcome

MOST_VARIANTS = 500  # with the grid
_QUICK_BUDGET = dict.fromkeys(STOPS) | {"generations": 2}
_QUICK_SIZES = {"population": 6, "offspring": None}


class Study:
    """A study with its instances loaded, which makes the jobs for them.

    Attributes:
        place: The study's name in messages, and `folder` where its paths start.
        best_known: The best known objective of the instances that have one.
        variants: The recipe of each variant, by its label.
        files: All that the study reads, which its results must not replace.
        how_read: How the tables of the input were understood, in words.
        notices: What the readers had to say about the input.
        notes: What a reader of the findings must know about the variants and the runs.
    """

    def __init__(self, source: Source, quick: bool) -> None:
        self._file = read(source)
        self.spec = spec = self._file.spec
        self.quick, self.place, self.folder = quick, self._file.place, self._file.folder
        self.notes: list[str] = []
        self.fingerprints = Fingerprints()
        self._forms = KeptForms(self._file.folder, self.fingerprints)
        self._with_metric: set[str] = set()  # the instances that are known to have the front's
        self._asked: list[tuple[Problem, Any]] = []

        seeds = list(range(spec.seeds) if isinstance(spec.seeds, int) else dict.fromkeys(spec.seeds))
        self.seeds = seeds[:1] if quick else seeds
        self.variants = by_label(spec.variants or ["default"])
        self.grid = grid.axes(spec.grid, self._file.place)
        entries = list(instances.entries(self._file, quick))
        self._check_size(sum(entry.count for entry in entries))

        plugin_files = [self._file.folder / each for each in spec.plugins]
        for plugin in plugin_files:
            plugins.load_plugin(plugin)
        self.instances = instances.load(self._file, entries)
        input_files = [file for instance in self.instances for file in instance.problem.files]
        with self._file.errors_about("best_known"):
            if spec.front is not None and spec.best_known is not None:
                raise InputError("fronts are compared by hypervolume, and not by one value. Leave it or front out.")
            options = {each.name: each.problem.options for each in self.instances}
            self.best_known = best_known.read(spec.best_known, self.folder, options)
        self.files = [Path(self._file.place), *plugin_files, *input_files, *self.best_known.files]

        self.how_read = [*instances.how_read(self.instances), *self.best_known.how_read]
        self.notices = instances.notices(self.instances)
        for line in [*self.how_read, *(f"Notice: {notice}" for notice in self.notices)]:
            logging.getLogger("evo_wh").log(UNDERSTOOD, "%s", line)
        self._check_published()

    def jobs(self) -> list[Job]:
        return [job for instance in self.instances for job in self._jobs_on(instance)]

    def gaps(self, outcomes: Sequence[Outcome]) -> Gaps:
        """How these runs compare, by the study's own measure."""
        return Gaps(outcomes, self.best_known.values, self.spec.front)

    def recipe(self, name: str) -> Any:
        """The variant that a command names: one of the study or of its problem, or a file."""
        is_file = name.endswith(".toml") and Path(name).is_file()
        return self.variants.get(name, Path(name).absolute() if is_file else name)

    def with_front(self, recipe: Any) -> Any:
        return recipe if self.spec.front is None else {"base": recipe, "front": self.spec.front}

    def variant(self, instance: Instance, recipe: Any) -> Variant | Method:
        """A recipe as this study would run it, with nothing noted."""
        return self._forms.choose(instance.problem, self._as_run(instance, recipe)).variant

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def keep_forms(self, records: Sequence[Mapping[str, Any]]) -> None:
        """From here on, take each named variant that has been asked for as a folder's records have it."""
        self.notes.clear()
        self._forms.learn(records, list(self._asked))

    def choose(self, instance: Instance, label: str, layers: list[Any]) -> Choice:
        """A variant for an instance. `layers` has a recipe, and then any tables of changes to it."""
        with self._file.errors_about(f"{label} on {instance.name}"):
            recipe = self._as_run(instance, _layered(layers))
            self._asked.append((instance.problem, recipe))
            choice = self._forms.choose(instance.problem, {"base": recipe, "name": label})
            self._check_front(instance, choice.variant)
        for warning in completion.idle_rates(instance.problem, recipe, self._file.folder, choice.variant):
            self.note(f"{label}: {warning}")
        if self.spec.front is None and "front" in choice.variant.as_data():
            self.note(f"{label} searches for a front, and is compared by its objective. Give the study the key front.")
        if choice.notice:
            self.note(choice.notice)
        return choice

    def runs(
        self, instance: Instance, label: str, data: dict[str, Any], stops: dict[str, Any], sources: Sequence[Choice]
    ) -> list[Job]:
        """A job for each seed, of a variant made from `sources`. Any `stops` replace the instance's budget."""
        if self.quick and "baseline" not in data:
            data = data | _QUICK_SIZES
        with self._file.errors_about(f"{label} on {instance.name}"):
            variant = recipes.variant_for(instance.problem, data)
            budget = self._budget(instance, variant, stops)
        shared = identity(instance.problem, variant, self.fingerprints) | {"budget": asdict(budget)}
        forms: dict[str, Any] = {}
        for choice in sources:
            forms |= self._forms.entry(instance.problem, choice)
        return [Job(instance, label, variant.as_data(), shared | {"seed": seed}, forms) for seed in self.seeds]

    def _as_run(self, instance: Instance, recipe: Any) -> Any:
        """A baseline's one plan is its front."""
        is_for_front = self.spec.front is not None and recipes.evolves(instance.problem, recipe, self.folder)
        return self.with_front(recipe) if is_for_front else recipe

    def _check_front(self, instance: Instance, variant: Variant | Method) -> None:
        if isinstance(variant, Variant) and variant.front is not None and instance.name not in self._with_metric:
            check_front(instance.problem, variant)
            self._with_metric.add(instance.name)

    def _jobs_on(self, instance: Instance) -> Iterator[Job]:
        for name, own_changes in (instance.variants or dict.fromkeys(self.variants)).items():
            layers = [self.variants.get(name, name)]
            if isinstance(own_changes, Mapping):
                layers.append(own_changes)
            with self._file.errors_about(name):
                evolves = recipes.evolves(instance.problem, _layered(layers), self._file.folder)
            for point in grid.points(self.grid if evolves else {}):
                label = grid.label(name, point)
                choice = self.choose(instance, label, [*layers, point])
                yield from self.runs(instance, label, choice.data, _stops_in([*layers, point]), [choice])

    def _budget(self, instance: Instance, variant: Variant | Method, stops: dict[str, Any]) -> Budget:
        given = {"target": instance.budget["target"], **stops} if stops else instance.budget
        limits = {key: None if value == "none" else value for key, value in given.items()}
        if self.quick:
            limits |= _QUICK_BUDGET
        budget = Budget(**checked(Budget.__init__, limits, str))
        if isinstance(variant, Method):
            return Budget(time_limit=budget.time_limit)
        return budget.or_usual(variant.numbers)

    def _check_size(self, instance_count: int) -> None:
        variants = len(self.variants) * math.prod(map(len, self.grid.values()))
        runs = instance_count * variants * len(self.seeds)
        if runs > MOST_RUNS or variants > MOST_VARIANTS:
            limits = f"The limits are {MOST_RUNS:,} and {MOST_VARIANTS}"
            raise InputError(f"{self._file.place} has {runs:,} runs of {variants:,} variants. {limits}: split it.")

    def _check_published(self) -> None:
        groups = {instance.group for instance in self.instances}
        for table in self.spec.published:
            with self._file.errors_about(table.title):
                for name in table.instances:
                    if name not in groups:
                        raise InputError(f"there is no instance '{name}'. {choices(name, groups)}")
                if any(len(column) != len(table.instances) for column in table.figures.values()):
                    raise InputError("give one figure for each instance.")


def _layered(layers: list[Any]) -> Any:
    recipe, *tables = layers
    for changes in tables:
        if changes:
            recipe = {**changes, "base": recipe}
    return recipe


def _stops_in(layers: list[Any]) -> dict[str, Any]:
    """The stops that the study itself gives for a variant. Those of a named variant or a file do not count."""
    tables = [layer for layer in layers if isinstance(layer, Mapping)]
    return {key: table[key] for table in tables for key in STOPS if key in table}
