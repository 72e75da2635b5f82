"""`--options FILE.toml`: flags that are kept in a file, for a run that is made every day."""

from __future__ import annotations

import argparse
import json
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.settings import flag as as_flag
from evo_wh._base.words import choices

_OTHER_NAMES = {"--columns": "--column"}  # as the library calls it
_PATHS = ("FILE", "DIR", "NAME|FILE")  # the metavars of flags that name one


def flags_in(file: Path, actions: Mapping[str, argparse.Action], foreign: Collection[str]) -> list[str]:
    """The file's keys as a command line. Those of other commands, the `foreign` ones, are passed over."""
    from evo_wh._variants.recipes import read_toml  # which is slow to import

    words: list[str] = []
    content = read_toml(file)
    for key, value in content.items():
        flag = as_flag(key.removeprefix("--"))
        flag = flag if flag in actions else _OTHER_NAMES.get(flag, flag)
        if flag in ("--plugin", "--help") or (flag in actions and actions[flag].dest == "options_file"):
            raise InputError(f"{file}: {key} cannot be kept in a file. Give it on the command line.")
        if flag in actions:
            words += _words(file, key, flag, actions[flag], value)
        elif flag not in foreign:
            known = (each.removeprefix("--") for each in actions if each.startswith("--"))
            raise InputError(f"{file}: there is no flag '{key}'. {choices(flag.removeprefix('--'), known, 60)}")
    return words


def takes_many(action: argparse.Action) -> bool:
    """Whether a flag may be given several times."""
    return isinstance(action, argparse._AppendAction)  # noqa: SLF001  (argparse has no public name for it)


def _words(file: Path, key: str, flag: str, action: argparse.Action, value: Any) -> list[str]:
    if action.nargs == 0:
        if not isinstance(value, bool):
            raise InputError(f"{file}: {key} is on or off. Write {key} = true or {key} = false.")
        opposite = [each for each in action.option_strings if each != flag]
        return [flag] if value else opposite
    if takes_many(action):
        return [f"{flag}={each}" for each in _items(value)]
    if isinstance(value, Mapping):
        raise InputError(f'{file}: {key} takes a value, and no table. Write {key} = "...".')
    text = ",".join(map(_text, value)) if isinstance(value, list) else _text(value)
    if action.metavar in _PATHS and (action.metavar == "DIR" or (file.parent / text).exists()):
        text = str(file.parent / text)
    return [f"{flag}={text}"]


def _items(value: Any, path: str = "") -> Iterator[str]:
    """The KEY=VALUE pairs in a table or a list."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            if isinstance(inner, Mapping) and "name" not in inner and "mix" not in inner:
                yield from _items(inner, f"{path}{key}.")
            else:
                yield f"{path}{key}={inner if isinstance(inner, str) else _toml(inner)}"
    else:
        yield from map(_text, value if isinstance(value, list) else [value])


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else _text(value)
