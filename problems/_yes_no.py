"""Cells that say yes or no."""

from __future__ import annotations

YES = {"yes", "y", "true", "1", "1.0", "x", "ja", "oui", "sí", "si"}
_NO = {"no", "n", "false", "0", "0.0", "", "nein", "non"}


def is_yes(text: str, claim: str) -> bool:
    """Whether a cell affirms the claim. One that is neither yes nor no raises a ValueError."""
    if text.casefold() not in YES | _NO:
        raise ValueError(f"'{text[:40]}' does not say whether {claim}. Write yes or no.")
    return text.casefold() in YES
