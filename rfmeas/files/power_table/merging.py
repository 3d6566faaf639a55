"""A row's cells as one value for each key. Where several columns give one thing, the worst counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from rfmeas.files.power_table import vocabulary
from rfmeas.files.power_table.figures import coarseness_db, number_in
from rfmeas.files.power_table.headings import CONDUCTED, FREQUENCIES, LEVELS, Column
from rfmeas.files.power_table.levels import ROUNDING_DB
from rfmeas.units.convert import DIPOLE_GAIN_DBI, from_db, sum_dbm, to_db
from rfmeas.units.duty import Duty
from rfmeas.units.quantities import Band, PowerRange


@dataclass(frozen=True, slots=True)
class Value:
    """One cell as it was read."""

    key: str
    value: Any
    column: Column
    cell: str

    @property
    def slack_db(self) -> float:
        """How far rounding may have moved it."""
        return ROUNDING_DB + coarseness_db(self.cell, self.column.unit)


def merged(values: Sequence[Value]) -> dict[str, Any]:
    """Figures in decibels come first in `values`: the same figure in mW is usually rounded more."""
    by_key: dict[str, list[Value]] = {}
    for each in values:
        by_key.setdefault(each.key, []).append(each)
    found: dict[str, Any] = {}
    for key, own in by_key.items():
        if key in ("field", "field_distance"):
            found[key] = max((each.value for each in own), key=lambda text: number_in(text) or (0,))
        elif key in FREQUENCIES:
            found[key] = tuple(dict.fromkeys(band for each in own for band in each.value))
        elif key in ("distance", "feed_loss"):
            found[key] = reduce(lambda a, b: b if b < 0.98 * a else a, (each.value for each in own))
        elif key in ("duty", "test_duty", "time_share"):
            found[key] = (min if key == "test_duty" else max)((each.value for each in own), key=lambda d: d.fraction)
        elif key == "gain":
            found[key] = _gain(own, by_key.get("extra_gain", ()))
        elif key == "correction":
            found[key] = sum(each.value for each in own)
        elif key not in LEVELS:
            found[key] = max(each.value for each in own)
    if share := found.pop("time_share", None):
        found["duty"] = Duty(share.fraction * found.get("duty", Duty(1.0)).fraction)
    _frequencies(found)
    _levels(found, [each for each in values if each.key in LEVELS and each.key != "field"], values)
    return found


def _gain(gains: Sequence[Value], extras: Sequence[Value]) -> float:
    """A directional or total gain holds the array's already."""
    extra_db = max((each.value for each in extras), default=0.0)
    highest = None
    for each in gains:
        gain_dbi: float = each.value + extra_db * (not re.search("directional|total", each.column.words))
        highest = gain_dbi if highest is None or gain_dbi > highest + each.slack_db else highest
    return highest or 0.0


def _frequencies(found: dict[str, Any]) -> None:
    if nominal := found.pop("nominal_frequency", ()):
        found["frequency"] = (*found.get("frequency", ()), *nominal)
    if edges := [band for key in ("frequency_low", "frequency_high") for band in found.get(key, ())]:
        edges += found.get("frequency", ())
        found["frequency"] = (Band(min(band.low_mhz for band in edges), max(band.high_mhz for band in edges)),)


def _levels(found: dict[str, Any], levels: Sequence[Value], values: Sequence[Value]) -> None:
    if "duty" not in found and any(each.column.averaged for each in levels):
        found["duty"] = _duty_between(levels)
    for_all = {each.key for each in values if each.column.stated}
    first = min(levels, key=lambda each: each.column.index, default=None)
    if "field" in found and not levels:
        found["field_up_db"] = found.get("correction", 0.0) + to_db(found.get("chains", 1))
    bursts = [replace(each, value=shifted(each.value, _up_db(each, found, for_all, each is first))) for each in levels]
    chains = [each for each in bursts if each.key == "chain_power"]
    if chains:
        total = PowerRange(sum_dbm(each.value.max_dbm for each in chains))
        bursts = [*(each for each in bursts if each.key != "chain_power"), replace(chains[0], key="power", value=total)]
    for each in bursts:
        if each.column.tolerance_db is not None and each.value.target_dbm is None:
            found["tolerance"] = max(found.get("tolerance", 0.0), each.column.tolerance_db)
        if (
            each.key in ("eirp", "erp")
            and re.search(vocabulary.TUNE, each.column.words)
            and len(bursts) > 1
            and _has_plain(bursts)
        ):
            as_eirp = each.value.max_dbm + DIPOLE_GAIN_DBI * (each.key == "erp")
            found["eirp_max"] = max(found.get("eirp_max", as_eirp), as_eirp - each.slack_db * ("eirp_max" in found))
        elif each.key not in found or (
            each.value.max_dbm > found[each.key].max_dbm + each.slack_db and not _follows(each, found, bursts)
        ):
            found[each.key] = each.value


def _has_plain(levels: Sequence[Value]) -> bool:
    return any(each.key in CONDUCTED or not re.search(vocabulary.TUNE, each.column.words) for each in levels)


def _duty_between(levels: Sequence[Value]) -> Duty:
    """A time-averaged power beside its burst power gives the duty. By itself it may not be averaged again."""
    for key in dict.fromkeys(each.key for each in levels if each.column.averaged):
        mean, burst = (
            [each.value.max_dbm for each in levels if each.key == key and each.column.averaged == averaged]
            for averaged in (True, False)
        )
        if burst and any("burst" in each.column.words for each in levels):
            return Duty(min(1.0, from_db(max(mean) - max(burst))))
    return Duty(1.0)


def _up_db(level: Value, found: dict[str, Any], for_all: set[str], is_first: bool) -> float:
    """What turns a column's figure into the whole power during a burst."""
    column, up_db = level.column, 0.0
    if column.averaged and "test_duty" not in found:
        up_db -= to_db(found["duty"].fraction)
    if column.per_mhz:
        if "bandwidth" not in found:
            raise ValueError(f'"{column.heading}" is a spectral density; add a column "Bandwidth (MHz)"')
        up_db += max(to_db(found["bandwidth"] / column.per_mhz), 0.0)
    if "chains" in for_all or re.search(vocabulary.PER_CHAIN, column.words):
        if "chains" not in found and "chains" not in for_all and not column.stated:
            raise ValueError(f'"{column.heading}" is the power of one of several; add a column "Number of chains"')
        up_db += to_db(found.get("chains", 1))
    # A later column of power may hold the table's own correction already.
    return up_db + (found.get("correction", 0.0) if is_first or "correction" in for_all else 0.0)


def _follows(level: Value, found: dict[str, Any], levels: Sequence[Value]) -> bool:
    """Whether a second column of power only repeats the tune-up in mW, or the ERP or EIRP that the row prints."""
    if level.key != "power" or level.column.stated:
        return False
    eirp_dbm = found["power"].max_dbm + found.get("gain", 0.0) - found.get("feed_loss", 0.0)
    radiated = {"eirp": eirp_dbm, "erp": eirp_dbm - DIPOLE_GAIN_DBI}
    for other in levels:
        is_radiated = other.key in radiated and abs(radiated[other.key] - other.value.max_dbm) < 0.1
        is_same = abs(other.value.max_dbm - level.value.max_dbm) <= level.slack_db
        if is_same and (is_radiated or other.key in ("tune_up", "tune_up_max")):
            return True
    return False


def shifted(level: PowerRange, up_db: float) -> PowerRange:
    """A power and its limits, raised alike."""
    if not up_db:
        return level
    low, target = (None if each is None else each + up_db for each in (level.min_dbm, level.target_dbm))
    return PowerRange(level.max_dbm + up_db, low, target)
