"""The site: sources, receivers, ground and screens, in metres. A height is above the ground there."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator
from shapely.geometry.base import BaseGeometry

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import OCTAVES
from fieldkit.readers.numbers import parse_number
from fieldkit.survey.periods import ALWAYS, Hours
from fieldkit.survey.terrain import Terrain

Position = Literal["free", "facade", "flush"]
Mounting = Literal["free", "ground", "deck", "wall", "corner"]
"""What a source stands on or against: nothing, as a stack's top; the ground; a solid deck or roof; walls."""
PLANES: dict[Mounting, int] = {"free": 0, "ground": 1, "deck": 1, "wall": 2, "corner": 3}
Quantity = Literal["pressure", "intensity", "velocity", "acceleration"]
Spectrum = tuple[float, ...]
"""A value for each of the nine OCTAVES."""

SITE_C: Literal["site-c"] = "site-c"
FLAT: Spectrum = (0.0,) * len(OCTAVES)


def _screening(value: object) -> Spectrum | str:
    if isinstance(value, str) and value.strip().lower() == SITE_C:
        return SITE_C
    try:
        values = [parse_number(str(item)) for item in (value if isinstance(value, list | tuple) else [value])]
    except ValueError:
        values = []
    if len(values) not in (1, len(OCTAVES)) or not all(0 <= item <= 30 for item in values):
        raise ValueError(
            f"found '{value}'; give \"{SITE_C}\", one value of 0 to 30 dB, or nine from 31.5 Hz up."
        )
    return tuple(np.broadcast_to(values, len(OCTAVES)).tolist())


Screening = Annotated[Spectrum | Literal["site-c"], PlainValidator(_screening)]


@dataclass(frozen=True, eq=False)
class Pattern:
    """Directivity by bearing and band. Between its bearings it is interpolated in dB."""

    bearings_deg: Floats
    index_db: Floats
    """(bearings, octaves)."""

    def towards(self, bearing_deg: Floats) -> Floats:
        bands = [np.interp(bearing_deg, self.bearings_deg, band, period=360) for band in self.index_db.T]
        return np.stack(bands, axis=-1)


@dataclass(frozen=True, eq=False)
class Declaration:
    """What the site file says of a source's power: its bands, or one way to a total."""

    lw_db: Floats | None = None
    """Unweighted, with NaN in the bands that are not declared."""
    lwa_db: float | None = None
    lpa_db: float | None = None
    """A vendor's level, at ``distance_m`` from a machine of ``size_m``."""
    distance_m: float = 1
    size_m: tuple[float, float, float] | None = None
    process_area_m2: float | None = None
    lwa_per_m2_db: float | None = None
    spectrum: str | None = None
    """The shape of a total: a name, or another source's id."""
    uncertainty_db: float | None = None
    band_uncertainty_db: Spectrum | None = None
    upper_bound: tuple[float, ...] = ()
    derived_by: str = ""
    conforming: bool = True


@dataclass(frozen=True)
class Chimney:
    """An opening that faces upwards."""

    diameter_m: float
    gas_temperature_c: float


@dataclass(frozen=True, eq=False)
class Source:
    id: str
    x: float
    y: float
    height: float
    group: str = ""
    declared: Declaration | None = None
    directivity_db: Spectrum = FLAT
    screening_db: Screening | None = None
    """In-plant screening, CONCAWE's K7."""
    tones_hz: tuple[float, ...] = ()
    pattern: Pattern | None = None
    """Adds to ``directivity_db``."""
    mounting: Mounting | None = None
    part_of: str = ""
    is_plant: bool = False
    """Whether it stands for a whole group, by the group's perimeter power."""
    plant: BaseGeometry | None = None
    """The extent of a plant that the source stands for, whose screening is in the power already."""
    shape: BaseGeometry | None = None
    """A line or an area with the power spread evenly; x and y then lie on it. Any z is elevation."""
    chimney: Chimney | None = None
    hours: Hours = ALWAYS
    lwamax_db: float | None = None
    """The A-weighted power of its loudest moment. On a line or an area that sounds from one point."""
    is_impulsive: bool = False


@dataclass(frozen=True)
class Receiver:
    id: str
    x: float
    y: float
    height: float
    limit_dba: float | None = None
    position: Position = "free"
    hillside_db: float = 0
    period_limits_dba: tuple[float | None, ...] = (None, None, None)
    """By day, evening and night; ``limit_dba`` holds where one is None."""

    @property
    def limits_in_force_dba(self) -> list[float | None]:
        """By day, evening and night."""
        return [self.limit_dba if own is None else own for own in self.period_limits_dba]


@dataclass(frozen=True)
class Ground:
    outline: BaseGeometry
    g: float


@dataclass(frozen=True, eq=False)
class Screen:
    """A barrier, or a building or tank by the edge of its roof."""

    id: str
    edges: Floats
    """Straight pieces of the top edge: (pieces, 2 ends, x y elevation). The walls reach the ground."""
    footprint: BaseGeometry | None = None
    kind: Literal["barrier", "building", "tank"] = "barrier"
    alpha: Spectrum | None = None
    """The walls' absorption; None where the site file gives none."""
    diameter_m: float | None = None
    """Of a round tank, whose footprint is then a polygon on that circle."""
    is_bank: bool = False
    """Whether a barrier stands for an earth bank."""


@dataclass(frozen=True)
class Area:
    """Foliage, open plant, housing or a deck."""

    kind: str
    id: str
    outline: BaseGeometry
    height: float | None = None
    """Of a volume's top, or of a deck. A plant that only outlines a perimeter test has none."""
    type: str = ""
    """Of a plant: a, b or tanks. Of a deck: plated or grated. Of foliage: evergreen or deciduous."""
    attenuation_db_m: Spectrum | None = None
    """Measured, in place of a method's table."""
    built_share: float | None = None
    """Of housing: the share of its area that buildings cover."""
    facade_share: float = 0
    """Of housing: the share of a clear row's length that its facades fill."""


@dataclass(frozen=True)
class Site:
    sources: tuple[Source, ...] = ()
    receivers: tuple[Receiver, ...] = ()
    ground: float = 0
    """Outside all ground polygons: 0 hard, 1 porous."""
    grounds: tuple[Ground, ...] = ()
    screens: tuple[Screen, ...] = ()
    contours: dict[str, BaseGeometry] = field(default_factory=dict)
    areas: tuple[Area, ...] = ()
    terrain: Terrain | None = None
    """Without any, the ground is flat at 0."""
    covered: tuple[Source, ...] = ()
    """The members of groups that are predicted as one source."""
    crs: str = "local"
    """What x and y are in, as pyproj takes it; "local" for metres that are tied to no place."""
