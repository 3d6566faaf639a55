"""Find the highest field over azimuth, height and polarisation, with few soundings and little travel.

No lobe is narrower than a known width, so a level falls no faster than a known law on the way from a maximum. Each
sounding therefore puts a ceiling on any maximum near it. A coarse search puts one everywhere, and the fine search
sounds wherever the ceiling still stands above the best level so far.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfmeas.units.arrays import Array
from rfmeas_drivers.positioner import Polarisation

#: A Gaussian lobe of width w falls by 12·(x/w)² dB. This is for 20°, with a margin for the change of distance.
FALL_DB_PER_DEG2 = 12 / 18.5**2
#: The search ends when no maximum can stand this far above the best sounding.
TOLERANCE_DB = 0.2
#: Below this frequency a test site has a ground plane, and from it on absorbers and a higher table (C63.10).
GROUND_BELOW_MHZ = 1000.0
#: How high the device is taken to be. Over a ground, the height lobes lie the closer the higher it is.
_OVER_GROUND_M, _OVER_ABSORBERS_M = 0.9, 1.5
_LIGHT_M_MHZ = 299.792458
_COARSE_DEG, _FINE_DEG, _FINE_M = 20.0, 1.0, 0.02
#: A maximum between two heights of the coarse search stands no more than this above them.
_BETWEEN_HEIGHTS_DB = 9.0
#: Further down a lobe's flank, stray reflections can cancel it, so a sounding there says nothing of its peak.
_TELLING_DB = 14.0
#: A table that lacks no more than this of the circle leaves no room for a maximum to hide.
CIRCLE_FROM_DEG = 358.0
#: Usual speeds. They only choose the order of the soundings.
_DEG_PER_S, _M_PER_S, _POLARISING_S = 6.0, 0.15, 4.0
#: The fine search takes the highest ceiling within this much travel of the nearest place that is still open.
_NEARBY_S = 1.5


@dataclass(frozen=True, slots=True)
class Stance:
    """Where the table and the mast stand. None is for an axis that the bench lacks."""

    azimuth_deg: float | None = None
    height_m: float | None = None
    polarisation: Polarisation | None = None


@dataclass(frozen=True, slots=True)
class Heard:
    """A quick level. If it is not `clear` of the noise, the signal is at most that."""

    level_dbm: float
    clear: bool = True


@dataclass(frozen=True)
class Space:
    """What is searched."""

    frequency_mhz: float
    distance_m: float
    azimuth_deg: tuple[float, float] | None = None
    height_m: tuple[float, float] | None = None
    polarisations: tuple[Polarisation | None, ...] = (None,)

    @property
    def grounded(self) -> bool:
        """Whether a reflection from the ground makes lobes and nulls in height."""
        return self.height_m is not None and self.frequency_mhz < GROUND_BELOW_MHZ

    @property
    def circle(self) -> bool:
        """Whether the table turns all the way round."""
        return self.azimuth_deg is not None and self.azimuth_deg[1] - self.azimuth_deg[0] >= CIRCLE_FROM_DEG

    @cached_property
    def azimuths_deg(self) -> Array:
        """The fine steps of the table."""
        return _steps(self.azimuth_deg, _FINE_DEG)

    @cached_property
    def heights_m(self) -> Array:
        """The fine steps of the mast."""
        return _steps(self.height_m, _FINE_M)

    def stance(self, azimuth_deg: float, height_m: float, polarisation: Polarisation | None) -> Stance:
        """A stance, without the axes that the bench lacks."""
        return Stance(
            float(azimuth_deg) if self.azimuth_deg else None, float(height_m) if self.height_m else None, polarisation
        )

    def fall_aside_db(self, azimuth_deg: float) -> Array:
        """For a maximum at each fine step of the table, the most by which this azimuth can lie below it."""
        apart_deg = (self.azimuths_deg - azimuth_deg + 180) % 360 - 180
        fall_db = FALL_DB_PER_DEG2 * apart_deg**2
        return fall_db if self.circle else _open_ended(fall_db)

    def fall_above_db(self, height_m: float) -> Array:
        """For a maximum at each fine step of the mast, the most by which this height can lie below it."""
        (elevations_deg, phases), (elevation_deg, phase) = map(self._rays, (self.heights_m, np.array(height_m)))
        fall_db = FALL_DB_PER_DEG2 * (elevations_deg - elevation_deg) ** 2
        if self.grounded:
            # Two equal rays fall fastest, and cancel half a cycle from where they add.
            fall_db -= 20 * np.log10(np.cos(np.minimum(np.abs(phases - phase), math.pi) / 2))
        return _open_ended(fall_db)

    def _rays(self, height_m: Array) -> tuple[Array, Array]:
        """The elevation of the direct ray in degrees, and the phase of the reflected one against it in radians."""
        device_m = _OVER_GROUND_M if self.grounded else _OVER_ABSORBERS_M
        longer_m = np.hypot(self.distance_m, height_m + device_m) - np.hypot(self.distance_m, height_m - device_m)
        elevation_deg = np.degrees(np.arctan2(height_m - device_m, self.distance_m))
        return elevation_deg, 2 * math.pi * longer_m * self.frequency_mhz / _LIGHT_M_MHZ


def _steps(limits: tuple[float, float] | None, step: float) -> Array:
    low, high = limits or (0.0, 0.0)
    return np.linspace(low, high, math.ceil((high - low) / step - 1e-9) + 1).round(6)


def _open_ended(fall_db: Array) -> Array:
    """At the end of its travel an axis may be on a slope of any steepness, so only a sounding there tells of it."""
    for end in (0, -1):
        if fall_db[end] > 1e-9:
            fall_db[end] = math.inf
    return fall_db


def coarse(space: Space, start: Stance) -> Iterator[Stance]:
    """A turn at each of a few heights in each polarisation, to and fro, from the corner nearest to `start`."""
    every_deg = space.azimuths_deg
    turn = np.linspace(0, every_deg.size - 1, math.ceil((every_deg[-1] - every_deg[0]) / _COARSE_DEG) + 1)
    azimuths_deg = _from_nearer_end(every_deg[turn.round().astype(int)].tolist(), start.azimuth_deg)
    heights_m = _from_nearer_end(_coarse_heights_m(space), start.height_m)
    for polarisation in sorted(space.polarisations, key=lambda each: each != start.polarisation):
        for height_m in heights_m:
            yield from (space.stance(azimuth_deg, height_m, polarisation) for azimuth_deg in azimuths_deg)
            azimuths_deg.reverse()
        heights_m.reverse()


def _from_nearer_end(steps: list[float], at: float | None) -> list[float]:
    return steps[::-1] if at is not None and abs(at - steps[-1]) < abs(at - steps[0]) else steps


def _coarse_heights_m(space: Space) -> list[float]:
    """Both ends, and as few heights between as leave no maximum far above the nearest, spread evenly."""
    every_m = space.heights_m
    if every_m.size < 3:
        return [float(each) for each in every_m]
    falls_db = np.array([space.fall_above_db(each)[1:-1] for each in every_m])

    def chosen(most_db: float) -> list[int]:
        rows, last = [0], every_m.size - 1
        while rows[-1] < last:
            at = rows[-1]
            fits = (up for up in range(last, at, -1) if np.all(falls_db[[at, up], at : up - 1].min(axis=0) <= most_db))
            rows.append(next(fits))
        return rows

    fewest = len(chosen(_BETWEEN_HEIGHTS_DB))
    spreads = (chosen(most_db) for most_db in np.linspace(0.5, _BETWEEN_HEIGHTS_DB, 18).tolist())
    return [float(every_m[at]) for at in next(rows for rows in spreads if len(rows) <= fewest)]


class Search:
    """`sound` moves to a stance and gives the level there."""

    def __init__(self, space: Space, sound: Callable[[Stance], Heard]) -> None:
        self._space, self._sound = space, sound
        #: In the order in which they were taken.
        self.soundings: list[tuple[Stance, Heard]] = []
        self._ceiling_dbm = np.full((len(space.polarisations), space.heights_m.size, space.azimuths_deg.size), math.inf)

    def run(self, start: Stance) -> tuple[Stance, Heard] | None:
        """The highest sounding; None if the coarse search met only noise."""
        for stance in coarse(self._space, start):
            self._take(stance)
        if not any(heard.clear for _, heard in self.soundings):
            return None
        while following := self._next():
            self._take(following)
        return self._best

    @property
    def _best(self) -> tuple[Stance, Heard]:
        return max(self.soundings, key=lambda each: (each[1].clear, each[1].level_dbm))

    def _take(self, stance: Stance) -> None:
        space, heard = self._space, self._sound(stance)
        self.soundings.append((stance, heard))
        fall_db = space.fall_above_db(stance.height_m or 0.0)[:, None] + space.fall_aside_db(stance.azimuth_deg or 0.0)
        fall_db[fall_db > _TELLING_DB] = math.inf
        ceiling_dbm = self._ceiling_dbm[space.polarisations.index(stance.polarisation)]
        # The cap closes this very place even if its noise stands above a clear level elsewhere.
        np.minimum(ceiling_dbm, min(heard.level_dbm, self._best[1].level_dbm) + fall_db, out=ceiling_dbm)

    def _next(self) -> Stance | None:
        still_open = self._ceiling_dbm > self._best[1].level_dbm + TOLERANCE_DB
        if not still_open.any():
            return None
        nearest = self._stance_at(np.where(still_open, self._travel_s(self.soundings[-1][0]), math.inf).argmin())
        nearby = still_open & (self._travel_s(nearest) <= _NEARBY_S)
        return self._stance_at(np.where(nearby, self._ceiling_dbm, -math.inf).argmax())

    def _stance_at(self, index: np.intp) -> Stance:
        space, (turned, up, aside) = self._space, np.unravel_index(index, self._ceiling_dbm.shape)
        return space.stance(space.azimuths_deg[aside], space.heights_m[up], space.polarisations[turned])

    def _travel_s(self, start: Stance) -> Array:
        space = self._space
        polarising_s = np.array([_POLARISING_S * (each != start.polarisation) for each in space.polarisations])
        lifting_s = np.abs(space.heights_m - (start.height_m or 0.0)) / _M_PER_S
        turning_s = np.abs(space.azimuths_deg - (start.azimuth_deg or 0.0)) / _DEG_PER_S
        return np.asarray(polarising_s[:, None, None] + lifting_s[:, None] + turning_s)
