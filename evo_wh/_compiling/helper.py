"""What a process does that helps with compiling. It takes the kernels' keys in the catalogue."""

from __future__ import annotations

import os
from collections.abc import Iterable

from evo_wh._base.kernel_cache import cache_of
from evo_wh._compiling import catalogue


def compile_if_free(key: str) -> bool:
    """Compile a kernel that is not in the cache. False if another process is doing that just now."""
    kernel, signature = catalogue.kernel_and_signature(key)
    cache = cache_of(kernel)
    if cache.is_being_compiled(signature):
        return False
    if not cache.has(signature):
        kernel.compile(signature)
    return True


def main(keys: Iterable[str]) -> None:
    parent = os.getppid()
    for key in keys:
        if os.getppid() != parent:  # the run was killed
            return
        compile_if_free(key)
