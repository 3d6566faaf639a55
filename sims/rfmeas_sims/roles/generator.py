"""What every signal generator does: put out a carrier whose true level is not quite the one that was set."""

import math
from collections.abc import Callable
from typing import ClassVar

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.scpi.commands import Command, dependent, followed_by, itself, setting
from rfmeas_sims.scpi.mandatory import mandatory_commands
from rfmeas_sims.scpi.parameters import BOOLEAN, DBM, DECIBELS, Number

#: The true level is off by a fixed part and a ripple over frequency: together by 0.2 to 0.6 dB, up or down.
_FIXED_ERROR_DB, _RIPPLE_DB, _RIPPLE_PERIOD_HZ = 0.4, 0.2, 1.7e9
#: Pulse modulation by a square wave halves the mean power.
_PULSED_DB = -3.01


class Generator(Instrument):
    possible_leftovers = ("offset_db",)
    possible_traits: ClassVar[tuple[str, ...]] = ("output-left-on", "pulse-left-on")
    frequencies: ClassVar[Number]
    #: The range at the connector, which an offset shifts.
    levels: ClassVar[Number]

    def power_on(self) -> None:
        self._feed: Callable[[float, float | None], None] = lambda _frequency_hz, _power_dbm: None
        self._error_sign = int(self.rng.choice([-1, 1]))
        self._ripple_phase = float(self.rng.uniform(0, math.tau))
        self.restore_defaults()

    def restore_defaults(self) -> None:
        self.frequency_hz = self.frequencies.default
        self.connector_dbm = self.levels.default
        self.offset_db = 0.0
        self.output_on = self.pulse_on = False
        self.modulation_on = True  # the master switch, which does nothing until a modulation is on too
        self.publish()

    def inherit(self, leftovers: Leftovers) -> None:
        self.offset_db = leftovers.offset_db or 0.0
        self.output_on = "output-left-on" in self.traits
        self.pulse_on = "pulse-left-on" in self.traits

    def feed(self, output: Callable[[float, float | None], None]) -> None:
        """From now on, tell `output` the frequency and the true level, or None for off."""
        self._feed = output
        self.publish()

    def publish(self, _suffix: int = 1) -> None:
        ripple_db = _RIPPLE_DB * math.sin(math.tau * self.frequency_hz / _RIPPLE_PERIOD_HZ + self._ripple_phase)
        true_dbm = self.levelled_dbm + self._error_sign * _FIXED_ERROR_DB + ripple_db
        true_dbm += _PULSED_DB if self.pulse_on and self.modulation_on else 0.0
        self._feed(self.frequency_hz, true_dbm if self.output_on else None)

    @property
    def levelled_dbm(self) -> float:
        """What the generator means to put out."""
        return self.connector_dbm

    @property
    def shown_dbm(self) -> float:
        """The level after an amplifier or pad of `offset_db`, which the generator believes to be there."""
        return self.connector_dbm + self.offset_db

    @shown_dbm.setter
    def shown_dbm(self, level_dbm: float) -> None:
        self.connector_dbm = level_dbm - self.offset_db

    def shown_levels(self) -> Number:
        levels = self.levels
        low, high, default = (each + self.offset_db for each in (levels.low, levels.high, levels.default))
        return Number(low, high, default, levels.form, DBM, refuses=levels.refuses)

    @classmethod
    def own_settings(cls) -> list[Command]:
        return []

    @classmethod
    def command_list(cls) -> list[Command]:
        offsets = Number(-100, 100, 0, cls.dialect.real, DECIBELS, refuses=cls.levels.refuses)
        level = "[:SOURce<1-1>]:POWer[:LEVel][:IMMediate]"
        settings = followed_by(
            cls.publish,
            setting("[:SOURce<1-1>]:FREQuency[:CW|FIXed]", cls.frequencies, itself, "frequency_hz"),
            dependent(f"{level}[:AMPLitude]", cls.shown_levels, itself, "shown_dbm"),
            setting(f"{level}:OFFSet", offsets, itself, "offset_db"),
            setting(":OUTPut<1-1>[:STATe]", BOOLEAN, itself, "output_on"),
            setting("[:SOURce<1-1>]:PULM:STATe", BOOLEAN, itself, "pulse_on"),
            *cls.own_settings(),
        )
        return [*settings, *mandatory_commands(cls.dialect)]
