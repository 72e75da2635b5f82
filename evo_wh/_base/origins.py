"""Whose a module is: evo-wh's, a library's, or the user's own."""

from __future__ import annotations

import hashlib
import site
import sys
import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path

#: A result names the versions of these, so their code needs no watching.
_FOUNDATIONS = frozenset({"deap", "highspy", "llvmlite", "numba", "numpy", "scipy"})


def package_of(module: str) -> str:
    return module.partition(".")[0]


def is_built_in(module: str) -> bool:
    return package_of(module) == "evo_wh"


def is_foundation(module: str, file: str | None) -> bool:
    """Whether a module belongs to Python or to the numerical libraries. A user's `queue.py` does not."""
    package = package_of(module)
    if package in sys.stdlib_module_names:
        return file is None or is_installed(file)
    return package in _FOUNDATIONS


@cache
def is_installed(file: str) -> bool:
    """Whether a file came with Python, or was put in place by pip."""
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    path = Path(file).resolve()
    return any(path.is_relative_to(Path(folder).resolve()) for folder in folders)


@cache
def installed_digest(package: str) -> str:
    """A hash of an installed library's code, from the hashes that pip has listed."""
    listed = []
    for name in _distributions().get(package, ()):
        for file in metadata.distribution(name).files or ():
            if file.hash and file.suffix in (".py", ".so", ".pyd"):
                listed.append(file.hash.value)
    return hashlib.sha256(" ".join(sorted(set(listed))).encode()).hexdigest()


_distributions = cache(metadata.packages_distributions)
