"""`evo-wh tune`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from evo_wh import experiments
from evo_wh._cli.run import carry_out, study_parser


def run(arguments: Sequence[str]) -> int:
    parser = study_parser("tune")
    parser.add_argument("--base", default="default", metavar="VARIANT", help="the variant to tune (default: default)")
    parser.add_argument("--trials", default=50, metavar="N", help="points of the study's space to try (default: 50)")
    given = parser.parse(arguments)
    work = partial(experiments.tune, given.study, given.base, trials=given.trials)
    return carry_out(work, given, hidden=("runs", "trials"), unit="trials")
