"""Series that hold the same figures in two units, such as dBm and mW."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from rfmeas.auditing.printed import Series, Table
from rfmeas.auditing.reading.stages import POWER_STAGES
from rfmeas.files.power_table.vocabulary import POWERS

#: These do not depend on the regulator, whose name may stand over them.
_SAME_FOR_ALL = ("density", "field", "eirp", "erp", "gain")
_GAINS = ("gain", "net_gain")


def find_twins(table: Table, only: Series | None = None) -> None:
    """Two series of one quantity in two units hold the same figures. The later one is checked against the earlier."""
    ordered = sorted(table.series, key=lambda each: (each.quantity in _GAINS and not each.in_db) or _leads(each))
    for at, series in enumerate(ordered):
        if series.quantity in (None, "label", "other", "verdict", "frequency", "tolerance") or not series.cells:
            continue
        if only not in (None, series):
            continue
        # With no loss in the table, "to the antenna" says as little of the stage as "power" does.
        is_vague = series.quantity == "measured" or (series.quantity == "fed" and not table.having("loss"))
        loose = is_vague and not series.in_db
        kinds: Sequence[str | None] = (*POWER_STAGES, "total") if loose else (series.quantity,)
        if series.quantity == "gain" and not series.in_db:
            kinds = _GAINS
        earlier = [each for each in ordered[:at] if each.quantity in kinds and each.unit != series.unit]
        if series.quantity not in _SAME_FOR_ALL:
            earlier = [each for each in earlier if not each.is_opposed_to(series)]
        if loose and table.having("tune_up") and "max" in series.words:
            earlier = [each for each in earlier if each.quantity != "measured" or each.words == series.words]
        ranks = {each: (_agreeing(each, series), each.words == series.words, table.place(each)) for each in earlier}
        twin = max(ranks, key=ranks.__getitem__, default=None)
        if twin and (ranks[twin][0] or not _told_apart(twin, series)):
            series.twin, series.quantity = twin, twin.quantity


def turn_twins(table: Table, following: Callable[[], int]) -> None:
    """Where mW stand before dBm and disagree with them, the mW are the slip if the results follow the dBm.

    `following` counts the table's figures that follow from its inputs.
    """
    for series in table.series:
        twin = series.twin
        if not twin or twin.twin or twin.in_db or not series.in_db or not twin.cells:
            continue
        rows = int((series.present & twin.present).sum())
        if (agreeing := _agreeing(twin, series)) == rows:
            continue
        is_copied = agreeing + np.isclose(twin.values, series.numbers, rtol=0.005).sum() >= rows
        before = following()
        series.twin, twin.twin = None, series
        if not is_copied and following() <= before:
            series.twin, twin.twin = twin, None


def settle_maximum(table: Table) -> None:
    """A "Max power (mW)" after a tolerance holds that tolerance, unless its figures are those of another column."""
    tolerances = table.having("tolerance")
    for series in table.having("measured", "target") if tolerances and not table.having("tune_up") else ():
        is_after = series.cells and not series.in_db and table.place(series) > table.place(tolerances[0])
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
