"""The working of a prediction, ray by ray, in the method's own symbols."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fieldkit.acoustics.arrays import Bools, Floats, Ints
from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.acoustics.weighting import a_weighted_total
from fieldkit.propagation.geometry import Paths, Rays
from fieldkit.propagation.geometry.ragged import firsts, rows_of
from fieldkit.propagation.method import Method, Sheet, Terms

ALL_RAYS = "all"


def worksheets(
    method: Method, paths: Paths, lw_db: Floats, terms: Terms, chosen: Ints, rays: bool
) -> pd.DataFrame:
    """Each chosen pair's terms. One with several rays has their sum, and with ``rays`` each of them.

    ``role`` says how a row counts: the ``level`` is the ``power`` plus each ``gain`` less each ``loss``, and
    ``working`` shows a step on the way to a term.
    """
    lw_db = np.where(np.isin(OCTAVE_NAMES, method.bands), lw_db, np.nan)
    has_one_ray = sum(np.bincount(sheet.rays.pair, minlength=len(paths)) for sheet in terms.sheets) == 1
    is_single = np.asarray(has_one_ray)[chosen]
    tables = [_of_pairs(method, paths, lw_db, terms, chosen, np.flatnonzero(~is_single))]
    shown = np.flatnonzero(is_single | rays)
    for sheet in terms.sheets:
        position, ray = rows_of(firsts(sheet.rays.pair, len(paths)), chosen[shown])
        tables.append(_of_rays(method, lw_db, sheet, terms.sheets[0].rays, ray, shown[position]))
    table = pd.concat([table for table in tables if len(table)] or tables[:1]).sort_index(kind="stable")
    table["ray"] = _told_apart(table)
    pair, site = chosen[table.index], paths.site
    names = {
        "receiver": np.array([receiver.id for receiver in site.receivers], object)[paths.receiver[pair]],
        "method": method.name,
        "source": np.array([source.id for source in site.sources], object)[paths.source[pair]],
    }
    return pd.DataFrame(names).join(table.reset_index(drop=True))


def _told_apart(table: pd.DataFrame) -> list[str]:
    """Two rays of a pair may share a name: by two walls of one building, or left in two conditions."""
    is_first = (table["role"] == "power").to_numpy()
    number = pd.Series(is_first).groupby([table.index.to_numpy(), table["ray"].to_numpy()]).cumsum()
    return [name if n == 1 else f"{name} ({n})" for name, n in zip(table["ray"], number, strict=True)]


def _of_pairs(
    method: Method, paths: Paths, lw_db: Floats, terms: Terms, chosen: Ints, order: Ints
) -> pd.DataFrame:
    """The distances of a line or an area are means over its pieces."""
    pair, direct = chosen[order], terms.sheets[0].rays
    heading = np.radians(direct.bearing_deg)
    east, north = terms.mean_by_pair(np.sin(heading)), terms.mean_by_pair(np.cos(heading))
    about = {
        "ray": ALL_RAYS,
        "distance": terms.mean_by_pair(direct.horizontal_m)[pair],
        "soft_length": terms.mean_by_pair(direct.soft_m)[pair],
        "bearing": np.degrees(np.arctan2(east, north))[pair] % 360,
        "category": np.array(method.categories)[terms.category[0, pair]],
        "flags": _flag_names(terms.flags, len(paths), pair),
    }
    rows = {"gain": terms.gains, "loss": terms.losses, "level": {method.level_symbol: terms.transfer_db}}
    return _table(method, pd.DataFrame(about, order), lw_db[paths.source[pair]], rows, len(paths), pair)


def _of_rays(
    method: Method, lw_db: Floats, sheet: Sheet, direct: Rays, ray: Ints, order: Ints
) -> pd.DataFrame:
    rays = sheet.rays
    about = {
        "ray": ray_names(rays, direct, ray),
        "distance": rays.horizontal_m[ray],
        "soft_length": rays.soft_m[ray],
        "bearing": rays.bearing_deg[ray],
        "category": np.array(method.categories)[np.broadcast_to(sheet.category, (1, len(rays)))[0, ray]],
        "flags": _flag_names(sheet.flags, len(rays), ray),
    }
    power_db = lw_db[rays.source[ray]] + 10 * np.log10(rays.share[ray, None])
    level = {method.level_symbol: sheet.transfer_db(1)}
    rows = {"gain": sheet.gains, "loss": sheet.losses, "level": level, "working": sheet.working()}
    return _table(method, pd.DataFrame(about, order), power_db, rows, len(rays), ray)


def ray_names(rays: Rays, direct: Rays, chosen: Ints) -> list[str]:
    """Such as "direct", "left" or "piece 3, reflected by B1 then W2"."""
    routes = [str(rays.route)] * len(chosen)
    if rays.route == "reflected":
        walls, screens = direct.reflections.reflectors, rays.scene.site.screens
        first = firsts(walls.ray, len(rays))
        by = ([screens[screen].id for screen in walls.screen[first[ray] : first[ray + 1]]] for ray in chosen)
        routes = [f"reflected by {' then '.join(ids)}" for ids in by]
    parent = rays.direct_ray[chosen]
    number = parent - np.searchsorted(direct.pair, direct.pair[parent]) + 1
    pieces = zip(number, direct.share[parent] < 1, routes, strict=True)
    return [f"piece {piece}, {route}" if is_piece else route for piece, is_piece, route in pieces]


def _flag_names(flags: Mapping[str, Bools], count: int, chosen: Ints) -> list[str]:
    raised = {name: np.broadcast_to(flag, (1, count))[0] for name, flag in flags.items()}
    return ["; ".join(name for name in raised if raised[name][row]) for row in chosen]


def _table(
    method: Method,
    about: pd.DataFrame,
    power_db: Floats,
    by_role: Mapping[str, Mapping[str, Floats]],
    count: int,
    chosen: Ints,
) -> pd.DataFrame:
    """``by_role`` has terms for ``count`` rays or pairs, with their transfer in place of their level."""
    names, roles, rows_db = [method.power_symbol], ["power"], [power_db]
    for role, terms in by_role.items():
        for name, term_db in terms.items():
            names.append(name)
            roles.append(role)
            picked_db = np.broadcast_to(term_db, (1, count, len(OCTAVE_NAMES)))[0, chosen]
            rows_db.append(picked_db + power_db if role == "level" else picked_db)
    bands_db = np.stack(rows_db, axis=1)
    bands_db = np.where(np.isfinite(bands_db + power_db[:, None]), bands_db + 0, np.nan).reshape(
        -1, len(OCTAVE_NAMES)
    )
    role_of_row = np.tile(roles, len(chosen))
    table = about.iloc[np.arange(len(about)).repeat(len(names))]
    table = table.drop(columns="flags").assign(
        term=np.tile(names, len(chosen)),
        role=role_of_row,
        dba=np.where(np.isin(role_of_row, ["power", "level"]), a_weighted_total(bands_db), np.nan),
        **dict(zip(OCTAVE_NAMES, bands_db.T, strict=True)),
        flags=table["flags"].to_numpy(),
    )
    return table[(role_of_row != "working") | ~np.isnan(bands_db).all(axis=1)]
