"""Commands on a survey or a site."""

from typing import Any

import click

import fieldkit
from fieldkit.cli import options
from fieldkit.cli.output import print_table, progress_display, say
from fieldkit.problems import Problem, count
from fieldkit.report.conditions import conditions_text


def _quoted(path: object) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--demo", is_flag=True, help="Write the whole demo survey: a simulated plant with raw files.")
def init(folder: str, demo: bool) -> None:
    """Start a survey folder that runs as it is.

    \b
    Examples:
      fieldkit init riverside
      fieldkit init demo --demo
    """
    started = _quoted(fieldkit.init_survey(folder, demo=demo))
    first = "" if demo else "Put your own data in survey.toml, site.geojson and measurements.csv. "
    click.echo(f"Started {started}. {first}Next: fieldkit run {started}")


@click.command()
@click.argument("survey")
def check(survey: str) -> None:
    """Read a whole survey and list every problem in it.

    \b
    Example:
      fieldkit check riverside
    """
    with progress_display():
        problems = fieldkit.check_survey(survey)
    for row in problems.itertuples():
        say(Problem(row.file, row.place, row.message, row.severity))
    errors, warnings = (int((problems["severity"] == kind).sum()) for kind in ("error", "warning"))
    verdict = "Mend the errors before a run." if errors else "The survey is ready to run."
    click.echo(f"{count(errors, 'error')}, {count(warnings, 'warning')}. {verdict}")
    click.get_current_context().exit(1 if errors else 0)


@click.command()
@click.argument("survey")
@click.option("--out", metavar="DIR", help="Where the results go; by default SURVEY/results.")
@options.methods
def run(survey: str, **arguments: Any) -> None:
    """Analyse a survey and write its report.

    \b
    Examples:
      fieldkit run riverside
      fieldkit run riverside --out trial --method concawe --method concawe-s2
    """
    with progress_display() as progress:
        results = fieldkit.run_survey(survey, progress=progress, **arguments)
    for question, answer in results.findings.items():
        click.echo(f"{question}\n  {click.style(answer, bold=True)}")
    click.echo(f"\nReport: {results.report.resolve()}")


@click.command()
@click.argument("site")
@options.methods
@click.option("--terms", is_flag=True, help="Print the worksheet of every path.")
@click.option("--drawings", metavar="DIR", help="Write each path's section and plan there, as SVG.")
@click.option("--rating", is_flag=True, help="Print HMRI's rating by period, and the etmaalwaarde.")
@options.conditions
@options.table_format
def predict(site: str, format: str, **arguments: Any) -> None:
    """Print the predicted level at each receiver.

    SITE is a survey folder or a site file. A survey's own settings come before the defaults in brackets.

    \b
    Examples:
      fieldkit predict riverside
      fieldkit predict site.geojson --ground 1 --category 5 --humidity 75 --terms
      fieldkit predict site.geojson --method iso9613-2 --reflections 2 --no-lateral
      fieldkit predict site.geojson --method iso9613-2-2024 --c0 2
      fieldkit predict riverside --method hmri --terms --drawings paths
    """
    with progress_display() as progress:
        table = fieldkit.predict_levels(site, progress=progress, **arguments)
    click.echo(conditions_text(table.attrs["conditions"]), err=True)
    print_table(table, format)
