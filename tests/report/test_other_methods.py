import re

import pandas as pd
import pytest

import fieldkit
from fieldkit.propagation.registry import METHODS
from fieldkit.report.export import aligned_text
from tests.building import NIGHT, receiver, source, write_survey


@pytest.mark.parametrize("method", ["nordic", "cnossos"])
def test_the_report_speaks_of_the_leading_method(tmp_path, method):
    rows = [{"at": "R", "dba": 47.3, **NIGHT}, {"at": "R", "dba": 30, **NIGHT, "wind_from": 90}]
    write_survey(tmp_path, [source("S", lw=100, lwamax=130), receiver("R", height=4)], rows)
    page = fieldkit.run_survey(tmp_path, methods=method).report.read_text("utf-8")
    limits = re.search(r'<section id="limits">.*?</section>', page, re.S)[0]
    assert "<td>47.3</td>" in limits  # measured downwind, without the row upwind
    (lamax,) = fieldkit.predict_levels(tmp_path, methods=method)["lamax"]
    assert f"<td>{lamax:.1f}</td>" in limits
    assert f"Propagation follows {METHODS[method].citation}." in page
    assert "Published mean" not in page


def test_the_terminal_rounds_once_as_the_report_does():
    assert aligned_text(pd.DataFrame({"dba": [2.054, 2.346]})).split() == ["dba", "2.1", "2.3"]
