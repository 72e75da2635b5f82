"""The differences between two variants, and the variants that lie between them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

from evo_wh._base.words import figure
from evo_wh._variants import registry
from evo_wh._variants.variant import Numbers
from evo_wh.experiments._studies.study import STOPS


class Differences:
    """Between two variants' data, in which the slots are resolved in full.

    A difference is a number, the stops, a slot's operator, one setting of an operator that both use, or one member
    of a chain that only one has. `names` lists them.
    """

    def __init__(self, source: dict[str, Any], target: dict[str, Any], stops: bool) -> None:
        self._source, self._target = (asdict(Numbers()) | each for each in (source, target))
        self._changes: dict[str, tuple[str, Any]] = {}  # the key, and which part of it
        for key in (*asdict(Numbers()), *registry.SLOTS):
            old, new = self._source[key], self._target[key]
            if old != new and key in STOPS:
                self._changes |= {"the stops": (key, None)} if stops else {}
            elif old != new:
                self._changes |= {name: (key, part) for name, part in _parts(key, old, new)}
        self.names = list(self._changes)

    def between(self, made: Collection[str]) -> dict[str, Any]:
        """The source's data with these changes made."""
        data = dict(self._source)
        for key in dict.fromkeys(self._changes[name][0] for name in made):
            old, new = self._source[key], self._target[key]
            parts = [part for own, part in map(self._changes.__getitem__, made) if own == key]
            if parts == [None]:
                data |= {each: self._target[each] for each in (STOPS if key in STOPS else [key])}
            elif isinstance(parts[0], str):
                data[key] = old | {setting: new[setting] for setting in parts}
            else:
                longer = max(_members(old), _members(new), key=len)
                kept = [each for at, each in enumerate(longer) if (each in _members(old)) != (at in parts)]
                data[key] = {"chain": kept} if len(kept) > 1 else kept[0] if kept else "none"
        return data


def _parts(key: str, old: Any, new: Any) -> Sequence[tuple[str, Any]]:
    """The name of each difference in one key, and its part: a setting, a place in a chain, or None for the whole."""
    if key in registry.SLOTS:
        if old != "none" != new and old.get("name", 0) == new.get("name"):
            return [
                (f"{key}.{each}: {figure(old[each])} to {figure(new[each])}", each)
                for each in old
                if old[each] != new[each]
            ]
        shorter, longer = sorted((_members(old), _members(new)), key=len)
        distinct = len({_title(each) for each in longer}) == len(longer)
        if distinct and [each for each in longer if each in shorter] == shorter:
            how = "without" if longer == _members(old) else "with"
            return [(f"{key}: {how} {_title(each)}", at) for at, each in enumerate(longer) if each not in shorter]
    return [(f"{key}: {_title(old)} to {_title(new)}", None)]


def _members(step: Any) -> list[Any]:
    return [] if step == "none" else list(step.get("chain", [step]))


def _title(value: Any) -> str:
    if not isinstance(value, dict):
        return figure(value) or "none"
    return value.get("name") or (" or " if "mix" in value else "+").join(
        map(_title, value.get("mix") or value["chain"])
    )
