"""`evo-wh demo`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from evo_wh._api import loading
from evo_wh._api.result import Result, page_maker
from evo_wh._cli import generate, parsing, solve
from evo_wh._cli.terminal import notify, say
from evo_wh._model.problem import Problem, provenance
from evo_wh._storage.saving import room_for_results, save
from evo_wh._tables.output import held
from evo_wh._variants.plugins import working_problems

_SECONDS = 2


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("demo")
    parser.add_argument("--out", type=Path, default="evo-wh-demo", metavar="DIR", help="default: evo-wh-demo")
    given = parser.parse(arguments)

    reports = []
    with held(given.out):
        for name, kind, settings in _examples():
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


def _examples() -> Iterator[tuple[str, type[Problem], Mapping[str, Any]]]:
    """The folder, the problem and the generator's settings of each example."""
    for kind in working_problems():
        if kind.generate is not Problem.generate:
            yield kind.name, kind, {}
            for name, settings in kind.further_demos.items():
                yield f"{kind.name}-{name}", kind, settings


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
