"""A rectangle of an SVG picture that shows a window of the world."""

from dataclasses import dataclass, field
from html import escape

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats
from fieldkit.problems import printable

INK, SOFT, PALE = "#1d2733", "#566372", "#dfe5eb"
_HARD, _POROUS = np.array([0xD9, 0xDC, 0xE0]), np.array([0xE9, 0xF3, 0xDC])

# Lines differ in their dashes as well as in colour, for print in black and white.
STYLES = {
    "Straight line": f'fill="none" stroke="{INK}" stroke-width="0.9"',
    "Curved ray": f'fill="none" stroke="{INK}" stroke-width="1.1" stroke-dasharray="1.5 2.5"',
    "Over the top": 'fill="none" stroke="#d55e00" stroke-width="1.8"',
    "Round the side": 'fill="none" stroke="#0072b2" stroke-width="1.4" stroke-dasharray="6 3"',
    "Reflection": 'fill="none" stroke="#b0508a" stroke-width="1.2" stroke-dasharray="7 2 1.5 2"',
    "Barrier": f'fill="none" stroke="{INK}" stroke-width="2.6"',
    "Deck": f'fill="none" stroke="{SOFT}" stroke-width="2" stroke-dasharray="3 1"',
    "Contour": 'fill="none" stroke="#a98f6c" stroke-width="0.6"',
    "Building or tank": f'fill="#97a2ae" stroke="{INK}" stroke-width="0.7"',
    "Foliage": 'fill="#009e73" fill-opacity="0.3" stroke="#009e73" stroke-width="0.7"',
    "Plant": 'fill="#0072b2" fill-opacity="0.2" stroke="#0072b2" stroke-width="0.7"',
    "Housing": 'fill="#cc79a7" fill-opacity="0.3" stroke="#cc79a7" stroke-width="0.7"',
}


def ground_style(g: float) -> str:
    return f'fill="#{bytes(np.rint(_HARD + g * (_POROUS - _HARD)).astype(np.uint8)).hex()}"'


def as_text(words: str) -> str:
    """XML has no place for control characters, even escaped."""
    return escape(printable(words))


def text(x: float, y: float, words: str, anchor: str = "start", style: str = f'fill="{SOFT}"') -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {style}>{as_text(words)}</text>'


def path(pixels: ArrayLike, style: str, closed: bool = False) -> str:
    return f'<path d="{_steps(np.asarray(pixels, float), closed)}" {style}/>'


def _steps(pixels: Floats, closed: bool) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in pixels.tolist()) + ("Z" if closed else "")


def round_step(span: float, most_steps: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts the span into no more than so many steps."""
    power = 10 ** np.floor(np.log10(span / most_steps))
    return float(next(step for step in power * np.array([1, 2, 5, 10]) if span / step <= most_steps))


def ticks(low: float, high: float, most_steps: float) -> Floats:
    step = round_step(high - low, most_steps)
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0


@dataclass(frozen=True)
class Box:
    """In pixels, with y downwards."""

    left: float
    top: float
    width: float
    height: float


@dataclass
class Panel:
    box: Box
    low: Floats
    high: Floats
    """The window's lower left and upper right corners."""
    inside: list[str] = field(default_factory=list)
    """Clipped at the box, and in its own pixels."""
    around: list[str] = field(default_factory=list)
    kinds: set[str] = field(default_factory=set)
    """The names of STYLES that are to be seen."""

    @property
    def window(self) -> BaseGeometry:
        margin = (self.high - self.low) / 50
        return shapely.box(*(self.low - margin), *(self.high + margin))

    def pixels(self, points: ArrayLike) -> Floats:
        share = (np.asarray(points, float) - self.low) / (self.high - self.low)
        return (share * (1, -1) + (0, 1)) * (self.box.width, self.box.height)

    def draw(self, shape: BaseGeometry, kind: str) -> None:
        """Lines or polygons. ``kind`` is a name among STYLES, or else a style itself."""
        shape = shapely.clip_by_rect(shape, *self.window.bounds)
        if shape.is_empty:
            return
        parts, is_area = shapely.get_parts(shape), shapely.get_dimensions(shape) == 2
        lines = shapely.get_rings(parts) if is_area else parts
        steps = "".join(_steps(self.pixels(shapely.get_coordinates(line)), is_area) for line in lines)
        self.inside.append(f'<path d="{steps}" {STYLES.get(kind, kind)}/>')
        self.kinds.add(kind)

    def line(self, points: ArrayLike, kind: str) -> None:
        self.draw(shapely.LineString(points), kind)

    def ends(self, source: ArrayLike, receiver: ArrayLike) -> None:
        self.inside += [source_mark(*self.pixels(source)), receiver_mark(*self.pixels(receiver))]

    def svg(self) -> str:
        left, top, width, height = self.box.left, self.box.top, self.box.width, self.box.height
        size = f'width="{width:.1f}" height="{height:.1f}"'
        fixed = f"width:{width:.1f}px;height:{height:.1f}px"
        # An inner <svg> clips with no id, so that many pictures can share a page.
        return (
            f'<g transform="translate({left:.1f},{top:.1f})"><svg {size} style="{fixed}">'
            f"{''.join(self.inside)}</svg>"
            f'<rect {size} fill="none" stroke="{SOFT}" stroke-width="0.6"/>{"".join(self.around)}</g>'
        )


def source_mark(x: float, y: float) -> str:
    corners = [(x, y - 6), (x + 5.5, y + 4), (x - 5.5, y + 4)]
    return path(corners, f'fill="#e69f00" stroke="{INK}" stroke-width="0.8"', closed=True)


def receiver_mark(x: float, y: float) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="#fff" stroke="{INK}" stroke-width="1.3"/>'
