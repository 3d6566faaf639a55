"""The Keysight U2000 USB sensor: a meter of one channel, average-only unless it has the trait `peak-sensor`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from rfmeas_sims.families.keysight_meter import E9304A, KeysightMeter
from rfmeas_sims.physics.sensor import Sensor
from rfmeas_sims.scpi.commands import (
    Command,
    itself,
    setting,
)
from rfmeas_sims.scpi.parameters import Choice


class U2000(KeysightMeter):
    channel_count = 1
    window_count = 1
    highest_hz = 26.5e9
    possible_traits: ClassVar[tuple[str, ...]] = ("peak-sensor",)
    sensor = replace(E9304A, switch_dbm=-7)
    sensor_traits: ClassVar[Mapping[str, Sensor]] = {"peak-sensor": replace(E9304A, switch_dbm=None)}

    def sensor_type(self, _number: int) -> str:
        return self.identity.model

    def restore_defaults(self) -> None:
        super().restore_defaults()
        self.zero_type = "INT"

    def zero(self, number: int, *, isolated: bool = False) -> None:
        super().zero(number, isolated=self.zero_type == "INT")

    @classmethod
    def command_list(cls) -> list[Command]:
        zero_type = setting(":CALibration<1-1>:ZERO:TYPE", Choice("INTernal|EXTernal"), itself, "zero_type")
        return [*super().command_list(), zero_type]
