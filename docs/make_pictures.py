"""Remake the manual's pictures from the reports of the guides' own commands.

    python docs/make_pictures.py [GUIDE...]

It needs the development install, and Chromium as `chromium`. To refresh the output that a guide quotes, see what its
commands print now with `python tests/support/manual.py docs/guides/GUIDE.md`.
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageOps

DOCS = Path(__file__).resolve().parent
FOLLOW_A_PAGE = DOCS.parent / "tests/support/manual.py"
WIDTH, WINDOW_HEIGHT, MARGIN = 960, 2400, 12  # in pixels
COLOURS = 256

_SECTION = re.compile(r"<section\b[^>]*>\s*<h2>(.*?)</h2>.*?</section>", re.DOTALL)
_ALL_BUT_SECTIONS = "body > :not(section)"
_ALL_BUT_CHARTS = f"{_ALL_BUT_SECTIONS}, table"


class Picture(NamedTuple):
    """A part of the report that a guide writes to `out`.

    Attributes:
        sections: The titles of the sections that it shows.
        hidden: A CSS selector for what else to leave out.
    """

    file: str
    guide: str
    sections: Sequence[str]
    hidden: str = _ALL_BUT_SECTIONS


PICTURES = [
    Picture("report.png", "batching", ["Where the pickers walk"], ".bars, .tiles, .box, .note, footer"),
    Picture("guides/pictures/exports.png", "exports", ["Where the pickers walk"]),
    Picture("guides/pictures/batching.png", "batching", ["Pick lists"], f"{_ALL_BUT_SECTIONS}, .card:nth-child(n+2)"),
    Picture("guides/pictures/shift.png", "shift", ["The shift"]),
    Picture("guides/pictures/slotting.png", "slotting", ["Where the pickers walk"]),
    Picture("guides/pictures/pods.png", "pods", ["Visits per order"], _ALL_BUT_CHARTS),
    Picture("guides/pictures/zones.png", "zones", ["Workload of each zone"], _ALL_BUT_CHARTS),
    Picture("guides/pictures/putaway.png", "putaway", ["The floor"]),
    Picture("guides/pictures/retrieval.png", "retrieval", ["The floor"]),
    Picture("guides/pictures/sites.png", "sites", ["Capacities"]),
    Picture("guides/pictures/levels.png", "levels", ["The warehouse from the side"]),
]


def follow(guide: str, folder: Path) -> str:
    """Run a guide's commands in the folder, and give the report that they write."""
    page = DOCS / "guides" / f"{guide}.md"
    printed = subprocess.check_output([sys.executable, FOLLOW_A_PAGE, page, folder], text=True)
    report = folder / "out/report.html"
    if not report.exists():
        raise SystemExit(f"{printed}\nThe guide {guide} wrote no out/report.html.")
    return report.read_text(encoding="utf-8")


def excerpt(report: str, picture: Picture) -> str:
    """The report with nothing but what the picture shows."""
    missing = set(picture.sections) - set(_SECTION.findall(report))
    if missing:
        raise SystemExit(f"The report of the guide {picture.guide} has no section {', '.join(sorted(missing))}.")
    shorter = _SECTION.sub(lambda section: section[0] if section[1] in picture.sections else "", report)
    return shorter.replace("</style>", f"{picture.hidden} {{ display: none !important; }}</style>", 1)


def photograph(html: str, folder: Path) -> Image.Image:
    """The page as a browser shows it, without the empty space around it."""
    page, shot = folder / "excerpt.html", folder / "excerpt.png"
    page.write_text(html, encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--hide-scrollbars", "--disable-lcd-text"]
    flags += [f"--user-data-dir={folder / 'profile'}", f"--window-size={WIDTH},{WINDOW_HEIGHT}", f"--screenshot={shot}"]
    subprocess.run(["chromium", *flags, page.as_uri()], check=True, capture_output=True)
    with Image.open(shot) as opened:
        image = opened.convert("RGB")
    content = image.crop(ImageOps.invert(image).getbbox())
    return ImageOps.expand(content, MARGIN, "white")


def main(guides: Sequence[str]) -> None:
    for guide in guides or dict.fromkeys(picture.guide for picture in PICTURES):
        with tempfile.TemporaryDirectory() as scratch:
            report = follow(guide, Path(scratch))
            for picture in (each for each in PICTURES if each.guide == guide):
                image = photograph(excerpt(report, picture), Path(scratch))
                small = image.quantize(COLOURS, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
                target = DOCS / picture.file
                target.parent.mkdir(exist_ok=True)
                small.save(target, optimize=True)
                print(f"{picture.file}: {image.width} by {image.height}, {target.stat().st_size // 1000} KB")


if __name__ == "__main__":
    main(sys.argv[1:])
