"""The Keysight (Agilent) MXG N5182A, with the 6 GHz option."""

from rfmeas_sims.roles.generator import Generator
from rfmeas_sims.scpi.commands import Command, itself, question, setting
from rfmeas_sims.scpi.dialect import Dialect
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, HERTZ, Number


def _real(value: float) -> str:
    return f"{value:+.13E}"


class Mxg(Generator):
    dialect = Dialect(real=_real)
    frequencies = Number(100e3, 6e9, 6e9, _real, HERTZ)
    levels = Number(-110, 17, -110, _real, DBM)

    @classmethod
    def own_settings(cls) -> list[Command]:
        return [
            setting(":OUTPut:MODulation[:STATe]", BOOLEAN, itself, "modulation_on"),
            question("*OPT", lambda _: "506"),
        ]
