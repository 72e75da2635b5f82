"""Where each part of a warehouse is: in a folder, a workbook or a dict."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh import Column, InputError, Inputs, Records
from evo_wh.problems._orders import ITEM_TITLES, PRODUCT_TITLES, titles
from evo_wh.problems._racks.headers import PRODUCT, among

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_OTHER_NAMES = {
    "floor": titles("floor plan, layout, grundriss, hallenplan, plan de sol, plano"),
    "shelves": titles("shelf, locations, bins, regale, lagerplätze, emplacements, étagères, ubicaciones, estantes"),
    "products": titles("product, items, materials, produkte, artikel, produits, articles, productos, artículos"),
    "incompatible": titles(
        "incompatibles, incompatibility, incompatibilities, unverträglich, unverträglichkeiten, inkompatibel, "
        "incompatibilités, incompatibilidades"
    ),
    "stock": titles("stocks, inventory, bestand, lagerbestand, inventaire, existencias, inventario"),
}


class Part(NamedTuple):
    """A file or a table in memory, and the sheet to prefer if it is a workbook."""

    source: Any
    sheet: str

    def read(self, inputs: Inputs, *columns: str | Column) -> Records:
        return inputs.table(*columns, source=self.source, sheet=self.sheet)

    def read_goods(self, inputs: Inputs, columns: Sequence[Column], known: Sequence[str]) -> tuple[Records, Column]:
        """A table that names `known` products, and its column for them. In SAP, Item is the number of the line."""
        table = self.read(inputs, *columns)
        title = table.title("product") or ""
        rival = next((each for each in table.unread if among(each, PRODUCT_TITLES)), None)
        items = set(table.text("product", blank=True)) if rival and among(title, ITEM_TITLES) else set()
        if not items or not all(map(str.isdigit, items)):
            return table, PRODUCT
        if items.issubset(known):
            inputs.notice(
                f"{table.source}: '{title}' is read as the product, not '{rival}'. "
                "If it numbers the lines, give --column product=HEADER."
            )
            return table, PRODUCT
        product = Column("product", header=rival)
        return self.read(inputs, *(product if each is PRODUCT else each for each in columns)), product


def given(inputs: Inputs, source: Any, name: str) -> Part:
    """A part that the user named apart from the warehouse."""
    is_workbook = isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in _WORKBOOKS
    sheets = inputs.sheets(source) if is_workbook else []
    if name in sheets:
        return Part(source, name)
    spelled_otherwise = (sheet for sheet in sheets if among(sheet, [name]))
    return Part(source, next(spelled_otherwise, name))


def required(inputs: Inputs, name: str) -> Part:
    part = find(inputs, name)
    if part is None:
        whole = inputs.sources[0]
        is_workbook = isinstance(whole, Path) and not whole.is_dir()
        wanted = f"sheet '{name}'" if is_workbook else _file(name)
        raise InputError(f"The warehouse {whole if isinstance(whole, Path) else 'given'} has no {wanted}. Add it.")
    return part


def find(inputs: Inputs, name: str) -> Part | None:
    whole = inputs.sources[0]
    if isinstance(whole, Mapping):
        exact = [key for key in whole if key in (name, _file(name))]
        found = [Part(whole[key], name) for key in exact or _called(name, map(str, whole))]
    elif isinstance(whole, Path) and os.path.isdir(whole):  # noqa: PTH112  (never raises)
        files = sorted(file.name for file in whole.glob("*"))
        exact = [file for file in files if file.casefold() == _file(name)]
        exact = exact or [file for file in files if file.casefold().partition(".")[0] == name]
        others = [file for file in _called(name, files) if (whole / file).is_file()]
        found = [Part(whole / file, name) for file in exact or others]
    elif isinstance(whole, Path) and inputs.text(whole) is None:
        sheets = inputs.sheets(whole)
        exact = [name] if name in sheets else []
        found = [Part(whole, sheet) for sheet in exact or _called(name, sheets)]
    else:
        raise InputError("The first input is the warehouse. Give its folder, its workbook, or a dict of its tables.")
    if found and not exact and name == "incompatible":
        inputs.corrected("the incompatible classes are found under another spelling of their name")
    return found[0] if found else None


def _file(name: str) -> str:
    return "floor.txt" if name == "floor" else f"{name}.csv"


def _called(name: str, names: Iterable[str]) -> list[str]:
    """The files or sheets that have a part's name in any letter case, or else its name in other words."""
    stems = {title: title.partition(".")[0] for title in names}
    own = [title for title, stem in stems.items() if among(stem, [name])]
    return own or [title for title, stem in stems.items() if among(stem, _OTHER_NAMES[name])]
