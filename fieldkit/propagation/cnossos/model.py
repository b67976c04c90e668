"""L = Lw + Dc - (Adiv + Aatm + Aboundary) for each ray in each condition, and their mix by p (2.5.5).

A ray's terms are those of the favourable condition where that has a share and the ray exists in it, and else
those of the homogeneous one. Cp then leads from that level to the mix, as Cmet does in downwind methods.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fieldkit.acoustics.air import air_absorption
from fieldkit.acoustics.arrays import Bools, Floats
from fieldkit.acoustics.bands import OCTAVE_NAMES, OCTAVES, exact_frequency
from fieldkit.propagation.cnossos.arcs import FAVOURABLE
from fieldkit.propagation.cnossos.routes import Route, routes_of
from fieldkit.propagation.cnossos.weather import CATEGORIES, category_of, mixed_energy, share_on
from fieldkit.propagation.geometry import STRAIGHT, Paths, Rays
from fieldkit.propagation.method import Conditions, Kind, Method, Sheet, Symbol
from fieldkit.propagation.terms import DeferredLosses, by_band

VALIDATED_UP_TO_M = 800.0
LOWEST_RECEIVER_M = 2.0

_CONDITIONS = {"H": (STRAIGHT, "homogeneous"), "F": (FAVOURABLE, "favourable")}
_LOSSES = {
    "Aground": Symbol("ground; in a diffracted band, that on both sides of the edges", Kind.GROUND),
    "Ddif": Symbol("diffraction, at most 25 dB over the top", Kind.SCREENING),
    "Dretrodif": Symbol("diffraction at the top of a reflector", Kind.REFLECTION),
}
_EXTENSIONS = {
    "Afol": Symbol("foliage by ISO 9613-2, an extension", Kind.VEGETATION_AND_PLANT),
    "Aterrain": Symbol("industrial terrain by HMRI, an extension", Kind.VEGETATION_AND_PLANT),
}
_STEPS = {
    "Ddif(S,R)": Symbol("diffraction before its cap", Kind.SCREENING),
    "Ddif(S',R)": Symbol("diffraction from the source's image", Kind.SCREENING),
    "Ddif(S,R')": Symbol("diffraction to the receiver's image", Kind.SCREENING),
    "Aground(S,O)": Symbol("ground from the source to the first edge", Kind.GROUND),
    "Aground(O,R)": Symbol("ground from the last edge to the receiver", Kind.GROUND),
    "Dground(S,O)": Symbol("what counts of the ground before the edges", Kind.GROUND),
    "Dground(O,R)": Symbol("what counts of the ground after the edges", Kind.GROUND),
    "Adif": Symbol("diffraction with its ground", Kind.SCREENING),
    "A": Symbol("all attenuation", Kind.WEATHER),
}
SYMBOLS = {
    "Dc": Symbol("directivity", Kind.DIRECTIVITY),
    "10 lg(1-alpha)": Symbol("reflection from walls", Kind.REFLECTION),
    "Adiv": Symbol("geometrical divergence", Kind.SPREADING),
    "Aatm": Symbol("atmospheric absorption", Kind.AIR),
    **_LOSSES,
    **_EXTENSIONS,
    "Cp": Symbol("from one condition to the mix of both", Kind.WEATHER),
    **{
        f"{name},{letter}": Symbol(f"{symbol.meaning}; {condition}", symbol.kind)
        for letter, (_, condition) in _CONDITIONS.items()
        for name, symbol in (_LOSSES | _EXTENSIONS | _STEPS).items()
    },
}

_NOTHING_DB = np.zeros((1, 1))


def divergence(distance_m: Floats) -> Floats:
    """Adiv = 20 lg d + 11 in dB (2.5.6)."""
    return 20 * np.log10(distance_m) + 11


def _sheets(is_extended: bool, paths: Paths, rays: Rays, conditions: Conditions) -> list[Sheet]:
    air_db_km = air_absorption(
        exact_frequency(OCTAVES), conditions.temperature_c[:, None], conditions.humidity_pct[:, None]
    )
    names = [*_LOSSES, *(_EXTENSIONS if is_extended else ())]
    return [
        _sheet(paths, route, names, share_on(route.rays, conditions), air_db_km)
        for route in routes_of(rays, is_extended)
    ]


def _sheet(paths: Paths, route: Route, names: list[str], share: Floats, air_db_km: Floats) -> Sheet:
    rays = route.rays
    on_the_way = {
        "Adiv": divergence(route.distance_m)[:, None],
        "Aatm": by_band(route.length_m, air_db_km / 1000),
    }
    passed = _passed(route, share)
    return Sheet(
        rays,
        {"Dc": paths.directivity_db(rays), "10 lg(1-alpha)": route.absorption_db},
        DeferredLosses(on_the_way, passed.mT, partial(_in_weather, route, names, share, passed)),
        category_of(share),
        _flags(rays),
        partial(_working, route, on_the_way, share),
    )


def _is_one_condition(share: Floats) -> bool:
    return bool((share == 0).all() or (share == 1).all())


def _passed(route: Route, share: Floats) -> Floats:
    """What the ground, the edges and the volumes leave of the energy, by (..., octaves, rays)."""
    if _is_one_condition(share):
        return route.losses(FAVOURABLE if share.any() else STRAIGHT).arriving
    return mixed_energy(share[:, None], route.losses(FAVOURABLE).arriving, route.losses(STRAIGHT).arriving)


def _in_weather(route: Route, names: list[str], share: Floats, passed: Floats) -> dict[str, Floats]:
    """The terms of the leading condition, and Cp, which is infinite where a ray carries nothing."""
    nothing_db = dict.fromkeys(names, _NOTHING_DB)
    if _is_one_condition(share):
        only = route.losses(FAVOURABLE if share.any() else STRAIGHT)
        cp_db = _NOTHING_DB if only.exists.all() else np.where(only.exists, 0, np.inf)[:, None]
        return nothing_db | _in_db(only.gains) | {"Cp": cp_db}
    straight, curved = route.losses(STRAIGHT), route.losses(FAVOURABLE)
    leads = ((share > 0) & curved.exists)[:, None]

    def leading(favourable: Floats, homogeneous: Floats) -> Floats:
        return (
            favourable
            if favourable is homogeneous or leads.all()
            else np.where(leads, favourable, homogeneous)
        )

    with np.errstate(divide="ignore"):
        cp_db = 10 * np.log10(leading(curved.total, straight.total) / passed).mT
    gains = {name: leading(gain, straight.gains[name]) for name, gain in curved.gains.items()}
    return nothing_db | _in_db(gains) | {"Cp": cp_db}


def _in_db(gains: Mapping[str, Floats]) -> dict[str, Floats]:
    """From gains by (..., octaves, rays) to losses by (..., rays, octaves)."""
    return {name: -10 * np.log10(gain).mT for name, gain in gains.items()}


def _flags(rays: Rays) -> dict[str, Bools]:
    return {
        "over 800 m": rays.horizontal_m > VALIDATED_UP_TO_M + 1e-6,
        "receiver under 2 m": rays.receiver_height_m < LOWEST_RECEIVER_M - 1e-6,
    }


def _working(route: Route, on_the_way: dict[str, Floats], share: Floats) -> dict[str, Floats]:
    """Each condition's own terms, for the rays on which it has a share."""
    steps_db = {}
    for (letter, (curve, _)), has_share in zip(_CONDITIONS.items(), (share < 1, share > 0), strict=True):
        if has_share.any():
            losses = route.losses(curve)
            terms_db = _in_db(losses.gains)
            total_db = np.asarray(sum({**on_the_way, **terms_db}.values()))
            for name, step_db in {**route.working(curve), **terms_db, "A": total_db}.items():
                steps_db[f"{name},{letter}"] = np.where(
                    (has_share & losses.exists)[..., None], step_db, np.nan
                )
    return steps_db


_cnossos = partial(
    Method,
    symbols=SYMBOLS,
    categories=CATEGORIES,
    reflects=True,
    settings=("favourable", "reflections", "lateral"),
    level_symbol="L",
    citation="Directive 2002/49/EC, Annex II, as amended in 2021 and as ISO/TR 17534-4 reads it",
)

METHODS = (
    _cnossos(
        "cnossos",
        "CNOSSOS-EU",
        partial(_sheets, False),
        bands=OCTAVE_NAMES[1:],
        with_low_band="cnossos-witte",
    ),
    _cnossos(
        "cnossos-witte",
        "CNOSSOS-EU with Witte's extensions",
        partial(_sheets, True),
        extrapolated_bands=("31.5",),
        volumes=("foliage", "plant"),
        caution="Witte's extensions are on: foliage by ISO 9613-2, industrial terrain by HMRI and the "
        "31.5 Hz band. They are no part of CNOSSOS-EU as the law gives it.",
    ),
)
