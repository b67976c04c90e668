"""Levels at a site's receivers."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from fieldkit.api.arguments import names_of
from fieldkit.api.rating import predicted_rating, rated_methods
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.api.scenes import OpenSite
from fieldkit.propagation.registry import find_methods


def predict_levels(
    site: str | PathLike[str],
    *,
    methods: str | Sequence[str] | None = None,
    terms: bool = False,
    drawings: str | PathLike[str] | None = None,
    rating: bool = False,
    ground: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    category: int | None = None,
    favourable: float | None = None,
    air: str | None = None,
    reflections: int | None = None,
    lateral: bool | None = None,
    c0: float | None = None,
    progress: Callable[[str, float], None] = no_progress,
) -> pd.DataFrame:
    """A row for each receiver and method, or with ``terms`` the worksheet of every path.

    ``drawings`` names a folder for a picture of each path; with ``terms`` the column ``drawing`` names its
    file. ``rating`` gives HMRI's rating instead, with a row for each receiver and period.

    ``site`` is a survey folder or a site file. A condition that is not given comes from the survey, and
    otherwise is hard ground, 10 °C, 70 %, category 6, half favourable, a method's own air table, one
    reflection and lateral paths. The conditions that the chosen methods use are in ``attrs["conditions"]``.

    With ``c0`` in dB, ISO 9613-2 gives its long-term level, less Cmet, in place of the downwind one.
    """
    given = {
        "ground": ground,
        "temperature": temperature,
        "humidity": humidity,
        "category": category,
        "favourable": favourable,
        "air": air,
        "reflections": reflections,
        "lateral": lateral,
        "c0": c0,
    }
    with remarking() as problems:
        opened = OpenSite.of(
            Path(site),
            rated_methods(names_of(methods), terms) if rating else names_of(methods),
            given,
            problems,
        )
        opened.require_receivers()
        chosen = find_methods(opened.design.methods, opened.design)
        predictions = opened.predictions(chosen, problems, progress)
        tables = [
            prediction.worksheet(np.arange(len(prediction.paths))) if terms else prediction.receiver_table()
            for prediction in predictions
        ]
    table = (
        predicted_rating(predictions[0], opened.survey) if rating else pd.concat(tables, ignore_index=True)
    )
    if drawings is not None:
        from fieldkit.report.drawings.files import write_drawings

        names = write_drawings(Path(drawings), predictions, progress)
        if terms:
            table["drawing"] = pd.MultiIndex.from_frame(table[["receiver", "method", "source"]]).map(names)
    table.attrs["conditions"] = opened.conditions_used(chosen)
    return table
