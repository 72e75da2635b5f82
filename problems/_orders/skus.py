"""SKU codes: which spellings are one SKU, within the order lines and in the tables beside them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from evo_wh import Inputs, Records, code_key


class Names:
    """SKUs by name in any spelling. A table beside the orders may bring further ones."""

    def __init__(self, names: list[str]) -> None:
        self.names = list(names)
        self._numbers = {code_key(name): at for at, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        return self._numbers.get(code_key(name))

    def add(self, name: str) -> int:
        number = self._numbers.setdefault(code_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number

    def codes_in(self, table: Records, inputs: Inputs, *, blank: bool = False) -> list[str]:
        """The `sku` column of a table beside the orders, in the spelling of these names where it has another."""
        note_wider_merge([*self.names, *table.text("sku", blank=True)], inputs)
        table.check_codes("sku", self.names)
        return table.text("sku", blank=blank)


def note_wider_merge(codes: Iterable[str], inputs: Inputs) -> None:
    """Mark the reading as corrected if it merges codes that version 0.1.0 kept apart."""
    distinct = set(codes)
    earlier = {unicodedata.normalize("NFC", code).replace("\u00a0", " ").casefold() for code in distinct}
    if len(set(map(code_key, distinct))) != len(earlier):
        inputs.corrected("SKU codes that differ only in spaces or unseen characters are one SKU")
