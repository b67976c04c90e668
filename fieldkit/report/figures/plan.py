"""The site plan."""

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from fieldkit.acoustics.arrays import Floats
from fieldkit.report.figures.canvas import INK, ORANGE, WIDTH_IN, short
from fieldkit.report.figures.site_features import draw_site
from fieldkit.survey.site import Site

_RESIDUAL_RANGE_DB = 5
_LABELLED_SOURCES = 20
_LEGEND_COLUMNS = 6
_LABEL_SIZE = 7.5
_LABEL_OFFSETS = ((6, 3), (-6, 3), (6, -9), (-6, -9), (0, 8), (0, -14))


def site_plan(site: Site, sources: pd.DataFrame, receivers: pd.DataFrame) -> Figure:
    """The whole site, and beside it the plant alone if that is too small to read. Loudest sources first."""
    position = {receiver.id: (receiver.x, receiver.y) for receiver in site.receivers}
    receiver_xy = np.array([position[name] for name in receivers["receiver"]]).reshape(-1, 2)
    source_xy = sources[["x", "y"]].to_numpy(float)
    plant_xy = np.vstack([source_xy, shapely.get_coordinates([source.shape for source in site.sources])])
    whole, plant = _square(np.vstack([plant_xy, receiver_xy])), _square(plant_xy)
    views = [whole, plant] if len(sources) > 1 and plant.width < whole.width / 2 else [whole]

    figure = Figure(figsize=(WIDTH_IN, 4.7 if len(views) == 2 else 6.5))
    all_axes = [figure.add_subplot(1, len(views), index + 1) for index in range(len(views))]
    entries: dict[object, Artist] = {}
    for axes, view, title in zip(all_axes, views, ("Site", "Plant"), strict=False):
        axes.set(xlim=view.intervalx, ylim=view.intervaly, aspect="equal", title=title, xlabel="East, m")
        entries |= {entry.get_label(): entry for entry in draw_site(axes, site, view)}
        size = np.clip(46 + 2.5 * (sources["dba"] - sources["dba"].max()), 5, None) / (
            1 + 2 * (view is not views[-1])
        )
        axes.scatter(
            source_xy[:, 0],
            source_xy[:, 1],
            s=size,
            marker="^",
            color=ORANGE,
            edgecolor=INK,
            linewidth=0.4,
            zorder=4,
        )
        dots = _draw_receivers(axes, receiver_xy, receivers["mean_residual"].to_numpy(float))
        axes.locator_params(nbins=5 if abs(view.x0) < 1e5 else 3)
        axes.grid(False)
    all_axes[0].set_ylabel("North, m")
    if receivers["mean_residual"].notna().any():
        figure.colorbar(
            dots, ax=all_axes, shrink=0.6, extend="both", label="Mean observed minus predicted, dB(A)"
        )
    handles = [
        Line2D([], [], marker="^", color=ORANGE, markeredgecolor=INK, linestyle="", label="Source"),
        Line2D([], [], marker="o", color="white", markeredgecolor=INK, linestyle="", label="Receiver"),
        *entries.values(),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), _LEGEND_COLUMNS))

    source_labels = list(zip(sources["source"], source_xy, strict=True))[:_LABELLED_SOURCES]
    receiver_labels = list(zip(receivers["receiver"], receiver_xy, strict=True))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    if len(views) == 2:
        place_labels(all_axes[0], receiver_labels)
    place_labels(all_axes[-1], receiver_labels + source_labels)
    return figure


def _square(xy: Floats) -> Bbox:
    centre, half = (xy.min(axis=0) + xy.max(axis=0)) / 2, max(0.64 * np.ptp(xy, axis=0).max(), 20)
    return Bbox([centre - half, centre + half])


def _draw_receivers(axes: Axes, xy: Floats, residual_dba: Floats) -> PathCollection:
    scale = Normalize(-_RESIDUAL_RANGE_DB, _RESIDUAL_RANGE_DB)
    known = ~np.isnan(residual_dba)
    axes.scatter(xy[~known, 0], xy[~known, 1], s=20, facecolor="none", edgecolor=INK, linewidth=0.7, zorder=5)
    return axes.scatter(
        xy[known, 0],
        xy[known, 1],
        c=residual_dba[known],
        s=50,
        cmap=colormaps["RdBu_r"],
        norm=scale,
        edgecolor=INK,
        zorder=5,
    )


def place_labels(axes: Axes, labels: list[tuple[str, Floats]]) -> None:
    """Each label at the first place round its point where it covers no other; without one it is left off."""
    pixels = axes.figure.dpi / 72
    points = axes.transData.transform(np.array([xy for _, xy in labels]).reshape(-1, 2))
    taken = [Bbox([point - 3 * pixels, point + 3 * pixels]) for point in points]
    for (name, xy), point in zip(labels, points, strict=True):
        text = short(name, 22)
        width = 0.56 * _LABEL_SIZE * len(text)
        for dx, dy in _LABEL_OFFSETS:
            left = dx - width * (dx < 0) - width / 2 * (dx == 0)
            corner = point + np.array([left, dy]) * pixels
            box = Bbox([corner, corner + np.array([width, _LABEL_SIZE]) * pixels])
            if box.count_overlaps(taken) == 0 and axes.bbox.count_contains(box.get_points()) == 2:
                align = "center" if dx == 0 else "left" if dx > 0 else "right"
                label = axes.annotate(text, (xy[0], xy[1]), (dx, dy), textcoords="offset points", ha=align)
                label.set(size=_LABEL_SIZE, bbox={"color": "white", "alpha": 0.7, "pad": 0.6, "linewidth": 0})
                taken.append(box)
                break
