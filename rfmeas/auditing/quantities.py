"""Which quantity each series is: from its heading, from its neighbours, and where those leave it open, its figures."""

import re
from collections.abc import Sequence

import numpy as np

from rfmeas.auditing.printed import Series, Table
from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.context import USUAL_RANGE_MM
from rfmeas.files.power_table.headings import CONDUCTED, FREQUENCIES, LABELS, LEVELS
from rfmeas.files.power_table.vocabulary import DENSITIES, HERTZ, LENGTHS, POWERS
from rfmeas.units.convert import field_to_eirp_db, from_db

POWER_STAGES = ("measured", "target", "tune_up", "fed", "mean", "compared")
_FIELDS = ("V/m", "mV/m", "uV/m", "dBuV/m")
_GAINS = ("dBi", "dBd", "dB", "numeric", "")
_PLAIN = ("", "numeric")
_LIMIT = r"limit|thresh|\bmpe\b|permi|safe|reference|allow"
_SAFE = r"(safe\w*|complian\w*|mpe|calculat\w*|required|keep out) (\w+ )?(dist|bound|sep)|distance (to compl|where|for)"
#: The first line whose units and words fit gives the quantity.
_BY_WORDS: Sequence[tuple[str, Sequence[str], str]] = (
    ("diameter", LENGTHS, r"diameter"),
    ("area", ("m2", "cm2"), r"area"),
    ("efficiency", (*_PLAIN, "%"), r"aperture eff"),
    ("surface_density", tuple(DENSITIES), r"main reflector|reflector surface|antenna surface"),
    ("near_density", tuple(DENSITIES), r"near field"),
    ("other", (*DENSITIES, *LENGTHS), r"(far|near) field|transition|region|wavelength|lambda|λ|length|height"),
    ("erp_20cm", POWERS, r"\berp ?20"),
    ("exponent", _PLAIN, r"^x$"),
    ("highest_gain", _GAINS, r"(allow|permi)\w* (ant\w* )?gain|gain (allow|permi|limit)|(highest|largest) gain"),
    ("gain_bound", _GAINS, r"max\w* gain to "),
    ("safe_distance", LENGTHS, _SAFE),
    ("margin", ("dB",), r"margin"),
    ("ratio", (*_PLAIN, "%"), r"\bratio\b|of (the )?(\w+ )?(limit|mpe)|/ ?(limit|p ?th)|fraction"),
    ("field_limit", _FIELDS, _LIMIT),
    ("field", ("V/m",), r"\be field|^e$|calc|electric"),
    ("measured_field", _FIELDS, r"^(?!value$)"),
    ("density_limit", tuple(DENSITIES), rf"^(?!.*(calc|result|value|estimat|predicted)).*({_LIMIT})"),
    ("density", tuple(DENSITIES), r""),
    ("loss", ("dB",), r"loss"),
    ("gain", _GAINS, r"antenna minus cable|^g l$"),
    ("compared", POWERS, r"^value$"),
    ("field", ("V/m",), r"^value$"),
    ("value", ("W/kg", "A/m", "%"), r"^value$|\bsar\b(?!.*limit)"),
    ("value_limit", ("W/kg", "A/m", "%"), r"^(\w+ )?limit$"),
)
#: The reader's meanings that are quantities here, with the units that they may have.
_BY_KEY: dict[str, tuple[str, Sequence[str]]] = {
    **dict.fromkeys(FREQUENCIES, ("frequency", HERTZ)),
    "eirp": ("eirp", POWERS),
    "erp": ("erp", POWERS),
    "limit": ("power_limit", POWERS),
    "tolerance": ("tolerance", ("dB", "dBm", "")),
    "gain": ("gain", _GAINS),
    "extra_gain": ("extra_gain", ("dB", "dBi")),
    "feed_loss": ("loss", ("dB",)),
    "duty": ("duty", ("%", "dB", *_PLAIN)),
    "time_share": ("time_share", ("%", *_PLAIN)),
    "distance": ("distance", LENGTHS),
    "field": ("measured_field", _FIELDS),
    "field_distance": ("test_range", LENGTHS),
    "chains": ("chains", _PLAIN),
}
_HARMLESS = (*LABELS, "harmless", "channel", "bandwidth", "unit", "option", "condition", "remark", "ground")


def name_quantities(table: Table) -> None:
    """Give each series its quantity and its twin. One with figures that nothing explains keeps None."""
    units = {each.unit for each in table.series if each.column.key in CONDUCTED} & set(POWERS)
    for series in table.series:
        if series.column.key in LEVELS and series.column.key != "field" and not series.unit and len(units) == 1:
            series.unit = min(units)
        series.quantity = _by_heading(series)
    for series in table.series:
        _settle_unit(series, table)
    _settle_powers(table)
    _settle_results(table)
    _find_twins(table)
    _settle_maximum(table)


def _by_heading(series: Series) -> str | None:
    key, words = series.column.key, series.words
    if series.column.stated and key == "harmless":
        return "label"
    if not series.present.any():
        return "verdict" if key in ("verdict", "result") or re.search("complian|conclusion", words) else "label"
    if series.part == "tolerance":
        return "tolerance"
    if series.column.per_mhz:
        return "other"
    for quantity, units, pattern in () if series.column.stated else _BY_WORDS:
        if series.unit in units and re.search(pattern, words):
            return "density_limit" if series.part == "bound" and quantity == "density" else quantity
    if key in CONDUCTED and series.unit in POWERS:
        return "power_limit" if series.part == "bound" else _stage(series)
    if key in ("tune_up", "tune_up_max") and series.unit == "dB":
        return "tolerance"
    if key in _BY_KEY and series.unit in _BY_KEY[key][1]:
        return _BY_KEY[key][0]
    if series.unit in HERTZ and key in (None, "mode"):
        return "frequency"
    if series.unit in POWERS and key in (None, "result", "verdict") and re.search(r"power|^p\b", words):
        return _stage(series)
    return "label" if key in _HARMLESS else None


def _stage(series: Series) -> str:
    """Where a conducted power stands on its way to the antenna."""
    key = series.column.key
    if series.part == "maximum":
        return "tune_up"
    if series.part == "" and any("±" in text or "+/-" in text for text in series.texts[:50]):
        return "target"
    if series.column.averaged:
        return "mean"
    if re.search(rf"{vocabulary.AFTER_THE_CABLE}|adjusted|at omt", series.words) and key != "target":
        return "fed"
    return {"tune_up": "tune_up", "tune_up_max": "tune_up", "target": "target"}.get(key or "", "measured")


def _settle_unit(series: Series, table: Table) -> None:
    if series.quantity == "frequency" or (series.quantity == "distance" and not series.words.startswith("min")):
        _fill_down(series)
    if series.quantity == "tolerance":
        series.unit = "%" if series.unit == "%" else "dB"
        if series.unit == "%":
            series.unit, series.numbers = "", 1 + series.numbers / 100
    if series.quantity in ("tolerance", "loss") and series.in_db:
        series.numbers = np.abs(series.numbers)
    if series.quantity == "duty" and series.in_db:
        series.numbers = -np.abs(series.numbers)
    if series.quantity in ("duty", "time_share", "efficiency") and not series.unit and np.nanmax(series.numbers) > 1:
        series.unit = "%"
    if series.quantity == "ratio" and re.search("%|percent", series.column.heading.lower()):
        series.unit = "%"
    if series.quantity == "gain" and not series.unit:
        # A bare gain is numeric beside one in decibels. Alone it can be either.
        says_so = re.search("numeric|linear", series.column.heading.lower())
        series.quantity = "gain" if says_so or any(each.in_db for each in table.having("gain")) else None
    if series.quantity == "distance" and series.unit == "m" and table.having("measured_field"):
        is_range = series.words == "test distance" or np.isin(series.numbers, (3, 10)).all()
        series.quantity = "test_range" if is_range and not table.having("test_range") else "distance"
    if series.quantity == "tune_up" and series.column.tolerance_db:
        series.quantity = "target"


def _fill_down(series: Series) -> None:
    """An empty cell under a frequency or a distance was merged with it."""
    source = np.maximum.accumulate([row if text else 0 for row, text in enumerate(series.texts)])
    for figures in (series.numbers, series.halves, series.starts):
        figures[:] = figures[source]


def _settle_powers(table: Table) -> None:
    powers, has_option = table.having(*POWER_STAGES), any(each.column.key == "option" for each in table.series)
    for series in powers:
        others = [each for each in powers if each.words != series.words]
        has_maximum = any(each.column.key == "tune_up_max" and each.unit == series.unit for each in others)
        if _is_mean(series, others, table):
            series.quantity = "mean"
        elif series.quantity == series.column.key == "tune_up" and has_maximum:
            series.quantity = "target"
        elif has_option and others and re.fullmatch(r"max\w* power", series.words):
            series.quantity = "compared"
    for series in table.having("measured"):
        if series.in_db and re.search(r"^max|for (mpe|sar)", series.words) and table.having("tolerance"):
            before = [each for each in table.having("target", "measured") if _at(each, table) < _at(series, table)]
            if any(each.in_db for each in before) and not table.having("tune_up"):
                series.quantity = "tune_up"
    for series in table.having("measured"):
        if re.search(r"total|\bsum\b|mimo", series.words) and len(_chains(table, series.unit)) > 1:
            series.quantity = "total"
            for each in table.having("measured"):
                each.quantity = "chain" if re.search(vocabulary.ONE_CHAIN, each.words) else each.quantity


def _is_mean(series: Series, others: Sequence[Series], table: Table) -> bool:
    """An average holds the duty only if it stands after a duty and beside a power that is no average."""
    if series.words == "p":
        return any("burst" in each.words for each in others)
    if not re.search(vocabulary.MEAN, series.words) or re.search(vocabulary.TUNE, series.words):
        return False
    after_duty = any(_at(each, table) < _at(series, table) for each in table.having("duty"))
    return after_duty and any(not re.search(vocabulary.MEAN, each.words) for each in others)


def _chains(table: Table, unit: str) -> list[Series]:
    own = table.having("measured", "chain")
    return [each for each in own if each.unit == unit and re.search(vocabulary.ONE_CHAIN, each.words)]


def _settle_results(table: Table) -> None:
    for field in table.having("measured_field")[:1] if not table.having("gain", "eirp", "erp") else ():
        # A power that follows from a field is an EIRP, whatever it is called.
        eirp_mw = (field.values * 1e6) ** 2 * from_db(field_to_eirp_db(USUAL_RANGE_MM))
        for series in table.having("measured"):
            series.quantity = "eirp" if (np.abs(series.values / eirp_mw - 1) < 0.03).any() else "measured"
    unknown = [each for each in table.having(None) if each.unit in POWERS]
    for series in unknown:
        if any(each.words == series.words and each.unit != series.unit for each in unknown):
            series.quantity = f"power {series.words}"
    limits = table.having("density_limit")
    if len(limits) > 1 and not table.having("density") and re.fullmatch(r"(max\w* )?mpe( level)?", limits[0].words):
        limits[0].quantity = "density"
    for series in table.having("density"):
        # "S" before "d" is the limit from which that distance is found.
        after = table.series[_at(series, table) :]
        before_distance = any(each.quantity in ("distance", "safe_distance") and each.cells for each in after)
        if series.words == "s" and before_distance and not series.column.at and not table.having("density_limit"):
            series.quantity = "density_limit"
    for series in table.having(None):
        if series.unit in _PLAIN and re.search(r"calc|result|thresh|limit|value|exclusion|\bmpe\b", series.words):
            _settle_bare(series, table)
    densities = [each for each in table.having("density") if not each.column.at]
    for series in table.having("distance"):
        first = table.having("distance")[0]
        if not series.cells or series.column.stated or table.having("power_limit", "exclusion"):
            continue
        is_least = bool(re.match(r"min|[dr]$", series.words))
        if densities:
            is_result = is_least and first.words != series.words and _at(series, table) > _at(densities[0], table)
        else:
            by_gain = is_least and not table.having(*POWER_STAGES, "eirp", "erp", "measured_field")
            judged = table.having("ratio", "margin", "highest_gain", "safe_distance")
            is_result = by_gain or (is_least and bool(table.having("density_limit")) and not judged)
            is_result |= any(each.words == series.words for each in table.having("safe_distance"))
        if is_result:
            series.quantity = "safe_distance"


def _settle_bare(series: Series, table: Table) -> None:
    """A result or a limit with no unit has that of its partner. With none it is of the SAR test exclusion."""
    is_limit = bool(re.search("limit|thresh", series.words)) and not re.search("calc|result", series.words)
    if partners := table.having("density" if is_limit else "density_limit"):
        if not table.having("density_limit" if is_limit else "density"):
            series.quantity, series.unit = "density_limit" if is_limit else "density", partners[0].unit
    elif table.route and "exclusion" not in table.route:
        series.quantity = "value_limit" if is_limit else "value"
    elif not table.having("density", "field") and series.column.key != "density":
        is_numeric_threshold = bool(np.isin(series.numbers[series.present], (3.0, 7.5)).all())
        if series.part == "bound" or (is_numeric_threshold and not re.search("calc|result", series.words)):
            series.quantity = "exclusion_limit"
        elif "limit" not in series.words and not table.having("power_limit"):
            series.quantity = "exclusion"


def _find_twins(table: Table) -> None:
    """Two series of one quantity in two units hold the same figures. The later one is checked against the earlier."""
    ordered = sorted(table.series, key=lambda each: (each.quantity == "gain" and not each.in_db) or _leads(each))
    for at, series in enumerate(ordered):
        if series.quantity in (None, "label", "other", "verdict", "frequency", "tolerance") or not series.cells:
            continue
        loose = series.quantity == "measured" and not series.in_db
        kinds = (*POWER_STAGES, "total") if loose else (series.quantity,)
        earlier = [each for each in ordered[:at] if each.quantity in kinds and each.unit != series.unit]
        if loose and table.having("tune_up") and "max" in series.words:
            earlier = [each for each in earlier if each.quantity != "measured" or each.words == series.words]
        ranks = {each: (_agreeing(each, series), each.words == series.words, _at(each, table)) for each in earlier}
        twin = max(ranks, key=ranks.__getitem__, default=None)
        if twin and (ranks[twin][0] or not _told_apart(twin, series)):
            series.twin, series.quantity = twin, twin.quantity


def _settle_maximum(table: Table) -> None:
    """A "Max power (mW)" after a tolerance holds that tolerance, unless its figures are those of another column."""
    tolerances = table.having("tolerance")
    for series in table.having("measured", "target") if tolerances and not table.having("tune_up") else ():
        is_after = series.cells and not series.in_db and _at(series, table) > _at(tolerances[0], table)
        if is_after and series.twin and 2 * _agreeing(series.twin, series) <= series.present.sum():
            series.quantity, series.twin = "tune_up", None


def _leads(series: Series) -> bool:
    """In `59.56 mW (17.75 dBm)`, the decibels come first."""
    return series.part == "" and not series.in_db and "db" in series.texts[0].lower() and series.unit in POWERS


def _told_apart(first: Series, second: Series) -> bool:
    marks = r"peak|\bav|burst|(?:ant|antenna|chain|port) ?\d|(?:un ?)?controlled|occupational|general"
    ours, theirs = (set(re.findall(marks, each.words)) for each in (first, second))
    is_limit = (first.quantity or "").endswith("_limit") and first.words != second.words
    return is_limit or first.column.at != second.column.at or (ours != theirs and bool(ours and theirs))


def _agreeing(first: Series, second: Series) -> int:
    """In how many rows two series have much the same figure."""
    gap = np.abs(second.from_base(first.values) - second.numbers)
    return int((gap <= second.halves + (0.06 if second.in_db else 0.015 * np.abs(second.numbers))).sum())


def _at(series: Series, table: Table) -> int:
    return table.series.index(series)
