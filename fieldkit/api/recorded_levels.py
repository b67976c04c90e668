"""A request for levels, and a recording analysed to meet it."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from fieldkit.acoustics.arrays import Floats
from fieldkit.acoustics.bands import Resolution
from fieldkit.problems import InputError, Problems
from fieldkit.readers.meters import LevelLog
from fieldkit.readers.options import ReadOptions
from fieldkit.readers.recording import Recording, open_recording
from fieldkit.survey.settings import FullScale, Seconds
from fieldkit.survey.validation import Record

UNCALIBRATED = (
    "carries no calibration, so its levels are unknown. "
    "Give --full-scale, the peak level in dB of digital full scale."
)

_MOST_INTERVALS = 2_000_000


class LevelsRequest(Record):
    every: Seconds | None = None
    bands: Resolution
    full_scale: FullScale | None = None
    channel: Annotated[int, Field(ge=1)] | None = None


def interval_starts(path: Path, length_s: float, every_s: float) -> Floats:
    if length_s / every_s > _MOST_INTERVALS:
        raise InputError.at(
            path, "", f"would give over {_MOST_INTERVALS:,} intervals. Choose a longer --every."
        )
    return np.arange(0, length_s - 1e-4, every_s)


def check_request(recording: Recording, request: LevelsRequest, problems: Problems) -> None:
    path, full_scale_db = recording.path, request.full_scale
    if recording.full_scale_db and full_scale_db not in (None, recording.full_scale_db):
        problems.warn(
            path, "", f"gives a full scale of {recording.full_scale_db:g} dB; {full_scale_db:g} dB is used."
        )
    if (request.channel or 1) > recording.channels:
        raise InputError.at(path, "", f"has no channel {request.channel}; its last is {recording.channels}.")
    if recording.channels > 1 and request.channel is None:
        problems.note(path, "", f"channel 1 of {recording.channels} is used. Choose another with --channel.")


def calibrated_recording(
    path: Path, options: ReadOptions, request: LevelsRequest, problems: Problems
) -> tuple[Recording, float]:
    """The recording and its full scale in dB."""
    recording = open_recording(path, options)
    problems.extend(recording.remarks)
    full_scale_db = request.full_scale or recording.full_scale_db
    if full_scale_db is None:
        raise InputError.at(path, "", UNCALIBRATED)
    check_request(recording, request, problems)
    return recording, full_scale_db


def share_done(progress: Callable[[str, float], None], length_s: float) -> Callable[[float], None]:
    """Turns the seconds of sound just analysed into progress."""
    done_s = 0.0

    def advance(seconds: float) -> None:
        nonlocal done_s
        done_s += seconds
        progress("Analysing the recording", min(done_s / length_s, 1))

    return advance


def recording_log(
    path: Path,
    options: ReadOptions,
    request: LevelsRequest,
    problems: Problems,
    progress: Callable[[str, float], None],
) -> LevelLog:
    recording, full_scale_db = calibrated_recording(path, options, request, problems)
    from fieldkit.audio.analyser import analyse

    length_s = recording.duration_s
    edges_s = np.array([0, *interval_starts(path, length_s, request.every or length_s), length_s])
    advance = share_done(progress, length_s)
    return analyse(recording, full_scale_db, edges_s, request.bands, request.channel or 1, advance)[0]
