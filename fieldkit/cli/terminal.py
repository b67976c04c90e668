"""The terminal during live work."""

import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

import fieldkit
from fieldkit.cli.output import progress_display
from fieldkit.problems import printable

if TYPE_CHECKING:
    from fieldkit.audio.live.devices import Device


class Terminal:
    """Standard error shows one thing at a time: progress, a choice, the live view or a warning."""

    def __init__(self) -> None:
        self._shown = ExitStack()
        self._progress: Callable[[str, float], None] | None = None
        self._watch: Callable[[fieldkit.LiveMeasurement], None] | None = None
        self.choose = self._choose if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() else None

    def __enter__(self) -> "Terminal":
        self._show_warning = warnings.showwarning

        def show(message: Warning | str, *details: Any, **named: Any) -> None:
            if isinstance(message, fieldkit.InputWarning):  # others may come from the recorder's threads
                self._clear()
            self._show_warning(message, *details, **named)

        warnings.showwarning = show
        return self

    def __exit__(self, *exception: object) -> None:
        warnings.showwarning = self._show_warning
        self._clear()

    def progress(self, step: str, done: float) -> None:
        if self._progress is None:
            self._clear()
            self._progress = self._shown.enter_context(progress_display())
        self._progress(step, done)

    def watch(self, live: "fieldkit.LiveMeasurement") -> None:
        if self._watch is None:
            self._clear()
            self._watch = self._shown.enter_context(_watching(live))
        self._watch(live)

    def _clear(self) -> None:
        self._shown.close()
        self._progress = self._watch = None

    def _choose(self, devices: "Sequence[Device]") -> "Device":
        self._clear()
        by_number = {str(device.number): device for device in devices}
        for number, device in by_number.items():
            click.echo(f"{number:>3}  {printable(device)}", err=True)
        return by_number[
            click.prompt("Device", type=click.Choice(list(by_number)), show_choices=False, err=True)
        ]


@contextmanager
def _watching(live: "fieldkit.LiveMeasurement") -> Iterator[Callable[["fieldkit.LiveMeasurement"], None]]:
    from rich.console import Console
    from rich.live import Live

    from fieldkit.cli.keys import pressed_keys
    from fieldkit.cli.live_view import LiveView

    console = Console(stderr=True)
    view = LiveView(console)
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(
                signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, lambda *_: live.stop())
            )
        keys, screen = stack.enter_context(pressed_keys()), None
        if sys.stderr.isatty():
            screen = stack.enter_context(
                Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
            )
        else:
            click.echo(f"Recording to {printable(live.path)}. Ctrl-C stops and saves.", err=True)

        def watch(live: "fieldkit.LiveMeasurement") -> None:
            view.press(keys(), live)
            if screen:
                screen.update(view.render(live), refresh=True)

        yield watch
