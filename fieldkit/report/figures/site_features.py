"""A site's ground, terrain, volumes, walls and extended sources, drawn in plan."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from shapely.geometry.base import BaseGeometry

from fieldkit.report.figures.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED
from fieldkit.survey.properties import edges_of
from fieldkit.survey.site import Site
from fieldkit.survey.terrain import Terrain

_GROUND = LinearSegmentedColormap.from_list("ground", ["#d9dce0", "#eef5e6"])
_BROWN, _PURPLE = "#9a7550", "#CC79A7"
_CONTOUR_SAMPLES = 160
_LEAST_RELIEF_M = 0.5
_MOST_VECTOR_SHAPES = 300


def _tinted(colour: str) -> dict[str, Any]:
    return {"facecolor": to_rgba(colour, 0.25), "edgecolor": colour, "linewidth": 0.6}


# In the order in which they are drawn.
_FILLS: dict[str, dict[str, Any]] = {
    "foliage": _tinted(GREEN),
    "housing": _tinted(_PURPLE),
    "plant": _tinted(BLUE),
    "area source": _tinted(ORANGE),
    "deck": {"facecolor": "none", "edgecolor": BLUE, "linewidth": 0.9, "linestyle": ":"},
    "building": {"facecolor": GREY, "edgecolor": INK, "linewidth": 0.7},
    "tank": {"facecolor": "white", "edgecolor": INK, "linewidth": 0.7},
    "perimeter": {"facecolor": "none", "edgecolor": GREY, "linewidth": 0.8, "linestyle": "--"},
}
_LINES: dict[str, dict[str, Any]] = {
    "barrier": {"color": INK, "linewidth": 1.4},
    "earth bank": {"color": _BROWN, "linewidth": 2.6},
    "line source": {"color": RED, "linewidth": 1.6},
}


def draw_site(axes: Axes, site: Site, view: Bbox) -> list[Artist]:
    """Returns the legend's entries."""
    handles: list[Artist] = [
        Patch(facecolor=_GROUND(0.0), edgecolor=GREY, label="Hard ground"),
        Patch(facecolor=_GROUND(1.0), edgecolor=GREY, label="Porous ground"),
    ]
    axes.set_facecolor(_GROUND(float(site.ground)))
    for ground in reversed(site.grounds):
        axes.add_artist(
            PathPatch(outline_path(ground.outline), facecolor=_GROUND(float(ground.g)), linewidth=0)
        )
    if site.terrain and _draw_contours(axes, site.terrain, view):
        handles.append(Line2D([], [], color=_BROWN, linewidth=0.6, label="Elevation, m"))
    window = shapely.box(*view.extents)
    seen = [(name, shape) for name, shape in _shapes(site) if window.intersects(shape)]
    for name, style in (_FILLS | _LINES).items():
        if not (shapes := [shape for kind, shape in seen if kind == name]):
            continue
        drawn: PathCollection | LineCollection
        if name in _FILLS:
            drawn = PathCollection([outline_path(shape) for shape in shapes], **style)
            handles.append(Patch(label=name.capitalize(), **style))
        else:
            drawn = LineCollection([edge[:, :2] for shape in shapes for edge in edges_of(shape)], **style)
            drawn.set_capstyle("round")
            handles.append(Line2D([], [], label=name.capitalize(), **style))
        drawn.set(zorder=3, rasterized=len(shapes) > _MOST_VECTOR_SHAPES)
        axes.add_collection(drawn, autolim=False)
    return handles


def _shapes(site: Site) -> list[tuple[str, BaseGeometry]]:
    shapes = [(area.kind, area.outline) for area in site.areas]
    shapes += [("perimeter", contour) for contour in site.contours.values()]
    for screen in site.screens:
        shape = screen.footprint or shapely.multilinestrings(screen.edges)
        shapes.append(("earth bank" if screen.is_bank else screen.kind, shape))
    extended = [source.shape for source in (*site.sources, *site.covered) if source.shape]
    return shapes + [("area source" if shape.area else "line source", shape) for shape in extended]


def outline_path(polygons: BaseGeometry) -> Path:
    oriented = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(polygons)]
    return Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in shapely.get_rings(oriented)))


def _draw_contours(axes: Axes, terrain: Terrain, view: Bbox) -> bool:
    """Of the ground as it is predicted, level beyond its data. False if there is no relief in view."""
    x, y = np.meshgrid(*np.linspace(view.min, view.max, _CONTOUR_SAMPLES).T)
    # Rounding noise would wander all over a plateau that lies just on a contour.
    z = terrain.elevation(x, y).round(3)
    if np.ptp(z) < _LEAST_RELIEF_M:
        return False
    levels = np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(z.min(), z.max()))
    levels = levels[(z.min() <= levels) & (levels < z.max())]
    lines = axes.contour(x, y, z, levels, colors=_BROWN, linewidths=0.5, linestyles="solid", zorder=2)
    axes.clabel(lines, fmt="%g", fontsize=6)
    return True
