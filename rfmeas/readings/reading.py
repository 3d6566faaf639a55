"""A raw reading: what an instrument showed at its own input, before any correction. A run folder stores it."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from rfmeas.basics.findings import Finding
from rfmeas.model.source import Method
from rfmeas.readings.plan import Setup

#: C63.10 11.6: from this duty on, a signal counts as continuous.
CONTINUOUS_FROM = 0.98
#: A stated test duty that is this far from the measured one, as a ratio, is doubted.
DUTY_MISMATCH = 0.03


class Stored(BaseModel):
    """A part of a run folder. A later release may add keys, which an earlier one passes over."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Curve(Stored):
    """A trace in dBm at the instrument's input, at even steps of frequency in Hz or of time in s."""

    start: float
    stop: float
    #: 0 for a power sensor, which has no filter.
    rbw_hz: float
    detector: str
    levels_dbm: tuple[float, ...]


class Timing(Stored):
    """When the transmitter is on. `period_s` is None for a continuous signal."""

    duty: Annotated[float, Field(gt=0, le=1)]
    period_s: float | None = None
    on_time_s: float | None = None
    shortest_burst_s: float | None = None
    #: None if the bursts do not repeat. The period is then their mean spacing.
    bursts_per_period: int | None = None
    #: How far the strongest bursts stand above the mean of all.
    strongest_db: float = 0.0
    #: Whether a power sensor's own traces showed it, and not an analyser's.
    by_sensor: bool = False


class InstrumentState(Stored):
    """Which instrument took a reading, and its settings as they were read back."""

    name: str
    address: str
    maker: str
    model: str
    serial: str
    firmware: str
    driver: str
    settings: dict[str, str]


class Observation(Stored):
    """What a method saw. `values_dbm` are its repeated readings."""

    method: Method
    values_dbm: Annotated[tuple[float, ...], Field(min_length=1)]
    timing: Timing | None = None
    centre_hz: float | None = None
    bandwidth_hz: float | None = None
    spectrum: Curve | None = None
    envelope: Curve | None = None
    findings: tuple[Finding, ...] = ()
    #: What the values lack of the whole emission's power, if they were read through a narrower filter.
    outside_filter_db: float = 0.0
    #: The half-widths of two terms of the uncertainty budget. Without them, the budget has no such terms.
    method_error_db: float | None = None
    duty_error_db: float | None = None

    @property
    def averaged(self) -> bool:
        """Whether the values are means over on and off time."""
        return self.method in ("average", "channel-power")


class RadioState(Stored):
    """How a radio was keyed, and what it said."""

    name: str
    protocol: str
    port: str
    #: The test mode in words.
    mode: str
    #: None stands for the highest.
    asked_dbm: float | None = None
    #: The level that it says it took, if its protocol tells that.
    taken_dbm: float | None = None
    #: What is known of the power, in words.
    power: str
    #: The duty, where the protocol fixes it.
    duty: Annotated[float, Field(gt=0, le=1)] | None = None


class Sounding(Stored):
    """A quick level at the instrument's input, at one place of a search. None stands for the noise."""

    azimuth_deg: float | None = None
    height_m: float | None = None
    polarisation: str | None = None
    level_dbm: float | None


class Pattern(Stored):
    """All that a search saw, and where the reading was then taken."""

    soundings: tuple[Sounding, ...]
    maximum: Sounding


class Reading(Stored):
    """One step of a run."""

    setup: Setup
    taken_utc: datetime
    instruments: tuple[InstrumentState, ...]
    observation: Observation
    radio: RadioState | None = None
    pattern: Pattern | None = None
    #: About the station rather than the signal: retries, calibration.
    findings: tuple[Finding, ...] = ()
