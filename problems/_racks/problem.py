"""What put-away and retrieval have in common as problems."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np

from evo_wh import Floats, Genes, Problem, Section, Setting, Table
from evo_wh.operators import Shelf
from evo_wh.problems._racks.model import NO_MAXIMUM, Warehouse
from evo_wh.problems._read_only import ReadOnlyModel

Stock = Annotated[Any, Setting("A stock file to use in place of the warehouse's own.")]
LevelCost = Annotated[float, Setting("The cost of going up or down a level, in steps.", min=0, max=1e6)]

#: The paper gives no numbers for its algorithm, so the engine's usual ones apply.
PAPER = {
    "encoding": "shelf",
    "select": {"name": "roulette", "scaling": "proportional"},
    "mate": "one_point",
    "mutate": "random_shelf",
    "evaluate": "penalised",
}

#: What the metrics mean that both problems have.
STOCK_METRICS = {
    "unplaced": "pallets of the order that the plan leaves out",
    "to_reorder": "products at or under their minimum stock afterwards",
    "occupancy_share": "the share of the shelves that are full afterwards",
}


class RackProblem(ReadOnlyModel, Problem):
    """One order in a rack warehouse."""

    side_tables = ("stock", "unplaced", "reorder")
    shelf: Shelf
    _warehouse: Warehouse
    _inbound: ClassVar[bool]  # whether the route starts at the gate I, or else ends at the gate O

    @abstractmethod
    def assess(self, genes: Genes) -> tuple[float, Floats]:
        """The cost of genes, and their penalty for each of `Shelf.RULES`.

        Args:
            genes: In the encoding `shelf`.

        Returns:
            The cost, and an array of the penalties. `fitness` is their sum.
        """

    @abstractmethod
    def _stops(self, solution: Genes) -> Genes:
        """The shelves to visit, in order."""

    @abstractmethod
    def _counts(self, solution: Genes) -> Genes:
        """The pallets of each product in stock after the order."""

    @abstractmethod
    def _left_out(self, solution: Genes) -> Iterator[tuple[str, str, str, str]]:
        """The rows of `unplaced`."""

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        return [".", "order.csv"], {}

    def fitness(self, genes: Genes) -> float:
        cost, penalties = self.assess(genes)
        return float(cost + penalties.sum())

    def unplaced(self, solution: Genes) -> Table:
        """The pallets of the order that the plan leaves out, each with the rule that stops it.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `unplaced.csv`.
        """
        return Table.from_rows(("pallet", "product", "rule", "reason"), self._left_out(solution))

    def reorder(self, solution: Genes) -> Table:
        """The products that are at or under their minimum after the order.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `reorder.csv`.
        """
        products, counts = self._warehouse.products, self._counts(solution)
        low = np.flatnonzero(counts <= products.least)
        maxima = ["" if most == NO_MAXIMUM else most for most in products.most[low].tolist()]
        columns = {"pallets": counts[low], "min_pallets": products.least[low]}
        return Table({"product": [products.names[at] for at in low], **columns, "max_pallets": maxima})

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        from evo_wh.problems._racks.report import plan_sections

        sections = plan_sections(self._warehouse, self._stops(solution), self.plan(solution), self._inbound)
        lists = {"Pallets left out": self.unplaced(solution), "To reorder": self.reorder(solution)}
        return sections + [Section(title, table=table) for title, table in lists.items() if len(table)]

    def _figures(self, solution: Genes) -> dict[str, Any]:
        return {
            "unplaced": len(self.unplaced(solution)),
            "to_reorder": len(self.reorder(solution)),
            "occupancy_share": float(self._counts(solution).sum() / len(self._warehouse.holder)),
        }
