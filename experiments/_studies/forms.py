"""The form in which a study's folder has each named variant, so that all its runs of `default` are of one `default`."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh._base import origins
from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem
from evo_wh._storage.identity import Fingerprints, Identity, Index, instance_settings, usual_in, variant_settings
from evo_wh._variants import editions, recipes
from evo_wh._variants.editions import Choice
from evo_wh._variants.recipes import Recipe


class _Recorded(NamedTuple):
    options: Mapping[str, Any]
    form: Mapping[str, Any]


class KeptForms:
    """A problem may suit a named variant to the instance, as to a large one. So each instance keeps its own form.

    A new instance gets today's, unless the variant has changed since the folder began. Then it gets that of its *case*.
    """

    def __init__(self, folder: Path, fingerprints: Fingerprints) -> None:
        self._folder, self._fingerprints = folder, fingerprints
        self._by_instance: dict[tuple[str, str], list[_Recorded]] = {}  # for a case and an input
        self._by_case: dict[str, Mapping[str, Any]] = {}
        self._is_current: dict[str, bool] = {}  # for a case: whether its recorded instances have today's forms
        self._by_version: dict[tuple[str, str], str] = {}  # for a problem and a name

    def choose(self, problem: Problem, recipe: Recipe) -> Choice:
        name = recipes.named_base(problem, recipe, self._folder)
        return editions.choose(problem, recipe, self._folder, self._kept(problem, name) if name else None)

    def entry(self, problem: Problem, choice: Choice) -> dict[str, Any]:
        """What a run's record says of its named variant: the form, under its case."""
        cases = {self._case(problem, name): form for name, form in choice.forms.items()}
        return {case: form for case, form in cases.items() if case is not None}

    def learn(self, records: Iterable[Mapping[str, Any]], asked: Iterable[tuple[Problem, Recipe]]) -> None:
        """Take the forms of a folder's records. Those of version 0.1.0 hold none, and are known by their variants."""
        unnamed: dict[str, Index[bool]] = {}
        for record in records:
            for case, form in record.get("forms", {}).items():
                self._by_case.setdefault(case, form)
                known = self._by_instance.setdefault((case, str(record["settings"]["input"])), [])
                if all(each.options != record["settings"]["options"] for each in known):
                    known.append(_Recorded(record["settings"]["options"], form))
            if "forms" not in record and "versions" in record:
                variants = unnamed.setdefault(record["versions"]["evo-wh"], Index())
                variants.add({key: record["settings"][key] for key in ("problem", "variant")}, True)
        for problem, recipe in asked:
            name = recipes.named_base(problem, recipe, self._folder)
            if name is None:
                continue
            if (own := self._own(problem, name)) is not None:
                is_todays = editions.form(problem, name, {name: own}) == editions.form(problem, name)
                case = str(self._case(problem, name))
                self._is_current[case] = is_todays and self._is_current.get(case, True)
            for version in unnamed.keys() & problem.earlier_variants.keys():
                if self._was_run(problem, recipe, version, unnamed[version]):
                    self._by_version[problem.name, name] = version

    def _kept(self, problem: Problem, name: str) -> Mapping[str, Any] | None:
        case = self._case(problem, name)
        if case in self._by_case:
            own = self._own(problem, name)
            return None if own is None and self._is_current.get(case) else {name: own or self._by_case[case]}
        return problem.earlier_variants.get(self._by_version.get((problem.name, name), ""))

    def _own(self, problem: Problem, name: str) -> Mapping[str, Any] | None:
        """The form that this very instance was run with. A later version may have more options than were recorded."""
        now = instance_settings(problem)
        known = self._by_instance.get((str(self._case(problem, name)), str(now["input"])), [])
        same = (
            each.form for each in known if all(now["options"].get(key) == value for key, value in each.options.items())
        )
        return next(same, None)

    def _was_run(self, problem: Problem, recipe: Recipe, version: str, variants: Index[bool]) -> bool:
        with suppress(InputError):
            variant = editions.choose(problem, recipe, self._folder, problem.earlier_variants[version]).variant
            settings = {"problem": problem.name, "variant": variant_settings(variant)}
            return bool(variants.find(Identity(settings, frozenset(usual_in(variant)))))
        return False

    def _case(self, problem: Problem, name: str) -> str | None:
        """Instances are of one case if the first release of the variant gave them the same form.

        The variants of a user's own problem change with its code, and then all its runs are new anyway.
        """
        first = next((forms[name] for forms in problem.earlier_variants.values() if name in forms), None)
        if first is None:
            return None
        own = None if origins.is_built_in(type(problem).__module__) else self._fingerprints.of([type(problem)])
        return hashlib.sha256(json.dumps([problem.name, name, first, own], sort_keys=True).encode()).hexdigest()[:16]
