"""Industrial noise surveys, from raw instrument files to a residual report.

The names below are the whole public API. Bad input raises InputError; doubts and assumptions are
issued as InputWarning.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fieldkit.problems import InputError, InputWarning
from fieldkit.version import __version__

if TYPE_CHECKING:
    from fieldkit.api.calibrating import calibrate_instrument
    from fieldkit.api.comparing import compare_methods
    from fieldkit.api.inspection import inspect_file
    from fieldkit.api.levels import read_levels
    from fieldkit.api.mapping import NoiseMap, map_levels
    from fieldkit.api.positions import plan_positions
    from fieldkit.api.powers import sound_powers
    from fieldkit.api.predicting import predict_levels
    from fieldkit.api.recording import LiveMeasurement, list_devices, record_measurement
    from fieldkit.api.starting import init_survey
    from fieldkit.api.status import Status, survey_status
    from fieldkit.api.surveys import Results, check_survey, run_survey
    from fieldkit.api.tones import read_tones
    from fieldkit.api.weather import read_weather
else:
    # Imported on first use, so that small commands start at once.
    _MODULES = {
        "inspection": ("inspect_file",),
        "comparing": ("compare_methods",),
        "levels": ("read_levels",),
        "mapping": ("NoiseMap", "map_levels"),
        "tones": ("read_tones",),
        "weather": ("read_weather",),
        "positions": ("plan_positions",),
        "calibrating": ("calibrate_instrument",),
        "recording": ("LiveMeasurement", "list_devices", "record_measurement"),
        "status": ("Status", "survey_status"),
        "starting": ("init_survey",),
        "surveys": ("Results", "check_survey", "run_survey"),
        "powers": ("sound_powers",),
        "predicting": ("predict_levels",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"fieldkit.api.{module}"), name)
        raise AttributeError(f"module 'fieldkit' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "InputError",
    "InputWarning",
    "LiveMeasurement",
    "NoiseMap",
    "Results",
    "Status",
    "__version__",
    "calibrate_instrument",
    "check_survey",
    "compare_methods",
    "init_survey",
    "inspect_file",
    "list_devices",
    "map_levels",
    "plan_positions",
    "predict_levels",
    "read_levels",
    "read_tones",
    "read_weather",
    "record_measurement",
    "run_survey",
    "sound_powers",
    "survey_status",
]
