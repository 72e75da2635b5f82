"""`evo-wh generate`."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from evo_wh._api.loading import generate, usage
from evo_wh._base.settings import flag
from evo_wh._base.words import some
from evo_wh._cli import parsing
from evo_wh._cli.terminal import say
from evo_wh._tables.output import Folder, csv_bytes, held
from evo_wh._tables.table import Table


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("generate")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the files")
    parser.add_argument("--seed", default=0, metavar="N", help="the seed of all randomness (default: 0)")
    problem = parser.add_problem(arguments)
    parser.add_own_settings(problem.generate, "generator settings")
    given = parser.parse(arguments)

    settings = parsing.settings(given, "generator settings")
    files = generate(given.problem, seed=given.seed, **settings)
    write(files, given.out)
    say(f"Wrote {some(files, 20)} to {given.out}")
    inputs, options = usage(problem, settings, {name: given.out / name for name in files})
    plugins = "".join(f" --plugin {shlex.quote(str(each))}" for each in given.plugin)
    say(f"Try: {command(problem.name, inputs, options)}{plugins} --out out")
    return 0


def write(files: Mapping[str, Table | str], folder: Path) -> None:
    contents = {name: each.encode() if isinstance(each, str) else csv_bytes(each) for name, each in files.items()}
    with held(folder):
        Folder(folder, "instance").write(contents)


def command(problem: str, inputs: Sequence[Path], options: Mapping[str, object]) -> str:
    """The command that solves an instance."""
    flags = (word for name, value in options.items() for word in (flag(name), value))
    return shlex.join(map(str, ["evo-wh", "solve", problem, *inputs, *flags]))
