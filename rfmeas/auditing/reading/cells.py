"""The figures in a cell: `17.75 dBm (59.56 mW)`, `8 ± 1`, `0.32 < 3` and `2402-2480`."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from rfmeas.auditing.printed import SCALES, Figure, Series
from rfmeas.files.grid import Notation
from rfmeas.files.power_table.figures import LONGEST
from rfmeas.files.power_table.headings import FREQUENCIES, Column
from rfmeas.files.power_table.vocabulary import UNITS
from rfmeas.units import quantities
from rfmeas.units.duty import duty
from rfmeas.units.numbers import normalised

_PLAIN = re.compile(r"-?(?:0|[1-9]\d{3,}|\d{1,3}(?!\.\d{3}$))(?:\.(\d+))?", re.ASCII).fullmatch
_NUMBER = r"[-+]? ?(?:\d+(?: \d{3})*(?:[.,]\d+(?: \d+)*)?|[.,]\d+)(?:e[-+]?\d{1,2})?"
_FIGURE = rf"({_NUMBER}) ?([a-z%][a-z/ ^]*2?)?"
_ONE = re.compile(rf"(?:[±=≈] ?)?{_FIGURE}").fullmatch
#: Cells of several figures, and the part that each figure is.
_SEVERAL = (
    (re.compile(rf"{_FIGURE} ?\(?± ?{_FIGURE}\)?").fullmatch, ("", "tolerance")),
    (re.compile(rf"{_FIGURE} ?± ?{_FIGURE} ?[(=] ?{_FIGURE}\)?").fullmatch, ("", "tolerance", "maximum")),
    (re.compile(rf"{_FIGURE} ?(?:[<>]=?|[≤≥]) ?{_FIGURE}").fullmatch, ("", "bound")),
    (re.compile(rf"{_FIGURE} ?[(/=] ?({_NUMBER}) ?([a-z]+)\)?").fullmatch, ("", "again")),
)
_RANGE = re.compile(rf"{_FIGURE} ?(?:-|~|to) ?{_FIGURE}").fullmatch
_UNITS = UNITS | {"mw/cm sq": "mW/cm2", "sq meters": "m2", "sq m": "m2", "m2": "m2", "cm2": "cm2", "gain": "numeric"}
_NONE = Figure()


def unit_in(text: str) -> str | None:
    """The unit that a text is, if it is one."""
    return _UNITS.get(normalised(text).lower().replace("^", "").strip("()[] "))


def series_of(column: Column, texts: Sequence[str], notation: Notation) -> list[Series]:
    """One series for each figure that the cells hold. A column of words gives one with no figures."""
    known = {text: _figures(text, column, notation) for text in set(texts)}
    found = []
    for part in sorted({"", *(part for each in known.values() for part in each)}):
        figures = [known[text].get(part, _NONE) for text in texts]
        plain = "dB" if part == "tolerance" else column.unit
        units = [each.unit or plain for each in figures if each is not _NONE]
        unit = max(dict.fromkeys(units), key=units.count, default=plain)
        numbers, halves, starts = np.array([(each.number, each.half, each.start) for each in figures]).T
        # A sheet's 3 in the format 0.00 is printed as 3.00.
        places = np.array([getattr(text, "places", 0) for text in texts])
        halves = np.where(places > 0, np.minimum(halves, 0.5 * 10.0**-places), halves)
        series = Series(column, unit, texts, numbers, halves, starts, part=part)
        if len(set(units)) > 1:
            _in_one_unit(series, [each.unit or plain or unit for each in figures])
        found.append(series)
    return found


def _in_one_unit(series: Series, units: Sequence[str]) -> None:
    """Cells that name another unit than most of their column are converted, with their rounding."""
    for unit in set(units) - {series.unit}:
        rows = np.array(units) == unit
        own = Series(series.column, unit, (), series.numbers, series.halves, series.starts)
        number, top, start = (
            series.from_base(own.to_base(each[rows])) for each in (own.numbers, own.numbers + own.halves, own.starts)
        )
        series.numbers[rows], series.halves[rows], series.starts[rows] = number, top - number, start


def _figures(cell: str, column: Column, notation: Notation) -> dict[str, Figure]:
    if plain := _PLAIN(cell[:LONGEST]):
        return {"": Figure(float(plain[0]), 0.5 * 10.0 ** -len(plain[1] or ""))}
    if not cell or len(cell) > LONGEST:
        return {}
    try:
        text = notation.settled(cell, column.unit).lower().rstrip("*† ")
    except ValueError:
        return {}
    if column.key == "distance":
        text = text.lstrip("<>=≤≥ ")
    if match := _ONE(text):
        if (figure := _figure(match[1], match[2])) is not _NONE:
            return {"": figure}
    elif column.key not in FREQUENCIES:
        for fits, parts in _SEVERAL:
            if match := fits(text):
                return {part: _figure(match[2 * at + 1], match[2 * at + 2]) for at, part in enumerate(parts)}
    if match := _RANGE(text):
        low, high = _figure(match[1], match[2]), _figure(match[3], match[4])
        if low.number < high.number and low.unit in ("", high.unit):
            return {"": Figure(high.number, high.half, high.unit, low.number)}
    return _named(cell, column)


def _figure(number: str, unit: str | None) -> Figure:
    known = unit_in(unit) if unit else ""
    if known is None:
        return _NONE
    digits, _, exponent = number.replace(" ", "").replace(",", ".").partition("e")
    step = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return Figure(float(f"{digits}e{exponent or 0}"), step / 2, known)


def _named(cell: str, column: Column) -> dict[str, Figure]:
    """A band by its name, a list of frequencies, or a duty such as `1/8`."""
    with suppress(ValueError):
        if column.key in ("duty", "time_share"):
            return {"": Figure(100 * duty(cell).fraction, 0.0, "%")}
        if column.key in FREQUENCIES or (column.words == "band" and re.match(r"[\d.]+ ?[kMG]Hz", cell)):
            text = re.sub(r"^\d{1,3} ?\((\d{3}.*)\)$|(?<=[\dz]) ?\([A-Za-z].*\)$", r"\1", cell)
            bands = quantities.bands(f"{text} {column.unit}" if re.fullmatch(r"[\d\W]+", text) else text)
            low, high = min(each.low_mhz for each in bands), max(each.high_mhz for each in bands)
            unit = column.unit if column.unit in SCALES and column.unit else "MHz"
            scale = SCALES[unit]
            # "3.65 GHz (Canada)" is a round name, as "3.65 GHz" is.
            half = 5.0 if low == high and "ghz" in cell.lower() else 0.0
            return {"": Figure(high / scale, half / scale, unit, low / scale if low < high else math.nan)}
    return {}
