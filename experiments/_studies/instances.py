"""The instances of a study: from its entries to loaded problems."""

from __future__ import annotations

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from evo_wh._api import loading
from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem, provenance
from evo_wh._search.stopping import STOPS
from evo_wh._tables.understanding import in_words
from evo_wh._variants import plugins
from evo_wh.experiments._studies.format import InstanceSpec, StudyFile, by_label

_MOST_NOTICES = 10


@dataclass(frozen=True)
class Instance:
    """A loaded problem, and how the study wants it run.

    Attributes:
        group: The name of its entry, which all instances that the entry generates share.
        budget: The stops and the target.
        variants: The only variants to run on it, with its own changes to them; or None for all.
        timeout: The seconds after which a run is ended, if the study gives them.
    """

    name: str
    group: str
    problem: Problem
    budget: dict[str, Any]
    variants: dict[str, Any] | None
    timeout: float | None


def entries(file: StudyFile, quick: bool) -> Iterator[InstanceSpec]:
    """The study's entries, each with a name. A pattern gives one for each file, and a list of files gives one."""
    listed = file.spec.instances
    for number, given in enumerate([listed] if isinstance(listed, str) else listed, 1):
        entry = given if isinstance(given, InstanceSpec) else InstanceSpec(files=given)
        if (entry.files is None) == (entry.generate is None) or entry.files == []:
            raise InputError(f"{file.place}, instance {number}: give either files or generate.")
        if entry.files is None:
            yield replace(entry, name=entry.name or f"generated {number}", count=1 if quick else entry.count)
        elif isinstance(entry.files, list):
            yield replace(entry, name=entry.name or " ".join(entry.files), count=1)
        else:
            yield from _matches(file, entry, entry.files)


def _matches(file: StudyFile, entry: InstanceSpec, pattern: str) -> Iterator[InstanceSpec]:
    if os.path.exists(file.folder / pattern):  # noqa: PTH110  (never raises)
        paths = [pattern]
    else:
        paths = sorted(glob.glob(pattern, root_dir=file.folder, recursive=True))  # noqa: PTH207
    if not paths:
        raise InputError(f"{file.place}: no file matches {pattern}. Paths start from {file.folder}.")
    for path in paths:
        name = entry.name or path
        if entry.name and len(paths) > 1:
            name = f"{entry.name} {path}"
        yield replace(entry, files=[path], name=name, count=1)


def load(file: StudyFile, named_entries: Sequence[InstanceSpec]) -> list[Instance]:
    instances: list[Instance] = []
    for entry in named_entries:
        with file.errors_about(str(entry.name)):
            instances += _instances_of(file, entry)
    for name, count in Counter(each.name for each in instances).items():
        if count > 1:
            raise InputError(f"{file.place}: two instances are called {name}. Give each its own name.")
    return instances


def _instances_of(file: StudyFile, entry: InstanceSpec) -> Iterator[Instance]:
    spec, group = file.spec, str(entry.name)
    kind = entry.problem or spec.problem
    if not kind:
        raise InputError('there is no problem to solve. Name one, as in problem = "batching".')
    options = _with_paths(kind, spec.options | entry.options, file.folder)
    has_own_stops = any(getattr(entry, key) is not None for key in STOPS)
    budget = {key: getattr(entry if has_own_stops else spec, key) for key in STOPS}
    budget["target"] = spec.target if entry.target is None else entry.target
    variants = None if entry.variants is None else by_label(entry.variants)
    for number in range(entry.count):
        if entry.generate is None:
            paths = [file.folder / each for each in entry.files or ()]
            problem = loading.load(kind, *paths, **options)
        else:
            problem = loading.load_generated(kind, entry.seed + number, entry.generate, options)
        name = f"{group} #{number + 1}" if entry.count > 1 else group
        yield Instance(name, group, problem, budget, variants, entry.timeout or spec.timeout)


def _with_paths(kind: str, options: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The options, with those that name a file starting from the study's folder."""
    for_files = loading.file_options(plugins.problem_class(kind))
    return options | {key: _from_folder(options[key], folder) for key in for_files if key in options}


def _from_folder(value: Any, folder: Path) -> Any:
    """A file's name as a path from the folder, and likewise each name in a dict of tables."""
    if isinstance(value, dict):
        return {name: _from_folder(each, folder) for name, each in value.items()}
    return folder / value if isinstance(value, str) and (folder / value).exists() else value


def how_read(instances: Sequence[Instance]) -> list[str]:
    """How the tables of the user's own files were understood, in words."""
    return in_words([table for each in instances if each.problem.files for table in provenance(each.problem).tables])


def notices(instances: Sequence[Instance]) -> list[str]:
    """What the readers had to say about the user's own files."""
    found = list(dict.fromkeys(text for each in instances if each.problem.files for text in each.problem.notices))
    rest = len(found) - _MOST_NOTICES
    if rest > 0:
        return [*found[:_MOST_NOTICES], f"The inputs have {rest:,} more notices. evo-wh inspect shows each one's."]
    return found
