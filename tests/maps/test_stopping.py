"""Tiles, progress, stopping and resuming, and what a map refuses."""

import errno
import os
import subprocess
import sys

import pytest

import fieldkit
from fieldkit.maps import fingerprints, local
from fieldkit.maps.grid import MOST_POINTS
from fieldkit.maps.making import Countdown
from tests.building import ROOT, command, edit, remarks, write_survey
from tests.maps.scenes import WORKS, contents, stopping_at, write_site

pytestmark = pytest.mark.usefixtures("no_picture")

OPTIONS = {"spacing": 4, "method": "concawe"}


@pytest.fixture
def site(tmp_path):
    return write_site(tmp_path, WORKS)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The files of a map that ran through on one core."""
    folder = tmp_path_factory.mktemp("whole")
    return contents(
        fieldkit.map_levels(write_site(folder, WORKS), out=folder / "map", cores=1, **OPTIONS).folder
    )


@pytest.fixture
def worked(monkeypatch):
    """The numbers of the tiles that are worked out."""
    numbers, work = [], local.work_out_tile
    monkeypatch.setattr(
        local, "work_out_tile", lambda job, number: numbers.append(number) or work(job, number)
    )
    return numbers


def stop(site, out, **options):
    with pytest.raises(KeyboardInterrupt):
        fieldkit.map_levels(site, out=out, progress=stopping_at(0.5), **OPTIONS | options)


def resumed(site, out, **options):
    """The shares that the progress function is told of, and the remarks."""
    shares = []

    def progress(step, done):
        if step.startswith("Mapping"):
            shares.append(done)

    with remarks() as texts:
        fieldkit.map_levels(site, out=out, progress=progress, **OPTIONS | options)
    return shares, " ".join(texts)


def test_a_stopped_map_resumes_to_the_same_grid(site, tmp_path, whole, worked):
    out = tmp_path / "map"
    stop(site, out, cores=3)
    assert contents(out) == {}
    worked.clear()
    shares, said = resumed(site, out, cores=2)
    assert "Resumed a stopped map, with 3 of 6 tiles done." in said
    assert len(worked) == 3
    assert shares == pytest.approx([3 / 6, 4 / 6, 5 / 6, 1])
    for name in ("grid.csv", "contours.geojson", "map.tif"):
        assert (out / name).read_bytes() == whole[name]
    assert not list(out.glob(".*"))


def test_a_map_that_died_in_another_process_resumes_past_a_torn_tile(site, tmp_path, whole):
    out = tmp_path / "map"
    code = (
        "import fieldkit, os, sys\n"
        "die = lambda step, done: done > 0.6 and os._exit(9)\n"
        f"fieldkit.map_levels(sys.argv[1], out=sys.argv[2], progress=die, **{OPTIONS})"
    )
    assert subprocess.run([sys.executable, "-c", code, site, out], cwd=ROOT, timeout=600).returncode == 9
    (journal,) = out.iterdir()
    journal.write_bytes(journal.read_bytes()[:-5] + bytes(20))
    assert "with 3 of 6 tiles done" in resumed(site, out)[1]
    assert (out / "grid.csv").read_bytes() == whole["grid.csv"]


@pytest.mark.parametrize("change", ["power", "wall", "condition", "code"])
def test_nothing_is_resumed_after_a_change(site, tmp_path, monkeypatch, change):
    out = tmp_path / "map"
    stop(site, out)
    if change == "power":
        edit(site, '"lw500": 96', '"lw500": 96.1')
    elif change == "wall":
        edit(site, '"height": 10', '"height": 11')
    elif change == "code":
        monkeypatch.setattr(fingerprints, "code_stamp", lambda: "another")
    shares, said = resumed(site, out, **({"humidity": 71} if change == "condition" else {}))
    assert shares[0] == 0
    assert "starts afresh" in said
    assert not list(out.glob(".*"))


def test_a_stopped_or_failed_map_leaves_the_earlier_one_whole(site, tmp_path, monkeypatch, worked):
    out = tmp_path / "map"
    earlier = contents(fieldkit.map_levels(site, spacing=50, out=out).folder)
    stop(site, out)
    assert contents(out) == earlier

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(fieldkit.InputError, match="No space left"):
            resumed(site, out)
    assert contents(out) == earlier
    worked.clear()
    resumed(site, out)
    assert worked == []


def test_a_file_of_the_users_is_never_replaced(site, tmp_path):
    (tmp_path / "map.png").write_text("my own")
    result = command("map", site, "--spacing", 50, "--out", tmp_path)
    assert result.exit_code == 1
    assert "would replace map.png" in result.stderr
    out = fieldkit.map_levels(site, spacing=50, out=tmp_path / "map").folder
    (out / "areas.csv").write_text("my notes")
    fieldkit.map_levels(site, spacing=50, out=out)
    assert (out / "areas.edited-1.csv").read_text() == "my notes"
    assert (tmp_path / "map.png").read_text() == "my own"


def test_a_grid_beyond_the_limit_is_refused_with_a_spacing_that_would_do(site, tmp_path):
    result = command("map", site, "--spacing", 0.1, "--out", tmp_path / "map")
    assert result.exit_code == 1
    assert "3,001 by 2,001 = 6,005,001 points" in result.stderr
    assert f"{MOST_POINTS:,}" in result.stderr
    assert "--spacing 0.12," in result.stderr
    assert not (tmp_path / "map").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--spacing 0", 2, "--spacing: found 0.0; it must be at least 0.01"),
        ("--spacing nan", 2, "where a number is needed"),
        ("--height -1", 2, "--height"),
        ("--extent 5 0 1 9", 2, "west, south, east and north"),
        ("--method concave", 2, "Did you mean 'concawe'"),
        ("--against concawe", 2, "the map's own method"),
        ("--against concawe-s1 --dominant", 2, "--dominant"),
        ("--humidity 120", 2, "--humidity"),
        ("--cores 0", 2, "--cores"),
        ("--group Nort", 1, "Did you mean 'North'"),
        ("--deck top", 1, "has no deck 'top'"),
        ("--long-term night", 1, "has no climate"),
        ("--plan", 1, "has no reduction plan"),
    ],
)
def test_bad_options_are_named(site, tmp_path, arguments, status, words):
    result = command("map", site, "--spacing", 50, "--out", tmp_path / "map", *arguments.split())
    assert (result.exit_code, words in result.stderr) == (status, True), result.stderr
    assert not (tmp_path / "map").exists()


def test_a_long_term_map_refuses_a_weather_and_a_period_without_any(tmp_path):
    write_survey(tmp_path, settings='\n[climate]\nfile = "climate.csv"\n')
    (tmp_path / "climate.csv").write_text("period,category,share\nday,4,100\n")
    options = {"spacing": 100, "out": tmp_path / "map"}
    with pytest.raises(fieldkit.InputError, match="cannot be set for a long-term map"):
        fieldkit.map_levels(tmp_path, long_term="day", category=5, **options)
    with pytest.raises(fieldkit.InputError, match="no weather for the evening"):
        fieldkit.map_levels(tmp_path, long_term="lden", **options)
    assert len(fieldkit.map_levels(tmp_path, long_term="day", **options).grid) == 4


def test_the_time_left_goes_by_the_rate_after_the_first_tile():
    clock = Countdown(102)
    assert clock.tick(500) == ""
    assert clock.tick(503) == ", about 5 min left"  # 100 tiles at 3 s
