"""The role of an average power meter."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.sensors import UNKNOWN, range_of
from rfmeas_drivers.setting import Setting

ZERO_S = 30.0
#: A data sheet's figure below this needs many seconds of averaging.
_LOWEST_FLOOR_DBM = -60.0
#: A range holds after zeroing. Before it, an N8482A with no RF was seen to read within 1 dB of the bottom.
_UNZEROED_DB = 6.0
#: The upper of two paths has a thousand times the noise and zero error of the lower.
_UPPER_PATH_DB = 30.0


@dataclass(frozen=True, slots=True)
class MeterReading:
    """Mean power at the sensor. Near the noise floor it can be zero or negative."""

    power_mw: float
    averaging_s: float
    #: None where the meter cannot tell.
    overload: bool | None


class PowerMeter(Instrument):
    """Reads the mean power over on and off time, with no offset or duty correction of its own."""

    max_input_dbm = 20.0
    channels = 1
    #: A reading is the mean of up to `most_samples` samples of this length.
    sample_s: ClassVar[float]
    most_samples: ClassVar[int]
    #: Which sensor input to read.
    channel = 1
    #: Whether `zero` has succeeded on this connection.
    zeroed = False
    #: Whether the sensor holds no calibration factors of its own. Known after a reset.
    needs_cal_factors = False
    #: Whether it has shown that it takes only a power of two as its number of samples.
    _rounds = False

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link, identity)
        #: The user's own figure for `floor_dbm`.
        self.min_input_dbm: float | None = None
        #: For a sensor that holds none: its calibration factor in per cent, by the frequency in Hz.
        self.cal_factors: Callable[[float], float] | None = None
        #: Whether readings hold the upper path of a sensor that has a `switch_dbm`.
        self.upper_path = False
        self._recognise(identity.model)

    def _recognise(self, sensor_type: str) -> None:
        """Take on a sensor's range. A meter with sensors that plug in calls this in each reset."""
        listed = range_of(sensor_type)
        self.sensor_type, self.sensor_known, self.sensor = sensor_type, listed is not None, listed or UNKNOWN
        self.max_input_dbm = self.sensor.top_dbm if self.sensor.safe_dbm is None else self.sensor.safe_dbm

    @property
    def floor_dbm(self) -> float:
        """Readings below this cannot be told from the sensor's noise and zero drift."""
        own_dbm = max(self.sensor.bottom_dbm, _LOWEST_FLOOR_DBM) + (0.0 if self.zeroed else _UNZEROED_DB)
        return own_dbm if self.min_input_dbm is None else self.min_input_dbm

    @property
    def upper_floor_dbm(self) -> float:
        """The same with the upper path held."""
        return max(self.floor_dbm, self.sensor.bottom_dbm + _UPPER_PATH_DB)

    def reset(self) -> None:
        """Bring the meter to a known state, and find out what its sensor can measure."""
        super().reset()
        if self.cal_factors and not self.needs_cal_factors:
            raise self._failed(
                f"has a sensor that holds its own calibration factors (type {self.sensor_type}); take out cal_factors"
            )

    def measure(self, frequency_hz: float, averaging_s: float = 0.2) -> MeterReading:
        """Take one fresh reading, averaged over at least `averaging_s` where the meter can."""
        return self._measure(self._set_up(frequency_hz, averaging_s, rounded=True))

    def window_s(self, frequency_hz: float, wanted_s: float) -> float:
        """Set the window of `measure_window` as little above a length as the meter can, and say what it is."""
        return self._set_up(frequency_hz, wanted_s, self._rounds)

    def measure_window(self, frequency_hz: float, wanted_s: float) -> MeterReading:
        """Take one fresh reading over such a window, which can be a whole number of a signal's periods."""
        return self._measure(self.window_s(frequency_hz, wanted_s))

    def zero(self) -> None:
        """Zero the sensor. The transmitter must be off."""
        self._ready()
        self._zero()
        self._raise_errors("zeroing, which needs the transmitter off")
        self.zeroed = True

    def _set_up(self, frequency_hz: float, wanted_s: float, rounded: bool) -> float:
        """Every meter takes a power of two as its number of samples. Some round any other number to one."""
        self._ready()
        count = min(max(1, math.ceil(wanted_s / self.sample_s - 0.01)), self.most_samples)
        count = 2 ** math.ceil(math.log2(count)) if rounded else count
        header = f"SENS{self._suffix}:AVER:COUN"
        samples = Setting(header, count, tolerance=1e-6 if rounded else 0.5)
        self._apply([self._frequency(round(frequency_hz)), samples, *self._sensor_settings(frequency_hz)])
        if self._read_back(header) == count:
            return count * self.sample_s
        self._rounds = True
        return self._set_up(frequency_hz, wanted_s, rounded=True)

    @property
    def _suffix(self) -> str:
        """What selects the channel in a command."""
        return str(self.channel)

    def _frequency(self, frequency_hz: float) -> Setting:
        raise NotImplementedError

    def _sensor_settings(self, frequency_hz: float) -> list[Setting]:
        """What only some sensors need for a reading."""
        return []

    def _measure(self, time_s: float) -> MeterReading:
        raise NotImplementedError

    def _zero(self) -> None:
        self._complete(f"CAL{self.channel}:ZERO:AUTO ONCE", ZERO_S)
