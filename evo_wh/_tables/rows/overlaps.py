"""Files that hold the same lines, as when an export is saved twice or two exports share some days."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

_DAY = re.compile(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})(?:[ T].*)?")
_MANY = 100  # lines, whatever their share
_FEW, _FEW_SHARE = 3, 0.1


def shared_lines(names: Sequence[str], spans: Sequence[slice], columns: Sequence[Sequence[str]]) -> Iterator[str]:
    """A notice for each file that repeats many lines of an earlier one. `spans` are the files' rows in `columns`."""
    plain = cache(_as_any_program_saves)
    in_first_column = [set(map(_as_any_program_saves, set(columns[0][span]))) for span in spans]
    files_with = Counter(code for codes in in_first_column for code in codes)
    first_file: dict[int, int] = {}
    for file, span in enumerate(spans):
        if all(files_with[code] == 1 for code in in_first_column[file]):
            continue
        lines = zip(*(map(plain, column[span]) for column in columns), strict=True)
        sources = Counter(first_file.setdefault(hash(line), file) for line in lines)
        del sources[file]
        for other, count in sources.most_common(1):
            share = count / min(span.stop - span.start, spans[other].stop - spans[other].start)
            if count >= _MANY or share >= (_FEW_SHARE if count >= _FEW else 0.5):
                yield (
                    f"{names[other]} and {names[file]} hold the same lines ({count:,} of the latter's "
                    f"{span.stop - span.start:,}), which count twice. If the exports overlap, give each line once."
                )


def _as_any_program_saves(cell: str) -> str:
    """A spreadsheet drops zeros, and writes decimal marks and dates in its own way."""
    if cell.isalnum():
        return cell.lstrip("0").lower()
    if day := _DAY.fullmatch(cell):
        return str(sorted(int(number) % 100 for number in day.groups()))
    cell = cell.replace(",", ".").lstrip("0").lower()
    return cell.rstrip("0").removesuffix(".") if "." in cell else cell
