"""What would pass: the margin, and the highest power, gain and duty and the smallest distance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rfmeas.rules.clauses.arrays import Array, Mask, Numbers, within
from rfmeas.rules.engine.batch import Batch
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.search import DISTANCES_MM, least_passing
from rfmeas.rules.engine.trial import Trial


class Ceilings(NamedTuple):
    """For each level, the most that passes with all else unchanged. NaN: none does. Infinity: any does."""

    power_dbm: Array
    gain_dbi: Array
    #: For a radiated level with no gain: how far below 0 dBi it may be, since less gain means more conducted power.
    gain_shortfall_db: Array
    duty_percent: Array


def decibels(ratio: Array) -> Array:
    """Ratios in dB."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def known(values: Numbers) -> list[float | None]:
    """An array as plain numbers, with None for NaN and infinity."""
    return [value if math.isfinite(value) else None for value in values.tolist()]


def ceilings(judged: Judged, batch: Batch, most_rise: Array | float = np.inf) -> Ceilings:
    """The ceilings by one route, if its value may rise by no more than a factor."""
    case, quantity = batch.case, judged.route.quantity
    headroom = np.minimum(judged.headroom, most_rise)
    allowed_mw = judged.quantity_mw * headroom
    any_or_none = np.where(within(np.ones(1), headroom), np.inf, np.nan)
    radiated_mw = case.erp_mw if quantity.endswith("ERP") else case.eirp_mw
    gain_dbi, shortfall_db = batch.gain_dbi + decibels(allowed_mw / radiated_mw), decibels(allowed_mw / case.power_mw)
    if quantity == "power":
        gain_dbi = any_or_none
    elif "power" in quantity:
        gain_dbi = np.where(within(case.power_mw, allowed_mw), gain_dbi, np.nan)
        shortfall_db = np.where(within(radiated_mw, allowed_mw), shortfall_db, np.nan)
    else:
        shortfall_db = any_or_none
    least_duty = judged.spread(judged.figures.least_duty)
    with np.errstate(invalid="ignore"):
        duty = (np.maximum(case.duty, least_duty) * np.minimum(judged.figures.headroom, most_rise)).min(axis=0)
    duty = np.where(judged.applies & within(least_duty.max(axis=0), duty), np.minimum(duty, 1.0), np.nan)
    return Ceilings(batch.burst_dbm + decibels(headroom), gain_dbi, shortfall_db, 100 * duty)


def best_ceilings(trial: Trial) -> Ceilings:
    """The ceilings by whichever route allows most. There are none where a stated evaluation decides."""

    def best(tried: Trial) -> Array:
        options = [
            np.where(np.isnan(tried.ratios[each.route.id]) | tried.has_stated, np.nan, ceilings(each, tried.batch))
            for each in tried.judged
        ]
        return np.asarray(np.fmax.reduce(options))

    return Ceilings(*with_any_gain(trial, best))


def with_any_gain(trial: Trial, find: Callable[[Trial], Array]) -> Array:
    """The ceilings that `find` gives, stacked. Where the gain is missing, those on it are found from a trial gain."""
    batch, found = trial.batch, Ceilings(*find(trial))
    missing, radiated = np.isnan(batch.gain_dbi), np.isnan(batch.case.power_mw)
    gains = Ceilings(*find(Trial(trial.rules, batch.with_some_gain()))) if missing.any() else found
    gain_dbi = np.where(missing, np.where(radiated, np.nan, gains.gain_dbi), found.gain_dbi)
    shortfall_db = np.where(missing & radiated, gains.gain_shortfall_db, np.nan)
    return np.array(found._replace(gain_dbi=gain_dbi, gain_shortfall_db=shortfall_db))


def route_distances_mm(judged: Judged, batch: Batch) -> Array:
    """For each source, the smallest distance at which it passes this route."""
    floor_mm = judged.route.floor_mm
    if floor_mm is None or not batch.least(judged.applies).any():
        return np.full(len(batch.names), np.nan)

    def passes(distance_mm: Array) -> Mask:
        return np.asarray(batch.least(Judged(judged.route, batch.at_distance(distance_mm[:, batch.owners])).passed))

    found = least_passing(passes, DISTANCES_MM, batch.least(batch.case.distance_mm), batch.owners.size)
    return np.maximum(found, floor_mm)


def source_distances_mm(trial: Trial) -> Array:
    """For each source, the smallest distance at which some route clears each of its levels."""
    batch = trial.batch

    def passes(distance_mm: Array) -> Mask:
        return np.asarray(batch.least(Trial(trial.rules, batch.at_distance(distance_mm[:, batch.owners])).cleared))

    return least_passing(passes, DISTANCES_MM, batch.least(batch.case.distance_mm), batch.owners.size)
