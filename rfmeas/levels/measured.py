"""From an instrument's reading, through its path, to burst power."""

from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas.levels.steps import Steps, add, field_to_eirp, start, to_burst
from rfmeas.levels.uncertainty import Budget
from rfmeas.units.convert import DBM_TO_DBUV


@dataclass(frozen=True, slots=True)
class Maximum:
    """Where a search found the highest field. None is for an axis that the bench lacks."""

    azimuth_deg: float | None
    height_m: float | None
    polarisation: str | None


@dataclass(frozen=True, slots=True)
class Measured:
    """The burst level at one port or in one orientation: conducted power, or EIRP."""

    label: str | None
    method: str
    steps: Steps
    test_duty_percent: float | None = None
    uncertainty: Budget | None = None
    maximum: Maximum | None = None

    @property
    def level_dbm(self) -> float:
        """The end of the chain."""
        return self.steps[-1].value


@dataclass(frozen=True, slots=True)
class PathCorrections:
    """What lies between the device and the instrument, at one frequency. A radiated path has a distance."""

    losses_db: Sequence[tuple[str, float]] = ()
    preamp_db: float | None = None
    antenna_factor_db: float | None = None
    distance_mm: float | None = None
    preamp_name: str = "preamplifier"
    antenna_factor_name: str = "antenna factor"


def corrected(
    name: str,
    reading: float,
    unit: str,
    path: PathCorrections,
    test_duty: float | None,
    additions_db: Sequence[tuple[str, float]] = (),
) -> Steps:
    """Carry a reading in dBm, dBµV or dBµV/m back to the device.

    `test_duty` is for an averaged reading, and `additions_db` are the method's own corrections.
    """
    steps = start(name, reading, unit)
    for addition, addition_db in additions_db:
        steps = add(steps, addition, addition_db)
    if path.distance_mm is None and unit == "dBµV":
        steps = add(steps, "dBµV to dBm in 50 Ω", -DBM_TO_DBUV, "dBm")
    elif path.distance_mm is not None and unit == "dBm":
        steps = add(steps, "dBm to dBµV in 50 Ω", DBM_TO_DBUV, "dBµV")
    for loss, loss_db in path.losses_db:
        steps = add(steps, loss, loss_db)
    if path.preamp_db is not None:
        steps = add(steps, path.preamp_name, -path.preamp_db)
    if path.antenna_factor_db is not None:
        steps = add(steps, path.antenna_factor_name, path.antenna_factor_db, "dBµV/m")
    if test_duty is not None:
        steps = to_burst(steps, test_duty)
    return steps if path.distance_mm is None else field_to_eirp(steps, path.distance_mm)
