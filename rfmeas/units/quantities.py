"""Readers for each kind of quantity. Each takes text with a unit, and raises ValueError with the cause."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from rfmeas.units.band_names import is_name, named_spans
from rfmeas.units.convert import DIPOLE_GAIN_DBI, FREE_SPACE_OHMS, from_db, to_db
from rfmeas.units.numbers import NUMBER, read_quantity, read_range, tidy, unit_of

# Scales are decimal so that "0.3 GHz" and "0.2 m" land exactly on the edges of the rules.
MEGAHERTZ = {"hz": "1e-6", "khz": "1e-3", "mhz": "1", "ghz": "1e3"}
_MILLIMETRES = (
    {"mm": "1", "cm": "10", "m": "1e3", "km": "1e6"}
    | dict.fromkeys(("in", "in.", "inch", "inches", '"', "''"), "25.4")
    | dict.fromkeys(("ft", "ft.", "foot", "feet", "'"), "304.8")
)
_SECONDS = {"us": "1e-6", "ms": "1e-3", "s": "1", "sec": "1", "min": "60", "h": "3600"}
_MILLIWATTS = {"nw": "1e-6", "uw": "1e-3", "mw": "1", "w": "1e3", "kw": "1e6"}
_WATTS_PER_M2 = {"w/m2": "1", "mw/m2": "1e-3", "mw/cm2": "10", "uw/cm2": "1e-2"}
_MICROVOLTS_PER_M = {"uv/m": "1", "mv/m": "1e3", "v/m": "1e6"}
_NUMERIC = ("numeric", "(numeric)", "linear", "(linear)", "x", "×")


@dataclass(frozen=True, slots=True)
class Band:
    """A range of frequencies. A single channel has equal ends."""

    low_mhz: float
    high_mhz: float
    #: Its usual name, such as "LTE B12", if it was given by a name.
    name: str | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class PowerRange:
    """A power with the limits that came with it. A lone figure has only `max_dbm`."""

    max_dbm: float
    min_dbm: float | None = None
    target_dbm: float | None = None


@dataclass(frozen=True, slots=True)
class FieldAt:
    """A field strength and the distance at which it was measured."""

    dbuv_m: float
    distance_mm: float


def _bounded(number: float, low: float, high: float, text: str, unit: str) -> float:
    if not low <= number <= high:
        raise ValueError(f'"{text}" is outside {low:g} to {high:g} {unit}')
    return number


def scaled(text: str, scales: Mapping[str, str], example: str, implied: str = "", zero: bool = False) -> float:
    """A positive quantity in the unit that `scales` leads to. `implied` is for a number without one."""
    number, unit = read_quantity(text, scales, example, implied)
    if number < 0 or (number == 0 and not zero):
        raise ValueError(f'"{text}" must {"not be negative" if zero else "be above zero"}')
    scaled = float(number * Decimal(scales[unit]))
    if number and not 1e-30 < scaled < 1e30:
        raise ValueError(f'"{text}" is too {"large" if scaled > 1 else "small"}')
    return abs(scaled)


def frequency_mhz(value: object, implied: str = "") -> float:
    """One frequency."""
    text = tidy(value, "2402 MHz")
    if re.fullmatch(r"[\d.,]+ ?G", text):
        raise ValueError(f'"{text}" names a band but not its edges; write them as in "2402-2480 MHz"')
    if re.match(r"\d{4},\d{4}\b", text):
        raise ValueError(f'"{text}" can mean one frequency or two; use a decimal point, or a blank after the comma')
    return _bounded(scaled(text, MEGAHERTZ, "2402 MHz", implied), 1e-6, 1e7, text, "MHz")


def bands(value: object) -> tuple[Band, ...]:
    """One frequency, a band, the name of either, or several: as a list, or in one text with `/`, `;` or `, `."""
    if isinstance(value, list | tuple):
        if not value:
            raise ValueError("the list is empty")
        return tuple(band for item in value for band in bands(item))
    text = tidy(value, "2402-2480 MHz")
    if is_name(text):
        return tuple(Band(float(span.low_mhz), float(span.high_mhz), span.name) for span in named_spans(text))
    parts = re.split(r" ?[/;、] ?|, |(?<=[zZ]),", text)
    spans = [read_range(part) or (part, part) for part in parts]
    found = []
    for low, high in spans:
        unit = unit_of(high) or unit_of(spans[-1][1])
        band = Band(frequency_mhz(low, unit), frequency_mhz(high, unit))
        if band.low_mhz > band.high_mhz:
            raise ValueError(f'the band "{value}" runs backwards; write the lower edge first')
        found.append(band)
    return tuple(found)


def length_mm(value: object) -> float:
    """A length above zero."""
    text = tidy(value, "3 m")
    return _bounded(scaled(text, _MILLIMETRES, "3 m"), 1e-3, 1e8, text, "mm")


def separation_mm(value: object) -> float:
    """The least distance that a statement allows: `≥ 20 cm` is 20 cm, and `< 5 mm` is contact."""
    text = tidy(value, "5 mm")
    bound, figure = re.fullmatch(r"(<=?|≤|>=?|≥)? ?(.*?)(?: or more)?", text).groups()  # type: ignore[union-attr]
    distance = _bounded(scaled(figure, _MILLIMETRES, "5 mm", zero=True), 0, 1e8, text, "mm")
    return 0.0 if bound in ("<", "<=", "≤") else distance


def angle_deg(value: object) -> float:
    """An angle of either sign."""
    text = tidy(value, "90 deg")
    number, _ = read_quantity(text, ("deg", "°", "degree", "degrees"), "90 deg")
    return _bounded(float(number), -720, 720, text, "deg")


def seconds(value: object, implied: str = "", zero: bool = False) -> float:
    """A time."""
    text = tidy(value, "5 s")
    return _bounded(scaled(text, _SECONDS, "5 s", implied, zero), 0, 86400, text, "s")


def power_dbm(value: object, implied: str = "") -> float:
    """One power, in dBm, dBW or watts."""
    text = tidy(value, "8 dBm")
    number, unit = read_quantity(text, (*_MILLIWATTS, "dbm", "dbw"), "8 dBm", implied)
    if unit in _MILLIWATTS:
        level = to_db(scaled(text, _MILLIWATTS, "8 dBm", implied))
    else:
        level = float(number + (30 if unit == "dbw" else 0))
    return _bounded(level, -300, 120, text, "dBm")


def power_range(value: object) -> PowerRange:
    """A power, a target with its tolerance (`8 ± 1 dBm`), or a range (`-15 dBm to 2 dBm`)."""
    text = tidy(value, "8 ± 1 dBm")
    if uneven := re.fullmatch(rf"({NUMBER}) ?(dB[mW])? ?\+({NUMBER}) ?/ ?-({NUMBER}) ?(dB[mW]?)", text, re.IGNORECASE):
        target_dbm = power_dbm(uneven[1], uneven[2] or uneven[5])
        up_db, down_db = (tolerance_db(f"{each} dB") for each in uneven.group(3, 4))
        return PowerRange(target_dbm + up_db, target_dbm - down_db, target_dbm)
    if match := re.fullmatch(r"(.+?) ?\(?± ?([^()]+?)\)? ?(?:\(([^()]+)\) ?(\w*))?", text):
        return _target_and_tolerance(text, *match.groups(""))
    if ends := read_range(text):
        low, high = sorted((power_dbm(ends[0], unit_of(ends[1])), power_dbm(ends[1])))
        return PowerRange(high, low)
    return PowerRange(power_dbm(re.sub(r"^(<=?|≤) ?", "", text)))


def _target_and_tolerance(text: str, target: str, spread: str, stated_max: str, last_unit: str) -> PowerRange:
    unit = unit_of(target) or unit_of(spread) or last_unit or unit_of(stated_max)
    target_dbm = power_dbm(target, unit)
    spread_unit = (unit_of(spread) or unit).lower()
    if spread_unit in _MILLIWATTS:
        share = from_db(power_dbm(spread, unit) - target_dbm)
    elif spread_unit == "%":
        share = from_db(tolerance_db(spread)) - 1
    else:
        number, _ = read_quantity(spread, ("db", "dbm", "dbw"), "8 ± 1 dBm", "dB")
        share = from_db(_bounded(float(number), 0, 100, text, "dB of tolerance")) - 1
    up_db = to_db(1 + share)
    if spread_unit.startswith("db"):
        up_db = float(number)
        low: float | None = target_dbm - up_db
    else:
        low = target_dbm + to_db(1 - share) if share < 1 else None
    if stated_max and abs(power_dbm(stated_max, unit) - target_dbm - up_db) > 0.05:
        raise ValueError(f'in "{text}", the maximum in brackets is not the target plus the tolerance')
    return PowerRange(target_dbm + up_db, low, target_dbm)


def tolerance_db(value: object) -> float:
    """The upper tolerance: `1 dB`, `±1 dB`, `+1/-2 dB` or `20 %`."""
    text = tidy(value, "1 dB")
    upper = re.sub(
        r"^(\+[^/]*?) ?/ ?-[\d.,]+", r"\1", re.sub(r"^-[\d.,]+ ?(dB)? ?/ ?(?=\+)", "", text.removeprefix("±"))
    )
    number, unit = read_quantity(re.sub(r"(?i)db ?db$", "dB", upper), ("db", "%"), "1 dB")
    size = _bounded(float(number), 0, 1000 if unit == "%" else 100, text, "%" if unit == "%" else "dB")
    return to_db(1 + size / 100) if unit == "%" else size


def ratio_db(value: object) -> float:
    """A loss, an amplifier's gain or an uncertainty. It is never negative: its key gives the direction."""
    text = tidy(value, "4.1 dB")
    number, _ = read_quantity(text.removeprefix("±"), ("db",), "4.1 dB")
    if number < 0:
        raise ValueError(f'"{text}" is negative; write it as a positive figure')
    return _bounded(float(number), 0, 200, text, "dB")


def offset_db(value: object) -> float:
    """A level offset of either sign."""
    text = tidy(value, "-10 dB")
    return _bounded(float(read_quantity(text, ("db",), "-10 dB")[0]), -200, 200, text, "dB")


def antenna_factor_db(value: object) -> float:
    """An antenna factor."""
    text = tidy(value, "28.2 dB/m")
    number, _ = read_quantity(text, ("db/m", "db(1/m)", "db(m-1)"), "28.2 dB/m")
    return _bounded(float(number), -100, 150, text, "dB/m")


def gain_dbi(value: object) -> float:
    """An antenna gain in dBi, plain dB or dBd, `1.64 numeric`, or both as in `1.995 (3 dBi)`."""
    text = tidy(value, "2 dBi")
    if both := re.fullmatch(r"([\d.,]+) ?\((.*d[Bb].*)\)", re.sub(r"^(.*d[Bb]\w?) ?\(([\d.,]+)\)$", r"\2(\1)", text)):
        numeric, logarithmic = gain_dbi(f"{both[1]} numeric"), gain_dbi(both[2])
        if abs(numeric - logarithmic) > 0.1:
            raise ValueError(f'the two figures of "{text}" disagree: {both[1]} is {numeric:.2f} dBi')
        return logarithmic
    number, unit = read_quantity(text, ("dbi", "db", "dbd", *_NUMERIC), '2 dBi" or "1.58 numeric')
    if unit in _NUMERIC:
        gain = to_db(scaled(text, dict.fromkeys(_NUMERIC, "1"), "1.58 numeric"))
    else:
        gain = float(number) + (DIPOLE_GAIN_DBI if unit == "dbd" else 0)
    return _bounded(gain, -150, 100, text, "dBi")


def density_w_m2(value: object) -> float:
    """A power density."""
    return scaled(tidy(value, "0.2 mW/cm2"), _WATTS_PER_M2, "0.2 mW/cm2")


def sar_w_kg(value: object) -> float:
    """A specific absorption rate."""
    return scaled(tidy(value, "0.8 W/kg"), {"w/kg": "1", "mw/g": "1", "mw/kg": "1e-3"}, "0.8 W/kg", zero=True)


def field_at(value: object) -> FieldAt:
    """A field strength or a power density, and its distance: `94.47 dBuV/m @ 3 m`."""
    example = "94.47 dBuV/m @ 3 m"
    text = tidy(value, example)
    parts = re.split(r" ?@ ?| at ", text, flags=re.IGNORECASE)
    if len(parts) != 2:
        raise ValueError(f'"{text}" needs the distance at which it was measured, as in "{example}"')
    number, unit = read_quantity(parts[0], ("dbuv/m", "db(uv/m)", *_MICROVOLTS_PER_M, *_WATTS_PER_M2), example)
    if unit in _WATTS_PER_M2:
        level = 120 + to_db(FREE_SPACE_OHMS * density_w_m2(parts[0]))
    elif unit in _MICROVOLTS_PER_M:
        level = 2 * to_db(scaled(parts[0], _MICROVOLTS_PER_M, example))
    else:
        level = float(number)
    return FieldAt(_bounded(level, -100, 220, text, "dBµV/m"), length_mm(parts[1]))
