"""The flags for workers, which several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from evo_wh._base.words import counted
from evo_wh._cli import parsing
from evo_wh._cli.terminal import say
from evo_wh._workers.pool import Pool, for_command, workers


def add_flags(parser: parsing.Parser) -> None:
    parser.add_argument("--workers", metavar="N", help="worker processes (default: 1, or as the hosts say)")
    parser.add_settings(workers, "other hosts")


@contextmanager
def pool(given: argparse.Namespace) -> Iterator[Pool]:
    hosts = parsing.settings(given, "other hosts")
    names_hosts = "hostfile" in hosts or "slurm" in hosts
    count = given.workers or (None if names_hosts else 1)
    with workers(count, **hosts) as started:
        yield for_command(started)


def summarise(pool: Pool) -> None:
    if pool.tasks:
        done = ", ".join(f"{counted(count, 'task')} on {host}" for host, count in pool.tasks.items())
        say(f"Workers did {done}.")
