"""The figures' common look, and their way into an HTML page."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo

import matplotlib.dates
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fieldkit.acoustics.arrays import Floats
from fieldkit.problems import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED, GREEN = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73"
INK, GREY, PALE = "#1d2733", "#8793a0", "#dfe5eb"

WIDTH_IN = 9.0
# More points than this are drawn as a picture, to keep the page small.
MOST_VECTOR_POINTS = 500

_STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
}


@contextmanager
def drawing() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text with its own fonts, so a glyph that matplotlib lacks does no harm.
        warnings.filterwarnings("ignore", message=r"Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(
    count: int, columns: int, row_height_in: float, share_y: bool = False
) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH_IN, rows * row_height_in + 0.35))
    axes = [figure.add_subplot(rows, columns, 1)]
    for index in range(1, count):
        axes.append(figure.add_subplot(rows, columns, index + 1, sharey=axes[0] if share_y else None))
    return figure, axes


def short(text: str, most: int = 26) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


def band_axis(axes: Axes, names: Sequence[str]) -> None:
    labels = [f"{float(name) / 1000:g}k" if float(name) >= 1000 else name for name in names]
    axes.set_xticks(range(len(names)), labels)
    axes.set_xlim(-0.6, len(names) - 0.4)


def date_numbers(seconds: ArrayLike) -> Floats:
    return np.asarray(seconds, float) / 86_400 + matplotlib.dates.date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]


def time_axis(axes: Axes, zone: tzinfo) -> None:
    locator = matplotlib.dates.AutoDateLocator(tz=zone, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator, tz=zone))  # type: ignore[no-untyped-call]


def inline_svg(figure: Figure, name: str) -> str:
    """An <svg> element that can share a page with others."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    view = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert view
    body = re.sub(r'<g id="[^"]*"', "<g", svg[view.end() :])
    body = re.sub(r"<style.*?</style>", "", body, flags=re.DOTALL)
    body = re.sub(r'(<text [^>]*?)font-family:[^;"]*;?', r"\1", body)
    return f'<svg {view[1]} role="img" aria-labelledby="caption-{name}">{body}'
