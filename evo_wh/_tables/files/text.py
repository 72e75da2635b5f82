"""From a path to bytes, and from bytes to text."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from pathlib import Path

from evo_wh._base.errors import InputError
from evo_wh._base.words import some
from evo_wh._tables.files import code_pages
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.values.codes import INVISIBLE

MOST_BYTES = 2**29  # in one file, unpacked
_CHUNK = 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PADDING = re.compile(r'(?<!\0)\0+(?=[,;\t|"\r\n]|\Z)')  # which fixed-width fields are filled up with
_AS_TYPED = str.maketrans("\u00a0\u2007\u2009\u202f\u3000", " " * 5, INVISIBLE)


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzip."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks: list[bytes] = []
            while len(chunks) * _CHUNK <= MOST_BYTES:
                chunk = stream.read(_CHUNK)
                if not chunk:
                    break
                chunks.append(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged gzip file. Pack or copy it again.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None
    if sum(map(len, chunks)) > MOST_BYTES:
        raise InputError(f"{path} holds more than {MOST_BYTES >> 20} MiB. Export fewer rows or columns.")
    return b"".join(chunks)


def decode(data: bytes, name: object, encoding: str | None, remarks: Remarks) -> str:
    """Text from bytes. What the file itself marks comes first, then the user's word, then a guess."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: '{encoding}' is not known. Give one such as cp1252.") from None
    except UnicodeError as error:
        if stated:
            line = data[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(f"{name}, row {line}: this is not {stated} text. Save it as UTF-8.") from None
        text = _guessed(data, name, remarks)
    if "\0" in text:
        text = _PADDING.sub("", text)
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV, or as an xlsx workbook.")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def read_text(path: Path, *, verbatim: bool = False) -> str:
    """A file that people edit, with one kind of line end and, unless `verbatim`, one kind of space."""
    text = decode(read_bytes(path), path, None, Remarks()).replace("\r\n", "\n").replace("\r", "\n")
    return text if verbatim else as_typed(text)


def as_typed(text: str) -> str:
    """The text without the special spaces and invisible characters that come along from a web page."""
    return text.translate(_AS_TYPED)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for codec, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return codec
    return None


def _guessed(data: bytes, name: object, remarks: Remarks) -> str:
    guess = code_pages.guess(data)
    said = f"{name} is not UTF-8, and was read as {guess.code_page}, as in {code_pages.example(guess.text)!r}."
    others = f" It could also be {some(guess.others)}." if guess.others else ""
    remarks.notice(f"{said}{others} If that looks wrong, give --encoding, such as cp1250, cp1251, gbk or cp932.")
    remarks.guessed_code_page = True
    if guess.revised:
        remarks.corrected("the code page is told from the words in the file")
    return guess.text
