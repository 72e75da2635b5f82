"""`evo-wh run`, and what `ablate` and `tune` share with it."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from evo_wh import experiments
from evo_wh._base.words import counted, some
from evo_wh._cli import parsing, pooling, progress
from evo_wh._cli.terminal import complain, say, say_figures
from evo_wh._variants.plugins import load_plugin
from evo_wh.experiments._studies.format import shipped


def run(arguments: Sequence[str]) -> int:
    given = study_parser("run").parse(arguments)
    return carry_out(partial(experiments.run, given.study), given, hidden=("runs", "operators"))


def study_parser(command: str) -> parsing.Parser:
    parser = parsing.Parser(command)
    parser.add_argument("study", metavar="STUDY", help=f"a TOML file, or one of: {', '.join(shipped())}")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder for the results (default: STUDY-results)")
    parser.add_argument("--quick", action="store_true", help="a token run, to see that the study works")
    parser.add_plugins()
    pooling.add_flags(parser)
    return parser


def carry_out(
    work: Callable[..., experiments.Findings], given: argparse.Namespace, hidden: Sequence[str], unit: str = "runs"
) -> int:
    """Do the work, print its tables except the `hidden` ones, and give the exit status."""
    out = given.out or Path(f"{Path(given.study).stem}-results")
    for plugin in given.plugin:
        load_plugin(plugin)
    try:
        with pooling.pool(given) as pool, progress.bar(unit, remaining=True) as update:
            findings = work(
                out,
                pool=pool,
                quick=given.quick,
                progress=lambda done, of: update(done / (of or 1), f"{done:,} of {of:,}"),
            )
    except KeyboardInterrupt:
        complain("evo-wh: interrupted. The finished runs are on record, and the same command does the rest.")
        return 130
    for title, table in findings.tables.items():
        if title not in hidden and len(table):
            say(title)
            say_figures(table)
            say()
    for note in findings.notes:
        say(note)
    runs = len(findings.tables["runs"])
    others = " The others were on record, or are shared by equal variants." if 0 < findings.new < runs else ""
    say(f"{counted(runs, 'run')}, of which {findings.new:,} new.{others}")
    pooling.summarise(pool)
    say(f"Wrote {some((file.name for file in findings.files), 20)} to {out}")
    return 1 if findings.failed else 0
