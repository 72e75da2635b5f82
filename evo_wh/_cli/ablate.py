"""`evo-wh ablate`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from evo_wh import experiments
from evo_wh._cli.run import carry_out, study_parser


def run(arguments: Sequence[str]) -> int:
    parser = study_parser("ablate")
    parser.add_argument("--from", dest="source", required=True, metavar="VARIANT", help="where the path starts")
    parser.add_argument("--to", dest="target", required=True, metavar="VARIANT", help="the variant to take apart")
    given = parser.parse(arguments)
    work = partial(experiments.ablate, given.study, given.source, given.target)
    return carry_out(work, given, hidden=("runs", "operators", "summary", "comparisons"))
