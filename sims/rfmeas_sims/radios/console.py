"""A maker's own console, which knows just the lines that the bench file gives."""

import math
import re
from contextlib import suppress

from rfmeas_sims.radios.shell import Shell

_PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_HERTZ = {"frequency_hz": 1.0, "frequency_khz": 1e3, "frequency_mhz": 1e6}
_POWER, _TAKEN = "power_dbm", "taken_dbm"


class Console(Shell):
    def boot(self) -> None:
        self._values: dict[str, str] = {}
        self._frequency_hz: float | None = None
        # With no line that sets it, the power is the product's own.
        self._sets_power = any(_POWER in _names(send) for send, _ in self.placement.on)

    @property
    def highest_dbm(self) -> float:
        return round(self.world.highest_dbm, 2)

    @property
    def level_dbm(self) -> float:
        if not self._sets_power:
            return self.highest_dbm
        return min(float(self._values[_POWER]), self.highest_dbm) if _POWER in self._values else super().level_dbm

    def answer(self, line: str) -> list[str]:
        on, off = self.placement.on, self.placement.off
        # A line that is in both lists is taken as the one that is due, and "tx 0" goes before "tx {power_dbm}".
        lists = (off, on) if self.transmitting else (on, off)
        known = [(lines, *each) for lines in lists for each in lines]
        for lines, send, expect in sorted(known, key=lambda each: len(_names(each[1]))):
            if (values := _values_in(line, send)) is None:
                continue
            self._values |= values
            for name in values.keys() & _HERTZ.keys():
                self._frequency_hz = float(values[name]) * _HERTZ[name]
            if lines is on and send == on[-1][0]:
                if frequency_hz := self._frequency_hz or self.world.nominal_hz:
                    self.start(frequency_hz)
            elif off and send == off[-1][0]:
                self.stop()
            return [_PLACEHOLDER.sub(self._filled, expect)]
        return self.refusal(line)

    def refusal(self, line: str) -> list[str]:
        return ["ERROR"]

    def _filled(self, placeholder: re.Match[str]) -> str:
        name, form = placeholder.groups()
        if name == _TAKEN:
            return f"{self.level_dbm:g}"
        if name in _HERTZ and (frequency_hz := self._frequency_hz or self.world.nominal_hz):
            text = self._values.get(name, f"{frequency_hz / _HERTZ[name]:.12g}")
        else:
            text = self._values.get(name, placeholder[0])
        with suppress(ValueError):
            return format(float(text), form) if form else text
        return text


def _names(template: str) -> list[str]:
    return [name for name, _ in _PLACEHOLDER.findall(template)]


def _values_in(line: str, template: str) -> dict[str, str] | None:
    """What stands for each placeholder, or None if this is another line or a figure makes no sense."""
    literals = _PLACEHOLDER.split(template.strip())[::3]
    if not (found := re.fullmatch("(.+?)".join(map(re.escape, literals)), line)):
        return None
    values = dict(zip(_names(template), found.groups(), strict=True))
    try:
        tuned = all(0 < float(values[name]) < math.inf for name in values.keys() & _HERTZ.keys())
        return values if tuned and abs(float(values.get(_POWER, 0))) <= 200 else None
    except ValueError:
        return None
