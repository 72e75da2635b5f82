"""`evo-wh compile`."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numba

from evo_wh._api.loading import load_generated
from evo_wh._api.solving import solve
from evo_wh._base.cores import usable_cores
from evo_wh._base.errors import InputError
from evo_wh._base.kernel_cache import cache_of
from evo_wh._base.origins import is_built_in
from evo_wh._base.words import counted
from evo_wh._cli import parsing, progress
from evo_wh._cli.terminal import notify, say
from evo_wh._compiling import ahead, catalogue
from evo_wh._compiling.helper import compile_if_free
from evo_wh._model.problem import Problem
from evo_wh._variants.plugins import load_plugin, problem_class, working_problems

_MOST_CORES = 8  # unless more are asked for; each takes up to 700 MiB
_GENERATIONS = 2  # of a plug-in's example, which is enough to call each of its operators


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("compile")
    parser.add_argument("problems", nargs="*", metavar="PROBLEM", help="default: every problem")
    parser.add_argument("--cores", type=int, metavar="N", help=f"how many to use (default: all, up to {_MOST_CORES})")
    parser.add_plugins()
    given = parser.parse(arguments)
    if given.cores is not None and given.cores < 1:
        raise InputError("--cores must be at least 1.")
    if numba.config.DISABLE_JIT:
        raise InputError("Nothing is compiled while NUMBA_DISABLE_JIT is set. Unset it.")
    for plugin in given.plugin:
        load_plugin(plugin)
    kinds = [problem_class(name) for name in given.problems] or working_problems()

    started = time.perf_counter()
    keys = catalogue.for_problems(kind.name for kind in kinds if is_built_in(kind.__module__))
    if keys:
        missing = [key for key in keys if not _is_stored(key)]
        _compile(missing, given.cores or min(usable_cores(), _MOST_CORES))
        _check(keys)
        seconds = time.perf_counter() - started
        say(f"{counted(len(keys), 'kernel')} ready, of which {len(missing):,} had to be compiled, in {seconds:.0f} s.")
    for kind in kinds:
        if not is_built_in(kind.__module__):
            _solve_example(kind)
    return 0


def _is_stored(key: str) -> bool:
    kernel, signature = catalogue.kernel_and_signature(key)
    cache = cache_of(kernel)
    if not cache.has(signature) and cache.cache_path is None:
        raise InputError("There is no folder that compiled code can be written to. Set NUMBA_CACHE_DIR to one.")
    return cache.has(signature)


def _compile(keys: list[str], cores: int) -> None:
    """The helpers begin at the other end, since neighbours in the list call the same kernels."""
    with ahead.helpers(keys[::-1], cores - 1), progress.bar("compiling") as update:
        waiting = []
        for done, key in enumerate(keys):
            update(done / len(keys), key)
            if not compile_if_free(key):
                waiting.append(key)
        for key in waiting:
            _load(key)


def _check(keys: list[str]) -> None:
    """Loading each kernel also mends one that is damaged."""
    for key in keys:
        if not _load(key):
            folder = cache_of(catalogue.kernel_and_signature(key)[0]).cache_path
            raise InputError(f"Cannot write compiled code to {folder}. Make room, or set NUMBA_CACHE_DIR elsewhere.")


def _load(key: str) -> bool:
    """Load or compile a kernel, and say whether it is stored."""
    kernel, signature = catalogue.kernel_and_signature(key)
    kernel.compile(signature)
    return cache_of(kernel).has(signature)


def _solve_example(kind: type[Problem]) -> None:
    """A plug-in's kernels are known only by running them."""
    if kind.generate is Problem.generate:
        notify([f"{kind.name} has no generator, so there is no example to compile it with. Solve one instance of it."])
        return
    problem = load_generated(kind.name, 0, {}, {})
    for variant in problem.variants:
        solve(problem, variant, generations=_GENERATIONS)
    say(f"{kind.name} is ready, as far as its variants go on its example.")
