"""Tables as Markdown and LaTeX. Names stay text in both."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from evo_wh import Table
from evo_wh._base.words import figure
from evo_wh._report.wording import numeric_columns

_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}"},
}


def markdown(tables: Mapping[str, Table]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text)

    lines = []
    for title, table in tables.items():
        header, *rows = _cells(table, escaped)
        rule = ["---:" if right else "---" for right in numeric_columns(table)]
        lines += [f"## {escaped(title)}", "", *(f"| {' | '.join(row)} |" for row in (header, rule, *rows)), ""]
    return "\n".join(lines)


def latex(tables: Mapping[str, Table]) -> str:
    def escaped(text: str) -> str:
        return text.translate(str.maketrans(_LATEX))

    lines = ["% Needs \\usepackage{booktabs}."]
    for title, table in tables.items():
        header, *rows = (" & ".join(row) + r" \\" for row in _cells(table, escaped))
        columns = "".join("r" if right else "l" for right in numeric_columns(table))
        lines += ["", r"\begin{table}", rf"\caption{{{escaped(title)}}}", rf"\begin{{tabular}}{{{columns}}}"]
        lines += [r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _cells(table: Table, escaped: Callable[[str], str]) -> list[list[str]]:
    return [[escaped(" ".join(figure(cell).split())) for cell in row] for row in (table.columns, *table.rows())]
