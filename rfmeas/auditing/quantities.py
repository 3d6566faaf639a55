"""Which quantity each series is: from its heading, from its neighbours, and where those leave it open, its figures."""

import re
from collections.abc import Sequence

import numpy as np

from rfmeas.auditing.limits import LIMITS, density_limits
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.stages import POWER_STAGES, settle_powers, stage
from rfmeas.auditing.twins import find_twins, settle_maximum
from rfmeas.auditing.verdict_words import holds_answers, holds_verdicts
from rfmeas.files.power_table.context import USUAL_RANGE_MM
from rfmeas.files.power_table.headings import CONDUCTED, FREQUENCIES, LABELS, LEVELS
from rfmeas.files.power_table.vocabulary import DENSITIES, HERTZ, LENGTHS, POWERS
from rfmeas.units.convert import field_to_eirp_db, from_db

SUM = r"\bsum\b|\btotal\b|simultaneous|σ|∑"
_FIELDS = ("V/m", "mV/m", "uV/m", "dBuV/m")
_GAINS = ("dBi", "dBd", "dB", "numeric", "")
_PLAIN = ("", "numeric")
_LIMIT = r"limit|thresh|\bmpe\b|permi|safe|reference|allow"
_SAFE = (
    r"(safe\w*|complian\w*|mpe|calculat\w*|required|keep out) (\w+ )?(dist|bound|sep)"
    r"|distance (to compl|where|for|at which)"
)
#: The first line whose units and words fit gives the quantity.
_BY_WORDS: Sequence[tuple[str, Sequence[str], str]] = (
    ("diameter", LENGTHS, r"diameter"),
    ("area", ("m2", "cm2"), r"area"),
    ("efficiency", (*_PLAIN, "%"), r"aperture eff"),
    ("other", tuple(DENSITIES), r"off axis"),
    ("ground_density", tuple(DENSITIES), r"reflector (and|to) (the )?ground"),
    ("surface_density", tuple(DENSITIES), r"main reflector|reflector surface|antenna surface"),
    ("transition_density", tuple(DENSITIES), r"transition"),
    ("near_density", tuple(DENSITIES), r"near field"),
    ("far_density", tuple(DENSITIES), r"^(?!.*limit).*far field"),
    ("transition_distance", LENGTHS, r"^(?!.*(begin|start|end|length|extent)).*transition"),
    ("near_extent", LENGTHS, r"^(?!.*(reactive|safe|λ|lambda)).*near field"),
    ("far_start", LENGTHS, r"^(?!.*(safe|λ|lambda)).*far field"),
    ("wavelength", LENGTHS, r"^(wavelength( λ| lambda)?|λ|lambda)$"),
    ("near_field_edge", LENGTHS, r"^(λ|lambda) ?/ ?2 ?(π|pi)$"),
    ("other", (*DENSITIES, *LENGTHS), r"(far|near) field|transition|region|wavelength|lambda|λ|length|height"),
    ("headroom", tuple(DENSITIES), r"margin"),
    ("other", POWERS, r"margin"),
    ("erp_20cm", POWERS, r"\berp ?20"),
    ("exponent", _PLAIN, r"^x$"),
    ("highest_gain", _GAINS, r"(allow|permi)\w* (ant\w* )?gain|gain (allow|permi|limit)|(highest|largest) gain"),
    ("gain_bound", _GAINS, r"max\w* gain to "),
    ("safe_distance", LENGTHS, _SAFE),
    ("margin", ("dB",), r"margin"),
    (
        "ratio",
        (*_PLAIN, "%"),
        r"\bratio\b|of (the )?(\w+ )?(limit|mpe)|/ ?(\w* ?lim(it)?\b|thresh|(er)?p ?th)|fraction",
    ),
    ("ratio", (*_PLAIN, "%"), r"^(exposure )?quotient$"),
    ("ratio", ("%",), r"^mpe$"),
    ("exclusion", _PLAIN, r"^p\w* ?/ ?d\w* (x )?(sqrt )?f"),
    ("eirp", POWERS, r"^(max\w* )?(equivalent|effective) isotropic\w* radiated power$"),
    ("erp", POWERS, r"^(max\w* )?(equivalent|effective) radiated power$"),
    ("field_limit", _FIELDS, _LIMIT),
    ("field", ("V/m",), r"\be field|^e$|calc|electric"),
    ("measured_field", _FIELDS, r"^(?!value$)"),
    ("density_limit", tuple(DENSITIES), rf"^(?!.*(calc|result|value|estimat|predicted)).*({_LIMIT})"),
    ("density", tuple(DENSITIES), r""),
    ("loss", ("dB",), r"loss"),
    ("gain", _GAINS, r"antenna minus cable|^g l$"),
    ("compared", POWERS, r"^value$|^(the )?((higher|greater|larger|max\w*) of .* (or|and) |max \w+ ?, ?)e ?i? ?r ?p$"),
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
    for series in () if table.having("diameter") else table.having("near_extent", "far_start", "transition_distance"):
        # Other antennas than a dish have other regions.
        series.quantity = "other"
    settle_powers(table)
    _settle_results(table)
    find_twins(table)
    settle_maximum(table)


def _by_heading(series: Series) -> str | None:
    key, words = series.column.key, series.words
    if series.column.stated and key == "harmless":
        return "label"
    if not series.present.any():
        asks = key in ("verdict", "result") or re.search("complian|conclusion|requir|exempt|exclu", words)
        return "verdict" if asks or holds_verdicts(series) else "label"
    if key == "tolerance" and not series.part and any(re.search(r"\d.*(±|\+/-)", text) for text in series.texts[:50]):
        # `3.5 ± 1` under "Tolerance" is a target with its tolerance.
        series.unit = series.unit if series.unit in POWERS else "dBm"
        return "target"
    if series.part == "tolerance":
        return "tolerance"
    if series.column.per_mhz:
        return "other"
    for quantity, units, pattern in () if series.column.stated else _BY_WORDS:
        if series.unit in units and re.search(pattern, words):
            return "density_limit" if series.part == "bound" and quantity == "density" else quantity
    if key in CONDUCTED and series.unit in POWERS:
        return "power_limit" if series.part == "bound" else stage(series)
    if key in ("tune_up", "tune_up_max") and series.unit == "dB":
        return "tolerance"
    if key in _BY_KEY and series.unit in _BY_KEY[key][1]:
        return _BY_KEY[key][0]
    if series.unit in HERTZ and key in (None, "mode"):
        return "frequency"
    if series.unit in POWERS and key in (None, "result", "verdict") and re.search(r"power|^p\b", words):
        return stage(series)
    return "label" if key in _HARMLESS else None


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
    for series in table.having("density", "density_limit"):
        if re.fullmatch(r"s|(max\w* )?mpe( level)?", series.words):
            series.quantity = "density_limit" if not series.column.at and _is_limit(series, table) else "density"
    _settle_by_neighbours(table)
    for series in table.having("label"):
        # "Yes" after a limit is likely a verdict. If its heading does not say which, it is reported as not checked.
        if _is_after_limit(series, table) and series.column.key in (None, "limit") and holds_answers(series):
            series.quantity = "verdict"
    _settle_sums(table)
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
            is_result = is_least and first.words != series.words and table.place(series) > table.place(densities[0])
        else:
            by_gain = is_least and not table.having(*POWER_STAGES, "eirp", "erp", "measured_field")
            judged = table.having("ratio", "margin", "highest_gain", "safe_distance")
            is_result = by_gain or (is_least and bool(table.having("density_limit")) and not judged)
            is_result |= any(each.words == series.words for each in table.having("safe_distance"))
        if is_result:
            series.quantity = "safe_distance"


def _settle_by_neighbours(table: Table) -> None:
    """Headings that mean one thing in some tables and another in the rest."""
    for series in table.series:
        is_level = table.says("62479|50663|low.power") and table.having(*POWER_STAGES, "eirp", "erp")
        if re.fullmatch("p ?max", series.words) and series.quantity is None and series.unit in POWERS and is_level:
            series.quantity = "power_limit"
        if series.unit == "A/m" and series.quantity is None and table.having("field"):
            series.quantity = "magnetic"
        if series.quantity is None and "fraction" in series.column.heading.lower() and _is_after_limit(series, table):
            series.quantity = "ratio"
        is_least = series.quantity is None and series.unit in LENGTHS and re.search(r"\b[rd] ?min$", series.words)
        if is_least and table.having("density_limit") and not table.having("density"):
            series.quantity = "safe_distance"
    for series in table.having("field"):
        if any(each.words == series.words for each in table.having("measured_field")):
            series.quantity = "measured_field"
    for series in () if table.having("value_limit") else table.having("value"):
        series.quantity = "other" if "estimat" in series.words else "value"
    for series in table.having("value_limit") if table.having("magnetic") else ():
        series.quantity = "magnetic_limit" if series.unit == "A/m" else series.quantity
    densities = [each for each in table.having("density") if not each.column.at]
    for series in table.having("safe_distance")[:1] if densities and not table.having("distance") else ():
        # A round "Safety distance" before a density is the one at which that density was found.
        is_round = (np.round(series.values[series.present], 6) % 50 == 0).all()
        if is_round and table.place(series) < table.place(densities[0]):
            series.quantity = "distance"


def _is_after_limit(series: Series, table: Table) -> bool:
    return any(table.place(each) < table.place(series) for each in table.having(*LIMITS))


def _is_limit(series: Series, table: Table) -> bool:
    """`S` and `MPE` head a density in some tables, and in others its limit."""
    others = [each for each in table.having("density", "density_limit") if each.words != series.words]
    if others:
        return all(each.quantity == "density" for each in others)
    for frequency in table.having("frequency")[:1]:
        for limit in density_limits(frequency.values):
            if (np.abs(series.values / limit - 1) < 0.02).any():
                return True
    # A distance that was chosen is the same in each row, and round.
    distances = [each.values[each.present] for each in table.having("distance")]
    return not any(np.ptp(each) == 0 and each[0] % 50 == 0 for each in distances)


def _settle_sums(table: Table) -> None:
    """A column of sums adds up the ratios to its left. With only one there, it adds up that column."""
    for series in table.having(None, "ratio", "label"):
        if series.present.any() and series.unit in (*_PLAIN, "%") and re.search(SUM, series.words):
            left = [
                each for each in table.series[: table.place(series)] if (each.unit in _PLAIN) == (series.unit in _PLAIN)
            ]
            terms = [each for each in left if each.quantity == "ratio"]
            if len(terms) < 2 and not table.having("frequency", *POWER_STAGES):
                terms = [each for each in left if each.present.any() and each.quantity in (None, "ratio")]
            if len(terms) > 1:
                series.quantity = "ratio"
                for each in terms:
                    each.quantity = "term"
            elif terms and terms[0].quantity == "ratio":
                series.quantity = "column_sum"
    for series in table.having(None) if table.having("term", "column_sum") else ():
        if "limit" in series.words and (series.values[series.present] == 1).all():
            series.quantity = "label"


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
        if (
            series.part == "bound"
            or (is_limit and table.having("exclusion"))
            or (is_numeric_threshold and not re.search("calc|result", series.words))
        ):
            series.quantity = "exclusion_limit"
        elif "limit" not in series.words and not table.having("power_limit"):
            series.quantity = "exclusion"
