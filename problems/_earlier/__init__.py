"""Named variants as released versions had them, with every setting spelled out. An entry never changes.

A version's file has each variant that was new in it, and each that a later version has changed.
"""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any

_VERSIONS = ("0.1.0", "0.2.0")  # from the oldest on


@cache
def earlier_variants(problem: str, case: str = "usual") -> dict[str, dict[str, Any]]:
    """A problem's variants by version. A `case`, such as a large instance, lists those that differ from the usual."""
    found = {}
    for version in _VERSIONS:
        released = json.loads(Path(__file__).with_name(f"{version}.json").read_bytes())
        found[version] = released.get(f"{problem}, usual", {}) | released.get(f"{problem}, {case}", {})
    return {version: forms for version, forms in found.items() if forms}
