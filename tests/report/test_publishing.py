"""Earlier results, raw files and the user's own files survive whatever a run does."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import fieldkit
from tests.building import ROOT, command, edit, write_survey

pytestmark = pytest.mark.usefixtures("no_figures")

KILLED_WHILE_WRITING = """
import os, sys, fieldkit
written = []
def die(descriptor):
    written.append(descriptor)
    if len(written) == 4:
        os._exit(9)
os.fsync = die
fieldkit.run_survey(sys.argv[1])
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def rerun(tmp_path):
    """A survey that has results, and has been changed since."""
    results = fieldkit.run_survey(write_survey(tmp_path)).folder
    (results / "my notes.txt").write_text("mine")
    edit(tmp_path / "site.geojson", ": 100", ": 90")
    return tmp_path, results, contents(results)


def test_a_run_replaces_its_own_files_and_no_others(rerun):
    survey, results, before = rerun
    raw = contents(survey)
    fieldkit.run_survey(survey)
    after = contents(results)
    assert (contents(survey), after["my notes.txt"], after.keys()) == (raw, b"mine", before.keys())
    assert after["ranking.csv"] != before["ranking.csv"]
    manifest = json.loads(after["manifest.json"])
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in (raw | after).items()}
    assert {entry["file"]: entry["sha256"] for entry in manifest["inputs"]} == {n: digests[n] for n in raw}
    assert manifest["outputs"].items() <= digests.items()
    assert (manifest["version"], manifest["settings"]["latitude"]) == (fieldkit.__version__, 51.9)


def test_a_killed_run_leaves_the_earlier_results_whole(rerun):
    survey, results, before = rerun
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, survey], cwd=ROOT, check=False)
    assert (killed.returncode, contents(results)) == (9, before)


def test_a_workbook_that_is_open_in_excel_leaves_the_earlier_results_whole(rerun, monkeypatch):
    survey, results, before = rerun
    replace = Path.replace

    def locked(path, target):
        if Path(target).name == "results.xlsx":
            raise PermissionError(13, "Permission denied", str(path), None, str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    result = command("run", survey)
    assert (result.exit_code, contents(results)) == (1, before)
    assert "results.xlsx: cannot be written" in result.stderr


def test_a_result_that_the_user_edited_is_kept(rerun):
    survey, results, _ = rerun
    (results / "ranking.csv").write_text("my remarks")
    fieldkit.run_survey(survey)
    assert (results / "ranking.edited-1.csv").read_text() == "my remarks"


def test_a_file_that_only_shares_a_name_with_a_result_is_not_replaced(tmp_path):
    (write_survey(tmp_path) / "power.csv").write_text("mine")
    result = command("run", tmp_path, "--out", tmp_path)
    assert (result.exit_code, (tmp_path / "power.csv").read_text()) == (1, "mine")
    assert "would replace power.csv" in result.stderr
