"""The differences between two variants on one instance, and the variants that lie between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import fields
from typing import Any, NamedTuple

from evo_wh import InputError, Problem
from evo_wh._base.words import figure
from evo_wh._search.stopping import STOPS
from evo_wh._variants import registry
from evo_wh._variants.editions import Choice
from evo_wh._variants.variant import Numbers, Variant

Step = dict[str, Any]  # an operator with all its settings, a chain or a mix, as `steps.as_data` gives it
Members = dict[str, Step]  # of a chain or a mix, in their order, by names such as swap and swap#2
_EMPTY: Step = {"name": "none"}


class Place(NamedTuple):
    """What a difference is about. It is the same on every instance, even where the values are not.

    Attributes:
        path: Such as `population`, `mutate` or `mutate.swap.weight`.
        member: For a chain or a mix, the member that comes or goes.
    """

    path: str
    member: str = ""


ENCODING = Place("encoding")
_THE_STOPS = Place("the stops")


class Differences:
    """The differences between two genetic variants. Any set of them can be made, and gives a valid variant.

    Args:
        problem: The instance that both were resolved on.
        source: The variant in which no change is made.
        target: The variant in which all are.
        with_stops: Whether the variants' own stops count, as they do in a study without a budget.

    Attributes:
        changes: For each difference, what changes in words, such as `0.1 to 0.3`.
        with_encoding: The changes that are part of the difference `ENCODING`, in words.
    """

    def __init__(self, problem: Problem, source: Choice, target: Choice, with_stops: bool) -> None:
        self._source = _spelled_out(source)
        self._target = _spelled_out(target)
        self._with_stops = with_stops
        self._bound = _bound_operators(problem, source, self._target["encoding"])
        self._bound |= _bound_operators(problem, target, self._source["encoding"])
        blend = self._blend(made=())
        blend.variant(self._source, self._target)
        self.changes = blend.changes
        self.with_encoding = blend.with_encoding

    def between(self, made: Collection[Place]) -> dict[str, Any]:
        """The source's data with these changes made."""
        return self._blend(made).variant(self._source, self._target)

    def _blend(self, made: Collection[Place]) -> _Blend:
        return _Blend(made, self._bound, self._with_stops)


def _spelled_out(choice: Choice) -> dict[str, Any]:
    """A variant's data in full. A size such as `4n` stays as it is, so that it reads the same on every instance."""
    data = choice.variant.as_data()
    for key in ("population", "offspring"):
        if str(choice.data.get(key)).endswith("n"):
            data[key] = choice.data[key]
    return data


def _bound_operators(problem: Problem, choice: Choice, other_encoding: str) -> set[tuple[str, str]]:
    """The slot and name of each operator that the other encoding lacks, or has another of under the same name."""
    assert isinstance(choice.variant, Variant)
    bound = set()
    for use in choice.variant.uses:
        try:
            namesake = registry.find(use.slot, use.operator.name, problem.name, other_encoding, place="")
        except InputError:
            namesake = None
        if namesake is not use.operator:
            bound.add((use.slot, use.operator.name))
    return bound


class _Blend:
    """One pass over two variants. It notes each difference, and takes the target's side of those that are `made`."""

    def __init__(self, made: Collection[Place], bound: Collection[tuple[str, str]], with_stops: bool) -> None:
        self._made = made
        self._bound = bound
        self._with_stops = with_stops
        self.changes: dict[Place, str] = {}
        self.with_encoding: list[str] = []

    def variant(self, old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
        data = {"encoding": self._value(ENCODING.path, old["encoding"], new["encoding"])}
        if "front" in new:  # which is the study's
            data["front"] = new["front"]
        for number in fields(Numbers):
            if number.name not in STOPS:
                data[number.name] = self._value(number.name, old[number.name], new[number.name])
        stops_differ = self._with_stops and any(old[key] != new[key] for key in STOPS)
        stops = new if stops_differ and self._is_made(_THE_STOPS, "") else old
        data |= {key: stops[key] for key in STOPS}
        for slot in registry.SLOTS:
            old_step, new_step = (_EMPTY if end[slot] == "none" else end[slot] for end in (old, new))
            data[slot] = self._step(slot, old_step, new_step)
        return data

    def _is_made(self, place: Place, change: str, *steps: Step) -> bool:
        """Note a difference. If one of the `steps` that it brings or removes needs an encoding, it goes with that."""
        if any(self._is_bound(place.path, step) for step in steps):
            self.with_encoding.append(f"{place.path}: {change}")
            return ENCODING in self._made
        self.changes[place] = change
        return place in self._made

    def _is_bound(self, path: str, step: Step) -> bool:
        slot = path.partition(".")[0]
        return any((slot, name) in self._bound for name in _operator_names(step))

    def _value(self, path: str, old: Any, new: Any) -> Any:
        if old == new:
            return old
        return new if self._is_made(Place(path), f"{_in_words(old)} to {_in_words(new)}") else old

    def _step(self, path: str, old: Step, new: Step) -> Step:
        if old == new:
            return old
        if "name" in old and old["name"] == new.get("name") and not self._is_bound(path, old):
            return {key: self._value(f"{path}.{key}", old[key], new[key]) for key in old}
        for kind in ("chain", "mix"):
            if kind in old or kind in new:
                shared = _members(old, kind).keys() & _members(new, kind).keys()
                if shared or _EMPTY in (old, new):
                    return self._chain(path, old, new) if kind == "chain" else self._mix(path, old, new)
        return new if self._is_made(Place(path), f"{_title(old)} to {_title(new)}", old, new) else old

    def _chain(self, path: str, old: Step, new: Step) -> Step:
        """Members that take the place of others do so in one change, since the chain may need one or the other."""
        before, after = _members(old, "chain"), _members(new, "chain")
        kept = {name: self._step(f"{path}.{name}", before[name], after[name]) for name in before if name in after}
        leaving, coming = _own_members(before, after), _own_members(after, before)
        for position in dict.fromkeys([*leaving, *coming]):
            gone, come = leaving.get(position, {}), coming.get(position, {})
            if gone and come:
                change = f"{'+'.join(gone)} to {'+'.join(come)}"
                is_made = self._is_made(Place(path, change), change, *gone.values(), *come.values())
                kept |= come if is_made else gone
            else:
                kept |= self._kept_of(path, gone, come)
        members = [kept[name] for name in self._order(path, before, after) if name in kept]
        for end, own in ((old, before), (new, after)):
            if members == list(own.values()):
                return end
        return _joined(members, {"chain": members})

    def _mix(self, path: str, old: Step, new: Step) -> Step:
        before, after = _members(old, "mix"), _members(new, "mix")
        old_weights, new_weights = _weights(old), _weights(new)
        # A member keeps its weight if only one end gives it any.
        old_weights, new_weights = new_weights | old_weights, old_weights | new_weights
        kept, weights = {}, dict(old_weights)
        for name in before:
            if name in after:
                kept[name] = self._step(f"{path}.{name}", before[name], after[name])
                weights[name] = self._value(f"{path}.{name}.weight", old_weights[name], new_weights[name])
        gone = {name: step for name, step in before.items() if name not in after}
        come = {name: step for name, step in after.items() if name not in before}
        kept |= self._kept_of(path, gone, come)
        adaptive = self._value(f"{path}.adaptive", old.get("adaptive", False), new.get("adaptive", False))
        names = [name for name in self._order(path, before, after) if name in kept]
        mix = {"mix": [kept[name] | {"weight": weights[name]} for name in names], "adaptive": adaptive}
        shortest = _joined([kept[name] for name in names], mix)
        if shortest != old and mix in (old, new):  # an end may be a mix of one
            return mix
        return shortest

    def _kept_of(self, path: str, gone: Members, come: Members) -> Members:
        """Of the members that only the source has, and those that only the target has, the ones to use."""
        kept = {}
        for name, step in gone.items():
            if not self._is_made(Place(path, name), f"without {_member_title(name, step)}", step):
                kept[name] = step
        for name, step in come.items():
            if self._is_made(Place(path, name), f"with {_member_title(name, step)}", step):
                kept[name] = step
        return kept

    def _order(self, path: str, before: Members, after: Members) -> list[str]:
        """The members of both ends in one order. Where the ends disagree on it, that is a difference."""
        old_order = [name for name in before if name in after]
        new_order = [name for name in after if name in before]
        change = f"{', '.join(old_order)} to {', '.join(new_order)}"
        if old_order != new_order and self._is_made(Place(f"{path}, order"), change):
            return _merged(after, before)
        return _merged(before, after)


def _members(step: Step, kind: str) -> Members:
    """The members of a step, without their weights. What is not of this kind counts as its only member."""
    if step == _EMPTY:
        return {}
    members, seen = {}, Counter[str]()
    for member in step.get(kind, [step]):
        name = member.get("name") or ("mix" if "mix" in member else "chain")
        seen[name] += 1
        numbered = name if seen[name] == 1 else f"{name}#{seen[name]}"
        members[numbered] = {key: value for key, value in member.items() if key != "weight"}
    return members


def _weights(step: Step) -> dict[str, float]:
    if "mix" not in step:
        return {}
    return {name: member["weight"] for name, member in zip(_members(step, "mix"), step["mix"], strict=True)}


def _own_members(members: Members, others: Members) -> dict[str | None, Members]:
    """The members that the others lack, by the shared member that they follow."""
    groups: dict[str | None, Members] = {}
    last_shared = None
    for name, step in members.items():
        if name in others:
            last_shared = name
        else:
            groups.setdefault(last_shared, {})[name] = step
    return groups


def _merged(leading: Members, others: Members) -> list[str]:
    """The leading names in their order, with each other name put after the one that it follows among the others."""
    names, position = list(leading), 0
    for name in others:
        if name not in names:
            names.insert(position, name)
        position = names.index(name) + 1
    return names


def _joined(members: list[Step], several: Step) -> Step:
    """A chain or a mix of fewer than two members is written without it."""
    if len(members) > 1:
        return several
    return members[0] if members else _EMPTY


def _operator_names(step: Step) -> Iterator[str]:
    if "name" in step:
        yield step["name"]
    for member in step.get("chain") or step.get("mix") or ():
        yield from _operator_names(member)


def _member_title(name: str, step: Step) -> str:
    if "name" in step:
        return name
    return f"{name} of {_title(step)}"


def _title(step: Step) -> str:
    if "name" in step:
        return str(step["name"])
    if "mix" in step:
        return " or ".join(map(_title, step["mix"]))
    return "+".join(map(_title, step["chain"]))


def _in_words(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.10g}"  # `figure` would round two close values to the same
    return figure(value) or "none"
