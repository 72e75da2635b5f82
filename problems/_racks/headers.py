"""The columns of a rack warehouse's tables, as English, German, French, Spanish, SAP and Odoo exports head them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from evo_wh import Column, code_key
from evo_wh.problems._orders import QUANTITY, SKU, titles
from evo_wh.problems._units import CENTIMETRES_IN, KILOGRAMS_IN, with_units

UNITS = {"weight": KILOGRAMS_IN, "width": CENTIMETRES_IN, "height": CENTIMETRES_IN}


@lru_cache(maxsize=10_000)
def plain(text: str) -> str:
    """A word or phrase without regard to letter case, accents, and how its parts are joined."""
    letters = (each for each in unicodedata.normalize("NFKD", code_key(text)) if not unicodedata.combining(each))
    return re.sub(r"[\s_./()'\u2019-]+(?=\w)|[.)]$", "", "".join(letters))


def among(text: str, spellings: Iterable[str]) -> bool:
    return plain(text) in map(plain, spellings)


@lru_cache(maxsize=100)
def unit_in(title: str, measure: str) -> str | None:
    """The unit that a header ends in, such as kg in "Weight (kg)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    last_word = "".join(re.findall(r"[^\W_]+", spaced.lower())[-1:])
    if last_word in UNITS[measure]:
        return last_word
    stems = _OF_PALLET[measure] + _OF_SHELF[measure]
    return next((unit for unit in UNITS[measure] if among(title, (stem + unit for stem in stems))), None)


def _measure_column(name: str, stems: list[str], measure: str) -> Column:
    """A column that may be headed by any of the stems, with or without a unit of the measure."""
    spellings = []
    for stem in stems:
        spellings += [stem, *with_units(stem, UNITS[measure])]
    return Column(name, fallbacks=spellings)


def _maximal(words: list[str]) -> list[str]:
    """Headers for the upper limit of each word, such as "max weight" and "weight limit"."""
    before = ("max", "maximum", "maximale", "maximales")
    after = ("max", "maximum", "maximal", "maximale", "maximo", "maxima", "limit")
    prefixed = [f"{most} {word}" for word in words for most in before]
    suffixed = [f"{word} {most}" for word in words for most in after]
    return prefixed + suffixed


def _optional(name: str, fallbacks: str) -> Column:
    return Column(name, required=False, fallbacks=titles(fallbacks))


_OF_PALLET = {
    "weight": titles(
        "weight, gross weight, pallet weight, total weight, shipping weight, gewicht, bruttogewicht, palettengewicht, "
        "gesamtgewicht, brgew, mgewi, poids, poids brut, peso, peso bruto"
    ),
    "width": titles("width, pallet width, breite, breit, largeur, ancho, anchura"),
    "height": titles("height, pallet height, höhe, hoehe, hauteur, alto, altura"),
}
_LOADS = titles("weight, load, gewicht, last, poids, charge, peso, carga")
_CAPACITIES = titles(
    "load capacity, weight capacity, tragkraft, traglast, tragfähigkeit, fachlast, höchstgewicht, maximalgewicht, "
    "lgewi, capacité de charge, capacidad de carga"
)
_OF_SHELF = {
    "weight": [*_maximal(_LOADS), *_CAPACITIES],
    "width": [*_maximal(_OF_PALLET["width"]), *_OF_PALLET["width"]],
    "height": [*_maximal(_OF_PALLET["height"]), *_OF_PALLET["height"], "clear height", "lichte höhe"],
}

PALLET = Column(
    "pallet",
    ("pallet id", "sscc", "lpn"),
    fallbacks=titles(
        "pallet no, pallet nr, pallet number, pallet code, license plate, licence plate, handling unit, hu, "
        "storage unit, lenum, exidv, huident, package, palette, palettennummer, paletten nr, paletten id, palette id, "
        "lagereinheit, ladeeinheit, nve, n° palette, no palette, numéro de palette, code palette, colis, "
        "palet, palé, paleta, id palet, no palet, número de palet, tarima, paquete"
    ),
)
PRODUCT = Column("product", ("sku", "item", "article"), fallbacks=[*SKU.aliases, *SKU.fallbacks])
SHELF = Column(
    "shelf",
    fallbacks=titles(
        "shelf id, shelf code, shelf no, storage bin, bin, bin code, bin location, lgpla, location, location id, "
        "location code, location name, slot, lagerplatz, stellplatz, regalfach, regalplatz, fach, platz, lagerort, "
        "regal, emplacement, casier, étagère, ubicación, hueco, estante, estantería"
    ),
)
MEASURES = [_measure_column(name, stems, name) for name, stems in _OF_PALLET.items()]
STORED = Column(
    "stored",
    fallbacks=titles(
        "stored on, stored at, stored date, date stored, storage date, putaway date, received, received on, "
        "received at, received date, date received, receipt date, receiving date, goods receipt date, gr date, wdatu, "
        "arrived, arrival date, inbound date, incoming date, in date, date in, entry date, eingelagert, "
        "eingelagert am, einlagerung, einlagerungsdatum, einlagerdatum, wareneingang, wareneingangsdatum, we datum, "
        "eingangsdatum, date de stockage, stocké le, date de réception, date réception, réception, reçu le, "
        "date d'entrée, date entrée, fecha de almacenamiento, almacenado, fecha de recepción, fecha recepción, "
        "fecha de entrada, fecha entrada, fecha de ingreso, recibido"
    ),
)
EXPIRES = Column(
    "expires",
    ("expiry", "expiry date", "best before"),
    required=False,
    fallbacks=titles(
        "expiration date, expiration, expire date, expires on, expires at, exp date, exp, use by, use by date, "
        "sled/bbd, sled, shelf life expiration date, shelf life exp date, vfdat, best before date, best before end, "
        "best by, bbd, bbe, verfallsdatum, verfalldatum, ablaufdatum, verfallsdatum/mhd, mhd, haltbar bis, "
        "mindesthaltbarkeit, mindesthaltbarkeitsdatum, date d'expiration, date de péremption, péremption, dlc, "
        "date limite de consommation, dluo, ddm, fecha de caducidad, fecha caducidad, caducidad, "
        "fecha de vencimiento, fecha vencimiento, vencimiento, fecha de expiración, consumo preferente"
    ),
)
STATUS = Column("status", required=False, added=True)  # its other headers are in `holds`, since each of them counts

LIMITS = [_measure_column("max_weight" if name == "weight" else name, stems, name) for name, stems in _OF_SHELF.items()]
PLACE = [
    Column("row", fallbacks=titles("reihe, zeile, rangée, rang, ligne, fila")),
    Column("col", ("column",), fallbacks=titles("spalte, säule, colonne, columna")),
    Column("level", fallbacks=titles("tier, height (z), ebene, etage, niveau, nivel")),
    Column(
        "face",
        fallbacks=titles(
            "facing, faces, side, direction, orientation, seite, richtung, ausrichtung, côté, lado, cara, orientación"
        ),
    ),
]
ENVIRONMENT = _optional(
    "environment",
    "storage condition, storage conditions, climate, temperature zone, umgebung, lagerbedingung, lagerbedingungen, "
    "klima, environnement, ambiance, conditions de stockage, entorno, ambiente",
)

_CLASSES = titles(
    "class, storage class, hazard class, product class, lagerklasse, lgkla, klasse, gefahrenklasse, classe, clase, "
    "category, product category, material group, matkl, kategorie, warengruppe, catégorie, famille, categoría, familia"
)
CLASS = Column("class", fallbacks=_CLASSES)
CLASS_PAIR = [
    Column(f"class_{letter}", fallbacks=[f"{word} {mark}" for word in _CLASSES for mark in (letter, number)])
    for letter, number in ("a1", "b2")
]
FREQUENCY = Column(
    "frequency",
    fallbacks=titles(
        "freq, pick frequency, häufigkeit, haeufigkeit, frequenz, zugriffshäufigkeit, umschlagshäufigkeit, "
        "fréquence, frecuencia"
    ),
)
FORBIDDEN = _optional(
    "forbidden",
    "forbidden environment, forbidden environments, prohibited, not allowed, verboten, verbotene umgebung, "
    "verbotene umgebungen, interdit, interdits, environnements interdits, prohibido, prohibidos, entornos prohibidos",
)

_PALLETS = titles("pallets, paletten, palettes, palets, palés, paletas, tarimas")


def _stock_limit(name: str, words: str) -> Column:
    """A limit is taken only from a header that says pallets, since most systems keep theirs in pieces."""
    forms = ("{word} {pallets}", "{pallets} {word}", "{word} de {pallets}")
    spellings = [form.format(word=word, pallets=each) for word in titles(words) for each in _PALLETS for form in forms]
    return Column(name, required=False, fallbacks=spellings)


MIN_PALLETS = _stock_limit("min_pallets", "min, minimum, mindest, mindestbestand, mini, mínimo, stock min")
MAX_PALLETS = _stock_limit("max_pallets", "max, maximum, höchstbestand, maximalbestand, maxi, máximo, stock max")

PIECES = titles(
    "pcs, pieces, piece, units, eaches, cases, cartons, boxes, stück, stueck, stk, stückzahl",
    "pièces, unités, piezas, unidades, uds",
)
_COUNTS = titles(
    "{}, number of {}, no of {}, quantity {}, qty {}, anzahl {}, {} anzahl, menge {}",
    "nombre de {}, nb {}, quantité {}, número de {}, cantidad {}",
)
PALLET_COUNTS = [*(form.format(each) for each in _PALLETS for form in _COUNTS), "pallet qty", "pallet count"]
PALLETS_WANTED = Column(
    "quantity",
    (*QUANTITY.aliases, "pallets"),
    fallbacks=[*PALLET_COUNTS, *QUANTITY.fallbacks, *(form.format(each) for each in PIECES for form in _COUNTS)],
)

STOP = _optional("stop", "stop no, sequence, seq, step, halt, stopp, reihenfolge, arrêt, étape, parada, secuencia")


def optional(column: Column) -> Column:
    return replace(column, required=False)
