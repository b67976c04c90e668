"""Commands for work on site."""

from typing import TYPE_CHECKING, Any

import click

import fieldkit
from fieldkit.cli import options
from fieldkit.cli.output import print_table, progress_display, say
from fieldkit.cli.terminal import Terminal
from fieldkit.problems import printable

if TYPE_CHECKING:
    import pandas as pd


def _list_devices(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if wanted:
        print_table(fieldkit.list_devices(), "table")
        ctx.exit()


def _sound_input(command: options.Command) -> options.Command:
    for option in (
        click.option(
            "--list-devices", is_flag=True, is_eager=True, expose_value=False, callback=_list_devices,
            help="List the sound inputs, and stop.",
        ),
        click.option("--rate", type=int, metavar="HZ", help="The sample rate.  [as last checked, or 48000]"),
        click.option("--channel", type=int, help="From 1.  [as last checked, or 1]"),
        click.option("--device", metavar="D", help="Its number, or a part of its name.  [as last checked]"),
        click.option("--instrument", metavar="ID", help="In the register; needed if it has several."),
    ):  # fmt: skip
        command = option(command)
    return command


@click.command()
@click.argument("survey", required=False)
@click.option("--file", metavar="FILE", help="A recording of the tone, in place of live input.")
@click.option(
    "--reading", type=float, metavar="DB", help="What a stand-alone meter showed, in place of both."
)
@click.option("--time", metavar="TIME", help="Of the reading, or of the file's start: 2026-06-15 22:10.")
@click.option("--calibrator", metavar="ID", help="In the register; by default the instrument's own.")
@click.option("--level", type=float, metavar="DB", help="The calibrator's, in place of the register's.")
@click.option("--frequency", type=float, metavar="HZ", help="Likewise.  [1000]")
@click.option("--duration", metavar="TIME", help="How long to listen.  [10s]")
@_sound_input
@options.table_format
def calibrate(survey: str | None, format: str, **arguments: Any) -> None:
    """Check an instrument with its calibrator, before and after measuring.

    The tone's frequency, steadiness and distortion are checked. The sensitivity is stored in
    SURVEY/calibration, or without SURVEY in your settings folder.

    \b
    Examples:
      fieldkit calibrate riverside --level 94
      fieldkit calibrate riverside --instrument laptop --file raw/before.wav
      fieldkit calibrate riverside --instrument hand-held --reading 93.9
    """
    with Terminal() as terminal:
        table = fieldkit.calibrate_instrument(
            survey, choose=terminal.choose, progress=terminal.progress, **arguments
        )
    if format != "table":
        return print_table(table, format)
    check = table.iloc[0].dropna()
    lines = {
        "level": "calibrator   {:.2f} dB",
        "frequency": "frequency    {:.1f} Hz",
        "fluctuation": "fluctuation  {:.2f} dB",
        "distortion": "distortion   {:.1f} %",
        "reading": "reading      {:.2f} dB",
        "full_scale": "full scale   {:.2f} dB, peak",
        "drift": "drift        {:+z.2f} dB since the previous check",
    }
    click.echo(f"{printable(check['instrument'])}, checked at {check['time']:%Y-%m-%d %H:%M:%S}")
    click.echo(
        "".join(f"  {line.format(check[key])}\n" for key, line in lines.items() if key in check), nl=False
    )
    click.echo(f"Stored in {printable(check['record'])}")


@click.command()
@click.argument("survey")
@click.option("--at", required=True, metavar="PLACE", help="A receiver's id or a power test's name.")
@click.option("--duration", metavar="TIME", help="Such as 2min.  [until you stop it]")
@click.option("--position", metavar="NAME", help="Of a test. Its planned row of the sheet is filled in.")
@click.option("--background", is_flag=True, help="The measurement is a background.")
@click.option("--off", multiple=True, metavar="SOURCE", help="A source that is not running. May be repeated.")
@click.option("--note", default="", metavar="TEXT")
@options.mapping(
    "--set", "observed", "COLUMN=VALUE", "Observed on the spot, such as cloud=4. May be repeated."
)
@click.option("--full-scale", type=float, metavar="DB", help="In place of a checked instrument.")
@_sound_input
@options.table_format
def record(survey: str, format: str, **arguments: Any) -> None:
    """Measure live, save the recording and its row, and say whether it counts.

    Keys: c begins or ends a cut, n adds a note, q stops and saves. The exit status is 1 if the device or
    the disk failed; what was recorded until then is saved.

    \b
    Examples:
      fieldkit record riverside --at R3 --duration 2min --set cloud=2
      fieldkit record riverside --at pump-box --position 4 --duration 30s
      fieldkit record --list-devices
    """
    with Terminal() as terminal:
        table = fieldkit.record_measurement(
            survey, choose=terminal.choose, watch=terminal.watch, progress=terminal.progress, **arguments
        )
    if format == "table":
        _print_verdict(table)
    else:
        print_table(table, format)
    for what, path in (("Recording", table.attrs["recording"]), ("Row", table.attrs["sheet"])):
        if path:
            click.echo(f"{what}: {printable(path)}", err=format != "table")
    click.get_current_context().exit(1 if table.attrs["failure"] else 0)


def _print_verdict(table: "pd.DataFrame") -> None:
    from fieldkit.cli.live_view import VERDICT_COLOURS

    row = table.iloc[0].dropna()
    facts = {
        "duration": "{:.0f} s",
        "dba": "LAeq {:.1f} dB",
        "wind_10m": "wind {:.1f} m/s",
        "stability": "class {}",
        "category": "category {}",
        "predicted": "predicted {:.1f}",
        "residual": "residual {:+z.1f}",
    }
    found = ", ".join(form.format(row[key]) for key, form in facts.items() if row.get(key, "") != "")
    word = click.style(row["verdict"].upper(), fg=VERDICT_COLOURS[row["verdict"]], bold=True)
    click.echo(f"{printable(row['at'])}: {found}")
    click.echo(
        f"{word}: {printable(row['reason'])}" if row["reason"] else word + ", so far" * bool(row["awaits"])
    )
    for label, key in (("Awaits", "awaits"), ("Remarks", "remarks")):
        if row[key]:
            click.echo(f"{label}: {printable(row[key])}")


@click.command()
@click.argument("survey")
@click.option("--lacking", is_flag=True, help="Print only the table of what is lacking.")
@options.table_format
def status(survey: str, lacking: bool, format: str) -> None:
    """Say which measurements count so far, and what is still lacking.

    Files that are not copied yet are no error. CSV and JSON give the verdicts, or with --lacking the
    receivers and tests.

    \b
    Examples:
      fieldkit status riverside
      fieldkit status riverside --lacking --format csv
    """
    with progress_display() as progress:
        found = fieldkit.survey_status(survey, progress=progress)
    if format != "table":
        print_table(found.coverage if lacking else found.verdicts, format)
    else:
        if not lacking and len(found.verdicts):
            print_table(_brief(found.verdicts), format)
            click.echo()
        print_table(found.coverage, format)
    for error in found.errors:
        say(error)
    click.get_current_context().exit(1 if found.errors else 0)


def _brief(verdicts: "pd.DataFrame") -> "pd.DataFrame":
    """What fits a terminal."""
    awaits = ("awaits " + verdicts["awaits"]).where(verdicts["awaits"] != "", "")
    return verdicts.assign(
        at=(verdicts["at"] + " " + verdicts["position"]).str.strip()
        + verdicts["background"].map({True: " (background)", False: ""}),
        start=verdicts["start"].dt.strftime("%m-%d %H:%M"),
        why=[
            "; ".join(filter(None, texts))
            for texts in zip(verdicts["reason"], awaits, verdicts["remarks"], strict=True)
        ],
    )[["id", "at", "start", "dba", "stability", "category", "residual", "verdict", "why"]]
