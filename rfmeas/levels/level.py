"""Burst power, then tune-up, then time averaging."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rfmeas.levels.antennas import AntennaOption, antenna_options
from rfmeas.levels.burst import burst_of
from rfmeas.levels.emissions import Emission
from rfmeas.levels.measured import Measured
from rfmeas.levels.steps import Steps, add, field_distance_mm
from rfmeas.levels.tune_up import TuneUpLimit, assessed_ports_dbm, tuned_up
from rfmeas.units import display
from rfmeas.units.convert import DIPOLE_GAIN_DBI, from_db, to_db
from rfmeas.units.duty import Duty

#: Below this, a coil radiates next to none of its power, so a radiated level gives no conducted one.
RADIATED_POWER_FROM_MHZ = 10.0
#: Below this, a source that is known by its field is taken to be a loop, whose gain is far below any guess.
LOOPS_BELOW_MHZ = 30.0
#: An antenna with no more gain than this is far smaller than the wavelength.
_SMALL_ANTENNA_DBI = -20.0
_CONTINUOUS = Duty(1.0)


@dataclass(frozen=True, slots=True)
class Level:
    """One emission with one antenna, as the rules see it.

    `measured_dbm` is the conducted burst power before tune-up, and `burst_dbm` after it. The powers in mW
    are time-averaged too. Each is None where the gain that it needs is missing.
    """

    source: str
    mode: str | None
    antenna: str | None
    frequency_mhz: float
    band_mhz: tuple[float, float]
    measured_dbm: float | None
    burst_dbm: float | None
    gain_dbi: float | None
    feed_loss_db: float
    duty_percent: float
    power_mw: float | None
    erp_mw: float | None
    eirp_mw: float | None
    small_antenna: bool
    distance_mm: float | None
    tune_up: tuple[TuneUpLimit, ...]
    steps: Steps
    measurements: tuple[Measured, ...]
    #: The name of its band or channel, where it was given by one.
    band: str | None = None
    #: Where the duty is given as times.
    duty_on_s: float | None = None
    duty_period_s: float | None = None
    #: Whether it is known over the air, and if by a field strength, where that was read.
    radiated: bool = False
    field_distance_mm: float | None = None
    #: The service rule's cap on burst power, as EIRP.
    eirp_limit_dbm: float | None = None

    @property
    def read_at_mm(self) -> float | None:
        """For what may be a loop: how far away its field is known. That of a radiated power is infinitely far."""
        is_small = self.gain_dbi is not None and self.gain_dbi <= _SMALL_ANTENNA_DBI
        return (self.field_distance_mm or math.inf) if self.radiated or is_small else None

    @property
    def max_gain_by_service_dbi(self) -> float | None:
        """The gain at which the burst power meets the service rule's cap."""
        if self.eirp_limit_dbm is None or self.burst_dbm is None:
            return None
        return self.eirp_limit_dbm - self.burst_dbm + self.feed_loss_db

    @property
    def channel(self) -> str:
        """What tells it from the other levels of its source."""
        where = (self.frequency_mhz, None) if self.measurements else self.band_mhz
        return ", ".join(filter(None, dict.fromkeys((self.mode, self.band, display.frequency(*where), self.antenna))))

    @property
    def label(self) -> str:
        """How messages name it."""
        return f"{self.source}, {self.channel}"

    @property
    def uncertainty_db(self) -> float | None:
        """The largest expanded uncertainty among its measurements."""
        return _uncertainty_db(self.measurements)


def levels_of(emission: Emission, measured: Sequence[Measured] = (), guard_band: bool = False) -> list[Level]:
    """One level for each alternative antenna. `measured` has one item for each port or orientation."""
    burst, ports_dbm = burst_of(emission, measured)
    antennas = antenna_options(emission.setting, assessed_ports_dbm(emission.setting, ports_dbm))
    return [_level(emission, antenna, burst, ports_dbm, measured, guard_band) for antenna in antennas]


def _level(
    emission: Emission,
    antenna: AntennaOption,
    steps: Steps,
    ports_dbm: list[float],
    measured: Sequence[Measured],
    guard_band: bool,
) -> Level:
    setting = emission.setting
    if hides_power(emission):
        antenna = replace(antenna, gain_dbi=None)
    if setting.radiated and antenna.gain_dbi is not None:
        steps = add(steps, "antenna gain taken off", -antenna.gain_dbi, "dBm")
        if antenna.feed_loss_db:
            steps = add(steps, "feed loss put back", antenna.feed_loss_db)
    conducted = steps[-1].unit == "dBm"
    measured_dbm = steps[-1].value if conducted and (measured or setting.field) else None
    if guard_band and (guard_db := _uncertainty_db(measured)):
        steps = add(steps, "guard band", guard_db)
        ports_dbm = [level + guard_db for level in ports_dbm]

    steps, limits = tuned_up(emission, steps, ports_dbm)
    burst_dbm = steps[-1].value if conducted else None

    duty = setting.duty or _CONTINUOUS
    named = f" ({duty.name})" if duty.name else ""
    steps = add(steps, f"time averaging, duty {duty.fraction * 100:.4g} %{named}", to_db(duty.fraction))
    average_dbm = steps[-1].value
    eirp_dbm = None if conducted else average_dbm
    if antenna.gain_dbi is not None:
        eirp_dbm = average_dbm - antenna.feed_loss_db + antenna.gain_dbi
    return Level(
        source=emission.source,
        mode=emission.mode,
        antenna=antenna.name,
        frequency_mhz=emission.frequency_mhz,
        band_mhz=(emission.band.low_mhz, emission.band.high_mhz),
        measured_dbm=measured_dbm,
        burst_dbm=burst_dbm,
        gain_dbi=antenna.gain_dbi,
        feed_loss_db=antenna.feed_loss_db,
        duty_percent=duty.fraction * 100,
        power_mw=from_db(average_dbm) if conducted else None,
        erp_mw=None if eirp_dbm is None else from_db(eirp_dbm - DIPOLE_GAIN_DBI),
        eirp_mw=None if eirp_dbm is None else from_db(eirp_dbm),
        # Small antennas that work as an array can have more gain than a dipole.
        small_antenna=setting.small_antenna and (len(setting.chain) < 2 or setting.signals == "uncorrelated"),
        distance_mm=setting.distance,
        tune_up=limits,
        steps=steps,
        measurements=tuple(measured),
        band=emission.band.name,
        duty_on_s=duty.period_s and duty.period_s * duty.fraction,
        duty_period_s=duty.period_s,
        radiated=setting.radiated,
        field_distance_mm=field_distance_mm(steps) if setting.radiated else None,
        eirp_limit_dbm=setting.eirp_limit if setting.erp_limit is None else setting.erp_limit + DIPOLE_GAIN_DBI,
    )


def hides_power(emission: Emission) -> bool:
    """Whether the conducted power cannot be had from a radiated level, whatever the gain."""
    setting = emission.setting
    return emission.band.low_mhz < RADIATED_POWER_FROM_MHZ and setting.radiated and not setting.tune_up


def _uncertainty_db(measured: Sequence[Measured]) -> float | None:
    # Ports share one instrument and path, so their errors are taken as fully correlated.
    return max((each.uncertainty.expanded_db for each in measured if each.uncertainty), default=None)
