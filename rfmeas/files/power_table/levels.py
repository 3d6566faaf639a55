"""A row's level from its columns. Labs print one power in several forms, and no higher one may be passed over."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from rfmeas.units.convert import DIPOLE_GAIN_DBI, field_to_eirp_db
from rfmeas.units.quantities import PowerRange

#: Two figures for one thing may differ this much through rounding.
ROUNDING_DB = 0.06


@dataclass(frozen=True, slots=True)
class RowLevel:
    """The keys of a mode, and the powers that they come to."""

    keys: dict[str, Any]
    #: With tune-up. Each is None where the row does not give it.
    conducted_dbm: float | None
    eirp_dbm: float | None
    #: By how much the power was raised to meet a radiated power in the row.
    raised_db: float
    #: Whether a lone tune-up figure beside a tolerance was taken for the target.
    took_target: bool
    #: Whether the gain was worked out from a radiated power.
    derived_gain: bool


def level_of(found: Mapping[str, Any]) -> RowLevel:
    """ValueError says which figures contradict each other."""
    keys, took_target = _conducted(found)
    tolerance_db, feed_db = keys.get("tolerance", 0.0), found.get("feed_loss") or 0.0
    conducted = [keys[key].max_dbm for key in ("power", "tune_up") if key in keys]
    eirps = _as_eirp(found)
    strongest, gain_dbi = _strongest(eirps), found.get("gain")
    if not conducted:
        assert strongest
        keys[strongest] = found[strongest]
    elif "field" in eirps and "power" not in keys:
        keys["field"] = found["field"]
    elif strongest:
        # A loss that the device file gives for the whole source is in this EIRP already.
        keys["feed_loss"] = feed_db
        if gain_dbi is None:
            # The table does not say whether its radiated power holds the tune-up, so it is taken not to.
            gain_dbi = eirps[strongest] - min(conducted) + feed_db

    if gain_dbi is None and conducted and "eirp_max" in found:
        gain_dbi = found["eirp_max"] - max(conducted) - tolerance_db + feed_db
        keys["feed_loss"], eirp_dbm = feed_db, found["eirp_max"]
    else:
        from_power = (dbm + ((gain_dbi or 0.0) - feed_db) for dbm in conducted)
        eirp_dbm = max([*(eirps[key] for key in eirps if key in keys), *from_power]) + tolerance_db
    level = RowLevel(
        keys if gain_dbi is None else keys | {"gain": (gain_dbi,)},
        max(conducted) + tolerance_db if conducted else None,
        eirp_dbm if eirps or gain_dbi is not None else None,
        raised_db=0.0,
        took_target=took_target,
        derived_gain=gain_dbi is not None and found.get("gain") is None,
    )
    printed_dbm = max(eirps[strongest] if strongest else -math.inf, found.get("eirp_max", -math.inf))
    if printed_dbm > eirp_dbm + 2 * ROUNDING_DB:
        return _raised(replace(level, raised_db=printed_dbm - eirp_dbm), printed_dbm, feed_db)
    return level


def _raised(level: RowLevel, eirp_dbm: float, feed_db: float) -> RowLevel:
    """The level with the power that gives a higher EIRP. More power is worse than more gain under every rule."""
    level, keys = replace(level, eirp_dbm=eirp_dbm), dict(level.keys)
    tolerance_db = keys.pop("tolerance", 0.0)
    if level.conducted_dbm is None:
        return replace(level, keys=keys | {"tolerance": tolerance_db + level.raised_db})
    if "gain" not in keys:
        raise ValueError(f"the row has a radiated power of {eirp_dbm:.2f} dBm EIRP that the rest does not explain")
    conducted_dbm = eirp_dbm - (keys["gain"][0] - feed_db)
    return replace(level, keys=keys | {"tune_up": PowerRange(conducted_dbm)}, conducted_dbm=conducted_dbm)


def _strongest(eirps: Mapping[str, float]) -> str | None:
    """The key of the highest radiated level. A field stands for a power that only rounding puts above it."""
    if "field" in eirps and max(eirps.values()) <= eirps["field"] + ROUNDING_DB:
        return "field"
    return max(eirps, key=lambda key: eirps[key], default=None)


def _as_eirp(found: Mapping[str, Any]) -> dict[str, float]:
    eirps = {key: found[key].max_dbm + up for key, up in (("eirp", 0.0), ("erp", DIPOLE_GAIN_DBI)) if key in found}
    if field := found.get("field"):
        eirps["field"] = field.dbuv_m + field_to_eirp_db(field.distance_mm)
    return eirps


def _conducted(found: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """The keys `power`, `tolerance` and `tune_up`."""
    power, target, tune_up, maximum, tolerance_db = map(
        found.get, ("power", "target", "tune_up", "tune_up_max", "tolerance")
    )
    for given in (power, target, tune_up):
        stated = given and given.target_dbm is not None and tolerance_db is not None
        if given and stated and abs(given.max_dbm - given.target_dbm - tolerance_db) > ROUNDING_DB:
            raise ValueError("the row has two different tolerances")
    if target and any(each and each.max_dbm < _aim_dbm(target) - ROUNDING_DB for each in (tune_up, maximum)):
        raise ValueError("the tune-up is below its target")

    took_target = False
    if tolerance_db is not None:
        base = target or power
        # A lone tune-up figure holds the tolerance already only if it is seen to.
        holds_it = tune_up and base and abs(base.max_dbm + tolerance_db - tune_up.max_dbm) <= ROUNDING_DB
        took_target = _is_lone(tune_up) and not holds_it
        target = _widened(target, tolerance_db) if target and _is_lone(target) else target
        tune_up = _widened(tune_up, tolerance_db) if tune_up and took_target else tune_up
    elif target and _is_lone(target) and not (tune_up or maximum):
        # A target without its tolerance is no maximum, so it counts as a power.
        power, target = max(filter(None, (power, target)), key=lambda each: each.max_dbm), None

    keys: dict[str, Any] = {"power": power} if power else {}
    if ranges := [each for each in (target, tune_up, maximum) if each]:
        keys["tune_up"] = max(ranges, key=lambda each: round(each.max_dbm, 9))
    elif tolerance_db is not None and not (power and power.target_dbm is not None):
        keys["tolerance"] = tolerance_db
    return keys, took_target


def _aim_dbm(target: PowerRange) -> float:
    return target.max_dbm if target.target_dbm is None else target.target_dbm


def _is_lone(given: PowerRange | None) -> bool:
    return given is not None and given.min_dbm is None and given.target_dbm is None


def _widened(target: PowerRange, tolerance_db: float) -> PowerRange:
    return PowerRange(target.max_dbm + tolerance_db, target.max_dbm - tolerance_db, target.max_dbm)
