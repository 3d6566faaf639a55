"""The keys in an export's header, and the numbers that instruments write."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from rfmeas.files.grid import Row
from rfmeas.units.numbers import normalised

#: What to multiply an axis or a setting by, for Hz and for s.
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}
#: A header: the cells after each row's first, by that one in lower case.
Keys = dict[str, Sequence[str]]


def number(cell: str) -> float:
    """An instrument's number, with either decimal mark. NaN if it is none."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        with suppress(ValueError):
            return float(normalised(cell).replace(",", "."))
        return math.nan


def is_number(cell: str) -> bool:
    """Whether a cell holds a number."""
    return math.isfinite(number(cell))


def setting(cell: str | None) -> float | None:
    """A header's number, if it has one."""
    return number(cell) if cell and is_number(cell) else None


def hertz(cells: Sequence[str] | None) -> float | None:
    """A header's frequency, with its unit in the same cell or the next. It is in Hz if none is named."""
    value, *rest = cells or [""]
    figure, unit = re.findall(r"(?is)^(.*?)\s*([a-z]?hz)?$", value)[0]
    unit = (unit or next((cell for cell in rest[:1] if cell.lower().endswith("hz")), "hz")).lower()
    return number(figure) * HERTZ[unit] if is_number(figure) and unit in HERTZ else None


def header(rows: Iterable[Row]) -> Keys:
    """The cells after each row's first, by that one in lower case."""
    return {row.cells[0].lower().rstrip(": "): row.cells[1:] for row in rows}


def entry(keys: Keys, key: str, at: int = 0) -> str | None:
    """One of a key's values. A key with a single value has it for every trace."""
    values = keys.get(key) or [""]
    return values[min(at, len(values) - 1)] or None


def is_set(cell: str | None) -> bool:
    """Whether a header's value is anything but blank or off."""
    return (cell or "").lower().strip("- ") not in ("", "off", "none", "false", "0")
