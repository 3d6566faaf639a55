"""What an analyser's settings mean for the levels of a trace."""

import math
import re
from collections.abc import Iterable

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid
from rfmeas.files.traces.keys import Keys, entry, is_number, is_set, number, setting
from rfmeas.units.levels import level_unit

# By the letters of a detector's name. The first match counts.
_DETECTORS = {
    "quasi|qp": "quasi-peak",
    r"plus\W*minus|\+/-": "peak",
    r"min|neg|^-": "negative peak",
    "(cispr|emi)(?!.*(peak|pk))": "CISPR average",
    "peak|pk|pos|norm": "peak",
    "rms": "rms",
    "av": "average",
    "samp": "sample",
}
#: A Gaussian filter's 3 dB width over its 6 dB width.
WIDTH_AT_3_DB = math.sqrt(0.5)


def unit_of(cell: str | None) -> str | None:
    """A unit in our spelling if we know it, else in the file's; None if it is blank."""
    try:
        return level_unit(cell) if cell else None
    except ValueError:
        return cell


def detector_of(name: str | None, average_type: str | None = None) -> str | None:
    """A maker's name for a detector in ours. An average of power is the RMS detector."""
    found = next((ours for theirs, ours in _DETECTORS.items() if re.search(theirs, (name or "").lower())), name)
    return "rms" if found == "average" and re.match(r"power|pwr|rms", (average_type or "").lower()) else found


def is_smoothed(mode: str | None) -> bool:
    """Whether a trace mode can lower the level of a signal that comes and goes."""
    return bool(re.search("av|min", (mode or "").lower()))


def mode_flaws(mode: str | None) -> tuple[str, ...]:
    """A min hold reads low on any signal that varies, and a mode that is not known might."""
    if re.search("min", mode or "", re.I):
        return ("holds the least of its sweeps, which reads low; use max hold",)
    if mode and not re.search("cl(ea)?r|writ|max|av|view|freez|blan|norm", mode, re.I):
        return (f'has the trace mode "{mode}", which is not known; use max hold',)
    return ()


def arithmetic(keys: Keys, at: int = 0) -> tuple[str, ...]:
    """The functions that were on which put a difference or a ratio in the place of a level."""
    return tuple(key for key in ("trace math", "normalize") if is_set(entry(keys, key, at)))


def arithmetic_flaws(functions: Iterable[str]) -> tuple[str, ...]:
    """Why such a trace gives no level."""
    return tuple(f"was saved with {each} on, so it may not show the level; save it with that off" for each in functions)


def offsets(grid: Grid, **named: str | None) -> tuple[str, ...]:
    """The header's offsets that are not zero, in words."""
    found = []
    for key, cell in named.items():
        name, figure = key.replace("_", " "), re.sub(r"(?i)\s*db$", "", cell or "")
        if is_set(figure) and not is_number(figure):
            raise InputError(f'{grid.origin}: the {name} is "{figure[:40]}", which is not a number of dB')
        if setting(figure):
            found.append(f"{name} {number(figure):g} dB")
    return tuple(found)
