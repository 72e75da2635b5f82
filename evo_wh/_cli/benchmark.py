"""`evo-wh benchmark`."""

from __future__ import annotations

from collections.abc import Sequence

from evo_wh._base.errors import InputError
from evo_wh._base.settings import checked, summary
from evo_wh._base.words import choices
from evo_wh._cli import parsing
from evo_wh._cli.terminal import say, say_figures, say_table
from evo_wh.experiments._benchmarks import BENCHMARKS, Bench, hardware


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("benchmark")
    parser.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run, or all; none lists them")
    parser.add_settings(Bench.__init__, "settings")
    given = parser.parse(arguments)

    if not given.names:
        say_table([(name, summary(function)) for name, function in BENCHMARKS.items()])
        return 0
    names = list(BENCHMARKS) if given.names == ["all"] else given.names
    for name in names:
        if name not in BENCHMARKS:
            raise InputError(f"There is no benchmark '{name}'. {choices(name, BENCHMARKS)}")
    bench = Bench(**checked(Bench.__init__, parsing.settings(given, "settings")))
    say(hardware())
    for name in names:
        say(f"\n{name}: {summary(BENCHMARKS[name])}")
        say_figures(BENCHMARKS[name](bench))
    return 0
