"""TOML as people type it: with curly quotes from a word processor, and paths as Windows writes them."""

from __future__ import annotations

import glob
import json
import os
import re
from functools import partial
from pathlib import Path

from evo_wh._tables.files.text import as_typed

_TOKEN = re.compile(
    r"(?P<kept>#.*|'''[\s\S]*?'{3,5}|" + r'"""(?:\\[\s\S]|[^\\])*?"{3,5})'
    r'|"(?P<basic>(?:\\.|[^"\\\n])*)"'
    r"|'(?P<literal>[^'\n]*)'"
    r'|["“”„](?P<curly>[^"“”\n]*)["“”]'
    r"|['\u2018\u2019](?P<curly_single>[^'\u2018\u2019\n]*)['\u2018\u2019]"
    r"|(?P<space>[^\x00-\x7f])"
    r"|(?P<fence>^```\w*[ \t]*$)",
    re.MULTILINE,
)
_ESCAPED = re.compile(r'(?:[^\\]|\\[btnfr"\\]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})*')
_PATH = re.compile(r"(?:[A-Za-z]:|\.\.?)\\.*|.*\\.*\.(?:csv|tsv|txt|gz|xlsx|xlsm|xls|ods|toml|py)", re.IGNORECASE)
_HINTS = {
    r"[“”„\u2018\u2019]": "Use straight quotes.",
    r"\\": "Write a path with / in place of each backslash.",
    r"=\s*-?\d+,\d": "Write a number with a decimal point, and no comma.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
}


def as_toml(text: str, folder: Path) -> str:
    """The text with those habits undone. Paths in it start from `folder`."""
    return _TOKEN.sub(partial(_mended, folder), text)


def hint(text: str, error: Exception) -> str:
    """A remedy for the line that a parser's error names."""
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    usual = 'Write lines such as key = "text".'
    return next((remedy for sign, remedy in _HINTS.items() if re.search(sign, line)), usual)


def _mended(folder: Path, token: re.Match[str]) -> str:
    kind = str(token.lastgroup)
    text = token[kind]
    if kind == "space":
        return as_typed(text)
    if kind == "fence":
        return ""
    if kind == "kept" or (kind in ("basic", "literal") and "\\" not in text):
        return token[0]
    with_slashes = re.sub(r"\\+", "/", text)
    if _exists(folder, with_slashes) and not _exists(folder, text.replace("\\\\", "\\")):
        return json.dumps(with_slashes, ensure_ascii=False)
    is_raw_path = _PATH.fullmatch(text) and "\\\\" not in text and not re.search(r"\\u[0-9a-fA-F]{4}", text)
    if kind == "literal" or (kind == "basic" and _ESCAPED.fullmatch(text) and not is_raw_path):
        return token[0]
    return json.dumps(text, ensure_ascii=False)


def _exists(folder: Path, pattern: str) -> bool:
    if not pattern.strip("/.") or "\0" in pattern:
        return False
    return os.path.lexists(folder / pattern) or any(glob.iglob(pattern, root_dir=folder))  # noqa: PTH207  (may be absolute)
