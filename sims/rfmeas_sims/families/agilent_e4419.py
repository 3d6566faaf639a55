"""The Agilent E4419B: the N1914A's forerunner, with two windows, a speed in place of a rate, and an older language."""

from rfmeas_sims.families.keysight_meter import CAL_FACTOR, KeysightMeter
from rfmeas_sims.instrument import table_of
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import (
    Call,
    Command,
    CommandTable,
    fitted,
    followed_by,
    itself,
    numbered,
    question,
    setting,
)
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.parameters import Choice

_RATES = {"20": "NORM", "40": "DOUB", "200": "FAST"}
_LANGUAGE = setting(":SYSTem:LANGuage", Choice("SCPI|HP438A"), itself, "language")


class E4419(KeysightMeter):
    possible_traits = (*KeysightMeter.possible_traits, "438a-language")
    window_count = 2

    def power_on(self) -> None:
        super().power_on()
        self.language = "HP438A" if "438a-language" in self.traits else "SCPI"  # it outlives a reset

    @property
    def commands(self) -> CommandTable:
        return super().commands if self.language == "SCPI" else table_of(_while_emulating)

    def set_speed(self, call: Call) -> None:
        if (speed := call.take(1, 1)[0]) not in _RATES:
            raise ScpiError(errors.ILLEGAL_VALUE)
        self.senses[call.suffix].rate = _RATES[speed]

    def speed(self, call: Call) -> str:
        return next(f"+{speed}" for speed, rate in _RATES.items() if rate == self.senses[call.suffix].rate)

    @classmethod
    def command_list(cls) -> list[Command]:
        shared = [command for command in super().command_list() if "MRATe" not in command.pattern]
        reference = setting(":CALibration<1-2>:RCFactor", CAL_FACTOR, numbered("senses"), "reference_percent")
        return [
            _LANGUAGE,
            *followed_by(cls.invalidate, Command("[:SENSe<1-2>]:SPEed", cls.set_speed, cls.speed)),
            fitted(cls.lacks_factors, reference),
            *(fitted(cls.lacks_factors, each) if "CFACtor" in each.pattern else each for each in shared),
        ]


def _while_emulating() -> list[Command]:
    """The 438A's own commands are not simulated."""
    return [_LANGUAGE, question("*IDN", lambda meter: str(meter.identity))]
