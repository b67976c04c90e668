"""The compare command."""

from typing import Any

import click

import fieldkit
from fieldkit.cli import options
from fieldkit.cli.output import print_table, progress_display
from fieldkit.report.conditions import conditions_text


@click.command()
@click.argument("site")
@options.methods
@click.option("--bearing", type=float, metavar="D", help="Print the level against distance on this bearing.")
@click.option("--residuals", is_flag=True, help="Print each method's fit to the same measurements.")
@options.conditions
@options.table_format
def compare(site: str, format: str, **arguments: Any) -> None:
    """Set prediction methods side by side.

    Each difference is from the first method, in parts that add up to it. SITE is a survey folder or a
    site file.

    \b
    Examples:
      fieldkit compare riverside --method hmri --method cnossos
      fieldkit compare riverside --bearing 70 --format csv
    """
    with progress_display() as progress:
        table = fieldkit.compare_methods(site, progress=progress, **arguments)
    click.echo(conditions_text(table.attrs["conditions"]), err=True)
    print_table(table.drop(columns="flags", errors="ignore") if format == "table" else table, format)
    if finding := table.attrs.get("finding"):
        click.echo("\n".join(["\nDoes the answer depend on the method?", *finding]), err=True)
