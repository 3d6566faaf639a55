"""Statistics over many runs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rfmeas.basics.errors import InputError
from rfmeas.records.entries import Channel, Entry, Unit, entries_under

#: A tolerance this many standard deviations wide on each side gives a Cpk of 1.33.
_SUPPORTED_SIGMAS = 4
#: A standard deviation from fewer runs than this is rough.
FEW_RUNS = 30


@dataclass(frozen=True, slots=True)
class Spread:
    """One channel's burst power over all runs. What needs two runs, or a tune-up, is None without them."""

    channel: Channel
    runs: int
    mean_dbm: float
    std_db: float | None
    min_dbm: float
    max_dbm: float
    cpk: float | None
    #: About the mean: four standard deviations, or the farthest run if that is more.
    supported_tolerance_db: float | None
    highest: Unit
    bin_edges_dbm: tuple[float, ...]
    bin_counts: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Lot:
    """The runs of one product, either all real or all simulated. Every run counts, a retest too."""

    device: str
    simulated: bool
    runs: int
    runs_passed: int
    yield_percent: float
    retests: int
    stations: tuple[str, ...]
    worst: Unit
    channels: tuple[Spread, ...]


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A folder that is damaged, unfinished or a copy."""

    folder: str
    reason: str


@dataclass(frozen=True, slots=True)
class Unconfirmed:
    """A run that is counted as it was recorded, though this release does not come to the same verdict."""

    folder: str
    reason: str


@dataclass(frozen=True, slots=True)
class Summary:
    """Real lots come first."""

    lots: tuple[Lot, ...]
    left_out: tuple[LeftOut, ...]
    unconfirmed: tuple[Unconfirmed, ...] = ()


def summarise(*folders: str | Path) -> Summary:
    """Pool run folders, and those at any depth under other folders. Each run's hashes are checked."""
    if absent := [folder for folder in folders if not Path(folder).is_dir()]:
        raise InputError(f"{folder}: no such folder" for folder in absent)
    summary = summary_of(entries_under(map(Path, folders)))
    if not summary.lots:
        listing = [f"{each.folder}: {each.reason}" for each in summary.left_out]
        raise InputError([f"{', '.join(map(str, folders))}: there is no finished run here", *listing])
    return summary


def summary_of(entries: Iterable[Entry]) -> Summary:
    """Pool runs that have been read. There may be no lot."""
    pools: dict[tuple[bool, str], list[Entry]] = defaultdict(list)
    left_out, unconfirmed = [], []
    for entry in entries:
        if not entry.unit:
            left_out.append(LeftOut(str(entry.folder), entry.reason))
            continue
        pools[entry.simulated, entry.device].append(entry)
        if entry.state == "unconfirmed":
            unconfirmed.append(Unconfirmed(str(entry.folder), entry.reason))
    return Summary(tuple(_lot(*key, pools[key]) for key in sorted(pools)), tuple(left_out), tuple(unconfirmed))


def _lot(simulated: bool, device: str, entries: list[Entry]) -> Lot:
    units: list[Unit] = []
    by_channel: dict[Channel, list[tuple[float, Unit]]] = defaultdict(list)
    for entry in entries:
        assert entry.unit
        units.append(entry.unit)
        for channel, level_dbm in entry.levels.items():
            by_channel[channel].append((level_dbm, entry.unit))
    passed, serials = sum(unit.passed for unit in units), [unit.serial for unit in units if unit.serial]
    return Lot(
        device=device,
        simulated=simulated,
        runs=len(units),
        runs_passed=passed,
        yield_percent=100 * passed / len(units),
        retests=len(serials) - len(set(serials)),
        stations=tuple(sorted({unit.station for unit in units})),
        worst=min(units, key=lambda unit: (unit.passed, -np.inf if unit.margin_db is None else unit.margin_db)),
        channels=tuple(_spread(channel, levels) for channel, levels in by_channel.items()),
    )


def _spread(channel: Channel, levels: list[tuple[float, Unit]]) -> Spread:
    values = np.array([level_dbm for level_dbm, _ in levels])
    mean, low, high = float(values.mean()), float(values.min()), float(values.max())
    std = float(values.std(ddof=1)) if values.size > 1 else None
    limits = ((channel.tune_up_max_dbm, 1), (channel.tune_up_min_dbm, -1))
    room_db = min((side * (limit - mean) for limit, side in limits if limit is not None), default=None)
    counts, edges = np.histogram(values, min(20, max(5, round(values.size**0.5))), (low - 0.005, high + 0.005))
    return Spread(
        channel=channel,
        runs=values.size,
        mean_dbm=mean,
        std_db=std,
        min_dbm=low,
        max_dbm=high,
        cpk=room_db / (3 * std) if std and high > low and room_db is not None else None,
        supported_tolerance_db=None if std is None else max(_SUPPORTED_SIGMAS * std, high - mean, mean - low),
        highest=levels[int(values.argmax())][1],
        bin_edges_dbm=tuple(edges.tolist()),
        bin_counts=tuple(counts.tolist()),
    )
