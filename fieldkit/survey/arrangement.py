"""Which sources are predicted: a part may stand alone, and a group may stand for its members."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import shapely

from fieldkit.problems import Problems, listing
from fieldkit.survey.measurements import Measurement, middle_minutes
from fieldkit.survey.periods import ALWAYS
from fieldkit.survey.plants import plant_of
from fieldkit.survey.power_tests import PerimeterTest, PowerTest, SourceTest
from fieldkit.survey.site import Site, Source


def arrange_sources(site: Site, tests: Mapping[str, PowerTest]) -> tuple[Site, dict[str, PowerTest]]:
    """The site as it is predicted, and the tests with the source that each now gives a power."""
    site, tests = _with_parts_apart(site, tests)
    for test in tests.values():
        if isinstance(test, PerimeterTest) and test.use == "source":
            site = _with_group_as_one(site, test)
    return site, tests


def part_id(test: SourceTest) -> str:
    return f"{test.source}/{test.part}"


def _with_parts_apart(site: Site, tests: Mapping[str, PowerTest]) -> tuple[Site, dict[str, PowerTest]]:
    of_sources = {name: test for name, test in tests.items() if isinstance(test, SourceTest)}
    # A repeat of a part need not say again that the part stands alone.
    apart = {part_id(test).casefold(): test for test in of_sources.values() if test.stands_alone}
    moved = {
        name: test.model_copy(update={"source": part_id(apart[key])})
        for name, test in of_sources.items()
        if (key := part_id(test).casefold()) in apart
    }
    still_tested = {test.source for name, test in of_sources.items() if name not in moved}
    sources = []
    for source in site.sources:
        parts = [_part(source, test) for test in apart.values() if test.source == source.id]
        sources += [source, *parts] if source.id in still_tested or not parts else parts
    return replace(site, sources=tuple(sources)), dict(tests) | moved


def _part(whole: Source, test: SourceTest) -> Source:
    return replace(
        whole,
        id=part_id(test),
        part_of=whole.id,
        height=whole.height if test.source_height is None else test.source_height,
        screening_db=whole.screening_db if test.k7 is None else test.k7,
        mounting=None,
        shape=whole.shape if test.source_height is None else shapely.force_2d(whole.shape),
    )


def _with_group_as_one(site: Site, test: PerimeterTest) -> Site:
    if any(source.id == test.group and source.is_plant for source in site.sources):
        return site
    plant = plant_of(site, test)
    assert plant.centre is not None
    whole = Source(
        test.group, *plant.centre, plant.source_height_m, test.group, plant=plant.extent, is_plant=True
    )
    whole = replace(whole, hours=plant.members[0].hours) if plant.members else whole
    others = [source for source in site.sources if source.group != test.group]
    return replace(site, sources=(*others, whole), covered=(*site.covered, *plant.members))


def with_arranged_off(measurement: Measurement, site: Site) -> Measurement:
    """The measurement with the parts and groups that were off with the sources that its row names."""
    if not (named := set(measurement.row.off)):
        return measurement
    wholes = {source.id for source in site.sources if source.is_plant}
    off = {
        source.id
        for source in (*site.sources, *site.covered)
        if named & {source.id, source.part_of} or source.group in named & wholes
    }
    partly = []
    for group in sorted(wholes):
        stopped = np.array([source.id in off for source in site.covered if source.group == group])
        if stopped.any():
            off |= {group} if stopped.all() else set()
            partly += [] if stopped.all() else [group]
    measurement = replace(measurement, row=replace(measurement.row, off=tuple(sorted(off))))
    if partly and any(receiver.id == measurement.row.at for receiver in site.receivers):
        return replace(
            measurement, fault=f"{listing(partly)} ran only in part, and is predicted as one source"
        )
    return measurement


def with_idle_sources(
    measurements: Sequence[Measurement], site: Site, zone: tzinfo, problems: Problems
) -> list[Measurement]:
    """A measurement at a receiver that lies outside every source's hours is of a run made for the purpose."""
    timed = [source for source in site.sources if source.hours != ALWAYS]
    receivers, found = {receiver.id for receiver in site.receivers}, list(measurements)
    minutes = middle_minutes(found, zone)
    runs = np.array([source.hours.runs_at(minutes) for source in timed]).reshape(len(timed), len(found))
    for index in np.flatnonzero(~runs.all(axis=0) & ~np.isnan(minutes)):
        row = found[index].row
        idle = [source.id for source, is_on in zip(timed, runs[:, index], strict=True) if not is_on]
        if row.at in receivers and not row.background and len(idle) < len(site.sources):
            found[index] = replace(found[index], idle=tuple(idle))
            if unnamed := [name for name in idle if name not in row.off]:
                message = f"lies outside the hours of {listing(unnamed, 4)}, which is taken as off."
                problems.note(row.path, row.place, message)
    return found
