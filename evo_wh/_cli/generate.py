"""`evo-wh generate`."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from evo_wh._cli import parsing
from evo_wh._cli.terminal import say
from evo_wh._engine.loading import generate
from evo_wh._engine.problem import Problem
from evo_wh._errors import some
from evo_wh._settings import flag
from evo_wh._tables.folder import Folder
from evo_wh._tables.table import Table
from evo_wh._tables.writing import csv_bytes


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("generate")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the files")
    parser.add_argument("--seed", default=0, metavar="N", help="the seed of all randomness (default: 0)")
    problem = parser.add_problem(arguments)
    parser.add_settings(problem.generate, "generator settings")
    given = parser.parse(arguments)

    files = generate(given.problem, seed=given.seed, **parsing.settings(given, "generator settings"))
    write(files, given.out)
    say(f"Wrote {some(files, 20)} to {given.out}")
    say(f"Try: {command(problem, files, given.out)} --out out")
    return 0


def write(files: Mapping[str, Table | str], folder: Path) -> None:
    contents = {name: each.encode() if isinstance(each, str) else csv_bytes(each) for name, each in files.items()}
    Folder(folder, "instance").write(contents)


def command(problem: type[Problem], files: Mapping[str, object], folder: Path) -> str:
    """The command that solves a generated instance."""
    inputs, options = problem.example()
    words = [str(folder / name) for name in inputs or files]
    for name, value in options.items():
        words += [flag(name), str(folder / value if value in files else value)]
    return shlex.join(["evo-wh", "solve", problem.name, *words])
