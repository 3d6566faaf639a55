"""Nordic's radio_test sample, on the Zephyr shell."""

from collections.abc import Callable

from rfmeas_sims.radios.channels import IEEE_802154_CHANNELS, ieee_802154_hz
from rfmeas_sims.radios.shell import ZEPHYR_PROMPT, Shell, whole_number

_IEEE = "ieee802154_250Kbit"
_RATES = ("ble_1Mbit", "ble_2Mbit", "ble_lr125Kbit", "ble_lr500Kbit", "nrf_1Mbit", "nrf_2Mbit", _IEEE)
_PATTERNS = ("pattern_random", "pattern_11110000", "pattern_11001100")
# Assumed: only the duty is documented.
_DUTY_PERIOD_S = 0.01


class RadioTest(Shell):
    prompt = ZEPHYR_PROMPT

    def boot(self) -> None:
        self._rate, self._pattern, self._channel = _RATES[0], _PATTERNS[0], 0
        # Each command, and how many arguments it takes.
        self._commands: dict[str, tuple[Callable[..., list[str]], int]] = {
            "data_rate": (self._set_rate, 1),
            "output_power": (self._set_power, 1),
            "start_channel": (self._set_channel, 1),
            "transmit_pattern": (self._set_pattern, 1),
            "start_tx_modulated_carrier": (lambda: [*self._transmit(), "Start the modulated TX carrier"], 0),
            "start_tx_carrier": (lambda: [*self._transmit(carrier=True), "Start the TX carrier"], 0),
            "start_duty_cycle_modulated_tx": (self._start_duty_cycle, 1),
            "cancel": (self._cancel, 0),
            "parameters_print": (self._parameters, 0),
        }
        if "front-end" in self.traits:
            self._commands["total_output_power"] = self._set_total_power, 1

    @property
    def highest_dbm(self) -> float:
        # The names run from neg100dBm to pos10dBm.
        return max(-100, min(super().highest_dbm, 10))

    def answer(self, line: str) -> list[str]:
        name, *arguments = line.split()
        if name not in self._commands:
            return _error(f"{name}: command not found")
        command, count = self._commands[name]
        return command(*arguments) if len(arguments) == count else self.refusal(line)

    def refusal(self, line: str) -> list[str]:
        return _error(f"{line.split(maxsplit=1)[0]}: bad parameters count")

    def _set_rate(self, word: str) -> list[str]:
        if word not in _RATES:
            return _unknown(word)
        self._rate = word
        return [self._rate_line()]

    def _set_pattern(self, word: str) -> list[str]:
        if word not in _PATTERNS:
            return _unknown(word)
        self._pattern = word
        return [self._pattern_line()]

    def _set_power(self, word: str) -> list[str]:
        levels_dbm = {_power_name(each): each for each in self.levels_dbm}
        if word not in levels_dbm:
            return _unknown(word)
        self.take(levels_dbm[word])
        return [self._power_line()]

    def _set_total_power(self, word: str) -> list[str]:
        if (asked_dbm := whole_number(word)) is None:
            return _unknown(word)
        self.take(asked_dbm)
        return []

    def _set_channel(self, word: str) -> list[str]:
        if (channel := whole_number(word)) is None or not 0 <= channel <= 80:
            return _error("Channel must be between 0 and 80")
        self._channel = channel
        return [f"Start channel set to: {channel}"]

    def _start_duty_cycle(self, word: str) -> list[str]:
        if (percent := whole_number(word)) is None or not 1 <= percent <= 90:
            return _error("Duty cycle must be between 1 and 90.")
        return self._transmit(timing_s=(_DUTY_PERIOD_S * percent / 100, _DUTY_PERIOD_S))

    def _transmit(self, *, carrier: bool = False, timing_s: tuple[float, float] | None = None) -> list[str]:
        remarks = []
        if self._rate == _IEEE and self._channel not in IEEE_802154_CHANNELS:
            self._channel, remarks = 11, ["Channel set to 11"]
        # The maker asks for `cancel` first. Without it, take the worst case: the old signal stays.
        if not self.transmitting:
            frequency_hz = ieee_802154_hz(self._channel) if self._rate == _IEEE else (2400 + self._channel) * 1e6
            self.start(frequency_hz, carrier=carrier, timing_s=timing_s)
        return remarks

    def _cancel(self) -> list[str]:
        self.stop()
        return []

    def _parameters(self) -> list[str]:
        settings = [self._rate_line(), self._power_line(), self._pattern_line()]
        return ["Parameters:", *settings, f"Start Channel: {self._channel}"]

    def _rate_line(self) -> str:
        return f"Data rate: NRF_RADIO_MODE_{self._rate.upper()}"

    def _pattern_line(self) -> str:
        return f"Transmission pattern: TRANSMIT_{self._pattern.upper()}"

    def _power_line(self) -> str:
        if "old-replies" in self.traits:
            name = _power_name(self.level_dbm)
            return f"TX power: RADIO_TXPOWER_TXPOWER_{name[0].upper()}{name[1:]}"
        return f"TX power : {self.level_dbm:g} dBm"


def _power_name(level_dbm: float) -> str:
    return f"{'neg' if level_dbm < 0 else 'pos'}{abs(level_dbm):g}dBm"


def _unknown(word: str) -> list[str]:
    return _error(f"Unknown argument: {word}")


def _error(text: str) -> list[str]:
    return [f"\x1b[1;31m{text}\x1b[m"]
