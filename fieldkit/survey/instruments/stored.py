"""Where the register's files lie, and the format version that each one carries."""

import os
import sys
from pathlib import Path
from typing import Any

from fieldkit.problems import InputError, Problems, printable
from fieldkit.readers.text import read_text
from fieldkit.survey.settings_file import key_place, parse_toml
from fieldkit.survey.validation import shown, tidy_key

FORMAT = 1
"""Of the register and of a check. A new key or meaning takes a new number; the old are still read."""

FOLDER = "calibration"
REGISTER = "instruments.toml"
CHECKS = "checks"


def settings_folder() -> Path | None:
    """FIELDKIT_SETTINGS if it is set, else the system's place for settings."""
    if chosen := os.environ.get("FIELDKIT_SETTINGS"):
        return Path(chosen)
    variable, usual = {
        "win32": ("APPDATA", "AppData/Roaming"),
        "darwin": ("XDG_CONFIG_HOME", "Library/Application Support"),
    }.get(sys.platform, ("XDG_CONFIG_HOME", ".config"))
    try:
        return Path(os.environ.get(variable) or Path.home() / usual) / "fieldkit"
    except RuntimeError:  # the account has no home folder
        return None


def register_folders(survey_folder: Path | None) -> list[Path]:
    """The survey's comes first."""
    return list(dict.fromkeys(folder / FOLDER for folder in (survey_folder, settings_folder()) if folder))


def read_versioned(path: Path, problems: Problems) -> tuple[dict[str, Any], str]:
    """A file's keys without ``format``, and its text."""
    text = read_text(path, problems)
    data = {tidy_key(key): value for key, value in parse_toml(path, text).items()}
    version, place = data.pop("format", None), key_place(text, "", "format")
    if type(version) is int and version > FORMAT:
        found = f"found format {version}, but this fieldkit reads format {FORMAT}"
        raise InputError.at(path, place, f"{found}. Install a newer fieldkit.")
    if type(version) is not int or version < 1:
        found = "is missing" if version is None else f"found {shown(version)}"
        raise InputError.at(path, place, f"{found}. Begin the file with the line: format = {FORMAT}")
    return data, text


def toml_text(text: str) -> str:
    return '"{}"'.format(printable(text).replace("\\", "\\\\").replace('"', '\\"'))
