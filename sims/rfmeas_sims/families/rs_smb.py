"""The R&S SMB100A, with the 6 GHz option."""

from rfmeas_sims.roles.generator import Generator
from rfmeas_sims.scpi.commands import Command, itself, question, setting
from rfmeas_sims.scpi.dialect import ROHDE_SCHWARZ, plain
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, HERTZ, Number

_LIMITS = Number(-145, 30, 30, plain, DBM, refuses=True)
_LEFT_LIMIT_DBM, _USER_CORRECTION_DB = -25.0, 2.0


class Smb(Generator):
    dialect = ROHDE_SCHWARZ
    possible_traits = (*Generator.possible_traits, "level-limit", "user-correction")
    frequencies = Number(9e3, 6e9, 1e9, plain, HERTZ, refuses=True)
    levels = Number(-145, 18, -30, plain, DBM, refuses=True)

    def power_on(self) -> None:
        self.limit_dbm = _LEFT_LIMIT_DBM if "level-limit" in self.traits else _LIMITS.default  # it outlives a reset
        super().power_on()
        self.correction_on = "user-correction" in self.traits

    def restore_defaults(self) -> None:
        self.correction_on = False
        super().restore_defaults()

    @property
    def levelled_dbm(self) -> float:
        """The limit clips with no error, and the level still reads back as it was set."""
        return min(self.connector_dbm + _USER_CORRECTION_DB * self.correction_on, self.limit_dbm)

    @classmethod
    def own_settings(cls) -> list[Command]:
        return [
            setting("[:SOURce<1-1>]:POWer:POWer", cls.levels, itself, "connector_dbm"),
            setting("[:SOURce<1-1>]:POWer:LIMit[:AMPLitude]", _LIMITS, itself, "limit_dbm"),
            setting("[:SOURce<1-1>]:CORRection[:STATe]", BOOLEAN, itself, "correction_on"),
            setting("[:SOURce<1-1>]:MODulation[:ALL][:STATe]", BOOLEAN, itself, "modulation_on"),
            question("*OPT", lambda _: "SMB-B106"),
        ]
