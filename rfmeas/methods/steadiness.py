"""Whether a search can be believed: a source that fades or stops while the table turns makes a false maximum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.maximum import FALL_DB_PER_DEG2, Heard, Space, Stance, coarse

Soundings = Sequence[tuple[Stance, Heard]]
_DRIFT_DB, _UNUSABLE_DRIFT_DB = 0.3, 1.0
#: How far two arrivals at one place may lie apart.
_PLAY_DEG = 0.5
#: Further below the maximum, noise and ambients move a level too.
_TELLING_DB = 20.0
#: The coarse search comes at least this near to any maximum.
_STRONG_DB = 13.0
#: No real device is this even all round.
_FLAT_DB = 0.5


def witness(space: Space, soundings: Soundings, maximum: Stance) -> Stance:
    """Where to sound again at the end, to show that the source has held since early in the search."""
    top_dbm = max(heard.level_dbm for _, heard in soundings if heard.clear)
    rough = soundings[: sum(1 for _ in coarse(space, maximum))]
    (_, start), (_, end) = rough[0], rough[-1]
    closed = space.circle and not space.height_m and start.clear and abs(end.level_dbm - start.level_dbm) < _DRIFT_DB
    strong = [stance for stance, heard in rough if heard.clear and heard.level_dbm > top_dbm - _STRONG_DB]
    if closed:
        # Both ends of the turn are one place and agree, which saves the way back.
        strong.sort(key=lambda each: abs((each.azimuth_deg or 0.0) - (maximum.azimuth_deg or 0.0)))
    return strong[0] if strong else maximum


def drift_findings(soundings: Soundings) -> Iterator[Finding]:
    """Compare the soundings that were taken at one place, as at both ends of a turn. Stop if they differ much."""
    top_dbm = max(heard.level_dbm for _, heard in soundings if heard.clear)
    first: dict[Stance, Heard] = {}
    drift_db = change_db = 0.0
    for stance, heard in soundings:
        place = replace(stance, azimuth_deg=round((stance.azimuth_deg or 0.0) % 360, 3))
        before = first.setdefault(place, heard)
        higher = max(before, heard, key=lambda each: each.level_dbm)
        if higher.clear and (below_db := top_dbm - higher.level_dbm) < _TELLING_DB:
            # On the flank of a lobe, a little play in the position changes the level too.
            play_db = 2 * math.sqrt(FALL_DB_PER_DEG2 * below_db) * _PLAY_DEG
            if (beyond_db := abs(heard.level_dbm - before.level_dbm) - play_db) > drift_db:
                drift_db, change_db = beyond_db, heard.level_dbm - before.level_dbm
    message = (
        f"the level at one place {'rose' if change_db > 0 else 'fell'} by {abs(change_db):.1f} dB during the search"
    )
    if drift_db > _UNUSABLE_DRIFT_DB:
        raise StationError(
            f"{message}, so its maximum cannot be trusted. Check that the device stays on at full power, that its "
            "battery holds, and that nothing shifts on the table"
        )
    if drift_db > _DRIFT_DB:
        yield Finding("search-drift", "warning", f"{message}, so the reading may be that much below the maximum.")


def flat_findings(space: Space, soundings: Soundings) -> Iterator[Finding]:
    """A level that does not follow the table may not come from the table."""
    turns: dict[Stance, list[float]] = {}
    for stance, heard in soundings:
        turns.setdefault(replace(stance, azimuth_deg=None), []).append(heard.level_dbm)
    if space.circle and all(max(levels) - min(levels) < _FLAT_DB for levels in turns.values()):
        yield Finding(
            "flat-pattern",
            "warning",
            f"the level changes by less than {_FLAT_DB} dB as the table turns. Check that the device turns with it, "
            "and that the signal is the device's own.",
        )
