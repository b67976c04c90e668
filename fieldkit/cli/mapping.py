"""The map command."""

from typing import Any

import click

import fieldkit
from fieldkit.cli import options
from fieldkit.cli.output import print_table, progress_display

_INDICATORS = click.Choice(["leq", "day", "evening", "night", "lden", "etmaal"], case_sensitive=False)


@click.command("map")
@click.argument("site")
@click.option("--spacing", type=float, required=True, metavar="M", help="Between the grid's points.")
@click.option("--out", required=True, metavar="DIR", help="Where the files go.")
@click.option("--method", multiple=True, metavar="M", help="One of predict's; by default the survey's first.")
@click.option("--height", type=float, metavar="M", help="Above the ground or the deck.  [as most receivers]")
@click.option("--extent", type=float, nargs=4, metavar="W S E N", help="[that of the site's features]")
@click.option("--deck", metavar="ID", help="Map this deck, in place of the ground.")
@click.option("--group", metavar="NAME", help="Only the sources of this group.")
@click.option("--long-term", type=_INDICATORS, help="Over the survey's climate and operating hours.")
@click.option("--plan", is_flag=True, help="With the measures of the survey's reduction plan.")
@click.option(
    "--against", metavar="M|before", help="Map the difference from another method, or the plan's effect."
)
@click.option("--dominant", is_flag=True, help="Map which source is the loudest.")
@click.option(
    "--limit", "limits", type=float, multiple=True, metavar="DBA", help="A line to draw. May be repeated."
)
@click.option("--cores", type=int, metavar="N", help="How many of this machine's cores to use.  [all]")
@click.option("--scheduler", metavar="ADDRESS", help="Run the tiles on this Dask scheduler's workers.")
@options.conditions
@options.table_format
def map_command(site: str, format: str, method: tuple[str, ...], **arguments: Any) -> None:
    """Write a noise map, and print the area inside each contour.

    SITE is a survey folder or a site file. A survey's own settings come before the defaults in brackets.
    A map that was stopped goes on from where it was when you run the same command again.

    \b
    Examples:
      fieldkit map riverside --spacing 10 --out map
      fieldkit map riverside --spacing 10 --out zone --method hmri --long-term etmaal
      fieldkit map riverside --spacing 10 --out effect --against before
      fieldkit map site.geojson --spacing 0.5 --out deck --deck upper --method iso9613-2
    """
    if len(method) > 1:
        raise click.UsageError(
            "A map has one --method. For the difference of two, give the second as --against."
        )
    try:
        with progress_display() as progress:
            made = fieldkit.map_levels(site, method=next(iter(method), None), progress=progress, **arguments)
    except KeyboardInterrupt:
        click.echo("\nStopped. The finished tiles are kept: run the same command to go on.", err=True)
        raise click.exceptions.Exit(130) from None
    click.echo(f"{made.description}\nMap: {made.picture.resolve()}", err=True)
    print_table(made.areas, format)
