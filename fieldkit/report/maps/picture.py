"""A map as a picture: its regions in colour, the site over them, a legend, a scale and north."""

import io
import math
import textwrap
from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from fieldkit.maps.contours import mapped_area
from fieldkit.report.figures.canvas import BLUE, INK, WIDTH_IN, drawing, short
from fieldkit.report.figures.plan import place_labels
from fieldkit.report.maps.fills import LEVEL_COLOURS, band_edges, fill_differences, fill_levels, fill_sources
from fieldkit.report.maps.sheet import Sheet
from fieldkit.report.maps.strokes import HALO, area_text, fill, trace

_BUILDING = "#6b7580"
_LIMIT_DASHES = ((5, 2), (1, 1.4), (7, 1.5, 1, 1.5), (2.5, 2.5), (7, 1.5, 1, 1.5, 1, 1.5), (11, 2))
_MOST_NAMED_RECEIVERS = 30
_MAP_WIDTH_IN = 6.0


def png_bytes(sheet: Sheet) -> bytes:
    file = io.BytesIO()
    with drawing():
        map_figure(sheet).savefig(file, format="png")
    return file.getvalue()


def map_figure(sheet: Sheet, measured_dba: Mapping[str, float] | None = None) -> Figure:
    """``measured_dba`` is by receiver. Such a receiver takes the colour of its level."""
    grid = sheet.raster.job.grid
    west, south, east, north = grid.extent
    margin_m = max(east - west, north - south, grid.spacing_m) * (
        0.04 if sheet.raster.job.surface.deck else 0.015
    )
    width_m, height_m = east - west + 2 * margin_m, north - south + 2 * margin_m
    figure = Figure(figsize=(WIDTH_IN, np.clip(_MAP_WIDTH_IN * height_m / width_m, 4.2, 7.5) + 1.2))
    axes = figure.add_subplot()
    axes.set(xlim=(west - margin_m, east + margin_m), ylim=(south - margin_m, north + margin_m))
    axes.set(aspect="equal", xlabel="East, m", ylabel="North, m", anchor="W")
    axes.locator_params(nbins=5)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    axes.grid(False)
    axes.spines[:].set_visible(True)
    if sheet.title:
        figure.suptitle(_wrapped(sheet.title, 95), x=0.01, ha="left", weight="bold", size=11)
        figure.supxlabel(_wrapped(sheet.subtitle, 140), x=0.01, ha="left", size=8)

    job = sheet.raster.job
    colour = fill_sources if job.dominant else fill_differences if job.reference else fill_levels
    heading, handles = colour(axes, sheet)
    handles += _draw_lines(axes, sheet) + _draw_site(axes, sheet)
    handles += _draw_receivers(axes, sheet, measured_dba or {})
    figure.legend(handles=handles, loc="outside right center", title=heading, alignment="left", fontsize=8)

    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    _draw_scale_and_north(axes, width_m)
    _name_receivers(axes, sheet, measured_dba or {})
    return figure


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(short(text, 3 * width), width)


def _draw_lines(axes: Axes, sheet: Sheet) -> list[Artist]:
    """The contours, the zone and the limits, but not where they only follow the map's edge."""
    inner = mapped_area(sheet.raster).buffer(-sheet.raster.job.grid.spacing_m / 100)
    handles, dashes = list[Artist](), cycle(_LIMIT_DASHES)
    for region in sheet.levels:
        line = shapely.GeometryCollection() if region.shape.is_empty else region.shape.boundary & inner
        if region.role == "contour":
            if not sheet.raster.job.dominant:
                trace(axes, line, color=INK, linewidth=0.3, alpha=0.5)
            continue
        style: dict[str, Any] = {"color": BLUE, "linewidth": 2.0, "zorder": 2}
        if region.role == "limit":
            style = {"color": INK, "linewidth": 1.1, "linestyle": (0, next(dashes)), "zorder": 2.2}
        trace(axes, line, color="white", linewidth=style["linewidth"] + 1.2, alpha=0.8, zorder=1.9)
        trace(axes, line, **style)
        area = "not reached" if region.shape.is_empty else area_text(region)
        handles.append(Line2D([], [], label=f"{region.level_db:g} dB(A) {region.role}:  {area}", **style))
    return handles


def _draw_site(axes: Axes, sheet: Sheet) -> list[Artist]:
    job = sheet.raster.job
    handles: list[Artist] = []
    for building in job.surface.buildings:
        fill(axes, building.footprint, _BUILDING, edgecolor="white", linewidth=0.4, zorder=3)
    if job.surface.buildings:
        handles.append(Patch(facecolor=_BUILDING, label="Building or tank"))
    if job.surface.deck:
        trace(axes, job.surface.deck.outline.boundary, color=INK, linewidth=0.8)
    barriers = [screen.edges[..., :2] for screen in job.surface.site.screens if not screen.footprint]
    if barriers:
        trace(axes, list(shapely.linestrings(np.vstack(barriers))), color="white", linewidth=2.8, zorder=3)
        trace(axes, list(shapely.linestrings(np.vstack(barriers))), color=INK, linewidth=1.8, zorder=3)
        handles.append(Line2D([], [], color=INK, linewidth=1.8, label="Barrier"))
    sources = job.model.site.sources
    shapes = [s.shape.boundary if s.shape.area else s.shape for s in sources if s.shape is not None]
    if shapes:
        edged: dict[str, Any] = {
            "color": "white",
            "linewidth": 0.9,
            "path_effects": [withStroke(linewidth=2, foreground=INK)],
        }
        trace(axes, shapes, zorder=4, **edged)
        handles.append(Line2D([], [], label="Line or area source", **edged))
    mark: dict[str, Any] = {"marker": "^", "color": "white", "mec": INK, "mew": 0.5, "linestyle": ""}
    size = 5 if len(sources) <= 50 else 2.5
    axes.plot([s.x for s in sources], [s.y for s in sources], markersize=size, zorder=4, **mark)
    return [*handles, Line2D([], [], label="Source", **mark)]


def _draw_receivers(axes: Axes, sheet: Sheet, measured_dba: Mapping[str, float]) -> list[Artist]:
    receivers, handles = sheet.raster.job.surface.site.receivers, list[Artist]()
    mark: dict[str, Any] = {"marker": "o", "mec": INK, "linestyle": "", "zorder": 5}
    others = [receiver for receiver in receivers if receiver.id not in measured_dba]
    # A site file may hold a whole grid of receivers, which would hide the map.
    if others and len(others) <= 10 * _MOST_NAMED_RECEIVERS:
        axes.plot([r.x for r in others], [r.y for r in others], color="white", markersize=4, **mark)
        handles.append(Line2D([], [], color="white", markersize=4, label="Receiver", **mark))
    if measured := [receiver for receiver in receivers if receiver.id in measured_dba]:
        band = np.searchsorted(band_edges(sheet), [measured_dba[r.id] for r in measured], "right")
        colours = [LEVEL_COLOURS[number] for number in band]
        axes.scatter([r.x for r in measured], [r.y for r in measured], 70, colours, edgecolor=INK, zorder=5)
        handles.append(Line2D([], [], color=colours[0], markersize=8, label="Measured downwind", **mark))
    return handles


def _name_receivers(axes: Axes, sheet: Sheet, measured_dba: Mapping[str, float]) -> None:
    receivers = sheet.raster.job.surface.site.receivers
    few = len(receivers) <= _MOST_NAMED_RECEIVERS
    labels = [
        (
            f"{short(r.id, 15)}: {measured_dba[r.id]:.1f}" if r.id in measured_dba else r.id,
            np.array([r.x, r.y]),
        )
        for r in receivers
        if few or r.id in measured_dba
    ]
    place_labels(axes, labels)


def _draw_scale_and_north(axes: Axes, width_m: float) -> None:
    """Both are placed in points from a corner, so that they hold on a map of any shape."""
    power = 10 ** math.floor(math.log10(width_m / 4))
    length_m = max(number * power for number in (1, 2, 5) if number * power <= width_m / 4)
    length_pt = axes.bbox.width * 72 / axes.figure.dpi * length_m / width_m
    left, bottom = axes.transAxes.transform((0, 0)) + 12 * axes.figure.dpi / 72
    x, y = axes.transData.inverted().transform((left, bottom))
    halo = [withStroke(linewidth=5, foreground="white")]
    axes.plot([x, x + length_m], [y, y], color=INK, lw=3, solid_capstyle="butt", path_effects=halo, zorder=8)
    text: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "path_effects": HALO, "zorder": 8}
    label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    axes.annotate(label, (x, y), (length_pt / 2, 5), **text)
    top = axes.transData.inverted().transform(
        axes.transAxes.transform((1, 1)) - np.array([16, 8]) * axes.figure.dpi / 72
    )
    arrow = {"facecolor": INK, "edgecolor": "white", "width": 2.5, "headwidth": 9, "headlength": 11}
    axes.annotate("N", (top[0], top[1]), (0, -36), weight="bold", arrowprops=arrow, **text)
