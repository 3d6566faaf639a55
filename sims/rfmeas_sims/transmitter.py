"""What transmits in a scene: the device on one channel, or an ambient."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from rfmeas_sims import ook
from rfmeas_sims.antenna import Lobe
from rfmeas_sims.checks import checked_numbers, require_between, require_positive
from rfmeas_sims.physics.modulations import MODULATIONS

Burst: TypeAlias = tuple[float, float] | tuple[float, float, float]
"""(start_s, length_s), or (start_s, length_s, level_db) with a level of 0 dB or less."""

HOP_ORDERS = ("random", "cyclic")
_MOST_TONES = 16
_MOST_HOPS = 1000
_LONGEST_KEYED_S = 60.0
_ROUNDING = 1e-12  # of the period: a burst may end where the next starts, give or take this


@dataclass(frozen=True, kw_only=True)
class Transmitter:
    """One channel of the device.

    `power_dbm` is conducted: the mean during a burst at 0 dB, or for OOK during a mark. `jitter_db` is the
    standard deviation of the level from one reading or sweep to the next.

    With no `modulation` it is a carrier, or a flat spectrum `bandwidth_hz` wide, of constant envelope. With one,
    `bandwidth_hz` is the 99 % width, and 0 stands for the usual one. `tones_hz` shares the power among copies of
    the signal at these offsets.

    `bursts` lie within one period; with none, the signal is continuous. Each gap is longer by a random time of up
    to `gap_jitter_s`. The level falls by `droop_db` across each burst. With `hops_hz`, each burst goes on another
    of these channels, and `frequency_hz` is only nominal.

    With `lobes`, `gain_dbi` is that of their peak; with none, it holds in every direction.
    """

    frequency_hz: float
    power_dbm: float
    gain_dbi: float = 0.0
    bandwidth_hz: float = 0.0
    period_s: float | None = None
    bursts: Sequence[Burst] = ()
    jitter_db: float = 0.0
    modulation: str | None = None
    gap_jitter_s: float = 0.0
    droop_db: float = 0.0
    tones_hz: Sequence[float] = ()
    hops_hz: Sequence[float] = ()
    hop_order: str = "random"
    lobes: Sequence[Lobe] = ()

    def __post_init__(self) -> None:
        require_positive("frequency_hz", self.frequency_hz)
        require_between("power_dbm", self.power_dbm, -300, 300)
        require_between("gain_dbi", self.gain_dbi, -300, 300)
        require_between("jitter_db", self.jitter_db, 0, 100)
        require_between("gap_jitter_s", self.gap_jitter_s, 0, 86400)
        require_between("droop_db", self.droop_db, 0, 30)
        object.__setattr__(self, "lobes", tuple(self.lobes))
        if not all(isinstance(each, Lobe) for each in self.lobes):
            raise ValueError(f"lobes is {self.lobes!r}; expected Lobe values")
        self._check_spectrum()
        self._check_hops()
        self._check_bursts()

    @property
    def duty(self) -> float:
        """The mean fraction of the time in which it is on, at any level and on any channel. OOK is on in marks."""
        if not self.pattern:
            return 1.0
        return min(1.0, sum(self._on_s(length_s) for _, length_s, _ in self.pattern) / self._mean_period_s)

    @property
    def mean_power_dbm(self) -> float:
        """The conducted power averaged over a long time, gaps included."""
        if not self.pattern:
            return self.power_dbm
        energy_s = sum(self._on_s(length_s) * level for _, length_s, level in self.pattern)
        return self.power_dbm + 10 * math.log10(energy_s / self._mean_period_s)

    @property
    def mean_spacing_s(self) -> float | None:
        """The mean time from burst to burst, or None if it is continuous. OOK with no bursts gives its frame."""
        return self._mean_period_s / len(self.pattern) if self.pattern else None

    @property
    def pattern(self) -> tuple[tuple[float, float, float], ...]:
        """The (start_s, length_s, part of the power) of each burst in `pattern_s`; none if nothing ever changes."""
        if not self.bursts:
            return ((0.0, ook.FRAME_S, 1.0),) if self.modulation == "ook" else ()
        bursts = tuple((start_s, length_s, 10 ** (sum(level_db) / 10)) for start_s, length_s, *level_db in self.bursts)
        full = sum(length_s * level for _, length_s, level in bursts) >= self.pattern_s * (1 - _ROUNDING)
        changes = self.gap_jitter_s or self.droop_db or self.hops_hz or self.modulation == "ook"
        return () if full and not changes else bursts

    @property
    def pattern_s(self) -> float:
        """The period without its jitter."""
        return self.period_s if self.bursts and self.period_s else ook.FRAME_S

    @property
    def gap_follows(self) -> list[bool]:
        """For each burst, whether jitter can delay the next. Bursts that touch within a period stay together."""
        slack_s = self.pattern_s * _ROUNDING
        gaps_s = [after[0] - start_s - length_s for (start_s, length_s, _), after in pairwise(self.pattern)]
        return [*(gap_s > slack_s for gap_s in gaps_s), True]

    @property
    def _mean_period_s(self) -> float:
        return self.pattern_s + sum(self.gap_follows) * self.gap_jitter_s / 2

    def _on_s(self, length_s: float) -> float:
        return float(ook.marks_s(length_s)[1].sum()) if self.modulation == "ook" else length_s

    def _check_spectrum(self) -> None:
        if self.modulation not in (None, *MODULATIONS):
            raise ValueError(f"modulation is {self.modulation!r}; expected one of {', '.join(MODULATIONS)}")
        if self.modulation and self.bandwidth_hz == 0:
            object.__setattr__(self, "bandwidth_hz", MODULATIONS[self.modulation].usual_bandwidth_hz)
        require_between("bandwidth_hz", self.bandwidth_hz, 0, 2 * self.frequency_hz)
        tones_hz = checked_numbers("tones_hz", self.tones_hz)
        object.__setattr__(self, "tones_hz", tones_hz)
        if len(tones_hz) > _MOST_TONES or len(set(tones_hz)) < len(tones_hz):
            raise ValueError(f"tones_hz is {tones_hz}; expected up to {_MOST_TONES} offsets, all different")
        if any(abs(tone_hz) >= self.frequency_hz for tone_hz in tones_hz):
            raise ValueError(f"tones_hz is {tones_hz}; expected offsets from the frequency, and so smaller than it")

    def _check_hops(self) -> None:
        hops_hz = checked_numbers("hops_hz", self.hops_hz)
        object.__setattr__(self, "hops_hz", hops_hz)
        if hops_hz and (len(set(hops_hz)) < 2 or len(hops_hz) > _MOST_HOPS):
            raise ValueError(f"hops_hz has {len(set(hops_hz))} different channels; expected 2 to {_MOST_HOPS} in all")
        if hops_hz and min(hops_hz) <= 0:
            raise ValueError(f"hops_hz holds {min(hops_hz):g}; expected frequencies above 0 Hz")
        if self.hop_order not in HOP_ORDERS:
            raise ValueError(f"hop_order is {self.hop_order!r}; expected {' or '.join(HOP_ORDERS)}")

    def _check_bursts(self) -> None:
        bursts = _checked_bursts(self.bursts)
        object.__setattr__(self, "bursts", bursts)
        if self.period_s is not None:
            require_positive("period_s", self.period_s)
            _require_bursts_fit(bursts, self.period_s)
        elif bursts:
            raise ValueError("bursts are given without period_s; give the period in which they repeat")
        for name in ("gap_jitter_s", "droop_db", "hops_hz"):
            if getattr(self, name) and not bursts:
                raise ValueError(f"{name} is given for a continuous signal; give period_s and bursts too")
        if self.modulation == "ook" and sum(burst[1] for burst in bursts) > _LONGEST_KEYED_S:
            raise ValueError(f"the bursts of an OOK signal last too long; expected {_LONGEST_KEYED_S:g} s at most")


@dataclass(frozen=True, kw_only=True)
class Ambient(Transmitter):
    """Somebody else's signal, which is always on, as if it stood where the device is.

    It reaches the instruments that listen over the air, and if it is `cabled` the others too.
    """

    cabled: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.cabled, bool):
            raise ValueError(f"cabled is {self.cabled!r}; expected True or False")


def _checked_bursts(bursts: Sequence[Burst]) -> tuple[tuple[float, ...], ...]:
    expected = f"bursts is {bursts!r}; expected (start_s, length_s) or (start_s, length_s, level_db) in finite numbers"
    try:
        checked = tuple(sorted(checked_numbers("bursts", burst) for burst in bursts))
    except (TypeError, ValueError):
        raise ValueError(expected) from None
    for burst in checked:
        if len(burst) not in (2, 3):
            raise ValueError(expected)
        require_between("a burst's level_db", sum(burst[2:]), -200, 0)
    return checked


def _require_bursts_fit(bursts: Sequence[tuple[float, ...]], period_s: float) -> None:
    for (start_s, length_s, *_), (next_s, *_) in pairwise([*bursts, (period_s, 0.0)]):
        if start_s < 0 or length_s <= 0 or start_s + length_s > next_s + period_s * _ROUNDING:
            raise ValueError(
                f"a burst starts at {start_s:g} s and lasts {length_s:g} s; expected bursts "
                f"longer than 0 s that do not overlap and lie within the period of {period_s:g} s"
            )
