"""Pictures as data URIs, which keep a page in one file and a drawing's text away from the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

COLOURS = ["#1d6fa5", "#e08a1e", "#2f9e6e", "#c8453b", "#7b5ea7", "#8a6552", "#d46aa8", "#6b7785"]
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "evo-wh",
    "font.size": 11,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa5b1",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "legend.frameon": False,
}


def plotted(draw: Callable[[Any], object]) -> str:
    """What `draw` puts on a fresh pair of axes."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser brings its own fonts
        figure, svg = Figure(figsize=(9, 3.8), layout="constrained"), io.StringIO()
        draw(figure.add_subplot())
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return embedded(svg.getvalue())


def embedded(svg: str) -> str:
    printable = "".join(filter(lambda each: each >= " " or each == "\n", svg))  # XML forbids the rest
    return "data:image/svg+xml;base64," + base64.b64encode(printable.encode(errors="replace")).decode()
