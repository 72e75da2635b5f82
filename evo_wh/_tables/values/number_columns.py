"""One file's column of numbers, under the one decimal mark and the one unit that read them all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from evo_wh._tables.files.grids import Exact
from evo_wh._tables.values.numerals import CURRENCIES, PERCENT, PIECES, Amount, read_amount, read_number
from evo_wh._tables.values.parsed import Objection, Parsed

_EITHER_MARK = ({"decimal": "."}, {"decimal": ","})


def parse_numbers(
    texts: Sequence[str], decimal: str | None, delimiter: str | None, earlier_unit: str, *, whole: bool
) -> tuple[Parsed[float], str]:
    """The numbers in distinct, filled texts, and their unit. `earlier_unit` is that of a like column, or empty."""
    parsed = Parsed[float]()
    marks = decimal or (".," if any("." in text or "," in text for text in texts) else ".")
    readings = {mark: _amounts(texts, mark) for mark in marks}
    mark = max(readings, key=lambda mark: len(readings[mark]))
    if len(readings) > 1 and readings["."].keys() == readings[","].keys():
        whole_mark = _mark_of_whole_numbers(parsed, readings) if whole else None
        if whole_mark:
            mark = whole_mark
        else:
            _weigh_marks(parsed, readings["."], readings[","], delimiter)
    amounts = readings[mark]
    parsed.values = {text: amount.value for text, amount in amounts.items()}
    for text in texts:
        if text not in amounts:
            remedy = f"Give a number such as 12 or 2{mark}5, or remove the row."
            parsed.faults[text] = Objection(f"'{text[:40]}' is not a number. {remedy}")
    return parsed, _one_unit(parsed, amounts, earlier_unit)


def _amounts(texts: Sequence[str], mark: str) -> dict[str, Amount]:
    amounts = {text: read_amount(text, mark) for text in texts}
    return {text: amount for text, amount in amounts.items() if amount is not None}


def _weigh_marks(
    parsed: Parsed[float], with_point: Mapping[str, Amount], with_comma: Mapping[str, Amount], delimiter: str | None
) -> None:
    """Both marks read the column. A file with commas between its cells does not write a bare 1.250 for 1250."""
    either = {
        text: f"{text} could be {amount.value:g} or {with_comma[text].value:g}"
        for text, amount in with_point.items()
        if amount != with_comma[text]
    }
    for text, doubt in either.items():
        if delimiter not in (",", None) or "," in text or read_number(text, ".") is None:
            parsed.doubts[text] = Objection(f"{doubt}. Give --decimal . or --decimal ,", _EITHER_MARK)
            return
    as_text = next((text for text in either if not isinstance(text, Exact)), None)
    if as_text and delimiter is None:
        parsed.notices.append(f"the text {either[as_text]}, and was read as the first. If not, give --decimal ,")


def _mark_of_whole_numbers(parsed: Parsed[float], readings: Mapping[str, Mapping[str, Amount]]) -> str | None:
    """The only mark under which all are whole, if there is one. It settles the doubt, with a notice."""
    marks = [mark for mark, amounts in readings.items() if all(each.value % 1 == 0 for each in amounts.values())]
    if len(marks) != 1:
        return None
    (mark,) = marks
    text = next(text for text, amount in readings["."].items() if amount != readings[","][text])
    parsed.notices.append(f"{text} was read as {readings[mark][text].value:.0f}, since it must be a whole number.")
    return mark


def _one_unit(parsed: Parsed[float], amounts: Mapping[str, Amount], earlier_unit: str) -> str:
    """Units are dropped and never converted, so two in one column would make nonsense."""
    example = next((text for text, amount in amounts.items() if amount.unit), None)
    if example is None:
        return earlier_unit
    unit = earlier_unit or amounts[example].unit
    for text, amount in amounts.items():
        lacks_percent = unit == PERCENT and not amount.unit and amount.value != 0
        if amount.unit not in ("", unit) or lacks_percent:
            parsed.faults[text] = Objection(f"'{text}' is not in {unit}, as other numbers are. Give all in one unit.")
            del parsed.values[text]
    if unit == PERCENT:
        parsed.notices.append(f"{example} was read as {amounts[example].value:g}. If not, remove the percent signs.")
    elif unit != PIECES and unit not in CURRENCIES:
        parsed.notices.append(
            f"'{example}' was read as {amounts[example].value:g}. Units are not converted, "
            f"so give whatever it is compared with in {unit} too."
        )
    return unit
