"""Shapes and areas on a map's picture."""

from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.patheffects import withStroke
from shapely.geometry.base import BaseGeometry

from fieldkit.maps.contours import Region
from fieldkit.report.figures.site_features import outline_path

HALO = [withStroke(linewidth=2.6, foreground="white")]


def fill(axes: Axes, shape: BaseGeometry, colour: str, **style: Any) -> None:
    if shape.area:
        axes.add_artist(PathPatch(outline_path(shape), facecolor=colour, **{"linewidth": 0} | style))


def trace(axes: Axes, lines: BaseGeometry | list[BaseGeometry], **style: Any) -> None:
    pieces = [shapely.get_coordinates(part) for part in shapely.get_parts(lines)]
    axes.add_collection(LineCollection(pieces, **style), autolim=False)


def area_text(region: Region) -> str:
    area_m2 = region.shape.area
    size_m2, unit = (1e6, "km²") if area_m2 >= 1e6 else (1e4, "ha") if area_m2 >= 1e4 else (1, "m²")
    area = area_m2 / size_m2
    decimals = 0 if area >= 100 else 1 if area >= 10 else 2
    return f"{'' if region.is_closed else '≥ '}{area:,.{decimals}f} {unit}"
