"""What a study found, and the files that say so."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from evo_wh import Table
from evo_wh._base.words import counted
from evo_wh._tables.output import Folder, csv_bytes
from evo_wh.experiments._studies.findings import markup
from evo_wh.experiments._studies.findings.notes import notes
from evo_wh.experiments._studies.findings.sections import sections
from evo_wh.experiments._studies.findings.tables import OWN_TABLES, published, usual_tables
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.jobs import Outcome
from evo_wh.experiments._studies.study import Study

FILES = (*(f"{name}.csv" for name in OWN_TABLES), "tables.md", "tables.tex", "report.html")


@dataclass(frozen=True)
class Findings:
    """What `run` and `ablate` give.

    Attributes:
        tables: `runs`, `summary`, `comparisons`, `operators`, any `ablation`, and published tables by their titles.
        notes: What a reader must know before trusting them.
        new: The runs that this call made. The others were on record.
        failed: The runs that ended in an error.
        files: What was written, beside the records.
    """

    tables: dict[str, Table]
    notes: list[str]
    new: int
    failed: int
    files: list[Path]


def conclude(
    study: Study, outcomes: Sequence[Outcome], new: int, folder: Folder, ablation: Table | None = None
) -> Findings:
    """Make the tables and notes of a study's outcomes, and write them and the report to its folder."""
    from evo_wh._report.page import render

    gaps = Gaps(outcomes)
    tables = usual_tables(outcomes, gaps)
    if ablation is None:
        for table in study.spec.published:
            if table.title not in OWN_TABLES:
                tables[table.title] = published(table, outcomes)
    else:
        tables["ablation"] = ablation
    cautions = list(notes(study, outcomes, gaps, tables))

    def report() -> bytes:
        sizes = {"instance": len(study.instances), "variant": len(gaps.runs), "seed": len(study.seeds)}
        lead = f"{counted(len(outcomes), 'run')}: {', '.join(counted(count, noun) for noun, count in sizes.items())}."
        parts = list(sections(study, outcomes, gaps, tables))
        return _bytes(render("study.html", title=study.spec.title, lead=lead, notes=cautions, sections=parts))

    printed = {title: table for title, table in tables.items() if title != "runs"}
    csv_files = {f"{title}.csv": csv_bytes(table) for title, table in tables.items() if title in OWN_TABLES}
    other_files = {
        "tables.md": lambda: _bytes(markup.markdown(printed)),
        "tables.tex": lambda: _bytes(markup.latex(printed)),
        "report.html": report,
    }
    written = folder.write(csv_files, other_files)
    return Findings(tables, cautions, new, sum(each.failed for each in outcomes), written)


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")
