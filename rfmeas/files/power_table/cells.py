"""One cell as a quantity, with its column's unit."""

import re
from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

from rfmeas.files.grid import Notation
from rfmeas.files.power_table.figures import number_in
from rfmeas.files.power_table.headings import FREQUENCIES, LEVELS, Column, is_unit
from rfmeas.files.power_table.options import in_words
from rfmeas.files.power_table.vocabulary import NOMINAL_BANDS, UNITS
from rfmeas.files.table_formats.workbook import DATE, NO_VALUE
from rfmeas.units import quantities
from rfmeas.units.band_names import is_name
from rfmeas.units.convert import from_db, to_db
from rfmeas.units.duty import Duty, duty
from rfmeas.units.numbers import NUMBER, normalised, read_number
from rfmeas.units.quantities import Band

#: What people write for "nothing here".
_NOTHING = frozenset({"", "-", "--", "---", "–", "—", "/", "n/a", "na", "n.a.", "none", "nr", "not required"})
_HAS_UNIT = re.compile(r"[^\W\d_eE]|[%\"']$")
#: A channel or a band, and then its frequency.
_IN_BRACKETS = r"(?:[A-Za-z ]+\d{1,6}|\d{1,3}) ?\((\d{3}[^()]*)\)"
_CHANNEL_AFTER = r"(?i) ?\(ch\D* ?\d+\)$"


def _nominal(text: str) -> tuple[Band, ...]:
    return tuple(
        Band(*NOMINAL_BANDS[each.low_mhz]) if each.low_mhz == each.high_mhz and each.low_mhz in NOMINAL_BANDS else each
        for each in quantities.bands(text)
    )


def _size_db(text: str) -> float:
    """Labs print a loss or a correction with either sign."""
    return quantities.ratio_db(re.sub(r"^[-±] ?", "", re.sub(r"(?i)db[id]$", "dB", text)))


def _count(text: str) -> float:
    if not (match := re.fullmatch(r"(?i)(\d{1,3})(\.0)? ?(tx|x ?\d+)?", text)) or not int(match[1]):
        raise ValueError(f'"{text}" is no number of chains or carriers')
    return float(match[1])


_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(FREQUENCIES, quantities.bands),
    "tolerance": quantities.tolerance_db,
    "gain": quantities.gain_dbi,
    "nominal_frequency": _nominal,
    **dict.fromkeys(("feed_loss", "correction", "extra_gain"), _size_db),
    "bandwidth": quantities.frequency_mhz,
    "distance": quantities.separation_mm,
    # These two are read together, once the row has both.
    "field": str,
    "field_distance": str,
}
#: For a figure with no unit: the one that gives the highest exposure.
_SAFE_UNITS = {"tolerance": "dB", "gain": "dBd", "distance": "mm", "correction": "dB", "extra_gain": "dB"}


def _safe_unit(column: Column, text: str) -> str:
    unit = _SAFE_UNITS.get(column.key or "")
    if column.key in LEVELS and column.key != "field":
        number = (number_in(text) or (0.0,))[0]
        unit = "W" if number > 0 and to_db(number) + 30 > number else "dBm"
    return f', or take the worst with --column "{column.name}={in_words(column.key, unit)}"' if unit else ""


def _in_symbols(text: str) -> str:
    """`25 watts` as `25 W`."""
    return re.sub(
        r"(?<=[\d ])[A-Za-z]{4,}$", lambda word: UNITS[word[0].lower()] if is_unit(word[0]) else word[0], text
    )


def _higher_of(first: str, second: str) -> str:
    """One power in two units. The figure in decibels is the finer one, unless the other is plainly higher."""
    first, second = sorted((first, second), key=lambda each: "dB" not in each)
    return second if quantities.power_dbm(second) > quantities.power_dbm(first) + 0.2 else first


def _tolerance_or_tune_up(column: Column, cell: str, text: str) -> Column:
    """The column as this cell shows it to be. Labs head one "Tune-up tolerance" whether it holds 8±1 or ±1."""
    if column.key == "tolerance" and re.match(rf"{NUMBER} ?\w* ?±", text):
        return replace(column, key="tune_up", unit="dBm" if column.unit == "dB" else column.unit)
    tolerance_in_dbm = column.key == "tolerance" and column.unit == "dBm"
    if tolerance_in_dbm and "tun" in column.words and "±" not in column.words + text:
        raise ValueError(
            f'"{cell}" can be the tolerance or the highest power; write ±{cell}, or head it "Tune-up max."'
        )
    if tolerance_in_dbm or (column.key == "tune_up" and text.startswith("±")):
        return replace(column, key="tolerance", unit="dB")
    return column


def holds_a_name(column: Column, cell: str) -> bool:
    """Whether a cell gives a frequency by the name of a band or a channel."""
    return column.key in FREQUENCIES and is_name(re.sub(_CHANNEL_AFTER, "", normalised(cell).strip()))


class CellReader:
    """Reads the cells of one file. Tables repeat themselves, so each text is read once for each column."""

    def __init__(self, notation: Notation, with_percent: Container[Column]) -> None:
        """`with_percent` are the columns in which some cell has a per cent sign."""
        self._notation, self._with_percent = notation, with_percent
        self._known: dict[tuple[Column, str, type], tuple[str, Any] | None] = {}

    def read(self, column: Column, cell: str) -> tuple[str, Any] | None:
        """The key that the cell gives and its value; None if it is empty. ValueError says what is wrong."""
        key = column, cell, type(cell)
        try:
            return self._known[key]
        except KeyError:
            return self._known.setdefault(key, None if cell.lower() in _NOTHING else self._read(column, cell))

    def _read(self, column: Column, cell: str) -> tuple[str, Any]:
        if cell == DATE:
            raise ValueError(
                "the spreadsheet holds a date here, as it makes of 1/8; format the cell as text and type it again"
            )
        if cell == NO_VALUE:
            raise ValueError("the formula has no stored value; open the file in a spreadsheet and save it")
        if column.key in FREQUENCIES and (named := re.fullmatch(_IN_BRACKETS, normalised(cell))):
            cell = named[1]
        if holds_a_name(column, cell):
            return column.key or "", quantities.bands(cell)
        text = _in_symbols(self._notation.settled(cell, column.unit)).rstrip("*† ")
        if column.key == "chains":
            return "chains", _count(text)
        column = _tolerance_or_tune_up(column, cell, text)
        if column.key in FREQUENCIES:
            # A channel's number may stand before its frequency or after it.
            if re.search(r"\bch.*/", column.words):
                text = re.sub(r"^\d{1,6} ?/ ?", "", text)
            text = re.sub(_CHANNEL_AFTER, "", text)
        key = column.key or ""
        if key in ("duty", "test_duty", "time_share"):
            return key, self._duty(column, text)
        if key in FREQUENCIES and not column.unit:
            text = re.sub(r" ?\([A-Za-z ]+\)$", "", text)
        if key == "gain" and (both := re.fullmatch(rf"{NUMBER} ?\(({NUMBER} ?dB[id])\)", text)):
            text = both[1]
        if key in LEVELS and (
            both := re.fullmatch(rf"({NUMBER} ?(?:dBm|m?W)) ?[(/] ?({NUMBER} ?(?:dBm|m?W))\)?", text)
        ):
            text = _higher_of(both[1], both[2])
        if column.unit == "dBic" or text.endswith("dBic"):
            raise ValueError(
                f'dBic is the gain for circular polarisation. If "{cell}" is that, and not the linear gain, which is '
                f"3 dB lower, it counts in full: write it in dBi"
            )
        if not _HAS_UNIT.search(text):
            if not column.unit:
                raise ValueError(f'"{cell}" has no unit; put one in the cell or the heading{_safe_unit(column, text)}')
            text = f"{text} {column.unit}"
        elif column.unit:
            text = re.sub(rf"^({NUMBER}) ?(?=\(?±.*(dB|%)\)?$|@)", rf"\1 {column.unit} ", text)
        return key, _READERS.get(key, quantities.power_range)(text)

    def _duty(self, column: Column, text: str) -> Duty:
        if column.unit == "dB" or text.endswith("dB"):
            # Beside a field it is 20·log of the duty. Beside a power that reading is the higher one.
            return Duty(from_db(-_size_db(text.removesuffix("dB") + " dB") / 2))
        if not re.fullmatch(NUMBER, text):
            return duty(text)
        if column.unit == "numeric":
            return duty(f"{text}/1")
        number = read_number(text, may_be_thousands=False)
        if not column.unit and number <= 1 and column.key != "test_duty":
            return duty(f"{text}/1")
        plain = column.stated or re.fullmatch(r"(max\w* |test |tx )?(duty( cycle)?|dc)", column.words)
        if column.unit != "%" and (column.unit or not plain):
            raise ValueError(
                "a bare figure here can be meant to raise the power or to lower it; type % in the cell, or take the "
                f'worst with --column "{column.name}=correction dB"'
            )
        if 0 < number <= 1 and (not column.unit or column in self._with_percent):
            raise ValueError(
                f'a duty of "{text}" is ambiguous: it can mean {number} % or {number.scaleb(2):f} %; type % in the cell'
            )
        return duty(f"{text} %")
