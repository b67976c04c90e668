"""Data goes to standard output; errors, warnings and progress go to standard error."""

import io
import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from fieldkit.problems import InputError, InputWarning, Problem, printable

if TYPE_CHECKING:
    import pandas as pd

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}
_QUIET_FOR_S = 3.0


class Program(click.Group):
    """Turns bad input into messages and an exit status, with no traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # Windows would encode redirected output in a code page that lacks most letters.
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        show_other = warnings.showwarning

        def show(message: Warning | str, *details: Any, **named: Any) -> None:
            if isinstance(message, InputWarning):
                say(message.problem)
            else:
                show_other(message, *details, **named)

        with warnings.catch_warnings(action="always", category=InputWarning), _log_shown():
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except InputError as error:
                if not any(problem.file for problem in error.problems):  # the fault is in an argument
                    faults = (
                        f"--{p.place.replace('_', '-')}: {p.message}" if p.place else p.message
                        for p in error.problems
                    )
                    raise click.UsageError("\n".join(faults)) from None
                for problem in error.problems:
                    say(problem)
                ctx.exit(1)


class _AsNotes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(Problem("", "", record.getMessage(), "note"))


@contextmanager
def _log_shown() -> Iterator[None]:
    log, handler = logging.getLogger("fieldkit"), _AsNotes()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


def say(problem: Problem) -> None:
    text = printable(problem)
    click.echo(f"{click.style(problem.severity, fg=_COLOURS[problem.severity], bold=True)}: {text}", err=True)


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. In a log, a line every few seconds."""
    if not sys.stderr.isatty():
        last_said = time.monotonic()

        def log(step: str, done: float) -> None:
            nonlocal last_said
            if time.monotonic() - last_said > _QUIET_FOR_S:
                last_said = time.monotonic()
                click.echo(f"{step}: {done:.0%}" if done else step, err=True)

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn("line"), "{task.description}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda step, done: bar.update(task, description=step, completed=min(done, 0.999))


def print_table(table: "pd.DataFrame", format: str) -> None:
    from fieldkit.report.export import aligned_text, csv_text, json_text

    click.echo({"table": aligned_text, "csv": csv_text, "json": json_text}[format](table), nl=False)
