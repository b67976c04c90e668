"""The terminal during a recording."""

from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from fieldkit.acoustics.bands import OCTAVE_NAMES
from fieldkit.problems import printable

if TYPE_CHECKING:
    from fieldkit.audio.live.recorder import Moment
    from fieldkit.field.live import LiveMeasurement
    from fieldkit.field.verdicts import Verdict

VERDICT_COLOURS = {"counts": "green", "does not count": "red", "open": "yellow"}

_BAR_SPAN_DB = 60
_FIGURES_WIDTH = 44
_MOST_WARNINGS = 2
_KEYS = "c: begin or end a cut   n: add a note   q: stop and save"


class LiveView:
    def __init__(self, console: Console) -> None:
        self._console, self._top_db = console, -np.inf
        self._draft: str | None = None

    def press(self, keys: str, live: "LiveMeasurement") -> None:
        for key in keys:
            if key == "\x03":  # Windows hands Ctrl-C over as a key
                live.stop()
            elif self._draft is not None:
                self._type(key, live)
            elif key in "cC ":
                live.toggle_cut()
            elif key in "nN":
                self._draft = ""
            elif key in "qQ":
                live.stop()

    def _type(self, key: str, live: "LiveMeasurement") -> None:
        """The note is kept as it is typed, so that the end of the recording cannot lose it."""
        if self._draft and self._draft.strip():
            live.notes.pop()
        draft = self._draft or ""
        draft = "" if key == "\x1b" else draft[:-1] if key in "\b\x7f" else draft + key * key.isprintable()
        live.add_note(draft)
        self._draft = None if key in "\r\n\x1b" else draft

    def render(self, live: "LiveMeasurement") -> RenderableType:
        moment, setup, verdict = live.recorder.moment(), live.setup, live.verdict
        so_far, row = live.measurement(moment), setup.row
        place = " ".join(filter(None, [row.at, row.position, "(background)" * row.background]))
        of = f" of {_clock(setup.duration_s)}" if setup.duration_s else ""
        unit = "dB(A) re 1e-6 m/s2" if setup.is_acceleration else "dB(A)"
        unit = unit if setup.full_scale_db else "dB(A) re full scale: NOT CALIBRATED"
        caveat = setup.standing.model.caveat if setup.standing else ""
        lines: list[RenderableType] = [
            _line(
                (place, "bold"),
                f"   {_clock(moment.elapsed_s)}{of}   ",
                (f"{row.instrument} {live.device}".strip(), "dim"),
            ),
            _line(
                "LAF ",
                (_level(moment.fast_dba), "bold"),
                "   LAeq ",
                (_level(so_far.dba), "bold"),
                f" {unit}",
                *_alarms(moment),
            ),
            self._bands(moment, so_far.octaves_db, so_far.dba, verdict),
            *_verdict_lines(verdict),
            *(_line((text, "yellow")) for text in [*setup.warnings[-_MOST_WARNINGS:], caveat] if text),
        ]
        if moment.cuts_s:
            lines.append(_line("Cut: ", ", ".join(f"{_clock(a)}-{_clock(b)}" for a, b in moment.cuts_s[-5:])))
        if self._draft is not None:
            return Group(*lines, _line(("Note, Enter to end: ", "bold"), f"{self._draft[-55:]}_"))
        return Group(
            *lines, *[_line("Note: ", "; ".join(live.notes))] * bool(live.notes), _line((_KEYS, "dim"))
        )

    def _bands(
        self, moment: "Moment", octaves_db: np.ndarray, dba: float, verdict: "Verdict | None"
    ) -> Table:
        now_db = moment.latest.bands_db if moment.latest else octaves_db
        unknown = np.full(len(OCTAVE_NAMES) + 1, np.nan)
        predicted_db, residual_db = (
            (verdict.predicted_db, verdict.residual_db) if verdict else (unknown, unknown)
        )
        highest_db = np.fmax.reduce([*octaves_db, *predicted_db[:-1]])
        # The scale moves in steps, and not back and forth.
        if not np.isnan(highest_db) and not self._top_db - 25 < highest_db < self._top_db - 3:
            self._top_db = 10 * np.ceil(highest_db / 10 + 0.5)
        table = Table(box=None, padding=(0, 1), pad_edge=False, header_style="dim")
        width = int(np.clip(self._console.width - _FIGURES_WIDTH, 10, _BAR_SPAN_DB))
        scale = (
            f"{self._top_db - _BAR_SPAN_DB:<{width - 7}.0f}{self._top_db:4.0f} dB"
            if np.isfinite(self._top_db)
            else ""
        )
        table.add_column("Hz", justify="right")
        table.add_column(scale, width=width, no_wrap=True)
        for heading in ("Leq", "| predicted", "residual"):
            table.add_column(heading, justify="right", min_width=5, no_wrap=True)
        bars = [
            *(self._bar(now, mark, width) for now, mark in zip(now_db, predicted_db, strict=False)),
            Text(),
        ]
        bounded = verdict.upper_bound & ~np.isnan(residual_db) if verdict else np.zeros(len(bars), bool)
        residuals = (
            "<" * int(bound) + _level(db, "+") for bound, db in zip(bounded, residual_db, strict=True)
        )
        for name, bar, *levels_db, residual in zip(
            [*OCTAVE_NAMES, "A"], bars, [*octaves_db, dba], predicted_db, residuals, strict=True
        ):
            table.add_row(name, bar, *map(_level, levels_db), residual, style="bold" * (name == "A"))
        return table

    def _bar(self, now_db: float, predicted_db: float, width: int) -> Text:
        def cells(level_db: float) -> int:
            share = np.nan_to_num(1 + (level_db - self._top_db) / _BAR_SPAN_DB)
            return round(float(np.clip(share, 0, 1)) * width)

        bar = Text(
            (("#" if self._console.options.ascii_only else "\u25a0") * cells(now_db)).ljust(width), "cyan"
        )
        if mark := cells(predicted_db):
            return bar[: mark - 1] + Text("|", "bold yellow") + bar[mark:]
        return bar


def _alarms(moment: "Moment") -> list[tuple[str, str]]:
    alarms = {
        "OVERLOAD": any(reading and reading.overloaded_frames for reading in (moment.latest, moment.kept)),
        f"{moment.lost_frames:,} SAMPLES LOST": moment.lost_frames,
        "NO SIGNAL": moment.latest and moment.latest.dropped_frames,
        "CUTTING": moment.is_cutting,
    }
    return [
        part
        for text, is_so in alarms.items()
        if is_so
        for part in (("  ", ""), (f" {text} ", "bold reverse red"))
    ]


def _verdict_lines(verdict: "Verdict | None") -> list[Text]:
    if verdict is None:
        return [_line("Weather: being read"), _line("")]
    wind = "not known" if np.isnan(verdict.wind_m_s) else f"{verdict.wind_m_s:.1f} m/s"
    wind += "" if np.isnan(verdict.wind_from_deg) else f" from {verdict.wind_from_deg:.0f}"
    lag = "".join(f"   awaits {text}" for text in verdict.awaited if "mast" in text)
    word = (verdict.word.upper(), f"bold {VERDICT_COLOURS[verdict.word]}")
    return [
        _line(
            f"Wind {wind}   class {verdict.stability or '-'}   category {verdict.category or '-'}",
            (lag, "dim"),
        ),
        _line("So far: ", word, "  " + "; ".join(verdict.reasons), wraps=True),
    ]


def _line(*parts: str | tuple[str, str], wraps: bool = False) -> Text:
    """Users' text is never read as markup, and cannot steer the terminal."""
    line = Text(no_wrap=not wraps, overflow="fold" if wraps else "crop")
    for text, style in ((part, "") if isinstance(part, str) else part for part in parts):
        line.append(printable(text), style)
    return line


def _level(level_db: float, sign: str = "") -> str:
    return "-" if np.isnan(level_db) else f"{level_db:{sign}z.1f}"


def _clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"
