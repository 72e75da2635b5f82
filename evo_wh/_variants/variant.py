"""A variant is data: an operator for each slot, and a few numbers. This checks it and resolves it in full."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Setting, checked, parameters
from evo_wh._base.words import choices
from evo_wh._model.encoding import Encoding
from evo_wh._model.problem import Problem, encodings_of
from evo_wh._variants import registry, steps
from evo_wh._variants.steps import Step, Use

MOST_GENES = 100_000_000  # in all populations together
MOST_ISLANDS = 1000
PLAIN = {"init": "random", "select": "tournament", "evaluate": "objective", "survive": "elitism"}
PLAIN_FOR_FRONTS = {"select": "crowded_tournament", "survive": "selNSGA2"}


@dataclass(frozen=True, kw_only=True)
class Numbers:
    """The numbers of a variant. `islands` is None for `auto`."""

    population: Annotated[int, Setting("Individuals; '4n' is four for each gene.", min=1, max=1_000_000)] = 100
    offspring: Annotated[
        int | None, Setting("Children a generation; by default, the population.", min=1, max=1_000_000)
    ] = None
    crossover_rate: Annotated[float, Setting("Chance that parents are crossed.", min=0, max=1)] = 0.8
    mutation_rate: Annotated[float, Setting("Chance that a child is mutated.", min=0, max=1)] = 0.1
    migration_rate: Annotated[float, Setting("Chance that a newcomer takes a child's place.", min=0, max=1)] = 0.0
    start_share: Annotated[
        float, Setting("Share of the first population copied from the starting plan.", min=0, max=1)
    ] = 0.0
    start_from_baselines: Annotated[bool, Setting("Take the best baseline as the starting plan.")] = False
    islands: Annotated[
        int | None, Setting("Populations that evolve apart; 'auto' is one for each worker.", min=1, max=MOST_ISLANDS)
    ] = 1
    island_interval: Annotated[int, Setting("Generations between two migrations.", min=1)] = 20
    island_migrants: Annotated[int, Setting("Individuals that each island sends to the next.", min=0)] = 1
    generations: Annotated[int | None, Setting("With no budget, stop after so many.", min=0)] = 200
    evaluations: Annotated[int | None, Setting("With no budget, stop after so many evaluations.", min=1)] = None
    stall: Annotated[int | None, Setting("With no budget, stop after so many without gain.", min=1)] = None
    time_limit: Annotated[float | None, Setting("With no budget, stop after so many seconds.", above=0)] = None


KEYS = ("base", "name", "encoding", "front", *parameters(Numbers.__init__), *registry.SLOTS, "baseline")


@dataclass(frozen=True)
class Variant:
    """A genetic algorithm, checked against one instance. Empty slots are left out of `slots`.

    `front` is the metric that it trades the objective against, if any.
    """

    name: str
    encoding: str
    numbers: Numbers
    slots: dict[str, Step]
    front: str | None = None

    @cached_property
    def uses(self) -> list[Use]:
        """Each operator in each slot, with its settings."""
        return [use for step in self.slots.values() for use in steps.uses(step)]

    @cached_property
    def is_built_in(self) -> bool:
        return all(use.operator.built_in for use in self.uses)

    def tuned(self, settings: Mapping[str, Any]) -> Variant:
        """This variant, with a value for each of these settings wherever an operator has left it at None."""
        return replace(self, slots={slot: steps.filled(step, settings) for slot, step in self.slots.items()})

    def as_data(self) -> dict[str, Any]:
        slots = {slot: steps.as_data(self.slots[slot]) if slot in self.slots else "none" for slot in registry.SLOTS}
        numbers = asdict(self.numbers) | {"islands": self.numbers.islands or "auto"}
        front = {} if self.front is None else {"front": self.front}
        return {"name": self.name, "encoding": self.encoding, **front, **numbers, **slots}


@dataclass(frozen=True)
class Method:
    """A baseline or an exact method, named where a variant could be."""

    name: str
    use: Use

    @property
    def uses(self) -> list[Use]:
        return [self.use]

    def as_data(self) -> dict[str, Any]:
        return {"name": self.name, "baseline": steps.as_data(self.use)}


def resolve(problem: Problem, data: Mapping[str, Any], place: str) -> Variant | Method:
    """Check a variant's data, with its bases already merged in, against an instance."""
    front = None if data.get("front") in (None, "none") else str(data["front"])
    plain = PLAIN if front is None else PLAIN | PLAIN_FOR_FRONTS

    def parse(slot: str, encoding: str | None) -> Step | None:
        where = f"{place}, {slot}"
        find = partial(registry.find, slot, problem=problem.name, encoding=encoding, place=where)
        return steps.parse(slot, data.get(slot, plain.get(slot)), find, where)

    name = str(data["name"])
    method = parse("baseline", None)
    if isinstance(method, Use):
        others = [key for key in data if key not in ("name", "baseline")]
        if others:
            raise InputError(
                f"{place}: {method.operator.name} does not evolve, so it has no {others[0]}. Leave it out."
            )
        return Method(name, method)

    encodings = encodings_of(problem)
    encoding = str(data.get("encoding"))
    if encoding not in encodings:
        raise InputError(f"{place}: {problem.name} has no encoding '{encoding}'. {choices(encoding, encodings)}")
    slots = {}
    for slot in registry.SLOTS:
        step = parse(slot, encoding)
        if step is not None:
            slots[slot] = step
        elif slot in PLAIN:
            raise InputError(f"{place}: {slot} cannot be none. Name an operator, such as {PLAIN[slot]}.")
    return Variant(name, encoding, _numbers(data, encodings[encoding], place), slots, front)


def _numbers(data: Mapping[str, Any], encoding: Encoding, place: str) -> Numbers:
    given = {key: data[key] for key in parameters(Numbers.__init__) if key in data}
    for key, value in given.items():
        multiple = re.fullmatch(r"(\d{1,9})n", str(value))
        if multiple and key in ("population", "offspring"):
            given[key] = int(multiple[1]) * len(encoding)
        elif isinstance(value, str) and value == ("auto" if key == "islands" else "none"):  # TOML has no null
            given[key] = None
    numbers = Numbers(**checked(Numbers.__init__, given, lambda key: f"{place}, {key}"))
    most = MOST_GENES // encoding.size // (numbers.islands or 1)
    if max(numbers.population, numbers.offspring or 0) > most:
        raise InputError(
            f"{place}: so many individuals of {encoding.size:,} genes would not fit in memory. "
            f"Set population and offspring to {most:,} or less."
        )
    return numbers
