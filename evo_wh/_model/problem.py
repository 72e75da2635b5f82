"""What the engine asks of a problem."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal

from evo_wh._base import sources
from evo_wh._base.arrays import Genes
from evo_wh._base.errors import InputError
from evo_wh._base.origins import is_built_in
from evo_wh._model.encoding import Encoding
from evo_wh._model.section import Section
from evo_wh._tables.inputs import Inputs
from evo_wh._tables.reader import Provenance
from evo_wh._tables.table import Table

defined: dict[str, type[Problem]] = {}
_RESERVED = ("batching", "levels", "pods", "putaway", "retrieval", "sites", "zones")
_PROVENANCE = "_provenance"


class Problem(ABC):
    """One instance of a problem. Defining a subclass with a `name` registers it.

    The constructor reads the instance: `def __init__(self, inputs: Inputs, *, capacity: int = 20)`. Its
    keyword-only arguments are the problem's options, and become flags. It stores each encoding in an
    attribute of that encoding's name.

    A *solution* is the problem's own form of a plan. Unless `decode` says otherwise, it is the genes.
    """

    name: ClassVar[str]
    #: Named variants, as data. One of them is `default`.
    variants: Mapping[str, Mapping[str, Any]]
    #: The named variants as earlier versions of evo-wh had them, by version. Work that was stored then keeps them.
    earlier_variants: Mapping[str, Mapping[str, Mapping[str, Any]]] = MappingProxyType({})
    #: For a front of one of these metrics, the changes to `default` that suit it.
    front_variants: Mapping[str, Mapping[str, Any]] = MappingProxyType({})
    #: The metrics of which more is better. Of any other, a front takes less to be better.
    maximised_metrics: Sequence[str] = ()
    #: What the objective measures, in a few words.
    measure: str = "objective"
    #: The objective's unit, such as "m", where it is known.
    measure_unit: str = ""
    direction: Literal["min", "max"] = "min"
    #: Methods that take a solution and give a further table to write, or None.
    side_tables: Sequence[str] = ()
    #: Further instances for `evo-wh demo`, by name: each as settings of `generate`.
    further_demos: ClassVar[Mapping[str, Mapping[str, Any]]] = MappingProxyType({})
    #: The options in force. A constructor may set those that it worked out from the data.
    options: Mapping[str, Any] = MappingProxyType({})
    #: What the reader had to say about the input, and the files that it read.
    notices: Sequence[str] = ()
    files: Sequence[Path] = ()

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            rival = defined.get(cls.name, cls)
            if _gives_way(cls, rival):
                return
            if rival.__module__ != cls.__module__ and not _gives_way(rival, cls):
                raise InputError(f"{rival.__module__} already has a problem '{cls.name}'. Rename yours.")
            defined[cls.name] = cls
            sources.remember_importer(cls.__module__)

    @abstractmethod
    def __init__(self, inputs: Inputs) -> None:
        """Read the instance."""

    @abstractmethod
    def objective(self, solution: Any) -> float:
        """The one figure by which any two plans are compared."""

    @abstractmethod
    def plan(self, solution: Any) -> Table:
        """The rows of `plan.csv`."""

    @abstractmethod
    def read_plan(self, inputs: Inputs) -> Any:
        """The solution in a plan's table. What a solution cannot hold goes to `inputs.violations`."""

    def violations(self, solution: Any) -> list[str]:
        """Each rule that the solution breaks, as a sentence."""
        return []

    def missed_goal(self, solution: Any) -> str:
        """What a plan misses that can be carried out in spite of its violations, such as `3 orders late`.

        It is empty for any other plan. One that only misses a goal may serve as a start, and is reported in these
        words. `fitness` must put it after every plan that has no violation.
        """
        return ""

    def advice_on(self, solution: Any) -> Sequence[str]:
        """For a plan that misses a goal, sentences on what would help."""
        return ()

    def cautions(self, solution: Any) -> Sequence[str]:
        """Notices that depend on the plan: what breaks no rule, but should be known before the plan is used."""
        return ()

    def decode(self, genes: Genes) -> Any:
        """The solution that genes stand for."""
        return genes

    def encode(self, solution: Any, encoding: str) -> Genes:
        """Genes for a solution, so that a search can start from it."""
        return solution  # type: ignore[no-any-return]

    def fitness(self, genes: Genes) -> float:
        """The objective, except that a plan which breaks a rule is worse than every plan which does not.

        Override it for speed, or to grade broken plans by how broken they are.
        """
        solution = self.decode(genes)
        if self.violations(solution):
            return math.inf if self.direction == "min" else -math.inf
        return self.objective(solution)

    def salvage(self, solution: Any) -> Any:
        """What to write when no plan was found that keeps every rule: this one, less what breaks them."""
        return solution

    def yardstick(self, solution: Any) -> float | None:
        """The objective of a baseline's plan, or None if it breaks a rule that makes it no fair comparison."""
        return None if self.violations(solution) else float(self.objective(solution))

    def bound(self) -> float | None:
        """A proven bound on the objective, where one costs next to nothing."""
        return None

    def metrics(self, solution: Any) -> Mapping[str, Any]:
        """Further figures about a plan, as JSON values."""
        return {}

    def planning_metric(self, solution: Any, name: str) -> float:
        """One of the `metrics`, as the search for a front sees it.

        Override it for speed, and wherever `metrics` looks at held-back data, which the search must not see.
        """
        return self.metrics(solution)[name]  # type: ignore[no-any-return]

    def report(self, solution: Any, baselines: Mapping[str, Any]) -> Sequence[Section]:
        """The part of the report that shows the plan. The baselines' solutions are there to compare it with."""
        return [Section("The plan", table=self.plan(solution))]

    @staticmethod
    def generate(rng: Any) -> Mapping[str, Table | str]:
        """A random instance, as a table or text for each file name. Keyword-only arguments become flags."""
        raise InputError("This problem has no generator. Give it a static method generate(rng).")

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str] | None, Mapping[str, Any]]:
        """How to load what `generate` gives for these settings: the inputs and the options.

        Inputs are file names. `.` stands for the folder of all files, and None for each of them.
        """
        return None, {}


def _gives_way(ours: type[Problem], theirs: type[Problem]) -> bool:
    """Whether a built-in problem is newer than the first release, so that a plug-in may have had its name first."""
    return is_built_in(ours.__module__) and not is_built_in(theirs.__module__) and ours.name not in _RESERVED


def encodings_of(problem: Problem) -> dict[str, Encoding]:
    return {name: value for name, value in vars(problem).items() if isinstance(value, Encoding)}


def provenance(problem: Problem) -> Provenance:
    """How an instance was read. That is kept out of its public attributes, whose names are the problem's to choose."""
    origin: Provenance = vars(problem).get(_PROVENANCE) or Provenance()
    return origin


def set_provenance(problem: Problem, origin: Provenance) -> None:
    vars(problem)[_PROVENANCE] = origin
