"""What the rules say of a device. Each field is a key of the result's JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rfmeas.model.device import Body, Population
from rfmeas.rules.clauses.case import VERDICTS, Verdict

GainLimit = Literal["exposure", "service-rule", "nothing"]


def passes(verdict: str) -> bool:
    """Whether a verdict needs no further work."""
    return verdict in VERDICTS[:2]


class Ruling(NamedTuple):
    """The verdict and the margin of a source, a group or a device."""

    verdict: Verdict
    margin_db: float | None


def least_margin_db(margins_db: Sequence[float | None]) -> float | None:
    """The smallest margin. There is none if one is missing."""
    return None if None in margins_db else min((each for each in margins_db if each is not None), default=None)


@dataclass(frozen=True, slots=True)
class Check:
    """One route for one source, at its worst level and frequency. `level` counts into the result's levels.

    The margin and the `min_` and `max_` figures hold for all of the source's levels, each with the other
    inputs unchanged. `max_power_dbm` is conducted burst power with tune-up. A check that does not apply
    has a reason and no figures.
    """

    id: str
    title: str
    citation: str
    applies: bool
    reason: str | None
    passed: bool | None
    level: int
    frequency_mhz: float
    distance_mm: float
    quantity: str
    unit: str
    compared_mw: float | None = None
    value: float | None = None
    limit: float | None = None
    ratio: float | None = None
    unrounded: float | None = None
    threshold_mw: float | None = None
    #: Where a far-field estimate meets its limit, even if the rule does not accept an estimate there.
    limit_distance_mm: float | None = None
    margin_db: float | None = None
    min_distance_mm: float | None = None
    max_power_dbm: float | None = None
    max_gain_dbi: float | None = None
    max_duty_percent: float | None = None
    #: The small-loop bound over the limit, where that sets the margin.
    loop_ratio: float | None = None


@dataclass(frozen=True, slots=True)
class ChannelResult:
    """One level's verdict, with the check that gives it, or else the one that comes nearest.

    The `min_` and `max_` figures are for this level, with the other sources of the device as they are.
    """

    level: int
    verdict: Verdict
    distance_mm: float
    check: str | None
    frequency_mhz: float | None
    compared_mw: float | None
    value: float | None
    limit: float | None
    unit: str
    ratio: float | None
    band_mhz: tuple[float, float]
    #: In the rule set's worst window.
    duty_percent: float
    max_power_dbm: float | None
    max_gain_dbi: float | None
    #: The same without the service rule's cap.
    max_gain_by_exposure_dbi: float | None
    gain_limited_by: GainLimit | None
    #: For a radiated level with no gain.
    min_gain_dbi: float | None
    #: Where the rules change inside the band: each part by itself.
    parts: tuple["ChannelResult", ...] = ()


@dataclass(frozen=True, slots=True)
class StatedResult:
    """A stated evaluation against the lowest limit in the source's bands; None where no limit of its kind holds."""

    id: str
    value: float
    limit: float | None
    unit: str


@dataclass(frozen=True, slots=True)
class DeviceAnswers:
    """What all levels of a source may have alike, one change at a time, while the whole device passes."""

    max_power_dbm: float | None
    max_gain_dbi: float | None
    max_duty_percent: float | None
    min_gain_dbi: float | None


@dataclass(frozen=True, slots=True)
class SourceResult:
    """One source by itself. Its margin and its `min_` and `max_` figures are by the best route."""

    name: str
    verdict: Verdict
    device_class: str
    distance_mm: float
    #: The checks that give the verdict: more than one where channels pass by different routes.
    decided_by: tuple[str, ...]
    margin_db: float | None
    min_distance_mm: float | None
    max_power_dbm: float | None
    max_gain_dbi: float | None
    max_duty_percent: float | None
    checks: tuple[Check, ...]
    channels: tuple[ChannelResult, ...]
    evaluations: tuple[StatedResult, ...]
    in_device: DeviceAnswers
    #: The one check by which people are shown the whole source. None if a stated evaluation decides, or no one check.
    shown_by: str | None = None

    @property
    def parts(self) -> list[ChannelResult]:
        """The channels, with each band that was split given as its parts."""
        return [part for channel in self.channels for part in channel.parts or (channel,)]


@dataclass(frozen=True, slots=True)
class Term:
    """What one source adds to a sum, and by which check. Both are None where it has no valid term."""

    source: str
    check: str | None
    level: int
    ratio: float | None


@dataclass(frozen=True, slots=True)
class SumResult:
    """One way of clearing a group that was tried."""

    id: str
    title: str
    citation: str
    passed: bool
    ratio: float | None
    reason: str | None
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class GroupResult:
    """Sources that transmit together. `ratio` and `terms` are those of the sum named in `deciding_sum`."""

    sources: tuple[str, ...]
    verdict: Verdict
    deciding_sum: str
    ratio: float | None
    terms: tuple[Term, ...]
    margin_db: float | None
    #: The smallest common distance at which the group and each of its sources pass.
    min_distance_mm: float | None
    #: For a group that does not pass: by how much every source must be turned down.
    power_cut_db: float | None
    sums: tuple[SumResult, ...]


@dataclass(frozen=True, slots=True)
class Assessment:
    """One rule set in one exposure condition. The verdict and the margin are the worst of their parts."""

    rules: str
    title: str
    exposure: str
    population: Population
    body: Body
    verdict: Verdict
    margin_db: float | None
    min_distance_mm: float | None
    sources: tuple[SourceResult, ...]
    groups: tuple[GroupResult, ...]
    ground_reflection: bool = False
