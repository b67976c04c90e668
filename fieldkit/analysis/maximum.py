"""The maximum level: one source at its loudest moment, while the others run as usual."""

from dataclasses import replace

import numpy as np

from fieldkit.acoustics.arrays import Floats, Texts
from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.acoustics.decibels import to_energy, to_level
from fieldkit.acoustics.weighting import a_weighted_total
from fieldkit.propagation.geometry import Paths, cut_paths
from fieldkit.propagation.geometry.ragged import sums
from fieldkit.propagation.method import Conditions, Method

# The nearest piece's middle then lies within 2.5 % of the distance, or 0.2 dB, of the nearest point.
_HALVINGS = 2


def maximum_levels(
    method: Method, paths: Paths, lw_db: Floats, conditions: Conditions, level_db: Floats
) -> dict[str, Floats | Texts]:
    """The columns ``lamax`` and ``lamax_source`` by receiver; none if no source has a maximum power.

    ``level_db`` is (receivers, sources, octaves), with every source at its usual power.
    """
    site, scene = paths.site, paths.scene
    chosen = [number for number, source in enumerate(site.sources) if source.lwamax_db is not None]
    if not chosen or not len(paths):
        return {}
    sources = tuple(site.sources[number] for number in chosen)
    rise_db = np.array([source.lwamax_db for source in sources]) - a_weighted_total(lw_db[chosen])
    events = cut_paths(replace(site, sources=sources), scene.reflections, scene.lateral, _HALVINGS)
    at_loudest = _from_worst_point(method, events, lw_db[chosen] + rise_db[:, None], conditions)
    usual = np.nan_to_num(to_energy(a_weighted_total(level_db)))
    excess = at_loudest.reshape(-1, len(chosen)) - usual[:, chosen]
    return {
        "lamax": to_level(usual.sum(axis=1) + np.maximum(excess.max(axis=1), 0)),
        "lamax_source": np.array([source.id for source in sources], object)[excess.argmax(axis=1)],
    }


def _from_worst_point(method: Method, paths: Paths, lw_db: Floats, conditions: Conditions) -> Floats:
    """Each pair's A-weighted energy, with the whole power on the piece that is heard best."""
    terms = method.terms(paths, conditions)
    direct = terms.sheets[0].rays
    lw_db = np.where(np.isin(OCTAVE_NAMES, method.bands), lw_db, np.nan)
    of_piece = np.zeros(len(direct))
    for sheet in terms.sheets:
        rays, piece = sheet.rays, sheet.rays.direct_ray
        energy = np.nan_to_num(to_energy(a_weighted_total(lw_db[rays.source] + sheet.transfer_db(1)[0])))
        of_piece += sums(piece, energy * rays.share / direct.share[piece], len(direct))
    of_pair = np.zeros(len(paths))
    np.maximum.at(of_pair, direct.pair, of_piece)
    return of_pair
