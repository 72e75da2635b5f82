"""What the engine asks of a problem."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal

from evo_wh._base import sources
from evo_wh._base.arrays import Floats, Genes
from evo_wh._base.errors import InputError
from evo_wh._base.origins import is_built_in
from evo_wh._base.settings import plain, summary
from evo_wh._model.encoding import Encoding
from evo_wh._model.explanation import Explanation
from evo_wh._model.section import Section
from evo_wh._tables import snippets
from evo_wh._tables.inputs import Inputs
from evo_wh._tables.reader import Provenance
from evo_wh._tables.table import Table
from evo_wh._tables.understanding import in_words

defined: dict[str, type[Problem]] = {}
_RESERVED = ("batching", "levels", "pods", "putaway", "retrieval", "sites", "zones")
_PROVENANCE = "_provenance"


class Problem(ABC):
    """One instance of a problem. Defining a subclass with a `name` registers it.

    The constructor reads the instance: `def __init__(self, inputs: Inputs, *, capacity: int = 20)`. Its
    keyword-only arguments are the problem's options, and become flags. It stores each encoding in an
    attribute of that encoding's name.

    A *solution* is the problem's own form of a plan. Unless `decode` says otherwise, it is the genes.

    Attributes:
        name: The name under which commands and `load` find the problem.
        variants: Named variants, as data. One of them is `default`.
        earlier_variants: The named variants as earlier versions of evo-wh had them, by version. Work that was
            stored then keeps them.
        front_variants: For a front of one of these metrics, the changes to `default` that suit it.
        maximised_metrics: The metrics of which more is better. Of any other, a front takes less to be better.
        measure: What the objective measures, in a few words.
        measure_unit: The objective's unit, such as `m`, where it is known.
        direction: Whether less or more of the objective is better.
        explanation: Plain words for the baselines, the metrics and the model. A problem need not have one.
        side_tables: Methods that take a solution and give a further table to write, or None.
        further_demos: Further instances for `evo-wh demo`, by name: each as settings of `generate`. Those under
            an empty name are for the problem's first example.
        options: The options in force. A constructor may set those that it worked out from the data.
        notices: What the reader had to say about the input.
        files: The files that it read.
    """

    name: ClassVar[str]
    variants: Mapping[str, Mapping[str, Any]]
    earlier_variants: Mapping[str, Mapping[str, Mapping[str, Any]]] = MappingProxyType({})
    front_variants: Mapping[str, Mapping[str, Any]] = MappingProxyType({})
    maximised_metrics: Sequence[str] = ()
    measure: str = "objective"
    measure_unit: str = ""
    direction: Literal["min", "max"] = "min"
    explanation: Explanation
    side_tables: Sequence[str] = ()
    further_demos: ClassVar[Mapping[str, Mapping[str, Any]]] = MappingProxyType({})
    options: Mapping[str, Any] = MappingProxyType({})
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
        """Read the instance.

        Args:
            inputs: The user's files and tables, from which to ask for columns.

        Raises:
            InputError: The input or an option is not valid. The message says how to mend it.
        """

    @abstractmethod
    def objective(self, solution: Any) -> float:
        """The one figure by which any two plans are compared.

        Args:
            solution: A plan in the problem's own form. It may break rules.

        Returns:
            What the plan costs or, if `direction` is `max`, what it gains.
        """

    def objective_parts(self, solution: Any) -> Sequence[float] | Floats:
        """The objective on held-back data, taken apart, so that a saving can have an interval.

        It is asked for only if the problem's `explanation` has `held_back`.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            A figure for each part, such as an order. The parts are the same for every plan, are independent of each
            other, and add up to the objective.
        """
        return ()

    @abstractmethod
    def plan(self, solution: Any) -> Table:
        """A plan as the user gets it.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            The rows of `plan.csv`.
        """

    @abstractmethod
    def read_plan(self, inputs: Inputs) -> Any:
        """Read a plan back, to score it or to start from it.

        Args:
            inputs: The plan's table. What a solution cannot hold goes to `inputs.violations`.

        Returns:
            The solution in that table.
        """

    def violations(self, solution: Any) -> list[str]:
        """Check a plan against the rules.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            A sentence for each rule that it breaks. By default there are none.
        """
        return []

    def missed_goal(self, solution: Any) -> str:
        """What a plan misses that can be carried out in spite of its violations.

        A plan that only misses a goal may serve as a start, and is reported in these words. `fitness` must put it
        after every plan that has no violation.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            Words such as `3 orders late`, or an empty text for any other plan.
        """
        return ""

    def advice_on(self, solution: Any) -> Sequence[str]:
        """What would help a plan that misses a goal.

        Args:
            solution: A plan for which `missed_goal` is not empty.

        Returns:
            Sentences for the summary and the report.
        """
        return ()

    def cautions(self, solution: Any) -> Sequence[str]:
        """Notices that depend on the plan.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            A sentence for each thing that breaks no rule, but should be known before the plan is used.
        """
        return ()

    def decode(self, genes: Genes) -> Any:
        """Turn genes into a plan.

        Args:
            genes: In any of the problem's encodings.

        Returns:
            The solution that they stand for. By default, the genes themselves.
        """
        return genes

    def encode(self, solution: Any, encoding: str) -> Genes:
        """Turn a plan into genes, so that a search can start from it.

        Args:
            solution: A plan in the problem's own form.
            encoding: The name of the encoding that is wanted.

        Returns:
            Its genes. By default, the solution itself.
        """
        return solution  # type: ignore[no-any-return]

    def fitness(self, genes: Genes) -> float:
        """What the search ranks genes by.

        Override it for speed, or to grade broken plans by how broken they are.

        Args:
            genes: In any of the problem's encodings.

        Returns:
            The objective, except that a plan which breaks a rule is worse than every plan which does not.
        """
        solution = self.decode(genes)
        if self.violations(solution):
            return math.inf if self.direction == "min" else -math.inf
        return self.objective(solution)

    def salvage(self, solution: Any) -> Any:
        """What to write when no plan was found that keeps every rule.

        Args:
            solution: The best plan that was found.

        Returns:
            That plan, less what breaks the rules. By default it is left as it is.
        """
        return solution

    def yardstick(self, solution: Any) -> float | None:
        """The figure with which a baseline enters a comparison.

        Args:
            solution: The baseline's plan.

        Returns:
            Its objective, or None if it breaks a rule that makes it no fair comparison.
        """
        return None if self.violations(solution) else float(self.objective(solution))

    def bound(self) -> float | None:
        """A proven bound on the objective, where one costs next to nothing.

        Returns:
            A value that no plan can beat, or None. A run stops when it gets there.
        """
        return None

    def metrics(self, solution: Any) -> Mapping[str, Any]:
        """Further figures about a plan.

        Args:
            solution: A plan in the problem's own form.

        Returns:
            JSON values by name. One whose name ends in `_share` is shown as a percentage.
        """
        return {}

    def planning_metric(self, solution: Any, name: str) -> float:
        """One of the `metrics`, as the search for a front sees it.

        Override it for speed, and wherever `metrics` looks at held-back data, which the search must not see.

        Args:
            solution: A plan in the problem's own form.
            name: The metric's name.

        Returns:
            Its value.
        """
        return self.metrics(solution)[name]  # type: ignore[no-any-return]

    def report(self, solution: Any, baselines: Mapping[str, Any]) -> Sequence[Section]:
        """The part of the report that shows the plan.

        Args:
            solution: A plan in the problem's own form.
            baselines: The baselines' solutions by name, to compare it with.

        Returns:
            The sections in their order. By default, one with the plan's table.
        """
        return [Section("The plan", table=self.plan(solution))]

    @staticmethod
    def generate(rng: Any) -> Mapping[str, Table | str]:
        """Make a random instance. Keyword-only arguments become flags.

        Args:
            rng: A NumPy `Generator`, the only source of randomness.

        Returns:
            A table or a text for each file name.

        Raises:
            InputError: The problem has no generator, which is the default.
        """
        raise InputError("This problem has no generator. Give it a static method generate(rng).")

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str] | None, Mapping[str, Any]]:
        """How to load what `generate` gives.

        Args:
            settings: The keyword arguments that `generate` got.

        Returns:
            The inputs and the options. Inputs are file names: `.` stands for the folder of all files, and None for
            each of them.
        """
        return None, {}

    def _repr_html_(self) -> str:
        """What was read, and under which options."""
        goal = "least" if self.direction == "min" else "most"
        unit = f", in {self.measure_unit}" if self.measure_unit else ""
        options = {name: value for name, value in shown_options(self).items() if value is not None}
        listed = snippets.table({"option": list(options), "value": list(options.values())})
        return snippets.block(
            snippets.paragraph(f"{self.name}: {summary(type(self))}".removesuffix(": "), bold=True),
            snippets.paragraph(f"The best plan has the {goal} {self.measure}{unit}."),
            *map(snippets.paragraph, in_words(provenance(self).tables)),
            snippets.bullets("Notices", self.notices),
            snippets.paragraph(f"Variants: {', '.join(self.variants)}."),
            snippets.folded("Options", listed) if options else "",
        )


def _gives_way(ours: type[Problem], theirs: type[Problem]) -> bool:
    """Whether a built-in problem is newer than the first release, so that a plug-in may have had its name first."""
    return is_built_in(ours.__module__) and not is_built_in(theirs.__module__) and ours.name not in _RESERVED


def encodings_of(problem: Problem) -> dict[str, Encoding]:
    return {name: value for name, value in vars(problem).items() if isinstance(value, Encoding)}


def provenance(problem: Problem) -> Provenance:
    """How an instance was read. That is kept out of its public attributes, whose names are the problem's to choose."""
    origin: Provenance = vars(problem).get(_PROVENANCE) or Provenance()
    return origin


def shown_options(problem: Problem) -> dict[str, Any]:
    """The options as plain values, with words in the place of a table that was given in memory."""
    options = dict(problem.options)
    for name in provenance(problem).table_options:
        if not isinstance(options[name], str | os.PathLike):
            options[name] = "given in memory"
    return dict(plain(options))


def set_provenance(problem: Problem, origin: Provenance) -> None:
    vars(problem)[_PROVENANCE] = origin
