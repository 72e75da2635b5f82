"""What a study found, and the files that say so."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from evo_wh import Section, Table
from evo_wh._base.words import counted
from evo_wh._tables import snippets
from evo_wh._tables.output import Folder, csv_bytes
from evo_wh.experiments._studies.findings import markup
from evo_wh.experiments._studies.findings.notes import notes
from evo_wh.experiments._studies.findings.sections import KEYS, sections
from evo_wh.experiments._studies.findings.tables import OWN_TABLES, published, usual_tables
from evo_wh.experiments._studies.jobs import Outcome
from evo_wh.experiments._studies.study import Study

FILES = tuple(f"{name}.csv" for name in OWN_TABLES)
PAGES = ("tables.md", "tables.tex", "report.html")
# In a notebook:
_MOST_ROWS = 60
_DETAILS = ("runs", "trials", "operators")
_DETAILS_OF_ABLATION = (*_DETAILS, "summary", "comparisons")


class Page(NamedTuple):
    """What a report says."""

    title: str
    lead: str
    notes: Sequence[str]
    sections: Callable[[], Iterable[Section]]


@dataclass(frozen=True)
class Findings:
    """What `run`, `ablate` and `tune` give.

    Attributes:
        tables: `runs`, `summary`, `comparisons`, `operators`, any `ablation` and `new_records`, and published tables by
            their titles. From `tune`: `verdict`, `importance`, `trials` and `runs`.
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

    def _repr_html_(self) -> str:
        """The notes, then each table. The details come last, and are folded away."""
        total = f"{counted(len(self.tables.get('runs', ())), 'run')}, of which {self.new:,} new"
        if self.failed:
            total += f" and {self.failed:,} failed"
        pieces = [snippets.paragraph(f"{total}.", bold=True), snippets.bullets("Notes", self.notes)]
        details = _DETAILS_OF_ABLATION if "ablation" in self.tables else _DETAILS
        for title in sorted(self.tables, key=details.__contains__):
            if len(self.tables[title]):
                table = snippets.table(self.tables[title].columns, most_rows=_MOST_ROWS)
                key = snippets.paragraph(KEYS.get(title, ""))
                pieces.append(snippets.folded(title, key + table, is_open=title not in details))
        return snippets.block(*pieces)


def conclude(
    study: Study, outcomes: Sequence[Outcome], new: int, folder: Folder, ablation: Table | None = None
) -> Findings:
    """Make the tables and notes of a study's outcomes, and write them and the report to its folder."""
    gaps = study.gaps(outcomes)
    tables = usual_tables(outcomes, gaps)
    if ablation is None:
        for table in study.spec.published:
            if table.title not in OWN_TABLES:
                tables[table.title] = published(table, outcomes)
    else:
        tables["ablation"] = ablation
    cautions = list(notes(study, outcomes, gaps, tables))
    sizes = {"instance": len(study.instances), "variant": len(gaps.runs), "seed": len(study.seeds)}
    lead = f"{counted(len(outcomes), 'run')}: {', '.join(counted(count, noun) for noun, count in sizes.items())}."
    page = Page(study.spec.title, lead, cautions, partial(sections, study, outcomes, gaps, tables))
    return Findings(tables, cautions, new, sum(each.failed for each in outcomes), write(folder, page, tables))


def write(
    folder: Folder,
    page: Page,
    tables: Mapping[str, Table],
    as_csv: Sequence[str] = OWN_TABLES,
    texts: Mapping[str, str] | None = None,
) -> list[Path]:
    """Write any `texts` and some of the tables as files of their own, then all tables for print, and the report."""
    from evo_wh._report.page import render

    def report() -> bytes:
        return _bytes(render("study.html", **page._asdict() | {"sections": list(page.sections())}))

    printed = {title: table for title, table in tables.items() if title != "runs"}
    needed = {name: _bytes(text) for name, text in (texts or {}).items()}
    needed |= {f"{title}.csv": csv_bytes(table) for title, table in tables.items() if title in as_csv}
    further = (lambda: _bytes(markup.markdown(printed)), lambda: _bytes(markup.latex(printed)), report)
    return folder.write(needed, dict(zip(PAGES, further, strict=True)))


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")
