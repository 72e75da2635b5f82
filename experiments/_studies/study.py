"""A study as its runs: instances by variants by grid by seeds. All is loaded and checked before the first run."""

from __future__ import annotations

import glob
import hashlib
import itertools
import json
import logging
import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from evo_wh._api import loading
from evo_wh._base.errors import UNDERSTOOD, InputError
from evo_wh._base.settings import checked, parameters
from evo_wh._base.words import choices, figure
from evo_wh._model.problem import Problem, provenance
from evo_wh._search.stopping import Budget
from evo_wh._storage.identity import Fingerprints, Identity, identity
from evo_wh._tables.understanding import in_words
from evo_wh._variants import completion, plugins, recipes
from evo_wh._variants.editions import Choice
from evo_wh._variants.variant import Method, Variant
from evo_wh.experiments._studies.format import MOST_RUNS, InstanceSpec, Source, read
from evo_wh.experiments._studies.forms import KeptForms

STOPS = ("generations", "time_limit", "stall")
MOST_VARIANTS = 500  # with the grid
_MOST_NOTICES = 10
_QUICK = {"generations": 2, "time_limit": None, "stall": None}


@dataclass(frozen=True)
class Instance:
    """Instances that one entry generates share its `group`. `variants` has its own changes to them, if any."""

    name: str
    group: str
    problem: Problem
    budget: dict[str, Any]
    variants: dict[str, Any] | None
    timeout: float | None

    @property
    def notices(self) -> Sequence[str]:
        """What the reader had to say about the user's own files."""
        return self.problem.notices if self.problem.files else ()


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


class Study:
    def __init__(self, source: Source, quick: bool) -> None:
        self.spec, self.folder, self.place = read(source)
        self.quick, spec = quick, self.spec
        self.read: list[str] = []  # how the tables were read, in words
        self.notices: list[str] = []
        self.notes: dict[str, None] = {}
        self.fingerprints = Fingerprints()
        self._forms = KeptForms(self.folder, self.fingerprints)
        self._asked: list[tuple[Problem, Any]] = []
        self.files = [Path(self.place), *(self.folder / each for each in spec.plugins)]
        seeds = range(spec.seeds) if isinstance(spec.seeds, int) else dict.fromkeys(spec.seeds)
        self.seeds = list(seeds)[: 1 if quick else None]
        self.variants, self.grid = _by_name(spec.variants or ["default"]), dict(self._axes(spec.grid))
        entries = list(self._entries())
        cells = len(self.variants) * math.prod(map(len, self.grid.values()))
        runs = sum(entry.count for entry in entries) * cells * len(self.seeds)
        if runs > MOST_RUNS or cells > MOST_VARIANTS:
            limits = f"The limits are {MOST_RUNS:,} and {MOST_VARIANTS}"
            raise InputError(f"{self.place} has {runs:,} runs of {cells:,} variants. {limits}: split it.")
        for plugin in self.files[1:]:
            plugins.load_plugin(plugin)
        self.instances = [instance for entry in entries for instance in self._load(entry)]
        for name in [name for name, count in Counter(each.name for each in self.instances).items() if count > 1]:
            raise InputError(f"{self.place}: two instances are called {name}. Give each its own name.")
        self._say_what_was_read()
        self.files += [file for instance in self.instances for file in instance.problem.files]
        groups = {instance.group for instance in self.instances}
        for table in spec.published:
            for name in [name for name in table.instances if name not in groups]:
                raise InputError(f"{self.place}, {table.title}: there is no instance '{name}'. {choices(name, groups)}")
            if any(len(column) != len(table.instances) for column in table.figures.values()):
                raise InputError(f"{self.place}, {table.title}: give one figure for each instance.")

    def jobs(self) -> list[Job]:
        return [job for instance in self.instances for job in self._jobs_on(instance)]

    def keep_forms(self, records: Sequence[Mapping[str, Any]]) -> None:
        """From here on, take each named variant that has been asked for as a folder's records have it."""
        self.notes.clear()
        self._forms.learn(records, list(self._asked))

    def choose(self, instance: Instance, label: str, layers: list[Any]) -> Choice:
        """A variant, from a recipe and the changes to it."""
        recipe = _layered(layers)
        self._asked.append((instance.problem, recipe))
        with self._explained(f"{label} on {instance.name}"):
            choice = self._forms.choose(instance.problem, {"base": recipe, "name": label})
        for warning in completion.idle_rates(instance.problem, recipe, self.folder, choice.variant):
            self.notes[f"{label}: {warning}"] = None
        if choice.notice:
            self.notes[choice.notice] = None
        return choice

    def runs(
        self, instance: Instance, label: str, data: dict[str, Any], stops: dict[str, Any], sources: Sequence[Choice]
    ) -> list[Job]:
        """A job for each seed, of a variant made from `sources`. Any `stops` replace the instance's budget."""
        with self._explained(f"{label} on {instance.name}"):
            small = {"population": 6, "offspring": None} if self.quick and "baseline" not in data else {}
            variant = recipes.variant_for(instance.problem, data | small)
            budget = self._budget(instance, variant, stops)
        shared = identity(instance.problem, variant, self.fingerprints) | {"budget": asdict(budget)}
        forms: dict[str, Any] = {}
        for choice in sources:
            forms |= self._forms.entry(instance.problem, choice)
        return [Job(instance, label, variant.as_data(), shared | {"seed": seed}, forms) for seed in self.seeds]

    def _say_what_was_read(self) -> None:
        read = [table for each in self.instances if each.problem.files for table in provenance(each.problem).tables]
        self.read = in_words(read)
        for line in self.read:
            logging.getLogger("evo_wh").log(UNDERSTOOD, "%s", line)
        self.notices = list(dict.fromkeys(text for each in self.instances for text in each.notices))
        if len(self.notices) > _MOST_NOTICES:
            rest = len(self.notices) - _MOST_NOTICES
            self.notices[_MOST_NOTICES:] = [f"The inputs have {rest:,} more notices. evo-wh inspect shows each one's."]
        for notice in self.notices:
            logging.getLogger("evo_wh").log(UNDERSTOOD, "Notice: %s", notice)

    def _jobs_on(self, instance: Instance) -> Iterator[Job]:
        for name, own in (instance.variants or dict.fromkeys(self.variants)).items():
            layers = [self.variants.get(name, name), own if isinstance(own, Mapping) else {}]
            with self._explained(name):
                evolves = recipes.evolves(instance.problem, _layered(layers), self.folder)
            for values in itertools.product(*self.grid.values()) if evolves else [()]:
                point = dict(zip(self.grid, values, strict=False))
                label = " ".join([name, *(f"{key}={_short(value)}" for key, value in point.items())])
                tables = [each for each in (*layers, point) if isinstance(each, Mapping)]
                stated = {key: table[key] for table in tables for key in STOPS if key in table}
                choice = self.choose(instance, label, [*layers, point])
                yield from self.runs(instance, label, choice.data, stated, [choice])

    def _budget(self, instance: Instance, variant: Variant | Method, stops: dict[str, Any]) -> Budget:
        limits = {"target": instance.budget["target"], **stops} if stops else instance.budget
        limits = {key: None if value == "none" else value for key, value in limits.items()}
        budget = Budget(**checked(Budget.__init__, limits | _QUICK if self.quick else limits, str))
        return Budget(time_limit=budget.time_limit) if isinstance(variant, Method) else budget.or_usual(variant.numbers)

    def _axes(self, grid: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, list[Any]]]:
        for key, values in grid.items():
            if isinstance(values, Mapping):  # TOML's reading of mutate.count = [1, 2]
                yield from self._axes(values, f"{path}{key}.")
            elif isinstance(values, list) and values and len(set(map(_short, values))) == len(values):
                yield path + key, values
            else:
                raise InputError(f"{self.place}, grid.{path}{key}: give a list of different values, as in [0.1, 0.2].")

    def _entries(self) -> Iterator[InstanceSpec]:
        """Each pattern of files, as an entry for each file that matches. A list of files makes one instance."""
        listed = self.spec.instances
        for number, each in enumerate([listed] if isinstance(listed, str) else listed, 1):
            entry = each if isinstance(each, InstanceSpec) else InstanceSpec(files=each)
            if (entry.files is None) == (entry.generate is None) or entry.files == []:
                raise InputError(f"{self.place}, instance {number}: give either files or generate.")
            if entry.files is None:
                yield replace(entry, name=entry.name or f"generated {number}", count=1 if self.quick else entry.count)
            elif isinstance(entry.files, list):
                yield replace(entry, name=entry.name or " ".join(entry.files), count=1)
            else:
                exact = os.path.exists(self.folder / entry.files)  # noqa: PTH110  (never raises)
                names = [entry.files] if exact else sorted(glob.glob(entry.files, root_dir=self.folder, recursive=True))  # noqa: PTH207
                if not names:
                    raise InputError(f"{self.place}: no file matches {entry.files}. Paths start from {self.folder}.")
                for name in names:
                    title = " ".join(filter(None, [entry.name, name if len(names) > 1 or not entry.name else ""]))
                    yield replace(entry, files=[name], name=title, count=1)

    def _load(self, entry: InstanceSpec) -> Iterator[Instance]:
        spec, name = self.spec, str(entry.name)
        with self._explained(name):
            if not (problem := entry.problem or spec.problem):
                raise InputError('there is no problem to solve. Name one, as in problem = "batching".')
            known, options = parameters(plugins.problem_class(problem).__init__), spec.options | entry.options
            for key, value in options.items():
                if (
                    key in known
                    and known[key].type is Any
                    and isinstance(value, str)
                    and (self.folder / value).exists()
                ):
                    options[key] = self.folder / value
            holder = entry if any(getattr(entry, key) is not None for key in STOPS) else spec
            budget = {key: getattr(holder, key) for key in STOPS}
            budget["target"] = spec.target if entry.target is None else entry.target
            for number in range(entry.count):
                if entry.generate is None:
                    loaded = loading.load(problem, *(self.folder / each for each in entry.files or ()), **options)
                else:
                    loaded = loading.load_generated(problem, entry.seed + number, entry.generate, options)
                own = None if entry.variants is None else _by_name(entry.variants)
                title = f"{name} #{number + 1}" if entry.count > 1 else name
                yield Instance(title, name, loaded, budget, own, entry.timeout or spec.timeout)

    @contextmanager
    def _explained(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.place}, {part}: {error}") from None


def _layered(layers: list[Any]) -> Any:
    recipe = layers[0]
    for changes in filter(None, layers[1:]):
        recipe = {**changes, "base": recipe}
    return recipe


def _by_name(variants: dict[str, Any] | list[str]) -> dict[str, Any]:
    return variants if isinstance(variants, dict) else {name: name for name in variants}


def _short(value: Any) -> str:
    return figure(value) if isinstance(value, Mapping | list) else str(value)
