"""Which quantity each series is: from its heading, from its neighbours, and where those leave it open, its figures."""

import re
from collections.abc import Sequence

import numpy as np

from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.neighbours import (
    PLAIN_UNITS,
    settle_results,
)
from rfmeas.auditing.reading.stages import settle_powers, stage
from rfmeas.auditing.reading.twins import find_twins, settle_maximum
from rfmeas.auditing.reading.verdict_words import holds_verdicts
from rfmeas.files.power_table.headings import CONDUCTED, FREQUENCIES, LABELS, LEVELS
from rfmeas.files.power_table.vocabulary import DENSITIES, HERTZ, LENGTHS, POWERS

_FIELDS = ("V/m", "mV/m", "uV/m", "dBuV/m")
_GAINS = ("dBi", "dBd", "dB", "numeric", "")
_LIMIT = r"limit|thresh|\bmpe\b|permi|safe|reference|allow"
_SAFE = (
    r"(safe\w*|complian\w*|mpe|calculat\w*|required|keep out) (\w+ )?(dist|bound|sep)"
    r"|distance (to compl|where|for|at which)"
)
_WHOLE_GAIN = (
    r"\b(net|dg|less)\b|effective|directional|total|overall|combined|composite|system|correlated|minus|after|\bincl"
)
#: The first line whose units and words fit gives the quantity.
_BY_WORDS: Sequence[tuple[str, Sequence[str], str]] = (
    ("diameter", LENGTHS, r"diameter"),
    ("area", ("m2", "cm2"), r"area"),
    ("efficiency", (*PLAIN_UNITS, "%"), r"aperture eff"),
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
    ("highest_eirp", POWERS, r"(allow|permi)\w* e ?i ?r ?p$|^(max\w* )?e ?i ?r ?p (allow|permi)\w*"),
    ("power_limit", POWERS, r"(exclusion|exemption) (power|level)( p ?max)?$"),
    ("estimated_sar", ("W/kg",), r"^(?!.*(limit|sum|total))(.*estimat|est )"),
    ("erp_20cm", POWERS, r"\berp ?20"),
    ("exponent", PLAIN_UNITS, r"^x$"),
    ("highest_gain", _GAINS, r"(allow|permi)\w* (ant\w* )?gain|gain (allow|permi|limit)|(highest|largest) gain"),
    ("gain_bound", _GAINS, r"max\w* gain to "),
    ("highest_gain", _GAINS, r"^(antenna )?gain (to meet|that reaches)"),
    ("safe_distance", LENGTHS, _SAFE),
    ("margin", ("dB",), r"margin"),
    ("gain", PLAIN_UNITS, r"gain.*\bratio\b"),
    (
        "ratio",
        (*PLAIN_UNITS, "%"),
        r"\bratio\b|of (the )?(\w+ )?(limit|mpe)|/ ?(\w* ?lim(it)?\b|thresh|(er)?p ?th)|fraction",
    ),
    ("ratio", (*PLAIN_UNITS, "%"), r"^(exposure )?quotient$"),
    ("ratio", ("%",), r"^mpe$"),
    ("exclusion", PLAIN_UNITS, r"^p\w* ?/ ?d\w* (x )?(sqrt )?f"),
    ("eirp", POWERS, r"^(max\w* )?(equivalent|effective) isotropic\w* radiated power$"),
    ("erp", POWERS, r"^(max\w* )?(equivalent|effective) radiated power$"),
    ("field_limit", _FIELDS, _LIMIT),
    ("field", ("V/m",), r"\be field|^e$|calc|electric"),
    ("measured_field", _FIELDS, r"^(?!value$)"),
    ("density_limit", tuple(DENSITIES), rf"^(?!.*(calc|result|value|estimat|predicted)).*({_LIMIT})"),
    ("density", tuple(DENSITIES), r""),
    ("loss", ("dB",), r"^(?!.*gain (less|minus|after|incl)).*loss"),
    ("gain", _GAINS, r"antenna minus cable|^g l$|gain (less|minus|after|incl)"),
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
    "duty": ("duty", ("%", "dB", *PLAIN_UNITS)),
    "time_share": ("time_share", ("%", *PLAIN_UNITS)),
    "distance": ("distance", LENGTHS),
    "field": ("measured_field", _FIELDS),
    "field_distance": ("test_range", LENGTHS),
    "chains": ("chains", PLAIN_UNITS),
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
        settle_unit(series, table)
    for series in () if table.having("diameter") else table.having("near_extent", "far_start", "transition_distance"):
        # Other antennas than a dish have other regions.
        series.quantity = "other"
    settle_powers(table)
    _settle_gains(table)
    settle_results(table)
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
    if re.match(r"\W*(√|sqrt|square root( of)?)\W*f", series.column.heading.lower()):
        series.unit = ""
        return "root_frequency"
    if series.unit in POWERS and series.column.at.replace(" ", "") == "50mm" and "allow" in words:
        return "power_at_50_mm"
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


def settle_unit(series: Series, table: Table) -> None:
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


def _settle_gains(table: Table) -> None:
    """A net or directional gain is a result where the gains that it is made of are printed too."""
    gains = table.having("gain")
    whole = [each for each in gains if re.search(_WHOLE_GAIN, each.words)]
    parts = [each for each in gains if each not in whole and each.in_db]
    if len({each.words for each in parts}) > 1 or (parts and table.having("loss", "extra_gain", "chains")):
        for series in whole:
            series.quantity = "net_gain"


def _fill_down(series: Series) -> None:
    """An empty cell under a frequency or a distance was merged with it."""
    source = np.maximum.accumulate([row if text else 0 for row, text in enumerate(series.texts)])
    for figures in (series.numbers, series.halves, series.starts):
        figures[:] = figures[source]
