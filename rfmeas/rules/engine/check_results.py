"""One route's figures for each level, and its check for each source."""

from dataclasses import dataclass

import numpy as np

from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.clauses.route import Route
from rfmeas.rules.engine.answers import ceilings, decibels, known, route_distances_mm
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.outcome import Check
from rfmeas.units import display
from rfmeas.units.convert import NEAR_FIELD_MM_MHZ


@dataclass(frozen=True, slots=True)
class Worst:
    """A route's figures for each level, at the worst frequency of its band."""

    frequency_mhz: Array
    compared_mw: Array
    value: Array
    limit: Array


def worst_of(judged: Judged, batch: Batch) -> Worst:
    """Pick out the figures."""
    figures = judged.figures
    value, limit = judged.at_worst(figures.value), judged.at_worst(figures.limit)
    return Worst(
        frequency_mhz=judged.at_worst(judged.case.frequency_mhz),
        compared_mw=judged.quantity_mw * np.maximum(1, judged.at_worst(figures.least_duty) / batch.case.duty),
        # A value on the edge is never shown a last digit above its limit.
        value=np.where(judged.passed, np.minimum(value, limit), value),
        limit=limit,
    )


def shown_mhz(frequency_mhz: float) -> float:
    """Turn the number next to a table's edge back into the edge."""
    return round(frequency_mhz * 1e9) / 1e9


def unit_of(route: Route, frequency_mhz: float, distance_mm: float) -> str:
    """The unit of a route's value and limit."""
    return route.unit if isinstance(route.unit, str) else route.unit(frequency_mhz, distance_mm)


def checks_of(judged: Judged, batch: Batch) -> list[Check]:
    """The route's check for each source."""
    route, figures, case = judged.route, judged.figures, batch.case
    worst, most = worst_of(judged, batch), ceilings(judged, batch)
    at = batch.worst_levels(judged.badness.max(axis=0))
    bases = list(route.basis(judged.case))
    cited = np.argmax([judged.at_worst(used)[at] for _, used in bases], axis=0)
    unmet = np.argmin([judged.at_worst(met)[at] for met, _ in judged.conditions], axis=0)
    nothing = np.full(at.size, np.nan)
    numbers = {
        "compared_mw": worst.compared_mw[at],
        "value": worst.value[at],
        "limit": worst.limit[at],
        "ratio": worst.value[at] / worst.limit[at],
        "unrounded": nothing if figures.unrounded is None else judged.at_worst(figures.unrounded)[at],
        "threshold_mw": nothing if figures.threshold_mw is None else judged.at_worst(figures.threshold_mw)[at],
        "limit_distance_mm": nothing
        if route.exemption or route.floor_mm is None
        else batch.most(case.distance_mm * np.sqrt(judged.plain_ratio)),
        "margin_db": decibels(batch.least(judged.headroom)),
        "min_distance_mm": route_distances_mm(judged, batch),
        "max_power_dbm": batch.least(most.power_dbm),
        "max_gain_dbi": batch.least(most.gain_dbi),
        "max_duty_percent": batch.least(most.duty_percent),
        "loop_ratio": np.where(judged.ratio > judged.plain_ratio, judged.ratio, np.nan)[at],
    }
    rows = zip(*map(known, numbers.values()), strict=True)
    checks = []
    for source, (level, row) in enumerate(zip(at.tolist(), rows, strict=True)):
        applies = bool(judged.applies[level])
        frequency_mhz, distance_mm = float(worst.frequency_mhz[level]), float(case.distance_mm[level])
        checks.append(
            Check(
                route.id,
                route.title,
                bases[cited[source]][0].citation,
                applies,
                None if applies else _worded(judged.conditions[unmet[source]][1], frequency_mhz, distance_mm),
                bool(judged.passed[level]) if applies else None,
                level,
                shown_mhz(frequency_mhz),
                distance_mm,
                route.quantity,
                unit_of(route, frequency_mhz, distance_mm),
                **(dict(zip(numbers, row, strict=True)) if applies else {}),
            )
        )
    return checks


def _worded(reason: str, frequency_mhz: float, distance_mm: float) -> str:
    return reason.format(
        frequency=display.frequency(frequency_mhz),
        distance=display.distance(distance_mm),
        near_field=display.safe_distance(NEAR_FIELD_MM_MHZ / frequency_mhz) if "{near" in reason else "",
    )
