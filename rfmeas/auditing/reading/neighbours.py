"""Which result a series is, where that depends on the columns beside it and on its figures."""

import re
from itertools import pairwise

import numpy as np

from rfmeas.auditing.limits import LIMITS, density_limits
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.stages import POWER_STAGES
from rfmeas.auditing.reading.verdict_words import may_hold_verdicts
from rfmeas.files.power_table.context import USUAL_RANGE_MM
from rfmeas.files.power_table.vocabulary import LENGTHS, POWERS
from rfmeas.units.convert import field_to_eirp_db, from_db

SUM = r"\bsum\b|\btotal\b|simultaneous|σ|∑"
PLAIN_UNITS = ("", "numeric")


def settle_results(table: Table) -> None:
    """Change the quantities that a heading alone leaves open."""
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
    _settle_sums(table)
    for series in table.having(None, "ratio"):
        if _is_limit_of_ratio(series, table):
            series.quantity = "ratio_limit"
            series.unit = "%" if np.nanmedian(series.numbers) == 100 else series.unit
    for series in table.having(None):
        if series.unit in PLAIN_UNITS and re.search(r"calc|result|thresh|limit|value|exclusion|\bmpe\b", series.words):
            _settle_bare(series, table)
    _settle_exclusion(table)
    for series in table.having("exclusion"):
        series.is_guess = not table.having("exclusion_limit") and not table.says("447498|exclusion")
    for series in table.having("label"):
        # "Yes" after a result is likely a verdict. If its heading does not say which, it is reported as not checked.
        is_last = _is_after(series, table, *LIMITS, "exclusion", "ratio", "margin", "density")
        if is_last and series.column.key in (None, "limit") and may_hold_verdicts(series):
            series.quantity = "verdict"
    _settle_distances(table)


def _settle_exclusion(table: Table) -> None:
    """A "ratio" that is held to 3.0 or 7.5 is the value of the SAR test exclusion."""
    for value, limit in pairwise(table.series):
        is_threshold = limit.present.any() and np.isin(limit.numbers[limit.present], (3.0, 7.5)).all()
        is_open = limit.quantity in (None, "exclusion_limit") and not table.having("exclusion")
        if is_threshold and is_open and value.quantity == "ratio" and {value.unit, limit.unit} <= set(PLAIN_UNITS):
            value.quantity, limit.quantity = "exclusion", "exclusion_limit"


def _settle_distances(table: Table) -> None:
    """A "Min. distance" is an input in some tables, and in others the result."""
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
        if (
            series.quantity is None
            and "fraction" in series.column.heading.lower()
            and _is_after(series, table, *LIMITS)
        ):
            series.quantity = "ratio"
        is_least = series.quantity is None and series.unit in LENGTHS and re.search(r"\b[rd] ?min$", series.words)
        if is_least and table.having("density_limit") and not table.having("density"):
            series.quantity = "safe_distance"
    for series in table.having("field"):
        if any(each.words == series.words for each in table.having("measured_field")):
            series.quantity = "measured_field"
    for series in table.having("value_limit") if table.having("magnetic") else ():
        series.quantity = "magnetic_limit" if series.unit == "A/m" else series.quantity
    densities = [each for each in table.having("density") if not each.column.at]
    for series in table.having("safe_distance")[:1] if densities and not table.having("distance") else ():
        # A round "Safety distance" before a density is the one at which that density was found.
        is_round = (np.round(series.values[series.present], 6) % 50 == 0).all()
        if is_round and table.place(series) < table.place(densities[0]):
            series.quantity = "distance"


def _is_limit_of_ratio(series: Series, table: Table) -> bool:
    """A limit of 1, or of 100 %, after a ratio."""
    is_after = _is_after(series, table, "ratio")
    is_one = 2 * np.isin(series.numbers, (1, 100)).sum() > series.present.sum()
    return is_after and bool(is_one) and series.unit in (*PLAIN_UNITS, "%") and "limit" in series.words


def _is_after(series: Series, table: Table, *quantities: str) -> bool:
    return any(table.place(each) < table.place(series) for each in table.having(*quantities))


def _is_limit(series: Series, table: Table) -> bool:
    """`S` and `MPE` head a density in some tables, and in others its limit."""
    others = [each for each in table.having("density", "density_limit") if each.words != series.words]
    if others:
        vague = [each for each in others if "densit" not in each.words]
        is_another = not _holds_limits(series, table) and any(_holds_limits(each, table) for each in vague)
        return all(each.quantity == "density" for each in others) and not is_another
    if _holds_limits(series, table):
        return True
    # A distance that was chosen is the same in each row, and round.
    distances = [each.values[each.present] for each in table.having("distance")]
    return not any(np.ptp(each) == 0 and each[0] % 50 == 0 for each in distances)


def _holds_limits(series: Series, table: Table) -> bool:
    limits = (limit for each in table.having("frequency")[:1] for limit in density_limits(each.values))
    return any((np.abs(series.values / limit - 1) < 0.02).any() for limit in limits)


def _settle_sums(table: Table) -> None:
    """A column of sums adds up the ratios to its left. With only one there, it adds up that column."""
    for series in table.having(None, "ratio", "label"):
        if series.present.any() and series.unit in (*PLAIN_UNITS, "%") and re.search(SUM, series.words):
            left = [
                each
                for each in table.series[: table.place(series)]
                if (each.unit in PLAIN_UNITS) == (series.unit in PLAIN_UNITS)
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
