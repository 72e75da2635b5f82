"""From the codes of aisles, cells and locations to numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from evo_wh import InputError, code_key, some
from evo_wh.problems._floors.options import MOST_AISLES, MOST_CELLS

_NUMBERED = re.compile(r"(?:([^\W\d]+)[ .-]?)?([0-9]{1,15})(?:[.,]0+)?")
_FIELD = re.compile(r"\{(aisle|cell)(?::([1-9]))?\}")
_MOST_STARS = 6  # more would make a pattern slow to match


class Numbering:
    """Gives the aisles or the cells of one table their numbers. A code that has none raises a ValueError.

    `A07` is 7, as long as no other prefix makes that ambiguous. Aisles may also be letters, or have a given order.

    Args:
        name: `aisle` or `cell`.
        given: The floor's options.

    Attributes:
        codes: The first code that was given each number.
    """

    def __init__(self, name: str, given: dict[str, Any]) -> None:
        self._name = name
        self.codes: dict[int, str] = {}
        self._most = given.get(f"{name}s", MOST_AISLES if name == "aisle" else MOST_CELLS)
        self._is_limited = f"{name}s" in given
        self._order = given.get("aisle_order", ()) if name == "aisle" else ()
        self._listed = {_name_key(each): number for number, each in enumerate(self._order, 1)}
        self._prefixes: dict[str, str] = {}
        self._kinds: dict[bool, str] = {}  # the first code of letters alone, and the first with a number
        if len(self._listed) < len(self._order):
            twice = next(each for at, each in enumerate(self._order, 1) if self._listed[_name_key(each)] != at)
            raise InputError(f"--aisle-order names {twice} twice. Give each aisle once.")

    def number(self, text: str) -> int:
        name = self._name
        number = self._from_order(text) if self._order else self._from_code(text)
        if number < 1:
            other_way = " Or list them with --aisle-order." if name == "aisle" else ""
            raise ValueError(f"{name}s count from 1, not from {text}. Add 1 to each.{other_way}")
        if number > self._most:
            remedy = f"Mend the row, or raise --{name}s." if self._is_limited else "Number them from 1."
            raise ValueError(f"{name} {text} is outside the layout, which ends at {self._most:,}. {remedy}")
        self.codes.setdefault(number, text)
        return number

    def _from_order(self, text: str) -> int:
        if _name_key(text) not in self._listed:
            raise ValueError(f"aisle {text[:40]} is not among {some(self._order)}. Add it to --aisle-order.")
        return self._listed[_name_key(text)]

    def _from_code(self, text: str) -> int:
        name, plain = self._name, in_digits(text)
        other_way = " Or list the aisles with --aisle-order." if name == "aisle" else ""
        is_letters = name == "aisle" and re.fullmatch(r"[A-Za-z]{1,2}", plain) is not None
        match = _NUMBERED.fullmatch(plain)
        if not match and not is_letters:
            raise ValueError(f"'{text[:40]}' is no {name} number. Write one such as 7 or A07.{other_way}")
        first_kind = next(iter(self._kinds), is_letters)
        self._kinds.setdefault(is_letters, text)
        if is_letters != first_kind:
            raise ValueError(
                f"'{text}' and '{self._kinds[first_kind]}' mix letters and numbers, so the order of the aisles is "
                "open. Mend the row, or list the aisles with --aisle-order."
            )
        if not match:
            return _column_number(plain)
        prefix, digits = match.groups()
        if prefix:
            self._prefixes.setdefault(prefix.casefold(), text)
        if prefix and len(self._prefixes) > 1:
            other = next(iter(self._prefixes.values()))
            raise ValueError(
                f"{text} and {other} have different prefixes. Number the {name}s of one block from 1.{other_way}"
            )
        return int(digits)


def in_digits(text: str) -> str:
    """A code with its number in plain digits, where they are of full width or have an exponent, as 1.4E+01 has."""
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[eE]\+0[0-9]", text):
        return f"{float(text.replace(',', '.')):.6f}"
    return text


def _name_key(name: str) -> str:
    """What two spellings of an aisle share, such as 07 and 7."""
    return code_key(name).lstrip("0")


def _column_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27, as in a spreadsheet."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


class LocationFormat:
    """A pattern such as `*-{aisle}-{cell}-*` or `A{aisle:2}{cell:2}*`, which takes location codes apart."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.has_widths = any(field[2] for field in _FIELD.finditer(pattern))
        pieces = [piece for piece in re.split(r"(\{[^{}]*\}|\*)", pattern) if piece]
        fields = sorted(field[1] for field in map(_FIELD.fullmatch, pieces) if field)
        if fields != ["aisle", "cell"] or pattern.count("{") != 2 or pattern.count("*") > _MOST_STARS:
            raise InputError(
                f"--location-format '{pattern}' is not valid. Give {{aisle}} and {{cell}} once each, and a few * for "
                "the rest, such as '{aisle}-{cell}-*', or by widths, 'A{aisle:2}{cell:2}*'."
            )
        expression = "".join(_expression(piece, following) for piece, following in pairwise([*pieces, ""]))
        self._expression = re.compile(expression, re.IGNORECASE | re.DOTALL)

    def split(self, code: str) -> tuple[str, str]:
        """The aisle and the cell in a code. One that does not fit raises a ValueError."""
        match = self._expression.fullmatch(code)
        if not match:
            raise ValueError(
                f"'{code[:40]}' does not fit --location-format '{self.pattern}'. Mend the row or the pattern."
            )
        return match["aisle"].strip(), match["cell"].strip()

    def zone(self, code: str) -> str:
        """What stands before aisle and cell in a code that fits."""
        match = self._expression.fullmatch(code)
        return code_key(code[: min(match.start("aisle"), match.start("cell"))]) if match else ""


def _expression(piece: str, following: str) -> str:
    field = _FIELD.fullmatch(piece)
    if not field:
        return ".*?" if piece == "*" else re.escape(piece)
    name, width = field.groups()
    if width:
        return f"(?P<{name}>.{{{width}}})"
    if name == "cell":
        return r"(?P<cell>[^\W\d_]*\d+(?!\d))" if following == "{aisle}" else r"(?P<cell>[^\W\d_]*\d+)"
    # Where nothing parts the two, only the change from letters to digits can.
    return r"(?P<aisle>[^\W\d_]+)" if following == "{cell}" else r"(?P<aisle>[^\W_]+)"


def suggestion(codes: Sequence[str], given: dict[str, Any]) -> str:
    """A remedy for codes that need a pattern. It names up to two usual ones that fit them all."""
    codes = [code for code in dict.fromkeys(codes) if code]
    readings: dict[tuple[str, str], str] = {}  # the first pattern for each aisle and cell of the first code
    for pattern in _usual_patterns(codes) if codes else ():
        location_format, aisles, cells = LocationFormat(pattern), Numbering("aisle", given), Numbering("cell", given)
        try:
            for aisle, cell in map(location_format.split, codes):
                aisles.number(aisle)
                cells.number(cell)
        except ValueError:
            continue
        readings.setdefault(location_format.split(codes[0]), pattern)
    offers = [
        f'--location-format "{pattern}": it reads {codes[0]} as aisle {aisle}, cell {cell}.'
        for (aisle, cell), pattern in readings.items()
    ]
    if offers:
        return "Give a pattern such as " + " Or ".join(offers[:2])
    return (
        "Say where the codes hold {aisle} and {cell} with --location-format, or give a --floor that has them as points."
    )


def _usual_patterns(codes: Sequence[str]) -> Iterator[str]:
    """The likeliest first. Letters that all codes begin with name the building or zone, rather than the aisle."""
    pieces = re.split(r"([-_./: ])", codes[0])
    fields, marks = pieces[::2], pieces[1::2]
    has_zone = len(fields) > 2 and all(code.startswith(fields[0] + marks[0]) for code in codes)
    has_zone = has_zone and not fields[0].isdecimal()
    for at in (1, 0, 2) if has_zone else (0, 1, 2):
        if at < len(marks):
            before = "".join(f"*{mark}" for mark in marks[:at])
            for after in (f"{marks[at + 1]}*", "*") if at + 1 < len(marks) else ("", "*"):
                yield f"{before}{{aisle}}{marks[at]}{{cell}}{after}"
    letters = re.split(r"[^A-Za-z]", codes[0])[0]
    for widths in ("{aisle:2}{cell:2}", "{aisle:2}{cell:3}"):
        yield letters + widths
    yield letters + "{aisle:2}{cell:2}*"
    if 0 < len(letters) < 3:
        yield f"{{aisle:{len(letters)}}}{{cell:2}}*" if len(codes[0]) > len(letters) + 3 else "{aisle}{cell}*"
    yield letters + "{aisle:1}{cell:2}"
