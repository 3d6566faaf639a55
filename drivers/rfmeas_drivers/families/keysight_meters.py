"""Keysight EPM and P-series meters, and USB and LAN sensors."""

import re

from rfmeas_drivers.families.makers import KEYSIGHT
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import RESET_S
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.meter import MeterReading, PowerMeter
from rfmeas_drivers.setting import Setting

#: A sensor with an EEPROM gives its model. An 8480-series one has none, and gives only the letter of its range.
_8480_SERIES = r"[ABDH]$|(HP)?[QRVW]?848\d"
_NO_FACTORS = (
    "which holds no calibration factors, so its level would be wrong at any frequency but the reference's. "
    "Give those on its label as cal_factors in the bench file"
)
_ONE_CHANNEL = "N191[13]|E441[68]"
_LANGUAGE_S = 0.1


class KeysightMeter(PowerMeter):
    """N1913A and N1914A (EPM); N1911A and N1912A (P-series); E4416A to E4419B (EPM-P and the older EPM)."""

    driver = "keysight-meter"
    maker_pattern = KEYSIGHT
    model_pattern = "N191[1-4]|E441[6-9]"
    channels = 2
    # At the NORMal rate.
    sample_s, most_samples = 0.05, 1024

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link, identity)
        self._older = identity.model.upper().startswith("E441")
        if re.match(_ONE_CHANNEL, identity.model.upper()):
            self.channels = 1

    def reset(self) -> None:
        """An older meter may have been left speaking the language of a 437B or 438A."""
        if self._older:
            self.link.write("SYST:LANG SCPI")
            self.link.pause(_LANGUAGE_S)
        super().reset()

    def _preset(self) -> None:
        sense = f"SENS{self.channel}"
        self.needs_cal_factors = False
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
                Setting(f"{sense}:SPE", 20) if self._older else Setting(f"{sense}:MRAT", "NORM"),
            ]
        )
        # No duty value is ever written: that would turn the correction on. The offset table outlives a reset.
        for header in (f"{sense}:CORR:DCYC:STAT", f"{sense}:CORR:CSET2:STAT", "CALC1:GAIN:STAT", "CALC1:REL:STAT"):
            self._turn_off_if_present(header)
        # Step detection would start the average again at each burst.
        self._turn_off_if_present(f"{sense}:AVER:SDET")
        self._check_sensor()

    def _select_average_path(self) -> None:
        """For a sensor that also has a peak mode."""

    def _check_sensor(self) -> None:
        header = f"SERV:SENS{self.channel}:TYPE"
        sensor = self.settings[header] = self.link.query(f"{header}?").strip("\"' ")
        self._recognise(sensor)
        if re.match(_8480_SERIES, sensor.upper()):
            self._use_cal_factors(f"has an 8480-series sensor (type {sensor})")
        elif sensor.upper().startswith("N848") and self._has_option_cft():
            self._use_cal_factors(f"seems to have an {sensor} with option CFT")

    def _has_option_cft(self) -> bool:
        """It takes away the calibration factors, and with them the choice of range."""
        self.link.write(f"SENS{self.channel}:POW:AC:RANG:AUTO ON")
        return bool(self.errors())

    def _use_cal_factors(self, what: str) -> None:
        """A table in the meter is no way out: nothing shows that it is this sensor's, and the factory's are not."""
        if not self.cal_factors:
            raise self._failed(f"{what}, {_NO_FACTORS}")
        self.needs_cal_factors = True
        # The table outlives a reset, and while it is on a factor is refused.
        self._apply([Setting(f"SENS{self.channel}:CORR:CSET1:STAT", False)])

    def _sensor_settings(self, frequency_hz: float) -> list[Setting]:
        if self.cal_factors:
            # A label gives tenths of a per cent.
            return [Setting(f"SENS{self.channel}:CORR:CFAC", round(self.cal_factors(frequency_hz), 1), 1e-4)]
        if self.sensor.switch_dbm is None:
            return []
        header = f"SENS{self.channel}:POW:AC:RANG"
        if self.upper_path:
            return [Setting(f"{header}:AUTO", False), Setting(header, 1)]
        self._release(header)
        return [Setting(f"{header}:AUTO", True)]

    def _frequency(self, frequency_hz: float) -> Setting:
        return Setting(f"SENS{self.channel}:FREQ", frequency_hz, 1e-4)

    def _measure(self, time_s: float) -> MeterReading:
        # READ? starts a measurement and waits for it, so it cannot give an old one.
        power_w = self._number("READ1?", busy_s=2 * time_s)
        self._unchanged("UNIT1:POW")
        # A number comes back even with -231, so the queue decides whether it counts.
        errors = self.errors()
        if others := [error for error in errors if "overload" not in error.lower()]:
            raise self._reported(others, "a reading")
        return MeterReading(power_w * 1000, time_s, overload=bool(errors))


class KeysightSensor(KeysightMeter):
    """U2000, U8480, and the U2040 to U2060 and L2050 to L2060 X-series."""

    driver = "keysight-usb-sensor"
    model_pattern = "U20[0-6]|L20[56]|U848"
    channels = 1

    def _select_average_path(self) -> None:
        if not self.identity.model.upper().startswith("U200"):
            self._raise_errors("the reset")
            # Some X-series sensors have no peak mode to leave.
            self._set_if_present(Setting("DET:FUNC", "AVER"))

    def _check_sensor(self) -> None:
        """Each holds its own calibration factors."""

    def _zero(self) -> None:
        # The default, a zero behind the sensor's own switch, is too coarse for the lower half of its range.
        self._set_if_present(Setting("CAL:ZERO:TYPE", "EXT"))
        super()._zero()
