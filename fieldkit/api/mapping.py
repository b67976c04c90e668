"""Noise maps."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from fieldkit.api.arguments import checked
from fieldkit.api.map_models import WEATHER_KEYS, map_models
from fieldkit.api.map_request import BEFORE, MapRequest
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.api.scenes import OpenSite
from fieldkit.maps.cluster import connected
from fieldkit.maps.job import Job
from fieldkit.maps.journal import Journal
from fieldkit.maps.local import local_tiles
from fieldkit.maps.making import Raster, Runner, make_raster
from fieldkit.problems import InputError, Problems, listing
from fieldkit.propagation.registry import find_methods
from fieldkit.report import publishing
from fieldkit.report.conditions import conditions_text
from fieldkit.report.maps import files
from fieldkit.report.maps.sheet import Sheet, receivers_limits, title_of

_DECK_LIMIT_DBA = 82.0


@dataclass(frozen=True)
class NoiseMap:
    """What ``map_levels`` wrote. The tables are those of the CSV files."""

    folder: Path
    picture: Path
    description: str
    """What was mapped, and under which conditions."""
    areas: pd.DataFrame
    _raster: Raster = field(repr=False)

    @cached_property
    def grid(self) -> pd.DataFrame:
        return files.grid_table(self._raster)


def map_levels(
    site: str | PathLike[str],
    *,
    spacing: float,
    out: str | PathLike[str],
    method: str | None = None,
    height: float | None = None,
    extent: Sequence[float] | None = None,
    deck: str | None = None,
    group: str | None = None,
    long_term: str | None = None,
    plan: bool = False,
    against: str | None = None,
    dominant: bool = False,
    limits: Sequence[float] = (),
    cores: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] = no_progress,
    **conditions: Any,
) -> NoiseMap:
    """Map the A-weighted level over a survey folder or a site file, and write the map's files to ``out``.

    ``conditions`` are those of ``predict_levels``. ``extent`` is west, south, east and north. ``long_term``
    is leq, day, evening, night, lden or etmaal. ``against`` is another method, or "before" for the effect
    of the plan. A map that was stopped goes on from its finished tiles.
    """
    asked = {"spacing": spacing, "height": height, "extent": extent, "deck": deck, "group": group}
    asked |= {"long_term": long_term, "plan": plan, "against": against, "dominant": dominant}
    request = checked(MapRequest, **asked, limit=limits, cores=cores, scheduler=scheduler)
    request.check_agreement()
    path, folder = Path(site), Path(out)
    with remarking() as problems, ExitStack() as stack:
        progress("Reading the site", 0)
        opened = OpenSite.of(path, [method] if method else [], conditions, problems)
        (lead,) = find_methods(opened.design.methods[:1], opened.design)
        other = (
            None
            if request.against in (None, BEFORE)
            else find_methods([request.against or ""], opened.design)[0]
        )
        if other and other.name == lead.name:
            raise InputError.at("", "against", f"is the map's own method, {lead.name}. Name another.")
        surface = request.surface_on(opened.site, path)
        grid = request.grid_on(surface, path)
        request = request.model_copy(update={"group": request.group_in(opened.site, path)})
        inputs = opened.survey.inputs if opened.survey else [path]
        publishing.check_destination(folder, files.FILE_NAMES, inputs, files.RECORD)
        run: Runner = partial(local_tiles, cores=request.cores)
        if request.scheduler:
            run = stack.enter_context(connected(request.scheduler)).tiles

        job = Job(
            grid, surface, *map_models(opened, request, lead, other, problems, progress), request.dominant
        )
        journal = Journal(folder, job)
        stack.callback(journal.drop_if_empty)
        raster = make_raster(job, run, progress, problems, journal)
        raster.remark(problems)

        progress("Drawing the map", 0)
        usual_limits = [_DECK_LIMIT_DBA] if surface.deck else receivers_limits(opened.site, request.long_term)
        title = title_of(job, request.group, request.after_plan)
        used = opened.conditions_used([lead, other or lead])
        if request.long_term and opened.survey and opened.survey.climate:
            used = {key: value for key, value in used.items() if key not in WEATHER_KEYS}
        sheet = Sheet.of(raster, set(request.limit or usual_limits), title, conditions_text(used))
        _remark_on_regions(sheet, problems)
        settings = request.model_dump(exclude={"cores", "scheduler"}) | used
        settings |= {"method": lead.name, "height": surface.height_m, "extent": grid.extent}
        publishing.publish(folder, files.map_files(sheet, settings), problems, files.RECORD)
        journal.clear()
    return NoiseMap(folder, folder / files.PICTURE, f"{title}, {sheet.subtitle}", sheet.areas, raster)


def _remark_on_regions(sheet: Sheet, problems: Problems) -> None:
    grid = sheet.raster.job.grid
    if min(grid.rows, grid.columns) < 2:
        mend = "Give a wider --extent or a finer --spacing."
        problems.warn(
            "", "", f"The grid is {grid.columns} by {grid.rows} points, so it has no contours. {mend}"
        )
    elif not sheet.raster.has_levels:
        problems.warn(
            "", "", "No point has a level: all lie in buildings or off the deck, or no source runs."
        )
    if cut := [
        f"{r.level_db:g} dB(A) {r.role}" for r in sheet.levels if r.role != "contour" and not r.is_closed
    ]:
        mend = "An area that is cut off is a lower bound; a wider --extent would close it."
        problems.warn("", "", f"Cut off by the map's edge: the {listing(cut)}. {mend}")
