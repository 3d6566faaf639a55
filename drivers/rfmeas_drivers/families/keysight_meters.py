"""Keysight EPM and P-series meters, and U2000 sensors."""

import re

from rfmeas_drivers.errors import CommandError
from rfmeas_drivers.instrument import RESET_S, Setting
from rfmeas_drivers.meter import MeterReading, PowerMeter

KEYSIGHT = "KEYSIGHT|AGILENT|HEWLETT"
#: A sensor with an EEPROM gives its model. An 8480-series one has none, and gives only the letter of its range.
_8480_SERIES = r"[ABDH]$|(HP)?[QRVW]?848\d"
_NO_FACTORS = (
    "which holds no calibration factors, so its level would be wrong at any frequency but the reference's. "
    "Use a sensor that holds its own, such as an E-series or P-series one"
)


class KeysightMeter(PowerMeter):
    """N1913A and N1914A (EPM); N1911A and N1912A (P-series)."""

    driver = "keysight-meter"
    maker_pattern = KEYSIGHT
    model_pattern = "N191[1-4]"
    channels = 2
    # At the NORMal rate.
    sample_s, most_samples = 0.05, 1024

    def _preset(self) -> None:
        sense = f"SENS{self.channel}"
        self._complete("*RST", RESET_S)
        # The suffix of CONF and FETC is a display window; the source list names the channel.
        self.link.write(f"CONF1:POW:AC DEF,3,(@{self.channel})")
        self._select_average_path()
        self._apply(
            [
                Setting(f"INIT{self.channel}:CONT", False),
                Setting(f"TRIG{self.channel}:SOUR", "IMM"),
                Setting("FORM", "ASC"),
                # Watts stay a number when noise takes the reading below zero; dBm do not.
                Setting("UNIT1:POW", "W"),
                Setting(f"{sense}:AVER:STAT", True),
                Setting(f"{sense}:CORR:GAIN2:STAT", False),
                Setting(f"{sense}:MRAT", "NORM"),
            ]
        )
        # No duty value is ever written: that would turn the correction on. The offset table outlives a reset.
        for header in (f"{sense}:CORR:DCYC:STAT", f"{sense}:CORR:CSET2:STAT", "CALC1:GAIN:STAT", "CALC1:REL:STAT"):
            self._turn_off_if_present(header)
        self._check_sensor()

    def _select_average_path(self) -> None:
        """For a sensor that also has a peak mode."""

    def _check_sensor(self) -> None:
        """A table in the meter is no way out: nothing shows that it is this sensor's, and the factory's are not."""
        header = f"SERV:SENS{self.channel}:TYPE"
        sensor = self.settings[header] = self.link.query(f"{header}?").strip("\"' ")
        self._recognise(sensor)
        if re.match(_8480_SERIES, sensor.upper()):
            raise self._failed(f"has an 8480-series sensor (type {sensor}), {_NO_FACTORS}")
        if sensor.upper().startswith("N848"):
            # Option CFT takes away the calibration factors, and with them the choice of range.
            try:
                self._apply([Setting(f"SENS{self.channel}:POW:AC:RANG:AUTO", True)])
            except CommandError as error:
                raise self._failed(f"seems to have an {sensor} with option CFT, {_NO_FACTORS}") from error

    def _frequency(self, frequency_hz: float) -> Setting:
        return Setting(f"SENS{self.channel}:FREQ", frequency_hz, 1e-4)

    def _measure(self, time_s: float) -> MeterReading:
        # READ? starts a measurement and waits for it, so it cannot give an old one.
        power_w = self._number("READ1?", busy_s=2 * time_s)
        self._unchanged("UNIT1:POW")
        # A number comes back even with -231, so the queue decides whether it counts.
        errors = self.errors()
        if others := [error for error in errors if "overload" not in error.lower()]:
            raise self._failed(f"reported {'; '.join(others)} after a reading")
        return MeterReading(power_w * 1000, time_s, overload=bool(errors))


class KeysightSensor(KeysightMeter):
    """U2000, U2020 X and U2040 X sensors on USB."""

    driver = "keysight-usb-sensor"
    model_pattern = "U20[0-6]"
    channels = 1

    def _select_average_path(self) -> None:
        if not self.identity.model.upper().startswith("U200"):
            self._raise_errors("the reset")
            # Some X-series sensors have no peak mode to leave.
            self._set_if_present(Setting("DET:FUNC", "AVER"))

    def _check_sensor(self) -> None:
        """Each holds its own calibration factors."""
