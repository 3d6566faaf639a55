"""R&S NRP power sensors, and the NRX and NRP2 base units. None of them flags an overload."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.burst_sensor import BurstSensor
from rfmeas_drivers.errors import CommandError
from rfmeas_drivers.families.makers import ROHDE_SCHWARZ
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.meter import ZERO_S, MeterReading, PowerMeter
from rfmeas_drivers.sensors import SensorRange
from rfmeas_drivers.setting import Setting

_APERTURE_S = 0.02
# Bit 1 of STATus:QUEStionable:POWer and of STATus:QUEStionable:CALibration
_CORRUPT = _ZERO_FAILED = 1 << 1
# STATus:QUEStionable:POWer: the zero correction is no longer correct
_PLEASE_ZERO = 1 << 5
_AVERAGE = Setting("SENS:FUNC", '"POW:AVG"', replies=("POW:AVG", "POWER:AVG"))
_TRACE = Setting("SENS:FUNC", '"XTIM:POW"', replies=("XTIM:POW", "XTIME:POW"))


class _Nrp(PowerMeter):
    """Read in ASCII: the same byte order setting is little-endian on a sensor and big-endian on a base unit."""

    maker_pattern = ROHDE_SCHWARZ
    # Each sample is two apertures, with the sensor's polarity reversed between them.
    sample_s, most_samples = 2 * _APERTURE_S, 65536

    @property
    def _suffix(self) -> str:
        return str(self.channel) if self.channels > 1 else ""

    def _preset(self) -> None:
        sense = f"SENS{self._suffix}"
        self._complete("*RST", RESET_S)
        self._apply(
            [
                Setting(f"INIT{self._suffix}:CONT", False),
                Setting("FORM", "ASC"),
                # Watts stay a number when noise takes the reading below zero; dBm do not.
                Setting(f"UNIT{self._suffix}:POW", "W"),
                Setting(f"{sense}:AVER:COUN:AUTO", False),
                Setting(f"{sense}:AVER:STAT", True),
                Setting(f"{sense}:AVER:TCON", "REP"),
                Setting(f"{sense}:POW:AVG:APER", _APERTURE_S),
                Setting(f"{sense}:CORR:OFFS:STAT", False),
                Setting(f"{sense}:CORR:DCYC:STAT", False),
            ]
        )

    def _measure(self, time_s: float) -> MeterReading:
        self._complete(f"INIT{self._suffix}:IMM", 2 * time_s)
        # FETCh gives the last valid result, so the start must be known to have worked.
        self._raise_errors("the start of a measurement")
        self._await_result(time_s)
        query = f"FETCH{self._suffix}?"
        power_w = self._numbers(self.link.query(query).split(",")[0], query, 1)[0]
        self._unchanged(f"SENS{self._suffix}:AVER:COUN:AUTO")
        self._raise_errors("a reading")
        return MeterReading(float(power_w) * 1000, time_s, overload=None)

    def _await_result(self, time_s: float) -> None:
        raise NotImplementedError

    def _check_power_status(self, corrupt: int, please_zero: int) -> None:
        condition = self._bits("STAT:QUES:POW:COND?")
        if condition & corrupt:
            raise self._failed("calls its reading corrupt")
        if condition & please_zero:
            raise self._failed("says that its zero is no longer correct; zero it with the transmitter off")


class NrpSensor(_Nrp, BurstSensor):
    """NRPxxS(N), NRPxxA(N), NRPxxT(N) and NRPxxP."""

    driver = "rs-nrp-sensor"
    model_pattern = r"NRP\d+[SATP]"
    # A three-path sensor resolves 10 µs, and the oldest record 5 ms before a trigger.
    shortest_trace_s, longest_trace_s, most_before_trigger_s = 0.01, 2.5, 0.004
    _has_trace: bool | None = None

    @property
    def least_burst_dbm(self) -> float:
        # The lowest trigger level of an NRPxxS is 30 dB above the bottom of its range.
        return self.sensor.bottom_dbm + 40

    def has_trace(self) -> bool:
        """A thermal sensor is too slow. Any other is asked, once."""
        if re.match(r"NRP\d+T", self.identity.model.upper()):
            return False
        if self._has_trace is None:
            self._leave_trace()
            try:
                self._in_turn([_TRACE, _AVERAGE])
            except CommandError:
                self._has_trace = False
            else:
                self._has_trace = True
        return self._has_trace

    def _trace_mode(self) -> Sequence[Setting]:
        # Otherwise a trace is made of two captures, with the polarity reversed between them.
        return [_TRACE, Setting("SENS:TRAC:REAL", True), Setting("SENS:TRAC:POIN", self.points)]

    def _average_mode(self) -> Sequence[Setting]:
        return [*self._trigger(None), _AVERAGE]

    def _trigger(self, level_mw: float | None) -> Sequence[Setting]:
        if level_mw is None:
            return [Setting("TRIG:SOUR", "IMM")]
        # In watts, whatever UNIT:POW says.
        level_w = min(level_mw, 10 ** (self.sensor.top_dbm / 10)) / 1000
        return [Setting("TRIG:SOUR", "INT"), Setting("TRIG:LEV", float(f"{level_w:.3g}"), 0.02)]

    def _trace_w(self) -> NDArray[np.float64]:
        self._await_result(0.0)
        return self._numbers(self.link.query("FETCH?"), "FETCH?", self.points)

    def _preset(self) -> None:
        super()._preset()
        self._apply([Setting("TRIG:SOUR", "IMM"), _AVERAGE])
        # A sensor with its own attenuator needs its S-parameter set, so this is recorded and left as it is.
        self.settings["SENS:CORR:SPD:STAT"] = self.link.query("SENS:CORR:SPD:STAT?")

    def _frequency(self, frequency_hz: float) -> Setting:
        return Setting("SENS:FREQ", frequency_hz)

    def _await_result(self, time_s: float) -> None:
        self._check_power_status(_CORRUPT, _PLEASE_ZERO)
        # A static error lasts as long as its cause, and can begin at any time. It is not in the error queue.
        static = self.link.query("SYST:SERR?")
        if not (code := re.match(r"([+-]?\d+)\s*(,|$)", static)):
            raise self.link.out_of_step(f'the reply to SYST:SERR? is no error entry: "{static[:80]}"')
        if int(code[1]):
            raise self._failed(f"has the static error {static[:200]}, so its reading may be wrong; remove the cause")

    def _zero(self) -> None:
        self._complete("CAL:ZERO:AUTO ONCE", ZERO_S)
        if self._bits("STAT:QUES:CAL:COND?") & _ZERO_FAILED:
            self.errors()
            raise self._failed("could not be zeroed, which needs the transmitter off")


def _stated_range(items: Mapping[str, str]) -> SensorRange | None:
    """The range that a sensor gives for itself, in watts."""
    try:
        bottom_dbm, top_dbm = (10 * math.log10(1000 * float(items[key])) for key in ("MINPOWER", "MAXPOWER"))
    except (KeyError, ValueError):
        return None
    return SensorRange(round(bottom_dbm, 1), round(top_dbm, 1)) if -100 < bottom_dbm < top_dbm < 60 else None


class NrpBaseUnit(_Nrp):
    """NRX, NRP2 and NRP."""

    driver = "rs-nrp-base"
    model_pattern = "NRX|NRP2?$"
    channels = 4

    @property
    def _is_nrx(self) -> bool:
        return self.identity.model.upper().startswith("NRX")

    def _preset(self) -> None:
        super()._preset()
        reply = self.link.query(f"SYST:SENS{self.channel}:INFO?")
        items = {key.strip().upper(): value.strip() for key, value in re.findall(r'([^",:]+):([^",]*)', reply)}
        self._recognise(items.get("TYPE") or "sensor of no stated type")
        if not self.sensor_known and (stated := _stated_range(items)):
            self.sensor, self.sensor_known, self.max_input_dbm = stated, True, stated.top_dbm

    def _frequency(self, frequency_hz: float) -> Setting:
        return Setting(f"SENS{self.channel}:FREQ:CW", frequency_hz)

    def _await_result(self, time_s: float) -> None:
        self._poll(lambda: not self._bits("STAT:OPER:MEAS:SUMM:COND?") & 1 << self.channel, time_s, "the measurement")
        # Bits 1 to 4 are the channels' data. Bits 5 to 8 ask for a zero, but on an NRX are other sensors' data.
        self._check_power_status(1 << self.channel, 0 if self._is_nrx else _PLEASE_ZERO << self.channel - 1)

    def _zero(self) -> None:
        if self._is_nrx:
            self._complete(f"CAL{self.channel}:ZERO ONCE", ZERO_S)
            return
        super()._zero()
        # Zeroing goes on after the command has returned.
        self._poll(lambda: self.link.query(f"CAL{self.channel}:ZERO:AUTO?") not in ("ON", "1"), ZERO_S, "zeroing")
