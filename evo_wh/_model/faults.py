"""The rules of an encoding, checked on genes and on solutions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from evo_wh._base.arrays import Genes
from evo_wh._model.encoding import Encoding
from evo_wh._model.problem import Problem, encodings_of


def faults_in(encoding: Encoding, all_genes: Iterable[Genes]) -> list[str]:
    """The encoding's rules that any of these genes break."""
    found: dict[str, None] = {}
    for genes in all_genes:
        malformed = encoding.malformed(genes)
        found |= dict.fromkeys([malformed] if malformed else encoding.faults(genes))
    return list(found)


def hidden_faults(problem: Problem, solution: Any) -> list[str]:
    """The rules that a solution breaks and that the problem leaves to its encoding, such as each item once.

    There are none if any of the encodings can hold the solution, or if the problem cannot turn it into genes.
    """
    kind = type(problem)
    if kind.decode is not Problem.decode and kind.encode is Problem.encode:
        return []
    found = [_faults(problem, solution, name, encoding) for name, encoding in encodings_of(problem).items()]
    return found[0] if found and all(found) and not problem.violations(solution) else []


def _faults(problem: Problem, solution: Any, name: str, encoding: Encoding) -> list[str]:
    try:
        genes = np.array(problem.encode(solution, name), dtype=encoding.dtype)
    except Exception:  # a problem need not encode every solution in every encoding
        return []
    if genes.shape != encoding.shape:  # a solution in a form of the problem's own
        return []
    if not encoding.malformed(genes):
        encoding.tidy(genes)
    return [f"The plan breaks the {name} encoding: {fault}." for fault in faults_in(encoding, [genes])]
