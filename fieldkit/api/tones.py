"""The tones in a recording."""

from collections.abc import Callable, Mapping
from dataclasses import astuple
from pathlib import Path

import pandas as pd

from fieldkit.api.arguments import checked
from fieldkit.api.recorded_levels import LevelsRequest, calibrated_recording, share_done
from fieldkit.api.remarks import no_progress, remarking
from fieldkit.audio.batch import summarise_all
from fieldkit.audio.excerpts import Excerpt, Summary
from fieldkit.audio.tones import Tone, match_tones
from fieldkit.problems import FileName, InputError, Problems
from fieldkit.readers.options import ReadOptions
from fieldkit.readers.recording import open_recording


def read_tones(
    file: FileName,
    *,
    sources: Mapping[str, FileName] | None = None,
    full_scale: float | None = None,
    channel: int | None = None,
    progress: Callable[[str, float], None] = no_progress,
) -> pd.DataFrame:
    """A row for each tone in a recording that the noise does not mask: ``frequency, level, prominence``.

    The level is unweighted; the prominence is over the noise in the critical band around the tone.
    ``sources`` maps names to recordings made near each source, which need no calibration. A column
    ``sources`` then names those that show the same frequency within 1 %, the nearest first.
    """
    request = checked(LevelsRequest, bands="octave", full_scale=full_scale, channel=channel)
    with remarking() as problems:
        recording, full_scale_db = calibrated_recording(Path(file), ReadOptions(), request, problems)
        receiver = Excerpt(recording, full_scale_db, request.channel or 1, ((0, recording.duration_s),))
        near = {name: _near_source(Path(path), problems) for name, path in (sources or {}).items()}
        excerpts = {receiver: None} | dict.fromkeys(near.values())
        length_s = sum(excerpt.length_s for excerpt in excerpts)
        summaries = summarise_all(excerpts, share_done(progress, length_s))
        tones = {excerpt: _tones(excerpt, summary, problems) for excerpt, summary in summaries.items()}
        if not tones[receiver]:
            problems.note(recording.path, "", "holds no tone that stands out from the noise.")

    heard = tones[receiver]
    table = pd.DataFrame(map(astuple, heard), columns=["frequency", "level", "prominence"], dtype=float)
    if near:
        matches = match_tones(heard, {name: tones[excerpt] for name, excerpt in near.items()})
        table["sources"] = ["; ".join(m.source for m in matches if m.heard == tone) for tone in heard]
    return table


def _near_source(path: Path, problems: Problems) -> Excerpt:
    """Only its frequencies are used, so its full scale does not matter."""
    recording = open_recording(path, ReadOptions())
    if recording.channels > 1:
        problems.note(path, "", f"channel 1 of {recording.channels} is used.")
    return Excerpt(recording, 0.0, 1, ((0, recording.duration_s),))


def _tones(excerpt: Excerpt, summary: Summary, problems: Problems) -> tuple[Tone, ...]:
    recording = excerpt.recording
    if summary.tones is None:
        found = f"lasts {recording.duration_s:.1f} s, too short to tell tones from noise"
        raise InputError.at(recording.path, "", f"{found}. Record at least 3 s.")
    problems.extend([*recording.remarks, *summary.remarks(recording)])
    if summary.overloaded_frames:
        problems.warn(recording.path, "", "may show harmonics that only its clipping made.")
    return summary.tones
