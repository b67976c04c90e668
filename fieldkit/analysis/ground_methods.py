"""Where ISO 9613-2's two ground methods part: at short range from a raised source (Novković and others)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldkit.acoustics.decibels import energy_sum
from fieldkit.acoustics.weighting import a_weighted_total
from fieldkit.analysis.prediction import Prediction
from fieldkit.propagation.iso9613 import METHODS

RAISED_M = 3.0
SHORT_RANGE_M = 100.0
SHORT_RANGE_PER_HEIGHT = 10
APART_DB = 1.0
HEARD_WITHIN_DB = 10.0

VARIANTS = ("general", "alternative", "edition_2024")
FADED, POROUS, LOW = "far from the floor", "porous ground", "low or steep ray"

_HALF_SPACE_DB = 10 * np.log10(2)


@dataclass(frozen=True)
class Parting:
    """Both tables have the level by each of VARIANTS in dB(A), and ``apart``: general less alternative."""

    receivers: pd.DataFrame
    """With receiver and its lowest limit. The one at which the methods are furthest apart comes first."""
    paths: pd.DataFrame
    """With receiver, source, distance, both heights, omega and cause, in the order of ``receivers``."""


def ground_methods_parting(design: Prediction) -> Parting | None:
    """None if no such path matters at its receiver. All three variants take the powers of ``design``."""
    paths, shape = design.paths, design.level_db.shape[:2]
    rays = design.terms.sheets[0].rays
    source_m, receiver_m = rays.start.elevation_m - rays.start.ground_m, rays.receiver_height_m
    is_near = rays.horizontal_m <= np.minimum(SHORT_RANGE_PER_HEIGHT * (source_m + receiver_m), SHORT_RANGE_M)
    is_candidate = design.terms.mean_by_pair(is_near & (source_m > RAISED_M)) >= 0.5
    if not is_candidate.any():
        return None

    predictions = [Prediction.of(method, paths, design.lw_db, design.conditions) for method in METHODS]
    path_dba = np.array([a_weighted_total(prediction.level_db) for prediction in predictions])
    total_dba = energy_sum(path_dba)
    matters = (path_dba[:2] >= total_dba[:2, :, None] - HEARD_WITHIN_DB).any(axis=0).ravel()
    path_dba = path_dba.reshape(len(METHODS), -1)
    apart_db = path_dba[0] - path_dba[1]
    pair = np.flatnonzero(is_candidate & matters & (np.abs(apart_db) >= APART_DB))
    if not len(pair):
        return None

    mean, alternative = design.terms.mean_by_pair, predictions[1].terms
    omega_db, agr_db = (
        alternative.mean_by_pair(term_db[:, 0])
        for term_db in (alternative.sheets[0].gains["DOmega"], alternative.sheets[0].losses["Agr"])
    )
    cause = np.where(apart_db < 0, POROUS, np.where(_HALF_SPACE_DB - omega_db >= agr_db, FADED, LOW))
    limits_dba = [at.limits_in_force_dba for at in paths.site.receivers]
    receivers = pd.DataFrame(
        {
            "receiver": [receiver.id for receiver in paths.site.receivers],
            "limit": np.fmin.reduce(np.array(limits_dba, float), axis=1),
            **dict(zip(VARIANTS, total_dba, strict=True)),
            "apart": total_dba[0] - total_dba[1],
        }
    )
    of_paths = pd.DataFrame(
        {
            "receiver": receivers["receiver"].to_numpy()[paths.receiver],
            "source": np.tile([source.id for source in paths.site.sources], shape[0]),
            "distance": mean(rays.horizontal_m),
            "source_height": mean(rays.start.above_floor_m),
            "receiver_height": mean(rays.end.above_floor_m),
            "omega": omega_db,
            **dict(zip(VARIANTS, path_dba, strict=True)),
            "apart": apart_db,
            "cause": cause,
        }
    )
    widest_db = receivers["apart"].abs().to_numpy()[paths.receiver[pair]]
    pair = pair[np.lexsort((-path_dba[0, pair], paths.receiver[pair], -widest_db))]
    return Parting(receivers.iloc[pd.unique(paths.receiver[pair])], of_paths.iloc[pair])
