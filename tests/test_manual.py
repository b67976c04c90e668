"""The examples of the manual and of --help run as they are printed, and the manual's links hold.

A block that names a file is that file. One marked "text" has lines that the commands before it print.
"""

import json
import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import click
import pytest

import fieldkit
from fieldkit.cli import main
from fieldkit.problems import Problems
from fieldkit.propagation.registry import METHODS
from fieldkit.survey.settings_file import read_settings
from tests.audio.signals import calibrated_wav, noise, sine
from tests.building import HEAD, command, receiver, rectangle, source

ROOT = Path(__file__).resolve().parents[1]
TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("[cf]*/README.md"))]
NEEDS_EQUIPMENT = re.compile(r"^fieldkit record|^fieldkit calibrate(?!.*--(file|reading))|--scheduler")


def blocks(page):
    """The language, the file's name if it has one, and the text."""
    return re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def examples_in(language):
    found = (block for page in PAGES if page != TUTORIAL for block in blocks(page))
    return [text for marked, _, text in found if marked == language]


def command_lines(text):
    return [
        shlex.join(shlex.split(line, comments=True)) for line in re.findall(r"^ *(fieldkit .*)", text, re.M)
    ]


def printed_by(line):
    result = command(*shlex.split(line)[1:])
    assert result.exit_code == 0, f"{line}\n{result.output}"
    return result.output


def words_by_line(text):
    return {" ".join(line.split()) for line in text.splitlines()} - {""}


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder that the tutorial leaves, and each output that it shows with the real one."""
    folder, outputs, printed = tmp_path_factory.mktemp("tutorial"), [], ""
    with chdir(folder):
        for language, name, text in blocks(TUTORIAL):
            if name:
                Path(name).write_text(text, encoding="utf-8")
            elif language == "text":
                outputs.append((text, printed))
            else:
                printed = "".join(map(printed_by, command_lines(text)))
    return folder, outputs


def test_the_tutorial_prints_what_it_shows(tutorial):
    _, outputs = tutorial
    assert len(outputs) >= 4
    for shown, printed in outputs:
        assert words_by_line(shown) <= words_by_line(printed), printed


@pytest.fixture(scope="module")
def desk(tutorial, tmp_path_factory):
    """The tutorial's survey, with a simulated file for each other name that an example uses."""
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(tutorial[0] / "riverside", folder / "riverside", ignore=shutil.ignore_patterns("results"))
    (folder / "raw").mkdir()
    for name, original in {
        "raw/mast.dat": "mast.dat",
        "mast.csv": "climate.csv",
        "raw/SLM_002_RTA_3rd_Log.txt": "lane_RTA_3rd_Log.txt",
    }.items():
        shutil.copy(ROOT / "field_data" / "raw" / original, folder / name)
    minutes = [f"2026-06-15 22:{minute:02}:00,{45 + minute % 3}\n" for minute in range(30)]
    (folder / "raw/night.csv").write_text("".join(["time,LAeq\n", *minutes]))
    for name in ("night", "raw/R3", "raw/fan", "raw/pump"):
        (folder / f"{name}.wav").write_bytes(calibrated_wav(noise(4, 60) + sine(250, 4, 70)))
    (folder / "raw/before.wav").write_bytes(calibrated_wav(sine(1000, 12)))
    (folder / "riverside/calibration").mkdir()
    shutil.copy(ROOT / "calibration/instruments.toml", folder / "riverside/calibration")
    site = json.loads((folder / "riverside/site.geojson").read_text())
    site["features"].append(rectangle("plant", -10, -30, 40, 20, id="Crude unit"))
    (folder / "riverside/site.geojson").write_text(json.dumps(site))
    features = [
        source("S", lw=100, height=7),
        receiver("R"),
        rectangle("deck", -5, -5, 5, 5, id="upper", height=6, type="plated"),
        *map(json.loads, examples_in("json")),
    ]
    (folder / "site.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder


@pytest.fixture
def at_the_desk(desk, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(desk, tmp_path / "desk"))


HELP = [one.help for one in main.commands.values()]
LINES = sorted({line for text in [*examples_in(""), *HELP] for line in command_lines(text)})


@pytest.mark.parametrize("line", LINES)
def test_each_command_line_runs(at_the_desk, line):
    _, name, *arguments = shlex.split(line)
    if NEEDS_EQUIPMENT.search(line):
        own = main.commands[name]
        _, unknown, _ = own.make_parser(click.Context(own)).parse_args(arguments)
        assert not unknown
        return
    if name == "init":
        shutil.rmtree("riverside")
    assert printed_by(line)


@pytest.mark.parametrize("text", examples_in("python"))
def test_each_python_example_runs(at_the_desk, text, capsys):
    exec(text, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", examples_in("toml"), ids=lambda text: text.split()[0])
def test_each_section_of_survey_toml_is_accepted(write, text):
    problems = Problems()
    read_settings(write("survey.toml", HEAD + text), METHODS, problems)
    assert not list(problems)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_each_link_holds(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page_and_the_reference_every_public_name():
    readme, reference = (
        (ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/commands.md")
    )
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
    names = [*main.commands, *fieldkit.__all__, *METHODS]
    assert [name for name in names if not re.search(rf"[`.]{name}[` ]", reference)] == []
    listed = next(option.help for option in main.commands["predict"].params if option.name == "methods")
    assert set(METHODS) <= set(re.split(r"[ ,.]+", listed))
