"""The conditions of a prediction, in words."""

from collections.abc import Mapping

_UNITS = {"temperature": " °C", "humidity": " %", "c0": " dB"}


def conditions_text(used: Mapping[str, float | str]) -> str:
    def worded(name: str) -> str:
        if isinstance(value := used[name], str):
            return f"{name} {value}"
        text = ("off", "on")[value] if isinstance(value, bool) else f"{value:g}"
        return f"{name} {text}{_UNITS.get(name, '')}"

    return f"Conditions: {', '.join(map(worded, used))}."
