"""What a column holds, from the words and the unit in its heading."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from rfmeas.files.grid import Row
from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.vocabulary import DENSITIES, HERTZ, POWERS, UNITS
from rfmeas.units.numbers import normalised

CONDUCTED = ("power", "chain_power", "tune_up_max", "tune_up", "target")
LEVELS = (*CONDUCTED, "field", "eirp", "erp")
FREQUENCIES = ("frequency", "frequency_low", "frequency_high", "nominal_frequency")
LABELS = ("source", "technology", "mode")
RESULTS = ("density", "limit", "ratio", "verdict", "result")
#: The inputs that are figures, as the output names them.
FIGURES = {
    "frequency": "frequency",
    "frequency_low": "lower edge of the band",
    "frequency_high": "upper edge of the band",
    "nominal_frequency": "band by its round name",
    "power": "conducted burst power",
    "chain_power": "power of one chain",
    "field": "field strength",
    "field_distance": "distance of the field measurement",
    "eirp": "EIRP",
    "erp": "ERP",
    "tune_up_max": "tune-up maximum",
    "tune_up": "tune-up",
    "target": "tune-up target",
    "tolerance": "tolerance",
    "correction": "addition to the power",
    "chains": "number of chains or carriers",
    "gain": "antenna gain",
    "extra_gain": "addition to the gain",
    "feed_loss": "loss between transmitter and antenna",
    "duty": "the product's duty",
    "time_share": "share of the time, besides the duty",
    "test_duty": "the test mode's duty",
    "distance": "separation distance",
}
MEANINGS = FIGURES | {
    "source": "source",
    "technology": "kind of radio",
    "mode": "mode",
    "channel": "channel number",
    "bandwidth": "bandwidth",
    "unit": "unit of the column before it",
    "ground": "ground reflection",
}

_UNIT = re.compile("|".join(rf"(?<![a-z]){re.escape(unit)}(?![a-z0-9])" for unit in sorted(UNITS, key=len)[::-1]))
_ENGLISH = {word: english for english, words in vocabulary.TRANSLATIONS.items() for word in words.split()}
_FOREIGN = re.compile("|".join(sorted(_ENGLISH, key=len, reverse=True)))
_FOOTNOTE = re.compile(r"\((see )?notes? ?\d*\)|\bnote ?\d\b|\[\d\]|[*†]")
# For a heading whose words say nothing, such as "Channel (MHz)" or "Antenna (dBi)".
_BY_UNIT = dict.fromkeys(HERTZ, "frequency") | {"dBi": "gain", "dBd": "gain", "dBuV/m": "field", "A/m": "h_field"}
_LONGEST_HEADING = 150


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """A heading as it was understood. `key` is None for a column that nothing explains."""

    index: int
    heading: str
    key: str | None
    unit: str = ""
    words: str = ""
    #: From a heading such as "Field strength at 3 m".
    at: str = ""
    #: From one such as "Tune-up ±2 (dBm)".
    tolerance_db: float | None = None
    #: For a spectral density: the bandwidth that it is stated in.
    per_mhz: float | None = None
    #: Where the heading names two units, the other one.
    other_unit: str = ""
    #: Whether its level holds the duty already.
    averaged: bool = False
    #: Where channels stand across the top: this column's.
    frequency: str = ""
    #: The title over a heading that speaks for itself, such as "FCC" over "Limit (mW/cm2)".
    above: str = ""
    #: Whether the user gave its meaning.
    stated: bool = False
    #: What `--column` calls it, and where it stands.
    name: str = ""
    place: str = ""
    #: For a column made of lines above the rows: each line's number and its text.
    lines: tuple[tuple[int, ...], tuple[str, ...]] | None = None

    @property
    def holds_figures(self) -> bool:
        """Whether its cells are quantities that go into the assessment."""
        return self.key in FIGURES

    def cell(self, row: Row) -> str:
        """Its text in a row."""
        if self.lines is None:
            return row.cell(self.index)
        at = bisect_right(self.lines[0], row.number)
        return self.lines[1][at - 1] if at else ""


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    return _closed_up(normalised(cell).strip("()[]± ").lower()) in UNITS


def _closed_up(text: str) -> str:
    return re.sub(r"(?<=w/) (?=c?m\^?2)|\^(?=2)", "", text)


def column_of(index: int, heading: str) -> Column:
    """Understand one heading."""
    return replace(_understood(" ".join(heading.split())[: _LONGEST_HEADING + 1]), index=index)


@lru_cache(4096)
def _understood(heading: str) -> Column:
    plain = normalised(heading).replace("_", " ").replace("+/-", "±")
    text = _FOOTNOTE.sub(" ", _closed_up(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower()))
    text = re.sub(r"\b(d) (b[mid]?)\b|\b([kmg]) (hz)\b", r"\1\2\3\4", text)
    text = re.sub(r"(?<=[가-힣]) (?=[가-힣])", "", text)
    text = re.sub(r"\btemperature\b|" + _FOREIGN.pattern, lambda word: f" {_ENGLISH.get(word[0], word[0])} ", text)
    text = re.sub(r"\bw/(?= )|\+", " with ", re.sub(r"\bw/ ?o\b", "without", text))
    text, at = _taken_out(r"(?:@|\bat) ?(?:[rd] ?= ?)?(\d[\d.,]* ?(?:m|cm|mm))\b|^(\d+ ?cm) (?=power dens)", text)
    text, tolerance = _taken_out(r"± ?(\d+(?:\.\d+)?) ?(?:db\b)?", text)
    text, per = _taken_out(r"(?<=dbm|.mw) ?/ ?(\d* ?[km]hz)", text)
    # "in" is an inch only if no other unit follows it, and a leading letter is a symbol.
    units = [match for match in _UNIT.finditer(text) if match.start() or len(match[0]) > 1 or match[0] == "%"]
    units = [match for match in units if UNITS[match[0]] != "numeric" and match[0] != "in"] or units
    unit = UNITS[units[-1][0]] if units else ""
    other = next((UNITS[each[0]] for each in units[:-1] if unit in POWERS and UNITS[each[0]] in POWERS), "")
    if unit == "mW" and "MW" in plain and not plain.isupper():
        unit = "MW"
    rest = text[: units[-1].start()] + text[units[-1].end() :] if units and units[-1][0] != "ratio" else text
    words = re.sub(r"( in| ?/| ?,)$", "", " ".join(re.sub(r"[^\w/±,]", " ", rest).split())).strip()
    key = _key(words, unit, bool(per)) if len(heading) <= _LONGEST_HEADING else None
    return Column(
        0,
        heading,
        key,
        unit,
        words,
        at,
        tolerance_db=float(tolerance) if tolerance else None,
        per_mhz=float(per[:-3].strip() or 1) * (1e-3 if per.endswith("khz") else 1) if per else None,
        other_unit=other,
        averaged=key in LEVELS and bool(re.search(vocabulary.TIME_AVERAGED, words)) and "without" not in words,
    )


def _taken_out(pattern: str, text: str) -> tuple[str, str]:
    found = re.search(pattern, text)
    return (text.replace(found[0], " "), found[found.lastindex or 0]) if found else (text, "")


def _key(words: str, unit: str, is_spectral: bool) -> str | None:
    key = next((key for key, pattern in vocabulary.PATTERNS if re.search(pattern, words)), "")
    if unit in DENSITIES or unit == "W/kg":
        return "limit" if key == "limit" else "density" if unit in DENSITIES else "result"
    if unit in POWERS:
        if key == "density" and is_spectral:
            return "eirp" if "eirp" in words else "power"
        if re.fullmatch("measured( value| result)?", words):
            return "power"
        harmless = key == "harmless" and re.search(r"min|lower|supply|consumption|\brx\b|receiv|downlink", words)
        return key if key in (*LEVELS, "limit", "tolerance") or harmless else None
    if key in ("", *LABELS, "channel") or (key in CONDUCTED and unit == "dBuV/m"):
        return _BY_UNIT.get(unit, key or None)
    if key in ("tune_up", "tune_up_max") and unit in ("dB", "%"):
        return "tolerance"
    if key == "correction" and unit in ("dBi", "dBd"):
        return "gain"
    return "result" if key == "field" and unit == "V/m" and "e field" in words else key


def columns_of(cells: Sequence[str], below: Sequence[str] = ()) -> list[Column]:
    """The columns of a heading row, joined with a second row under it. A heading there spans those to its right."""
    columns, spanning = [], ""
    for index in range(max(len(cells), len(below))):
        top, bottom = (row[index] if index < len(row) else "" for row in (cells, below))
        bottom = "" if bottom in (top, "-") else bottom
        spanning = top or (spanning if bottom else "")
        alone = column_of(index, bottom)
        # Under a title such as "Output power", a heading such as "Tolerance (dB)" speaks for itself.
        joined = column_of(index, f"{spanning} {bottom}".strip())
        own = alone.key not in (None, "power", "channel") and not is_unit(bottom) and (alone.unit or not top)
        averaged = alone.key in LEVELS and bool(re.search(vocabulary.TIME_AVERAGED, joined.words))
        alone = replace(alone, unit=alone.unit or joined.unit, averaged=averaged, above=spanning)
        columns.append(alone if own else joined)
    return columns


def has(columns: Sequence[Column], keys: Sequence[str]) -> bool:
    """Whether some column has one of these meanings."""
    return any(column.key in keys for column in columns)


def is_table(columns: Sequence[Column]) -> bool:
    """Whether the columns hold a frequency and a level."""
    return has(columns, FREQUENCIES) and has(columns, LEVELS)
