"""A device's levels as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from rfmeas.levels.level import LOOPS_BELOW_MHZ, Level
from rfmeas.model.device import Device, Exposure
from rfmeas.rules.clauses.arrays import Array, Indices, Mask, Numbers
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION
from rfmeas.rules.clauses.sums import STATED_DENSITY, STATED_E, STATED_FIELDS, STATED_H, STATED_SAR
from rfmeas.units.convert import DIPOLE_GAIN_DBI, from_db

_ANY_HIGHER = 1e20
#: The key of the device file behind each kind of evaluation.
_STATED_KEYS = {STATED_SAR: "sar", STATED_DENSITY: "power_density", STATED_E: "e_field", STATED_H: "h_field"}


@dataclass(frozen=True)
class Batch:
    """Levels in one exposure condition, source after source. NaN is unknown.

    After `split`, each part of a band stands here as a level of its own.
    """

    names: tuple[str, ...]
    counts: Indices
    #: Each one's place among the device's levels.
    places: Indices
    #: At the lower edge of each band.
    case: Case
    high_mhz: Array
    burst_dbm: Array
    gain_dbi: Array
    feed_loss_db: Array
    radiated: Mask
    #: By kind: the highest stated evaluation.
    stated: Mapping[str, Array]

    @cached_property
    def starts(self) -> Indices:
        """Where each source's levels begin."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def owners(self) -> Indices:
        """The source of each level."""
        return np.repeat(np.arange(len(self.names)), self.counts)

    @cached_property
    def first_parts(self) -> Indices:
        """Where the parts of each band begin."""
        return np.flatnonzero(np.diff(self.places, prepend=-1))

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The place of each source, by its name."""
        return {name: at for at, name in enumerate(self.names)}

    def least(self, per_level: Numbers) -> Numbers:
        """Each source's lowest figure. One NaN makes it NaN; for a mask, this is "all"."""
        return np.minimum.reduceat(per_level, self.starts, axis=-1)

    def most(self, per_level: Numbers) -> Numbers:
        """Each source's highest figure. One NaN makes it NaN; for a mask, this is "any"."""
        return np.maximum.reduceat(per_level, self.starts, axis=-1)

    def least_of_parts(self, per_part: Numbers) -> Numbers:
        """The same for each band."""
        return np.minimum.reduceat(per_part, self.first_parts, axis=-1)

    def worst_levels(self, badness: Array) -> Indices:
        """Each source's first level with the highest figure."""
        at_worst = badness == self.most(badness)[self.owners]
        found: Indices = self.least(np.where(at_worst, np.arange(badness.size), badness.size))
        return found

    def sources_where(self, per_level: Mask) -> list[str]:
        """The names of the sources that have a marked level."""
        return [self.names[owner] for owner in np.unique(self.owners[per_level])]

    def at_distance(self, distance_mm: Array) -> "Batch":
        """The same levels elsewhere. A stated evaluation holds farther away, and closer it may be any higher."""
        holds = np.where(distance_mm >= self.case.distance_mm, 1.0, _ANY_HIGHER)
        return replace(
            self,
            case=replace(self.case, distance_mm=distance_mm + 0 * self.high_mhz),
            stated={kind: value * holds for kind, value in self.stated.items()},
        )

    def turned_down(self, cut_db: Array) -> "Batch":
        """The same levels with less power."""
        scale, case = 10 ** (-cut_db / 10), self.case
        powers = {name: getattr(case, name) * scale for name in ("power_mw", "erp_mw", "eirp_mw")}
        return replace(
            self,
            case=replace(case, distance_mm=case.distance_mm + 0 * scale, **powers),
            stated={kind: each * scale ** (0.5 if kind in STATED_FIELDS else 1) for kind, each in self.stated.items()},
        )

    def with_some_gain(self) -> "Batch":
        """The same levels with 0 dBi where the gain is missing: a start from which to ask what gain would pass."""
        case, feed = self.case, 10 ** (self.feed_loss_db / 10)
        eirp_mw = np.where(np.isnan(case.eirp_mw), case.power_mw / feed, case.eirp_mw)
        derived = np.isnan(case.power_mw) & (case.frequency_mhz >= LOOPS_BELOW_MHZ)
        power_mw = np.where(derived, eirp_mw * feed, case.power_mw)
        case = replace(case, power_mw=power_mw, eirp_mw=eirp_mw, erp_mw=eirp_mw / from_db(DIPOLE_GAIN_DBI))
        return replace(self, case=case, gain_dbi=np.nan_to_num(self.gain_dbi))

    def of_sources(self, names: Sequence[str]) -> tuple["Batch", Indices]:
        """The levels of some sources, and their places here."""
        sources = [self.numbers[name] for name in names]
        rows = np.concatenate([self.starts[at] + np.arange(self.counts[at]) for at in sources])
        return replace(self._rows(rows), names=tuple(names), counts=self.counts[sources]), rows

    def split(self, starts_mhz: Sequence[float]) -> "Batch":
        """Each band in parts, of which a new one starts at each of these frequencies.

        A band that only touches one is not split: one that begins at 6 GHz lies above it.
        """
        batch = self
        for start_mhz in starts_mhz:
            low, high, before_mhz = batch.case.frequency_mhz, batch.high_mhz, np.nextafter(start_mhz, 0)
            if not (crossing := (low < start_mhz) & (start_mhz < high)).any():
                continue
            doubled = crossing & (low < before_mhz)
            rows = np.repeat(np.arange(low.size), 1 + doubled)
            is_last = np.diff(rows, append=low.size) > 0
            parts = batch._rows(rows)
            batch = replace(
                parts,
                counts=np.bincount(batch.owners[rows]),
                case=replace(parts.case, frequency_mhz=np.where(crossing[rows] & is_last, start_mhz, low[rows])),
                high_mhz=np.where(is_last, high[rows], before_mhz),
            )
        return batch

    def _rows(self, rows: Indices) -> "Batch":
        def taken(holder: Case | Batch) -> dict[str, Numbers]:
            values = ((field.name, getattr(holder, field.name)) for field in fields(holder) if field.name != "counts")
            return {name: value[rows] for name, value in values if isinstance(value, np.ndarray)}

        stated = {kind: value[rows] for kind, value in self.stated.items()}
        return replace(self, case=replace(self.case, **taken(self.case)), stated=stated, **taken(self))


def column(values: Iterable[float | None]) -> Array:
    """Figures as an array, with NaN for None."""
    return np.array(list(values), dtype=np.float64)


def batch_of(device: Device, exposure: Exposure, rules: str, levels: Sequence[Level]) -> Batch:
    """Lay a device's levels out for one exposure condition and rule set."""
    counts = np.array([sum(1 for _ in run) for _, run in groupby(levels, lambda level: level.source)])
    evaluations = [device.evaluations(source, exposure, rules) for source in device.source]

    def highest(key: str) -> Array:
        figures = ([value for each in own if (value := getattr(each, key)) is not None] for own in evaluations)
        return np.repeat(column(max(each, default=None) for each in figures), counts)

    case = Case(
        frequency_mhz=column(level.band_mhz[0] for level in levels),
        distance_mm=column(exposure.distance_mm(level.source, level.distance_mm) for level in levels),
        power_mw=column(level.power_mw for level in levels),
        erp_mw=column(level.erp_mw or (level.power_mw if level.small_antenna else None) for level in levels),
        eirp_mw=column(level.eirp_mw for level in levels),
        duty=column(level.duty_percent / 100 for level in levels),
        erp_is_power=np.array([level.small_antenna and level.erp_mw is None for level in levels]),
        population=exposure.population,
        body=exposure.body,
        read_at_mm=column(level.read_at_mm for level in levels),
        reflection=GROUND_REFLECTION if exposure.ground_reflection else 1.0,
    )
    return Batch(
        names=tuple(source.name for source in device.source),
        counts=counts,
        places=np.arange(len(levels)),
        case=case,
        high_mhz=column(level.band_mhz[1] for level in levels),
        burst_dbm=column(level.burst_dbm for level in levels),
        gain_dbi=column(level.gain_dbi for level in levels),
        feed_loss_db=column(level.feed_loss_db for level in levels),
        radiated=np.array([level.radiated for level in levels]),
        stated={kind: highest(key) for kind, key in _STATED_KEYS.items()},
    )
