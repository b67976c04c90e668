import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
from numpy.testing import assert_equal

from fieldkit.audio import kernels
from fieldkit.audio.meter import Meter
from tests.audio.signals import measure, noise, sine


def eventful():
    samples = noise(1.5) * np.linspace(0.1, 2, 72_000)
    samples[30_000:30_700], samples[50_000:50_009] = 0, 1
    return samples


@pytest.mark.parametrize("resolution", ["octave", "third"])
@pytest.mark.parametrize("sizes", [[1, 2, 3, 0, 57], [256], [4801], [65_536]])
def test_the_reading_is_the_same_to_the_bit_in_blocks_of_any_size(sizes, resolution):
    samples, meter = eventful(), Meter(48_000, 120, resolution, headroom=True)
    cuts = np.cumsum(np.resize(sizes, len(samples)))
    for block in np.split(samples, cuts[cuts < len(samples)]):
        meter.feed(block)
    assert_equal(asdict(meter.take()), asdict(measure(samples, resolution=resolution, headroom=True)))


def test_short_readings_add_up_to_the_long_one():
    samples, meter, parts = np.tile(eventful(), 3), Meter(48_000, 120, "third"), []
    for block in np.split(samples, 36):
        meter.feed(block)
        parts.append(meter.take())
    added, whole = sum(parts[1:], parts[0]), measure(samples, resolution="third")
    assert added.broadband() == pytest.approx(whole.broadband(), abs=1e-9, nan_ok=True)
    assert (added.maximum(), added.peak()) == (whole.maximum(), whole.peak())
    assert added.bands_db == pytest.approx(whole.bands_db, abs=1e-9)
    assert (added.frames, added.overloaded_frames, added.dropped_frames) == (216_000, 27, 2100)


def test_readings_of_different_calibration_do_not_add_up():
    with pytest.raises(ValueError, match="full scale"):
        Meter(48_000, 120).take() + Meter(48_000, 130).take()


def test_a_steady_tone_gives_its_level_in_every_figure():
    reading = measure(sine(1000, 16), skip_s=6)
    expected = dict.fromkeys(reading.broadband(), 94.0) | {"LCpeak": 97.01, "LAE": 104.0}
    assert reading.broadband() == pytest.approx(expected, abs=0.02)


def test_percentiles_of_a_staircase():
    # 70 dB for 20 % of the time, 60 dB for 50 % and 50 dB for 30 %.
    reading = measure(np.concatenate([sine(1000, 6, 50), sine(1000, 10, 60), sine(1000, 4, 70)]))
    found_db = [reading.exceeded(percent) for percent in (0, 10, 25, 50, 75, 90)]
    assert found_db == pytest.approx([70, 70, 60, 60, 50, 50], abs=0.02)
    assert reading.exceeded(100) == pytest.approx(50, abs=0.1)  # the rise from rest does not count


def test_a_maximum_is_empty_until_its_time_weighting_can_have_risen():
    reading = measure(sine(1000, 1))
    assert reading.maximum("A", "F") == pytest.approx(94, abs=0.02)
    assert np.isnan(reading.maximum("A", "S"))


@pytest.mark.parametrize("samples", [np.empty(0), np.zeros(48_000)])
def test_silence_has_no_level(samples):
    reading = measure(samples)
    assert np.isnan([*reading.bands_db, *reading.broadband().values()]).all()


@pytest.mark.parametrize("stuck_at", [0.0, -(2.0**-15)])
def test_nothing_decays_into_denormal_numbers(stuck_at):
    meter = Meter(8000, 120, "third")
    meter.feed(noise(1, rate=8000))
    for _ in range(800):
        meter.feed(np.full(8000, stuck_at))
        meter.take()
        state = np.abs(np.append(meter._bank._states, meter._detectors._state))
        assert state[state > 0].min() > 1e-150  # so their squares are normal too


def test_overload_is_any_sample_at_full_scale():
    assert measure(0.99 * np.sin(np.arange(4800.0))).overloaded_frames == 0
    assert measure(np.array([0, 32767 / 32768, 0, -1.0, 0])).overloaded_frames == 2


def test_with_headroom_only_a_flat_top_is_an_overload():
    loud = sine(997, 0.1, 126)
    assert measure(loud, headroom=True).overloaded_frames == 0
    assert measure(loud.clip(-1, 1), headroom=True).overloaded_frames > 1000


@pytest.mark.parametrize(
    ("frames", "value", "dropped"), [(239, 0, 0), (240, 0, 240), (900, 0.1, 900), (900, 1, 0)]
)
def test_a_drop_out_is_5_ms_of_standing_still(frames, value, dropped):
    samples = noise(0.1)
    samples[1000 : 1000 + frames] = value
    assert measure(samples).dropped_frames == dropped


@pytest.mark.parametrize(
    "block", [np.array([0, np.nan]), np.array([np.inf]), np.ones(4, np.int16), np.zeros((4, 2))]
)
def test_a_bad_block_is_refused_and_leaves_the_meter_as_it_was(block):
    meter = Meter(48_000, 120)
    with pytest.raises(ValueError, match="samples"):
        meter.feed(block)
    meter.feed(noise(0.1))
    assert_equal(asdict(meter.take()), asdict(measure(noise(0.1))))


def test_a_column_of_a_read_only_float32_buffer_will_do():
    frames = np.column_stack([sine(1000, 1), sine(1000, 1, 74)]).astype("f4")
    column = np.frombuffer(frames.tobytes(), "f4").reshape(-1, 2)[:, 1]
    assert measure(column).leq() == pytest.approx(74, abs=0.01)


@pytest.mark.parametrize("phase", [0, 1, np.pi / 2])
@pytest.mark.parametrize("frequency_hz", [8, 50, 1000])
def test_the_lead_in_keeps_the_start_of_a_loud_sound_out_of_the_weak_bands(frequency_hz, phase):
    # The truth is what a meter reads that was already running, under a tone 70 dB above the noise.
    samples = sine(frequency_hz, 6, 100, phase=phase) + noise(6, 30) + 0.01
    running, meter = measure(samples, skip_s=3), Meter(48_000, 120)
    meter.lead_in(samples[144_000:])
    meter.feed(samples[144_000:])
    reading = meter.take()
    assert reading.bands_db == pytest.approx(running.bands_db, abs=0.3)
    for name in ("LAeq", "LZeq", "LAFmax", "LCpeak"):
        assert reading.broadband()[name] == pytest.approx(running.broadband()[name], abs=0.1)


def test_the_lead_in_adds_nothing_to_a_burst_at_the_very_start():
    samples, meter = np.pad(sine(1000, 0.2), (0, 48_000)), Meter(48_000, 120)
    meter.lead_in(samples)
    meter.feed(samples)
    reading = meter.take()
    assert [reading.maximum(), reading.exposure()] == pytest.approx([94 - 0.98, 94 - 6.99], abs=0.02)


@pytest.mark.parametrize("opening", [[0.1], [0.1, -0.1], [0.0] * 99, [0.5] * 99, [0.5, -0.5] * 99])
def test_any_opening_will_do_for_a_lead_in(opening):
    meter = Meter(48_000, 120)
    meter.lead_in(opening)
    assert meter.take().frames == 0


def test_the_kernels_release_the_gil():
    for kernel in (kernels.run_bank, kernels.run_detectors, kernels.find_faults):
        assert kernel.targetoptions["nogil"]


def test_it_works_on_a_plain_processor_with_nowhere_to_keep_compiled_code(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    program = """
import sys
from numba.core import caching
def refuse(locator):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
from tests.audio.signals import measure, noise
from fieldkit.audio import kernels
assert kernels.run_bank.stats.cache_path is None and "scipy.signal" not in sys.modules
print(*measure(noise(1)).bands_db)
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert not printed.stderr
    assert np.array(printed.stdout.split(), float) == pytest.approx(measure(noise(1)).bands_db, abs=1e-6)
