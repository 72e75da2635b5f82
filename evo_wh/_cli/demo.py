"""`evo-wh demo`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from evo_wh._api import loading
from evo_wh._api.demos import Demo, demos
from evo_wh._api.result import Result, page_maker
from evo_wh._base.errors import InputError
from evo_wh._base.origins import is_built_in
from evo_wh._base.words import choices
from evo_wh._cli import generate, parsing, solve
from evo_wh._cli.terminal import notify, say
from evo_wh._compiling import ahead, catalogue
from evo_wh._model.problem import Problem, provenance
from evo_wh._storage.saving import room_for_results, save
from evo_wh._tables.output import held

_SECONDS = 2


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("demo")
    parser.add_argument(
        "examples", nargs="*", metavar="EXAMPLE", help="such as batching or batching-shift; default: all"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default="evo-wh-demo",
        metavar="DIR",
        help="the folder for inputs and results (default: evo-wh-demo)",
    )
    given = parser.parse(arguments)
    examples = _chosen(given.examples)

    reports = []
    with held(given.out), ahead.if_needed(lambda: _kernels(examples)):
        for name, (kind, settings) in examples.items():
            out = given.out / name
            with held(out):
                result = _solve_example(kind, settings, out)
            solve.summarise(result)
            say()
            if (out / "report.html").exists():
                reports.append(out / "report.html")
            if result.stopped == "interrupted":
                return 130
    say("Open these in a browser:")
    for report in reports:
        say(f"  {report}")
    return 0


def _chosen(names: Sequence[str]) -> dict[str, Demo]:
    """The examples of these names, which are also those of their folders. Without names, all."""
    examples = demos()
    for name in names:
        if name not in examples:
            raise InputError(f"There is no example '{name}'. {choices(name, examples)}")
    return {name: examples[name] for name in names or examples}


def _kernels(examples: Mapping[str, Demo]) -> list[str]:
    """What other cores compile meanwhile: one example after the other, and each from its last kernel to its first."""
    recorded = catalogue.examples()
    keys: list[str] = []
    for name, demo in examples.items():
        if name in recorded and is_built_in(demo.kind.__module__):
            keys += reversed(recorded[name].kernels_of(recorded[name].default))
    return keys


def _solve_example(kind: type[Problem], settings: Mapping[str, Any], out: Path) -> Result:
    files = loading.generate(kind.name, **settings)
    generate.write(files, out / "input")
    inputs, options = loading.usage(kind, settings, {name: out / "input" / name for name in files})
    say(f"$ {generate.command(kind.name, inputs, options)} --time-limit {_SECONDS} --out {out}")
    problem = loading.load(kind.name, *inputs, **options)
    notify(problem.notices, provenance(problem).tables)
    with room_for_results(problem, out, report=True):
        result = solve.search(problem, "default", time_limit=_SECONDS)
    save(result, out, page_maker(wanted=True), names_checked=True)
    return result
