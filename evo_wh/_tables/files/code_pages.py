"""The code page of text that is not UTF-8, judged by whether its words look like those of some language.

Nearly any bytes are valid Windows-1252, and an export has too few words for statistics to tell much. So the first
guess stands unless its words are garbled and another code page makes sense of them.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

WESTERN = "Windows-1252"
_MIXED = "UTF-8 with some Windows-1252"
_LIBRARY_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp850"]
_OLD_WESTERN = ("cp850", "mac_roman")  # of MS-DOS and the Macintosh, whose small accented letters come before 0xA6
_SAMPLE_LINES = 500
_SOUND_SHARE, _GARBLED_SHARE = 0.9, 0.8  # of the words with other characters than ASCII
_SIGNS = "\u00a0\u00ad\u2018\u2019\u00b4“”„«»\u2013—…·•°±\u00d7µ²½¼¾€£¥¢§©®™ºª№\u3000"
_WORD = re.compile(rf"[^\x00-@[-`{{-\x7f{_SIGNS}]+")
_WESTERN_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûüÿ",
    "áéíóúüñ¡¿",
    "àèéìòóùíïç",
    "áàâãçéêíóôõú",
    "æøåé",
    "åäöéõüšž",
    "áéíóúýðþæö",
)
_CENTRAL_ALPHABETS = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_CYRILLIC = "".join(map(chr, range(0x430, 0x460))) + "\u0491"
_GREEK = "".join(map(chr, range(0x3AC, 0x3CF)))
_VOWELS = (
    "aeiouyæøœ\u0131"
    "\u0430\u0435\u0438\u043e\u0443\u044b\u044d\u044e\u044f\u0456\u0454\u044a"  # Cyrillic
    "\u03b1\u03b5\u03b7\u03b9\u03bf\u03c5\u03c9"  # Greek
)


class Guess(NamedTuple):
    """`others` are code pages that would make sense too. `revised` is whether the first guess was given up."""

    text: str
    code_page: str
    others: Sequence[str] = ()
    revised: bool = False


def guess(data: bytes) -> Guess:
    first = _first_guess(data)
    lines = dict.fromkeys(line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    if _is_partly_utf8(sample):
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return Guess(data.decode("utf-8", "surrogateescape").translate(strays), _MIXED, revised=True)
    if first.code_page == WESTERN and _sound_share(sample.decode("cp1252"), _is_western) > _GARBLED_SHARE:
        return first
    pages = [page for page in _JUDGES if page not in _OLD_WESTERN or re.search(rb"[\x80-\xa5]", sample)]
    readings = {page: _decoded(sample, page) for page in pages}
    shares = {page: _sound_share(text, _JUDGES[page]) for page, text in readings.items() if text}
    best = max(shares.values(), default=0)
    sound = [page for page, share in shares.items() if share >= max(_SOUND_SHARE, best - 0.02)]
    for page in sound:
        text = _decoded(data, page)
        if text == first.text:
            break
        if text:
            return Guess(text, page, [other for other in sound if readings[other] != readings[page]], revised=True)
    return first


def example(text: str) -> str:
    """A word to judge a guess by."""
    return next((word[0] for word in re.finditer(r"[^\s,;|\"]+", text) if not word[0].isascii()), "")[:30]


def _first_guess(data: bytes) -> Guess:
    try:
        return Guess(data.decode("cp1252"), WESTERN)
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        match = from_bytes(data, cp_isolation=_LIBRARY_PAGES).best()
        return Guess(str(match), match.encoding) if match else Guess(data.decode("latin-1"), "Latin-1")


def _is_partly_utf8(sample: bytes) -> bool:
    """As after an edit in another program. Bytes of a code page are valid UTF-8 only now and then, by chance."""
    text = sample.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", text))
    valid = re.findall("[^\x00-\x7f\udc80-\udcff]", text)
    has_accents_in_words = re.search("[a-z][\xdf-\xff]|[\xc0-\xff][a-z]", text) is not None
    return len(valid) > 2 * strays + 2 or (has_accents_in_words and max(valid) <= "\u20ff" and len(valid) > strays / 20)


def _decoded(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return None


def _sound_share(text: str, is_sound: Callable[[str], bool]) -> float:
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    return sum(map(is_sound, words)) / len(words) if words else 1.0


def _is_latin(alphabets: Sequence[str], word: str) -> bool:
    """Whether the word's accents are all of one language, and it is not made of them alone."""
    accented = {letter.lower()[0] for letter in word if not letter.isascii()} - {"i"}  # Turkish has a dotted capital
    if len(word) > 2 and not any(map(str.isascii, word)):
        return False
    return _is_spelled(word) and any(accented <= set(alphabet) for alphabet in alphabets)


def _is_western(word: str) -> bool:
    return bool(re.fullmatch("[cdm]?m³|.", word)) or _is_latin(_WESTERN_ALPHABETS, word)


def _is_written_in(alphabet: str, word: str) -> bool:
    has_usual_case = word.islower() or word.isupper() or word.istitle()
    return has_usual_case and set(word.lower()) <= set(alphabet) and _is_spelled(word)


def _is_spelled(word: str) -> bool:
    """Whether it has a vowel, unless it is short, and no stray capital."""
    if re.fullmatch("[A-Z\xdf-\xff]+", word) and re.search("[A-Z].*[A-Z]", word):
        return True  # old systems leave accented letters small among capitals
    if any(one.islower() and one != "ß" and two.isupper() and not (one + two).isascii() for one, two in pairwise(word)):
        return False
    if len(word) > 2 and word[:2].isupper() and not word[1].isascii() and word[2].islower() and word[2] != "ß":
        return False
    return (
        len(word) < 4 or word.isupper() or any(each in _VOWELS for each in unicodedata.normalize("NFD", word.lower()))
    )


def _is_common(code_page: str, last_lead: int, word: str) -> bool:
    """Whether the word has only everyday characters, which these code pages put first, and is no Latin word."""
    wide = [letter.encode(code_page, "replace") for letter in word if not letter.isascii()]
    if len(wide) == 1 and len(word) > 1:
        return False
    return all(len(each) == 2 and each[0] <= last_lead for each in wide)


def _is_japanese(word: str) -> bool:
    is_narrow_kana = re.fullmatch("[\uff66-\uff9f]+", word) and re.search("[\uff9e\uff9f\uff70]", word)
    return bool(is_narrow_kana) or _is_common("shift_jis", 0x98, word)


#: The likeliest first, where several make sense.
_JUDGES: dict[str, Callable[[str], bool]] = {
    WESTERN: _is_western,
    "cp1250": partial(_is_latin, _CENTRAL_ALPHABETS),
    "cp1251": partial(_is_written_in, _CYRILLIC),
    "cp932": _is_japanese,
    "cp949": partial(_is_common, "euc_kr", 0xC8),
    "gb18030": partial(_is_common, "gb2312", 0xD7),
    "cp1253": partial(_is_written_in, _GREEK),
    "cp1254": partial(_is_latin, ("çğ\u0131öşüâîû",)),
    "cp1257": partial(_is_latin, ("ąčęėįšųūž", "āčēģīķļņšūž")),
    **dict.fromkeys(_OLD_WESTERN, _is_western),
}
