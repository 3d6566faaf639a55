"""Espressif's cert_test example. Its replies repeat what was asked, whatever the amplifier can give."""

from collections.abc import Mapping

from rfmeas_sims.radios.channels import BLE_CHANNELS, ble_hz
from rfmeas_sims.radios.shell import Shell, whole_number

Options = Mapping[str, int]

_UNRECOGNIZED = "Unrecognized command"
_FAILED = "Command returned non-zero error code: 0x1 (ERROR)"
# Each command's options in their legacy order, with a name and a default. The default powers are low on purpose.
_OPTIONS = {
    "esp_tx": {
        "-n": ("channel", 1), "-r": ("rate", 0), "-p": ("attenuation", 40),
        "-l": ("length", 1000), "-d": ("delay", 1000), "-c": ("count", 0),
    },
    "esp_ble_tx": {
        "-p": ("level", 0), "-n": ("channel", 1), "-l": ("length", 37), "-t": ("type", 2),
        "-s": ("syncword", 0x71764129), "-r": ("rate", 0), "-m": ("count", 0),
    },
    "wifiscwout": {"-e": ("enable", 1), "-c": ("channel", 1), "-p": ("attenuation", 40)},
    "bt_tx_tone": {"-e": ("enable", 1), "-n": ("channel", 1), "-p": ("attenuation", 40)},
}  # fmt: skip
_WIFI_CHANNELS = range(1, 15)
_WIFI_RATES = (*range(4), *range(0x8, 0x18))
_ATTENUATIONS = range(256)
_ENDINGS = {"esp_tx": "Tx Over 0x0", "esp_ble_tx": "rw done! e22e"}


class CertTest(Shell):
    prompt = "\x1b[0;32mphy> \x1b[0m"

    def boot(self) -> None:
        self._running: str | None = None
        self._late: list[str] = []
        self._clock_ms = 300

    def answer(self, line: str) -> list[str]:
        name, *words = line.split()
        if "legacy-commands" in self.traits:
            name = {"fcc_le_tx": "esp_ble_tx", "esp_ble_tx": ""}.get(name, name)
        if name in _OPTIONS:
            return self._with_options(name, words)
        match name, words:
            case "tx_contin_en", ["0" | "1" as state]:
                return [self._log("Tx continuous test!" if state == "1" else "Tx packet test!")]
            case "cbw40m_en", ["0" | "1" as state]:
                return [self._log(f"cbw40m_en: {state}")]
            case "cmdstop", []:
                # It does not stop a tone.
                if self._running in _ENDINGS:
                    self._end(self._running)
                return []
        return [_FAILED if name in ("tx_contin_en", "cbw40m_en", "cmdstop") else _UNRECOGNIZED]

    def refusal(self, line: str) -> list[str]:
        return [_FAILED]

    def after_prompt(self) -> list[str]:
        late, self._late = self._late, []
        return late

    def _with_options(self, name: str, words: list[str]) -> list[str]:
        known = _OPTIONS[name]
        if "legacy-commands" in self.traits:
            flags, values = list(known), words
        else:
            flags, values = words[::2], words[1::2]
        numbers = [number for word in values if (number := whole_number(word)) is not None]
        if not len(flags) == len(values) == len(numbers) or not set(flags) <= set(known):
            return [_FAILED]
        given = dict(zip(flags, numbers, strict=True))
        options = {key: given.get(flag, default) for flag, (key, default) in known.items()}
        warnings = [
            self._log(f"Default {key} is {default}", warning=True)
            for flag, (key, default) in known.items()
            if flag not in given
        ]
        if not _in_range(name, options) or (self._running and options.get("enable", 1)):
            return [*warnings, _FAILED]
        if name in _ENDINGS:
            self._packets(name, options)
            return warnings
        return [*warnings, self._log(self._tone(name, options))]

    def _packets(self, name: str, options: Options) -> None:
        if name == "esp_tx":
            self.start(_wifi_hz(options["channel"]), below_highest_db=options["attenuation"] / 4)
            text = "Wifi tx out: chan={channel}, rate=0x{rate:x}, BK={attenuation}, len={length}, delay={delay}, "
            text += "tx_num={count}"
        else:
            highest_level = max(0, min(8 + round(self.world.highest_dbm / 3), 15))
            self.start(ble_hz(options["channel"]), below_highest_db=3 * max(highest_level - options["level"], 0))
            text = "ble_tx:pwr={level},chan={channel},len={length},type={type},syncw=0x{syncword:x},rate={rate},"
            text += "txnum={count}"
        self._running = name
        self._late.append(self._log(text.format_map(options)))
        # A counted run is over before anyone could measure it.
        if options["count"]:
            self._end(name)

    def _tone(self, name: str, options: Options) -> str:
        wifi, channel, below_db = name == "wifiscwout", options["channel"], options["attenuation"] / 4
        if not options["enable"]:
            if self._running == name:
                self.stop()
                self._running = None
            return "wifi single carrier tx stop" if wifi else "BT TX TONE STOP!"
        self.start(_wifi_hz(channel) if wifi else (2402 + channel) * 1e6, carrier=True, below_highest_db=below_db)
        self._running = name
        if wifi:
            return f"wifi single carrier tx start: chan={channel}, pwr={self.highest_dbm:g}-{below_db:.1f}"
        return "BT TX TONE START!"

    def _end(self, name: str) -> None:
        self.stop()
        self._running = None
        self._late.append(self._log(_ENDINGS[name]))

    def _log(self, text: str, *, warning: bool = False) -> str:
        self._clock_ms += 10
        colour, letter = (33, "W") if warning else (32, "I")
        return f"\x1b[0;{colour}m{letter} ({self._clock_ms}) phy: {text}\x1b[0m"


def _in_range(name: str, options: Options) -> bool:
    if min(options.values()) < 0 or options.get("attenuation", 0) not in _ATTENUATIONS:
        return False
    channel = options["channel"]
    if name == "esp_ble_tx":
        return channel in BLE_CHANNELS and options["rate"] <= 3 and options["length"] <= 255
    if name == "bt_tx_tone":
        return channel <= 78
    return channel in _WIFI_CHANNELS and options.get("rate", 0) in _WIFI_RATES


def _wifi_hz(channel: int) -> float:
    return (2484 if channel == 14 else 2407 + 5 * channel) * 1e6
