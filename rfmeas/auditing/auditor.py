"""An audit from start to end.

`reading` gives the figures and says what each is. `reckoning` finds what they may rightly be by `formulas` and
`limits`, and `checks` compares the two.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from rfmeas.auditing.checks import across_rows, remarks
from rfmeas.auditing.checks.slips import Tally, check_figures
from rfmeas.auditing.checks.verdicts import judged_rows, ratios_of, wrong_verdicts
from rfmeas.auditing.checks.written_sums import check_written_sums
from rfmeas.auditing.formulas import DISH_DENSITIES, FORMULAS
from rfmeas.auditing.limits import LIMBS, LIMITS, Choice, choose_limit, numeric_thresholds
from rfmeas.auditing.outcome import EFFECTS, Audit, Remark
from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.by_figures import settle_by_figures
from rfmeas.auditing.reading.quantities import name_quantities
from rfmeas.auditing.reading.tables import tables_of
from rfmeas.auditing.reading.twins import turn_twins
from rfmeas.auditing.reckoning import Reckoner, Way, as_printed, fitting
from rfmeas.basics.errors import InputError
from rfmeas.files.device_table import checked_meanings
from rfmeas.files.inputs import InputFile
from rfmeas.files.overrides import Overrides
from rfmeas.files.power_table.headings import Column
from rfmeas.files.power_table.layout import heading_fit
from rfmeas.files.power_table.options import Meanings, TableOptions
from rfmeas.files.power_table.vocabulary import NO_REFLECTION
from rfmeas.files.table_formats import read_grids
from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.regulations import rule_set
from rfmeas.units import quantities

#: Each quantity that any number of columns make up, what those are, and how they combine.
_COMBINED: Sequence[tuple[str, str, Callable[..., Array]]] = (
    ("chain_sum", "chain", np.nansum),
    ("term_sum", "term", np.nansum),
    ("least_gain_bound", "gain_bound", np.fmin.reduce),
    ("greatest_gain", "gain", np.fmax.reduce),
    ("gain_sum", "gain", np.nansum),
    ("mean_gain", "gain", lambda gains, axis: np.nansum(gains, axis) / _count(gains)),
    ("in_phase_gain", "gain", lambda gains, axis: np.nansum(np.sqrt(gains), axis) ** 2 / _count(gains)),
    ("greatest_array_gain", "gain", lambda gains, axis: np.fmax.reduce(gains, axis) * _count(gains)),
)


def audit_of(file: InputFile, options: Overrides) -> Audit:
    """Audit every table of a file. InputError if no figure in it can be recomputed."""
    if file.path.suffix.lower() == ".toml":
        raise InputError(f"{file.path}: a device file prints no results; give the table that is to be audited")
    meanings = Meanings(TableOptions(checked_meanings(options.column, "option: column")))
    grids = read_grids(file, heading_fit)
    found, choices = Tally(), list[Choice]()
    # A figure such as 0 mW or 9999 dBm gives NaN or infinity, which is then reported as not checked.
    with np.errstate(all="ignore"):
        for table in tables_of(grids, meanings):
            choices += _audit_table(table, options, found)
        check_written_sums(grids, meanings, found)
    if unused := meanings.unused_problems(file.path):
        raise InputError(unused)
    if not found.recomputed:
        why = [each.message for each in found.unchecked[:5]] or [
            "An audit needs a table with results, such as a power density, beside the figures that they follow from."
        ]
        raise InputError(f"{file.path}: nothing could be checked. {' '.join(why)}")
    rules = tuple(dict.fromkeys(each.rules for each in choices))
    found.remarks += (Remark(each.code, each.message) for name in rules for each in rule_set(name).standing(rules))
    slips = [replace(each, sheet=grids[each.address.grid].sheet) for each in found.slips]
    slips.sort(key=lambda each: (EFFECTS.index(each.effect), each.address.grid, each.address.row, each.address.column))
    notes = dict.fromkeys(f"{each.rules}: {each.limit.name}, because {each.why}" for each in choices)
    return Audit(
        path=file.path,
        slips=tuple(slips),
        remarks=_merged(found.remarks),
        unchecked=_merged(found.unchecked),
        rules=rules,
        rules_note="; ".join(notes) or "No limit was recomputed.",
        recomputed=tuple(found.recomputed),
        grids=tuple(grids),
    )


def _merged(found: Sequence[Remark]) -> tuple[Remark, ...]:
    """The same remark on several tables is one remark."""
    merged: dict[tuple[str, str], Remark] = {}
    for each in found:
        before = merged.get((each.kind, each.message))
        merged[each.kind, each.message] = replace(each, addresses=before.addresses + each.addresses) if before else each
    return tuple(merged.values())


def _audit_table(table: Table, options: Overrides, found: Tally) -> list[Choice]:
    name_quantities(table)
    table.series += _stated(table, options)
    _add_noted_distance(table)
    settle_by_figures(table, lambda trial: _with_limits(trial, options)[0])
    turn_twins(table, lambda: _following(table))
    reckoner, choices = _with_limits(table, options)
    ratios, done, told = ratios_of(reckoner), len(found.recomputed), len(found.unchecked)
    check_figures(reckoner, ratios, [formula for each in choices[:1] for formula in each.for_workers], found)
    for series in table.having("verdict"):
        if series.cells:
            found.recomputed += series.addresses(judged_rows(series, ratios))
            found.slips += wrong_verdicts(series, ratios)
    across_rows.check_totals(reckoner, found, options.separate)
    across_rows.check_distances_by_gain(reckoner, found)
    found.remarks += remarks.habits(reckoner, ratios)
    accounted = {*found.recomputed[done:], *(cell for each in found.unchecked[told:] for cell in each.addresses)}
    found.unchecked += remarks.not_checked(reckoner, accounted)
    return choices


def _following(table: Table) -> int:
    """How many results follow from the inputs. A figure in its other unit is no result."""
    reckoner = Reckoner(table, FORMULAS, facts_of(table), _across_columns(table))
    results = (each for each in table.series if each.cells and each.quantity and not each.twin)
    return sum(int(fitting(reckoner.expected(each, from_inputs=True), each).sum()) for each in results)


def _constant(table: Table, quantity: str, unit: str, number: float, start: float = np.nan) -> Series:
    numbers, halves, starts = (np.full(table.rows, each) for each in (number, 0.0, start))
    return Series(Column(-1, "", None), unit, [""] * table.rows, numbers, halves, starts, quantity=quantity)


def _add_noted_distance(table: Table) -> None:
    """A length in a title or a note is the distance if most results follow from it."""
    noted = re.findall(r"(?<![\d.,])(\d{1,4}(?:\.\d+)?) ?([mc]?m)\b", table.notes)
    for number, unit in list(dict.fromkeys(noted))[:5]:
        if not table.having("distance"):
            before = _following(table)
            table.series.append(_constant(table, "distance", unit, float(number)))
            if 2 * (_following(table) - before) <= table.rows:
                table.series.pop()


def _stated(table: Table, options: Overrides) -> Iterator[Series]:
    """Figures that stand in a heading, such as `at 20 cm`, or else in an option or a note."""
    constant = partial(_constant, table)
    in_headings = [each for each in table.series if each.column.at and each.quantity != "power_at_50_mm"]
    for quantity, at in dict.fromkeys(
        ("test_range" if each.quantity == "measured_field" else "distance", each.column.at) for each in in_headings
    ):
        with suppress(ValueError):
            yield constant(quantity, "mm", quantities.length_mm(at))
    has_distance = table.having("distance") or any(each.quantity != "measured_field" for each in in_headings)
    if options.distance is not None and not has_distance:
        yield constant("distance", "mm", options.distance)
    elif not has_distance and table.having("density", "field", "exclusion") and not table.having("safe_distance"):
        # "The separation distance is 20 cm."
        noted = [each for each in table.having(None) if each.words in ("sentence mm", "sentence cm")]
        if len(lengths := {mm for each in noted for mm in each.values[each.present].tolist()}) == 1:
            yield constant("distance", "mm", lengths.pop())
    if options.gain and not table.having("gain"):
        yield constant("gain", "dBi", quantities.gain_dbi(options.gain))
    if options.frequency and not table.having("frequency"):
        bands = quantities.bands(options.frequency)
        low, high = min(each.low_mhz for each in bands), max(each.high_mhz for each in bands)
        yield constant("frequency", "MHz", high, low if low < high else np.nan)
    for each in table.having("target"):
        if each.column.tolerance_db and not table.having("tolerance"):
            yield constant("tolerance", "dB", each.column.tolerance_db)


def _with_limits(table: Table, options: Overrides) -> tuple[Reckoner, list[Choice]]:
    """Find the rule behind each limit, and give a reckoner that knows them."""
    fixed = _across_columns(table)
    reckoner, choices = Reckoner(table, FORMULAS, facts_of(table), fixed), []
    for series in table.having(*LIMITS):
        if series.cells and not series.twin and (choice := choose_limit(series, reckoner, options)):
            series.formulas = choice.formulas
            choices.append(choice)
        elif series.quantity == "power_limit" and not series.twin and table.having("density"):
            # A radio service's limit, which no verdict on exposure may rest on.
            series.quantity = "other"
    rests_on_one = table.having("safe_distance", "highest_gain", "highest_eirp") or (
        table.having("density") and table.having("ratio", "margin", "verdict")
    )
    # With no limit and nothing that rests on one, a slip may still carry a density over it.
    densities = [] if choices else table.having("density", *DISH_DENSITIES)
    needs_one = (rests_on_one or densities) and not table.having("density_limit")
    if needs_one and (choice := choose_limit(None, reckoner, options)):
        fixed["density_limit"] = [way for each in choice.formulas for way in reckoner.by(each)]
        choices.append(choice)
    if table.having("exclusion") and not table.having("exclusion_limit"):
        fixed["exclusion_limit"] = numeric_thresholds(table, options)
    compares = {each.limit.compares for each in choices if each.limit.gives == "power_limit"}
    return Reckoner(table, FORMULAS, facts_of(table) | (compares if len(compares) == 1 else set()), fixed), choices


def facts_of(table: Table) -> set[str]:
    """The quantities that a table prints, and what else decides which formulas apply."""
    facts = {each.quantity for each in table.series if each.quantity}
    for series in table.series:
        words = {text.lower() for text in series.texts} if series.column.key == "ground" else ()
        if not all(re.fullmatch(NO_REFLECTION, each) for each in words):
            facts.add("ground")
    order = [each.quantity for each in table.series if each.cells]
    for before, tolerance, series in zip(table.series, table.series[1:], table.series[2:], strict=False):
        # A maximum that was chosen is round. One such as 19.34 dBm was added up from the two columns before it.
        is_after = (before.quantity, tolerance.quantity, series.quantity) == ("measured", "tolerance", "tune_up")
        if is_after and series.in_db and (np.round(series.numbers[series.present] * 10, 6) % 1 != 0).all():
            facts.add("odd-tune-up")
    for net in table.having("net_gain"):
        if net.present.all():
            facts.add("net-throughout")
        if 2 * np.all([net.values < each.values for each in table.having("gain")], axis=0).sum() > table.rows:
            facts.add("net-of-loss")
    if table.says(LIMBS):
        facts.add("limbs")
    if "erp" in facts and "eirp" not in facts:
        facts.add("erp-alone")
    first = min((order.index(each) for each in ("eirp", "erp") if each in order), default=len(order))
    several = any(sum(not each.twin for each in table.having(name)) > 1 for name in ("eirp", "erp"))
    if several or {"tune_up", "tolerance"} & set(order[first:]):
        facts.add("tune-up-after-eirp")
    return facts


def _count(columns: Sequence[Array]) -> Array:
    """How many of the columns have a figure, in each row."""
    return np.asarray(np.isfinite(columns).sum(axis=0), float)


def _across_columns(table: Table) -> dict[str, Sequence[Way]]:
    fixed: dict[str, Sequence[Way]] = {}
    for name, parts, combine in _COMBINED:
        if ways := [as_printed(each, True) for each in table.having(parts) if not each.twin]:
            ends = ([getattr(each, end) for each in ways] for end in ("low", "value", "high"))
            low, value, high = (np.where((found := combine(each, axis=0)) > 0, found, np.nan) for each in ends)
            fixed[name] = [Way(name, low, value, high)]
    return fixed
