"""How the device's field depends on where the measuring antenna stands."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_sims.checks import checked_number, require_between

POLARISATIONS = ("horizontal", "vertical")
#: No direction is weaker than this against the peak, and a lobe is this much weaker in the other polarisation.
_FLOOR_DB, _CROSS_DB = -30.0, -20.0
#: From this frequency on, the floor has absorbers and the table is the higher one.
_ABSORBED_FROM_HZ = 1e9
_LOW_TABLE_M, _HIGH_TABLE_M = 0.8, 1.5
_LIGHT_M_S = 299_792_458.0


@dataclass(frozen=True, kw_only=True)
class Lobe:
    """A Gaussian lobe that faces the antenna when the turntable stands at `azimuth_deg`.

    `beamwidth_deg` is its width at 3 dB, and `level_db` its peak against the transmitter's gain. Without
    `elevation_deg` it is alike at every elevation, and without `polarisation` in both polarisations.
    """

    azimuth_deg: float
    beamwidth_deg: float
    level_db: float = 0.0
    elevation_deg: float | None = None
    polarisation: str | None = None

    def __post_init__(self) -> None:
        checked_number("azimuth_deg", self.azimuth_deg)
        require_between("beamwidth_deg", self.beamwidth_deg, 1, 360)
        require_between("level_db", self.level_db, -100, 0)
        if self.elevation_deg is not None:
            require_between("elevation_deg", self.elevation_deg, -90, 90)
        if self.polarisation not in (None, *POLARISATIONS):
            raise ValueError(f"polarisation is {self.polarisation!r}; expected {' or '.join(POLARISATIONS)}")


@dataclass(frozen=True)
class Stance:
    """Where the turntable and the mast stand. With no mast, the antenna is level with the device, in free space."""

    azimuth_deg: float = 0.0
    height_m: float | None = None
    polarisation: str | None = None


def gain_db(lobes: Sequence[Lobe], stance: Stance, frequency_hz: float, distance_m: float) -> float:
    """The field at the antenna, against that of the strongest lobe's peak at `distance_m` in free space."""
    if stance.height_m is None:
        return _pattern_db(lobes, stance, 0.0)
    grounded = frequency_hz < _ABSORBED_FROM_HZ
    table_m = _LOW_TABLE_M if grounded else _HIGH_TABLE_M
    field = _ray(lobes, stance, stance.height_m - table_m, frequency_hz, distance_m)
    if grounded:
        # A perfect ground mirrors the device, and turns a horizontal field over.
        sign = 1 if stance.polarisation == "vertical" else -1
        field += sign * _ray(lobes, stance, -stance.height_m - table_m, frequency_hz, distance_m)
    return 20 * math.log10(max(abs(field), 1e-3))


def _ray(lobes: Sequence[Lobe], stance: Stance, rise_m: float, frequency_hz: float, distance_m: float) -> complex:
    length_m = math.hypot(distance_m, rise_m)
    # Over a ground plane both antennas are short dipoles, and upright ones each lose the cosine of the ray's angle.
    upright = stance.polarisation == "vertical" and frequency_hz < _ABSORBED_FROM_HZ
    size = (distance_m / length_m) ** (3 if upright else 1)
    size *= 10 ** (_pattern_db(lobes, stance, math.degrees(math.atan2(rise_m, distance_m))) / 20)
    return cmath.rect(size, -2 * math.pi * length_m * frequency_hz / _LIGHT_M_S)


def _pattern_db(lobes: Sequence[Lobe], stance: Stance, elevation_deg: float) -> float:
    return max(_FLOOR_DB, *(_lobe_db(lobe, stance, elevation_deg) for lobe in lobes)) if lobes else 0.0


def _lobe_db(lobe: Lobe, stance: Stance, elevation_deg: float) -> float:
    aside_deg = (stance.azimuth_deg - lobe.azimuth_deg + 180) % 360 - 180
    above_deg = 0.0 if lobe.elevation_deg is None else elevation_deg - lobe.elevation_deg
    crossed = lobe.polarisation and stance.polarisation and lobe.polarisation != stance.polarisation
    return lobe.level_db - 12 * (aside_deg**2 + above_deg**2) / lobe.beamwidth_deg**2 + (_CROSS_DB if crossed else 0.0)
