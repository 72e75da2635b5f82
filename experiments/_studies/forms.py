"""The form in which a study's folder has each named variant, so that all its runs of `default` are of one `default`."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from evo_wh._base import origins
from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem
from evo_wh._storage.identity import Fingerprints, Identity, Index, usual_in, variant_settings
from evo_wh._variants import editions, recipes
from evo_wh._variants.editions import Choice
from evo_wh._variants.recipes import Recipe


class KeptForms:
    """A problem may suit a named variant to the instance, as to a large one. Each such *case* has its own form."""

    def __init__(self, folder: Path, fingerprints: Fingerprints) -> None:
        self._folder, self._fingerprints = folder, fingerprints
        self._by_case: dict[str, Mapping[str, Any]] = {}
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
            if "forms" not in record and "versions" in record:
                variants = unnamed.setdefault(record["versions"]["evo-wh"], Index())
                variants.add({key: record["settings"][key] for key in ("problem", "variant")}, True)
        for problem, recipe in asked:
            for version in unnamed.keys() & problem.earlier_variants.keys():
                name = recipes.named_base(problem, recipe, self._folder)
                if name is not None and self._was_run(problem, recipe, version, unnamed[version]):
                    self._by_version[problem.name, name] = version

    def _kept(self, problem: Problem, name: str) -> Mapping[str, Any] | None:
        case = self._case(problem, name)
        if case in self._by_case:
            return {name: self._by_case[case]}
        return problem.earlier_variants.get(self._by_version.get((problem.name, name), ""))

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
