"""Notes on runs of the user's own code: why one was made again, and why one on record may be out of date."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from evo_wh._base.words import some
from evo_wh._storage.identity import Fingerprints
from evo_wh.experiments._studies.jobs import Job, Outcome

_REMEDY = "Runs were taken from the records all the same. If that has changed since, use a new --out."


def why_run_again(due: Sequence[Job], records: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """For runs that are made again although no line of the user's code has changed."""
    values_by_code: dict[tuple[str, str], set[str]] = {}
    for record in records:
        stored = record["settings"].get("fingerprint")
        if stored:
            values_by_code.setdefault((stored["code"], stored["files"]), set()).add(stored["values"])
    for job in due:
        current = job.settings.get("fingerprint")
        if not current:
            continue
        earlier_values = values_by_code.get((current["code"], current["files"]))
        if earlier_values and current["values"] not in earlier_values:
            yield f"{job.label} ran again, since a value that your own code reads, such as a global, has changed."


def doubts(recorded: Sequence[Outcome], fingerprints: Fingerprints) -> Iterator[str]:
    """For runs that are taken from the records although the user's code may have changed."""
    with_own_code = [each for each in recorded if "fingerprint" in each.job.settings]
    if with_own_code and fingerprints.blind_spots:
        yield f"What your code reaches through {some(sorted(fingerprints.blind_spots))} is not watched. {_REMEDY}"
    if any("fingerprint" not in each.record["settings"] for each in with_own_code):
        yield f"evo-wh 0.1.0 recorded your code's files, but not the values it read. {_REMEDY}"
