"""Instances: read from input, or generated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Parameter, Setting, checked, parameters
from evo_wh._model.problem import Problem, set_provenance
from evo_wh._tables.inputs import Inputs
from evo_wh._tables.reader import Reader
from evo_wh._tables.table import Table
from evo_wh._variants.plugins import problem_class

SEED = Parameter("seed", int, False, 0, Setting(min=0))


def load(
    problem: str,
    /,
    *inputs: Any,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    **options: Any,
) -> Problem:
    """Read an instance of a problem.

    Args:
        problem: The problem's name, such as `"batching"`.
        inputs: Paths of files or folders, or tables in memory: a list of dicts, a dict of columns or a data frame.
        columns: For each column that the input names otherwise, our name and its header, as in `{"sku": "Artikel"}`.
        sheet: The sheet to read in workbooks.
        encoding: The code page of text files, where it is neither UTF-8, UTF-16 nor Windows-1252.
        decimal: The decimal mark, where the numbers leave it open.
        date_order: Whether the day or the month comes first, where the dates leave it open.
        options: The problem's own options. They are its flags with underscores: `max_orders=12` for `--max-orders 12`.

    Returns:
        The instance, to pass to `solve`, `score` or `toolbox`. Its `notices` say what was guessed about the input.

    Raises:
        InputError: The input or an option is faulty. The message names the place and the remedy.
    """
    how = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "date_order": date_order}
    request = Request.of(problem, inputs, {"columns": columns, **how, **options})
    return request.read(request.reader())


@dataclass(frozen=True)
class Request:
    """The arguments of `load`, checked. `how` says how tables are read, and `options` are the problem's."""

    kind: type[Problem]
    sources: Sequence[Any]
    columns: dict[str, str]
    how: dict[str, Any]
    options: dict[str, Any]

    @classmethod
    def of(cls, problem: str, sources: Sequence[Any], arguments: Mapping[str, Any]) -> Request:
        kind, options = problem_class(problem), dict(arguments)
        columns = dict(options.pop("columns", None) or {})
        how = {name: options.pop(name) for name in parameters(Inputs.__init__) if name in options}
        options = checked(kind.__init__, options)
        if not sources:
            raise InputError(f"There is no input for {problem}. Give a file or a table.")
        return cls(kind, sources, columns, checked(Inputs.__init__, how), options)

    def reader(self) -> Reader:
        return Reader(self.sources, self.columns, **self.how)

    def read(self, reader: Reader, *, plan_follows: bool = False) -> Problem:
        """A --column or --sheet that has no effect is refused, unless a `plan_follows` that it may be meant for."""
        try:
            instance = self.kind(reader, **self.options)
        except InputError as error:
            if reader.guessed_code_page and "--encoding" not in str(error):
                error.args = (f"{error} If letters look wrong, give --encoding.",)
            raise
        flags = {**self.how, "columns": self.columns}
        origin = reader.finish(flags, self.options, self._usual(), file_options(self.kind))
        if origin.idle_flags and not plan_follows:
            raise InputError(next(iter(origin.idle_flags.values())))
        instance.options = {**self.options, **instance.options}
        instance.notices = reader.notices
        instance.files = reader.files
        set_provenance(instance, origin)
        return instance

    def _usual(self) -> list[str]:
        known, values = parameters(Inputs.__init__) | parameters(self.kind.__init__), self.how | self.options
        return [name for name, parameter in known.items() if _is_usual(values[name], parameter)]


def file_options(problem: type[Problem]) -> list[str]:
    """The names of a problem's options that take a file or a table."""
    return [name for name, parameter in parameters(problem.__init__).items() if parameter.type is Any]


def _is_usual(value: Any, parameter: Parameter) -> bool:
    return value is parameter.default or (isinstance(value, str | int | float) and value == parameter.default)


def generate(problem: str, /, *, seed: int = 0, **settings: Any) -> dict[str, Table | str]:
    """Make a random instance of a problem, as `evo-wh generate` does, but in memory.

    To get such an instance already loaded, use `evo_wh.testing.example`.

    Args:
        problem: The problem's name.
        seed: The same seed and settings give the same instance.
        settings: The settings of the problem's generator, such as `orders=40` for batching.

    Returns:
        For each file that the command would write, its name and its table or text.
    """
    generator = problem_class(problem).generate
    return dict(generator(np.random.default_rng(SEED.check(seed, "--seed")), **checked(generator, settings)))


def usage(
    problem: type[Problem], settings: Mapping[str, Any], files: Mapping[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """The inputs and options that load a generated instance. `files` has each one's table, or its path."""
    inputs, options = problem.example(checked(problem.generate, settings))
    named = {name: files.get(value, value) if isinstance(value, str) else value for name, value in options.items()}
    first = next(iter(files.values()))
    whole = first.parent if isinstance(first, Path) else files
    return [whole if name == "." else files[name] for name in inputs or files], named


def load_generated(problem: str, seed: int, settings: Mapping[str, Any], options: Mapping[str, Any]) -> Problem:
    inputs, usual = usage(problem_class(problem), settings, generate(problem, seed=seed, **settings))
    return load(problem, *inputs, **{**usual, **options})
