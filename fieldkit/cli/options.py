"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

table_format = click.option(
    "--format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
)
methods = click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="M",
    help="concawe, concawe-s1, concawe-s2, concawe-s3, iso9613-2, iso9613-2-alt, iso9613-2-2024, nordic, "
    "hmri, cnossos or cnossos-witte. "
    "May be repeated; the first leads.",
)

_CONDITIONS = (
    click.option(
        "--ground", type=float, metavar="G", help="Outside all ground polygons: 0 hard, 1 porous.  [0]"
    ),
    click.option("--temperature", type=float, metavar="C", help="[10]"),
    click.option("--humidity", type=float, metavar="PERCENT", help="[70]"),
    click.option("--category", type=click.IntRange(1, 6), help="CONCAWE's meteorological category.  [6]"),
    click.option(
        "--favourable", type=float, metavar="P", help="CNOSSOS's share of favourable weather.  [0.5]"
    ),
    click.option(
        "--air",
        type=click.Choice(["table", "weather"], case_sensitive=False),
        help="Nordic and HMRI: absorption by their own table, or by the temperature and humidity.  [table]",
    ),
    click.option("--reflections", type=click.IntRange(0, 10), metavar="N", help="The most in one path.  [1]"),
    click.option("--lateral/--no-lateral", default=None, help="Paths round the sides of screens.  [on]"),
    click.option("--c0", type=float, metavar="DB", help="Take ISO 9613-2's Cmet off, for the long term."),
)


def conditions(command: Command) -> Command:
    """The conditions of a prediction. Each is None unless it is given."""
    for option in reversed(_CONDITIONS):
        command = option(command)
    return command


def mapping(name: str, plural: str, metavar: str, help: str) -> Callable[[Command], Command]:
    def parse(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
        if not all("=" in pair for pair in pairs):
            raise click.BadParameter(f"write it as {metavar}.")
        return dict(pair.split("=", 1) for pair in pairs)

    return click.option(name, plural, multiple=True, metavar=metavar, callback=parse, help=help)


def sound(command: Command) -> Command:
    """What a meter log or a recording may leave unsaid."""
    weightings = click.Choice(["A", "C", "Z"], case_sensitive=False)
    for option in (
        click.option("--weighting", type=weightings, help="Of unlabelled bands."),
        click.option(
            "--timezone", metavar="TZ", help="The zone of the clock; times then carry their offset."
        ),
        click.option("--channel", type=int, help="Which channel of a recording, from 1."),
        click.option(
            "--full-scale", type=float, metavar="DB", help="A recording's peak level at digital full scale."
        ),
    ):
        command = option(command)
    return command


def reading(command: Command) -> Command:
    """What a file may leave unsaid."""
    for option in (
        mapping("--column", "columns", "OURS=THEIRS", "Which column holds a quantity. May be repeated."),
        click.option(
            "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where 1,234 leaves doubt."
        ),
        click.option(
            "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Where the dates leave doubt."
        ),
        click.option(
            "--interval", metavar="TIME", help="How long each row lasts, where the stamps do not show it."
        ),
        click.option(
            "--stamps", type=click.Choice(["start", "end"]), help="Which end of its interval a stamp marks."
        ),
        click.option(
            "--clock-offset", type=float, default=0, metavar="S", help="Seconds added to the file's times."
        ),
    ):
        command = option(command)
    return command
