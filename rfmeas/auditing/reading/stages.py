"""Which of the conducted powers a series is: measured, tuned up, after the feeder, or averaged."""

import re
from collections.abc import Sequence

from rfmeas.auditing.printed import Series, Table
from rfmeas.files.power_table import vocabulary

POWER_STAGES = ("measured", "target", "tune_up", "fed", "mean", "compared")
_BY_KEY = {"tune_up": "tune_up", "tune_up_max": "tune_up", "target": "target"}


def stage(series: Series) -> str:
    """Where a conducted power stands on its way to the antenna."""
    key = series.column.key
    if series.part == "maximum":
        return "tune_up"
    if series.part == "" and any("±" in text or "+/-" in text for text in series.texts[:50]):
        return "target"
    if series.column.averaged or re.match("duty (cycle )?(corrected|adjusted)", series.words):
        return "mean"
    if re.search(rf"{vocabulary.AFTER_THE_CABLE}|adjusted|at omt", series.words) and key != "target":
        return "fed"
    return _BY_KEY.get(key or "", "measured")


def settle_powers(table: Table) -> None:
    """Change the stages that depend on the other columns."""
    powers, has_option = table.having(*POWER_STAGES), any(each.column.key == "option" for each in table.series)
    if all(each.quantity == "fed" for each in powers) and not table.having("loss"):
        # Where every power is "to the antenna", those words tell none from another.
        for series in powers:
            series.quantity = _BY_KEY.get(series.column.key or "", "measured")
    for series in powers:
        others = [each for each in powers if each.words != series.words]
        has_maximum = any(each.column.key == "tune_up_max" and each.unit == series.unit for each in others)
        if _is_mean(series, others, table):
            series.quantity = "mean"
        elif series.quantity == series.column.key == "tune_up" and has_maximum:
            series.quantity = "target"
        elif others and re.fullmatch(r"max\w* power", series.words) and (has_option or _is_compared(series, table)):
            series.quantity = "compared"
    for series in table.having("measured"):
        if series.in_db and re.search(r"^max|for (mpe|sar)", series.words) and table.having("tolerance"):
            before = [each for each in table.having(*POWER_STAGES) if table.place(each) < table.place(series)]
            tuned, tolerance = table.having("tune_up"), table.having("tolerance")[0]
            if any(each.in_db for each in before) and all(table.place(each) < table.place(tolerance) for each in tuned):
                for each in tuned:
                    each.quantity = "target"
                series.quantity = "tune_up"
    for series in table.having("measured"):
        if re.search(r"total|\bsum\b|mimo", series.words) and len(_chains(table, series.unit)) > 1:
            series.quantity = "total"
            for each in (*table.having("measured"), *_chains(table, series.unit)):
                each.quantity = "chain" if re.search(vocabulary.ONE_CHAIN, each.words) else each.quantity


def _is_compared(series: Series, table: Table) -> bool:
    """It stands between a radiated power and a threshold."""
    after_radiated = any(table.place(each) < table.place(series) for each in table.having("eirp", "erp"))
    return after_radiated and bool(table.having("power_limit"))


def _is_mean(series: Series, others: Sequence[Series], table: Table) -> bool:
    """An average holds the duty only if it stands after a duty and beside a power that is no average."""
    if series.words == "p":
        return any("burst" in each.words for each in others)
    if not re.search(vocabulary.MEAN, series.words) or re.search(vocabulary.TUNE, series.words):
        return False
    after_duty = any(table.place(each) < table.place(series) for each in table.having("duty"))
    return after_duty and any(not re.search(vocabulary.MEAN, each.words) for each in others)


def _chains(table: Table, unit: str) -> list[Series]:
    # Beside a total, a bare "Chain 0 (dBm)" is a power too.
    bare = [each for each in table.having(None) if re.fullmatch(vocabulary.ONE_CHAIN, each.words)]
    own = [*table.having("measured", "chain"), *bare]
    return [each for each in own if each.unit == unit and re.search(vocabulary.ONE_CHAIN, each.words)]
