"""The report's map: the design levels on a coarse grid, with the measured points on it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fieldkit.analysis.outcome import Outcome
from fieldkit.maps.grid import Grid, round_spacing
from fieldkit.maps.job import Job
from fieldkit.maps.levels import Model
from fieldkit.maps.local import local_tiles
from fieldkit.maps.making import make_raster
from fieldkit.maps.surface import Surface, usual_height
from fieldkit.problems import Problems
from fieldkit.report.maps.picture import map_figure
from fieldkit.report.maps.sheet import Sheet, receivers_limits

_BUDGET_S = 2.5
_POINTS = (225, 10_000)
_LEAST_MARGIN_M = 50.0


def overview(outcome: Outcome) -> Sheet:
    lead, site = outcome.lead, outcome.survey.site
    xy = np.array([(s.x, s.y) for s in site.sources] + [(r.x, r.y) for r in site.receivers])
    margin_m = max(0.15 * np.ptp(xy, axis=0).max(), _LEAST_MARGIN_M)
    (west, south), (east, north) = xy.min(axis=0) - margin_m, xy.max(axis=0) + margin_m
    extent = west, south, east, north
    model = Model(lead.method.name, lead.emission.site, lead.design.lw_db, outcome.survey.settings.predict)
    spacing_m = round_spacing(extent, np.clip(_BUDGET_S / _seconds_per_point(model), *_POINTS))
    job = Job(Grid.over(extent, spacing_m), Surface(site, usual_height(site)), model)
    return Sheet.of(
        make_raster(job, local_tiles, lambda step, done: None, Problems()), receivers_limits(site)
    )


def _seconds_per_point(model: Model) -> float:
    """Estimated and not timed, so that a survey gives the same report on every machine."""
    load = model.load
    return 1e-6 * load.with_probes * (1.5 * load.rays + 0.15 * load.crossings)


def overview_figure(sheet: Sheet, receivers: pd.DataFrame) -> Figure:
    return map_figure(sheet, receivers.set_index("receiver")["observed_downwind"].dropna().to_dict())
