"""Encodings, and the operators that know an encoding but no warehouse. Importing this registers them."""

from evo_wh.operators import _deap, _evaluation, _fronts, _selection, _survival  # noqa: F401
from evo_wh.operators._binary import Binary
from evo_wh.operators._grouping import Grouping
from evo_wh.operators._matrix import Matrix
from evo_wh.operators._packing import SLACK, renumber
from evo_wh.operators._permutation import Permutation
from evo_wh.operators._real import Real
from evo_wh.operators._shelf import Shelf
from evo_wh.operators._vector import Vector

__all__ = ["SLACK", "Binary", "Grouping", "Matrix", "Permutation", "Real", "Shelf", "Vector", "renumber"]
