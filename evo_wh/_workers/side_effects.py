"""What a task could change in the calling program, such as a list that an operator adds to. A fork would hide that."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from evo_wh._base import origins, sources
from evo_wh._base.fingerprint import Walk
from evo_wh._model.problem import Problem
from evo_wh._variants import registry


class OwnCode:
    """The user's functions and classes in a task. In its `item`, a text stands for the operators of that name."""

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        parts = list(_parts(item))
        names = {part for part in parts if isinstance(part, str)}
        problems = [part for part in parts if isinstance(part, Problem)]
        operators = [each.function for each in registry.registered() if each.name in names]
        for problem in problems:
            operators += [each.function for each in registry.available("baseline", problem.name)]
        code = [function, *operators, *map(type, problems), *filter(callable, parts)]
        self._all = [each for each in code if not origins.is_built_in(_module(each))]
        self._of_the_program = [each for each in self._all if _belongs_to_the_program(each)]
        self.key = tuple(map(id, self._all))

    def variables(self) -> str:
        """A hash of the program's variables that the code can reach."""
        return Walk(()).fingerprint(*self._of_the_program).values

    def survives_a_fork(self, keep_side_effects: bool) -> bool:
        """A fork has no threads or connections, and what it does to another library's state cannot be seen."""
        everything, program = Walk(origins.package_of(_module(each)) for each in self._all), Walk(())
        everything.fingerprint(*self._all)
        program.fingerprint(*self._of_the_program)
        return not everything.unreadable and not (keep_side_effects and program.libraries)


def _parts(data: Any) -> Iterator[Any]:
    if isinstance(data, Mapping):
        data = list(data.items())
    if isinstance(data, list | tuple):
        for each in data:
            yield from _parts(each)
    else:
        yield data


def _module(code: Any) -> str:
    return getattr(code, "__module__", None) or ""


def _belongs_to_the_program(code: Any) -> bool:
    """The variables of plug-in files and installed packages are not the program's."""
    file = getattr(sys.modules.get(_module(code)), "__file__", None)
    return not _module(code).startswith(sources.PRIVATE) and not (file and origins.is_installed(file))
