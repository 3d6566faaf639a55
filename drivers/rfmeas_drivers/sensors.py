"""What each power sensor can measure, from its data sheet."""

import re
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class SensorRange:
    """The mean power that a sensor is specified for, and what else limits it."""

    bottom_dbm: float
    top_dbm: float
    #: Where a sensor that chooses one of two paths by the mean power changes to the upper one.
    switch_dbm: float | None = None
    #: Above this a single diode is right only for a steady carrier.
    square_law_dbm: float | None = None
    #: What the input can take, where that is far above the top.
    safe_dbm: float | None = None
    #: Whether its maker says that it does not give the true mean of every pulsed signal.
    misses_pulses: bool = False


#: As noisy as a thermocouple, or as a diode sensor behind its own 30 dB.
UNKNOWN = SensorRange(-30, 20)

#: By the start of the type, in upper case with no blanks or hyphens. The first match counts.
#: A meter gives an 8480-series sensor's type as the letter alone.
# fmt: off
_SENSORS = {
    # Keysight thermocouples
    r"((HP)?[QR]?848\d)?A$":  SensorRange(-30, 20),
    r"((HP)?848\d)?H$":       SensorRange(-10, 35),
    r"((HP)?848\d)?B$":       SensorRange(0, 44),
    r"[NU]848\dA":            SensorRange(-35, 20),
    r"N848\dH":               SensorRange(-15, 35),
    r"N848\dB":               SensorRange(-5, 44),
    # Keysight single diodes
    r"((HP)?[QR]?848\d)?D$":  SensorRange(-70, -20, square_law_dbm=-20, safe_dbm=20),
    r"E441[23]A|ECPE(18|26)": SensorRange(-70, 20, square_law_dbm=-20),
    # Keysight two-path diodes
    r"E930\dA":               SensorRange(-60, 20, switch_dbm=-10),
    r"E930\dH":               SensorRange(-50, 30, switch_dbm=0),
    r"E930\dB":               SensorRange(-30, 44, switch_dbm=20),
    r"U200\dA":               SensorRange(-60, 20, switch_dbm=-7, misses_pulses=True),
    r"U200\dH":               SensorRange(-50, 30, switch_dbm=3, misses_pulses=True),
    r"U200\dB":               SensorRange(-30, 44, switch_dbm=23, misses_pulses=True),
    # Keysight peak and average sensors. A meter leaves an E9320 in its peak mode, which has the shorter range.
    r"E932\dA":               SensorRange(-35, 20),
    r"N192\dA|U202\dX":       SensorRange(-35, 20),
    r"[UL]20(4[1-4]|[56][1-3])X": SensorRange(-70, 26),
    r"[UL]20[4-6]\dX":        SensorRange(-70, 20),
    # R&S
    r"NRP18S10":              SensorRange(-60, 33),
    r"NRP18S20":              SensorRange(-50, 42),
    r"NRP18S25":              SensorRange(-45, 45),
    r"NRP\d+[SA]N?V?$":       SensorRange(-70, 20),
    r"NRP\d+P":               SensorRange(-60, 20),
    r"NRP\d+T":               SensorRange(-35, 20),
}
# fmt: on


def range_of(sensor_type: str) -> SensorRange | None:
    """None for a type that is not listed."""
    name = re.sub(r"[\s-]", "", sensor_type.upper())
    return next((found for pattern, found in _SENSORS.items() if re.match(pattern, name)), None)
