"""From a path to bytes, and from bytes to text."""

from __future__ import annotations

import codecs
import gzip
import zlib
from collections.abc import Callable
from pathlib import Path

from evo_wh._errors import InputError

MOST_BYTES = 2**29  # in one file, unpacked
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp850"]


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzip."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks: list[bytes] = []
            while len(chunks) << 20 <= MOST_BYTES and (chunk := stream.read(1 << 20)):
                chunks.append(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged gzip file. Pack or copy it again.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None
    if sum(map(len, chunks)) > MOST_BYTES:
        raise InputError(f"{path} holds more than {MOST_BYTES >> 20} MiB. Export fewer rows or columns.")
    return b"".join(chunks)


def decode(data: bytes, name: object, encoding: str | None, notice: Callable[[str], object]) -> str:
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
        text, guess = _guess(data)
        notice(f"{name} is not UTF-8, and was read as {guess}. If accents look wrong, give --encoding.")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV, or as an xlsx workbook.")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path, None, notice=lambda _: None).replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for codec, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return codec
    return None


def _guess(data: bytes) -> tuple[str, str]:
    try:
        return data.decode("cp1252"), "Windows-1252"
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        match = from_bytes(data, cp_isolation=_CODE_PAGES).best()
        return (str(match), match.encoding) if match else (data.decode("latin-1"), "Latin-1")
