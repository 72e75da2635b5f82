"""Which kernels the built-in problems call, and with which types.

numba learns the types from a call, so nothing could be compiled ahead without this record of example runs. It only
saves time: a kernel that it lacks is compiled when it is called. `tests/support/kernel_calls.py` writes it.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh._compiling import signatures

FILE = Path(__file__).with_name("catalogue.json")
#: In place of an operator's name, for a kernel that the problem itself or one of its baselines calls.
EVERY_RUN = "*"


class Example(NamedTuple):
    """An instance of a `problem`, which stands for all that have the same `traits`.

    `callers` has the key of each kernel, in the order of first use, with the operators that call it. `default`
    names the operators of the instance's default variant.
    """

    problem: str
    traits: dict[str, bool]
    default: list[str]
    callers: dict[str, list[str]]

    def kernels_of(self, operators: Collection[str]) -> list[str]:
        wanted = {EVERY_RUN, *operators}
        return [key for key, callers in self.callers.items() if wanted.intersection(callers)]


@cache
def _content() -> dict[str, Any]:
    return dict(json.loads(FILE.read_bytes()))


def examples() -> dict[str, Example]:
    return {name: Example(**fields) for name, fields in _content()["examples"].items()}


def has_trait(problem: object, trait: str) -> bool:
    """Whether an attribute, such as `floor.tours.sweep`, is there and is neither None nor False."""
    value = problem
    for name in trait.split("."):
        value = getattr(value, name, None)
    return value is not None and value is not False


def for_run(problem: Any, operators: Collection[str]) -> list[str]:
    """The keys of the kernels that a run with these operators will call, as far as is known."""
    for example in examples().values():
        is_alike = all(has_trait(problem, trait) == value for trait, value in example.traits.items())
        if example.problem == problem.name and is_alike:
            return example.kernels_of(operators)
    return []


def for_problems(names: Iterable[str]) -> list[str]:
    """The keys of all kernels that these problems can call."""
    keys = (key for name in names for each in examples().values() if each.problem == name for key in each.callers)
    return list(dict.fromkeys(keys))


def kernel_and_signature(key: str) -> tuple[Any, tuple[Any, ...]]:
    arguments, named = _content()["kernels"][key], _content()["tuples"]
    return signatures.at_path(key.split()[0]), tuple(signatures.read(each, named) for each in arguments)
