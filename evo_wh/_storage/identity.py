"""What a result depends on, so that stored work is never taken for that of other inputs or other code.

An identity lists every option and setting. A later version has more of them, so two identities are the same if they
differ only in entries that the older lacks and the newer has at their defaults.
"""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeVar

from evo_wh._base import origins, sources
from evo_wh._base.fingerprint import Fingerprint, Walk
from evo_wh._base.kernel_cache import outdated_version
from evo_wh._base.settings import is_plain, parameters, plain
from evo_wh._model.problem import Problem, provenance
from evo_wh._variants import registry, steps
from evo_wh._variants.steps import Step, Use
from evo_wh._variants.variant import Method, Numbers, Variant

T = TypeVar("T")


@dataclass(frozen=True)
class Identity:
    """`settings` is what gets stored. `usual` has its paths, such as `options.routing`, that an older may lack."""

    settings: dict[str, Any]
    usual: frozenset[str]

    def __or__(self, more: Mapping[str, Any]) -> Identity:
        """With further entries, of which those that are None are usual."""
        unset = {path for path, value in flat(more).items() if value is None}
        return Identity({**self.settings, **more}, self.usual | unset if unset else self.usual)

    @property
    def entries(self) -> dict[str, Any]:
        return flat(self.settings)


class _RunWalk(Walk):
    """A kernel goes on running as it was compiled, whatever has been changed in a notebook since."""

    def visit_kernel(self, kernel: Any) -> None:
        super().visit_kernel(kernel)
        self.visit(outdated_version(kernel))


class Fingerprints:
    """The fingerprint of each function or class as it was when first asked for, before runs could change its state."""

    def __init__(self) -> None:
        self.blind_spots: set[str] = set()
        self._taken: dict[int, tuple[Any, Fingerprint]] = {}

    def of(self, things: Iterable[Any]) -> dict[str, str]:
        found = [asdict(self._one(thing)) for thing in things]
        parts = {part: " ".join(sorted(each[part] for each in found)) for part in ("code", "files", "values")}
        hashes = {part: hashlib.sha256(text.encode()).hexdigest() for part, text in parts.items()}
        return {**hashes, "python": f"{sys.version_info.major}.{sys.version_info.minor}"}

    def _one(self, thing: Any) -> Fingerprint:
        if id(thing) not in self._taken:
            package = origins.package_of(getattr(thing, "__module__", None) or "")
            walk = _RunWalk({package} - {"evo_wh"})
            self._taken[id(thing)] = thing, walk.fingerprint(thing)
            self.blind_spots |= walk.blind_spots
        return self._taken[id(thing)][1]


def identity(problem: Problem, variant: Variant | Method, fingerprints: Fingerprints | None = None) -> Identity:
    """The problem, hashes of its input, its options, the variant, and hashes of outside code. No path is part of it."""
    modules = {each.__module__ for each in _outside_code(problem, variant)}
    origin = provenance(problem)
    settings = {
        **instance_settings(problem),
        "variant": variant_settings(variant),
        "code": sorted(sources.known[module].digest for module in modules if module in sources.known),
    }
    if origin.corrections:
        settings["corrections"] = list(origin.corrections)
    usual = {f"options.{name}" for name in origin.usual}
    usual = {path for path in flat(settings) if ".".join(path.split(".")[:2]) in usual} | usual_in(variant)
    if things := outside_things(problem, variant):
        settings["fingerprint"] = (fingerprints or Fingerprints()).of(things)
        if _files_tell_all(modules) and len(things) == len(_outside_code(problem, variant)):
            usual |= flat({"fingerprint": settings["fingerprint"]}).keys()  # version 0.1.0 took none
    return Identity(settings, frozenset(usual))


def instance_settings(problem: Problem) -> dict[str, Any]:
    origin = provenance(problem)
    options = {**problem.options, **origin.flags, **dict.fromkeys(origin.table_options, "given")}
    return {"problem": problem.name, "input": [digest for _, digest in origin.digests], "options": plain(options)}


def variant_settings(variant: Variant | Method) -> dict[str, Any]:
    return dict(plain({name: value for name, value in variant.as_data().items() if name != "name"}))


def usual_in(variant: Variant | Method) -> set[str]:
    """The paths of a variant's numbers, empty slots and operator settings that are at their defaults."""
    if isinstance(variant, Method):
        return set(_usual_settings(variant.use, "variant.baseline"))
    numbers, defaults = asdict(variant.numbers), asdict(Numbers())
    usual = {f"variant.{name}" for name in numbers if numbers[name] == defaults[name]}
    usual |= {f"variant.{slot}" for slot in registry.SLOTS if slot not in variant.slots}
    for slot, step in variant.slots.items():
        usual.update(_usual_settings(step, f"variant.{slot}"))
    return usual


def _usual_settings(step: Step, path: str) -> Iterator[str]:
    if isinstance(step, Use):
        for name, parameter in parameters(step.operator.function).items():
            value = plain(step.settings[name])
            if value == plain(parameter.default):
                yield from flat({f"{path}.{name}": value})
        return
    kind = "mix" if isinstance(step, steps.Mix) else "chain"
    for number, member in enumerate(step.steps, 1):
        yield from _usual_settings(member, f"{path}.{kind}.{number}")


def outside_things(problem: Problem, variant: Variant | Method) -> list[Any]:
    """The user's classes and functions in a run, and the values of settings that JSON cannot hold."""
    options = [value for name, value in problem.options.items() if name not in provenance(problem).table_options]
    settings = [value for use in variant.uses for value in use.settings.values()]
    return [*_outside_code(problem, variant), *(value for value in (*options, *settings) if not is_plain(value))]


def _outside_code(problem: Problem, variant: Variant | Method) -> list[Any]:
    operators = [*(use.operator for use in variant.uses), *registry.available("baseline", problem.name)]
    code: dict[Any, None] = dict.fromkeys([type(problem), *(each.function for each in operators)])
    return [each for each in code if not origins.is_built_in(each.__module__)]


def _files_tell_all(modules: set[str]) -> bool:
    """Whether these modules have files, and import no other module of the user's that has anything in it."""
    return {name for name, source in sources.with_imports(modules).items() if source.text} == modules


class Index(Generic[T]):
    """Stored things, found by an identity that is the same as theirs. Of several, the latest is found."""

    def __init__(self) -> None:
        self._by_paths: dict[tuple[str, ...], dict[str, T]] = {}

    def add(self, settings: Mapping[str, Any], thing: T) -> None:
        entries = flat(settings)
        paths = tuple(sorted(entries))
        self._by_paths.setdefault(paths, {})[repr([entries[path] for path in paths])] = thing

    def find(self, wanted: Identity) -> T | None:
        entries = wanted.entries
        needed = entries.keys() - wanted.usual
        for paths in sorted(self._by_paths, key=len, reverse=True):
            if needed.issubset(paths) and entries.keys() >= set(paths):
                found = self._by_paths[paths].get(repr([entries[path] for path in paths]))
                if found is not None:
                    return found
        return None


def differences(old: Mapping[str, Any], new: Identity, problem: Problem) -> list[str]:
    """What keeps a run from going on from a stored one, in words."""
    found = ["a plug-in has changed"] if _code_differs(old, new.settings) else []
    if old["input"] != new.settings["input"]:
        changed = [name for name, digest in provenance(problem).digests if digest not in old["input"]]
        found += [f"the input {name} differs" for name in changed] or ["the inputs differ in number or order"]
    for how in sorted(set(new.settings.get("corrections", ())) - set(old.get("corrections", ()))):
        found.append(f"the input is now read otherwise: {how}")
    before, after = flat(old), new.entries
    for path in sorted(before.keys() | after.keys()):
        told = path.partition(".")[0] in ("code", "fingerprint", "input") or (path == "corrections" and found)
        added_since = path in new.usual and path not in before
        if not told and not added_since and before.get(path) != after.get(path):
            was, is_now = ("not given" if each.get(path) is None else each[path] for each in (before, after))
            found.append(f"{path} was {was} and is {is_now}")
    return found


def doubt(old: Mapping[str, Any], new: Identity) -> str | None:
    """Why outside code that seems the same as that of a stored run may not be."""
    before, after = old.get("fingerprint"), new.settings.get("fingerprint")
    if before == after or (before is None and "fingerprint.code" in new.usual):
        return None
    if before is None or after is None or before["python"] != after["python"]:
        return "It cannot tell whether all of your own code is as it was then"
    return "A value that your own code reads, such as a global variable, is not as it was then"


def _code_differs(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    before, after = old.get("fingerprint"), new.get("fingerprint")
    if before is None or after is None:
        return not set(new["code"]) <= set(old["code"]) or bool(old["code"]) != bool(after)
    comparable = before["python"] == after["python"]
    return bool(before["files"] != after["files"] or (comparable and before["code"] != after["code"]))


def flat(data: Mapping[str, Any], path: str = "") -> dict[str, Any]:
    """Each value under its path. The members of a chain or a mix count from 1."""
    entries: dict[str, Any] = {}
    for key, value in data.items():
        if key in ("chain", "mix") and isinstance(value, list):
            value = {str(number): member for number, member in enumerate(value, 1)}
        if isinstance(value, Mapping):
            entries |= flat(value, f"{path}{key}.")
        else:
            entries[path + key] = value
    return entries
