"""An average-power meter: channels, triggers, readings and zeroing.

The scene reaches channel 1. Any other channel has a sensor with nothing connected.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.physics.sensor import Sensor, SensorReading
from rfmeas_sims.physics.signal import SILENCE, Signal
from rfmeas_sims.scpi import errors
from rfmeas_sims.scpi.commands import Call, Command, event, numbered, numbered_event, setting
from rfmeas_sims.scpi.errors import ScpiError
from rfmeas_sims.scpi.parameters import BOOLEAN, Choice

CALIBRATING, MEASURING, _WAITING_FOR_TRIGGER = 1 << 0, 1 << 4, 1 << 5
POWER_QUESTIONABLE, CALIBRATION_QUESTIONABLE = 1 << 3, 1 << 8
CHANNEL = numbered("channels")
_ZEROING_S = 4.0
# Auto averaging: the count for a mean power of at least so many mW.
_AUTO_COUNTS = ((1e-4, 4), (1e-5, 16), (1e-6, 64), (0.0, 256))


@dataclass(slots=True)
class Channel:
    frequency_hz: float = 50e6
    averaging: bool = True
    offset_db: float = 0.0
    offset_on: bool = False
    duty_percent: float = 1.0
    duty_on: bool = False
    continuous: bool = False
    trigger_source: str = "IMM"
    trigger_count: int = 1
    armed: bool = False
    results_mw: tuple[float, ...] = ()

    @property
    def loss_db(self) -> float:
        return 0.0 - self.offset_db

    @loss_db.setter
    def loss_db(self, loss_db: float) -> None:
        self.offset_db = 0.0 - loss_db

    @property
    def offset_gain(self) -> float:
        return 10 ** (self.offset_db / 10) if self.offset_on else 1.0

    @property
    def duty_gain(self) -> float:
        return 100 / self.duty_percent if self.duty_on else 1.0

    @property
    def triggers_itself(self) -> bool:
        return self.trigger_source in ("IMM", "INT")


class Meter(Instrument):
    sensor: Sensor  # the usual one, unless a trait names another
    sensor_traits: ClassVar[Mapping[str, Sensor]] = {}  # each must be among `possible_traits` too
    channel_count: ClassVar[int]
    keeps_last_result: ClassVar[bool] = False  # until the next is ready

    @abstractmethod
    def window_s(self, number: int) -> float:
        """How long one reading averages."""

    @abstractmethod
    def zeroed(self, *, failed: bool) -> None:
        """Shows how a zeroing ended. Also called as one starts, to take back an earlier failure."""

    def power_on(self) -> None:
        self.numbers = range(1, self.channel_count + 1)
        self.sensor = next((each for trait, each in self.sensor_traits.items() if trait in self.traits), self.sensor)
        self.zeros_mw = dict.fromkeys(self.numbers, 0.0)
        self.ever_zeroed: set[int] = set()
        self.restore_defaults()

    def restore_defaults(self) -> None:
        self.channels = {number: Channel() for number in self.numbers}
        self.status.operation.set(_WAITING_FOR_TRIGGER, False)
        self.status.questionable.set(POWER_QUESTIONABLE, False)

    def inherit(self, leftovers: Leftovers) -> None:
        channel = self.channels[1]
        if leftovers.offset_db is not None:
            channel.offset_db, channel.offset_on = leftovers.offset_db, True
        if leftovers.duty_correction is not None:
            channel.duty_percent, channel.duty_on = 100 * leftovers.duty_correction, True

    def input(self, number: int) -> Signal:
        return self.signal if number == 1 else SILENCE

    def auto_count(self, number: int) -> int:
        signal = self.input(number)
        return next(count for least_mw, count in _AUTO_COUNTS if signal.mean_mw >= least_mw)

    def gain(self, number: int) -> float:
        """What the corrections in force multiply a reading by."""
        return self.channels[number].offset_gain * self.channels[number].duty_gain

    def initiate(self, number: int) -> None:
        channel = self.channels[number]
        if channel.continuous or channel.armed or self.busy(number):
            raise ScpiError(errors.INIT_IGNORED)
        self._forget(number)
        if channel.triggers_itself:
            self.start(number)
        else:
            self._arm(number, True)

    def trigger(self) -> None:
        waiting = [
            number
            for number, channel in self.channels.items()
            if channel.trigger_source == "BUS" and (channel.armed or channel.continuous)
        ]
        if not waiting:
            raise ScpiError(errors.TRIGGER_IGNORED)
        for number in waiting:
            self.start(number)

    def stop(self, number: int) -> None:
        self._arm(number, False)
        self.abort(number)

    def start(self, number: int) -> None:
        self.wait(number)  # for a zeroing, which a reading must not cut short
        channel, signal, window_s = self.channels[number], self.observe(self.input(number)), self.window_s(number)
        readings = [
            self.read_sensor(number, signal, self.clock_s + index * window_s, window_s)
            for index in range(channel.trigger_count)
        ]
        gain = self.gain(number)

        def finish() -> None:
            channel.results_mw = tuple((each.power_mw - self.zeros_mw[number]) * gain for each in readings)
            if any(each.overloaded for each in readings):
                self.overloaded()

        self._forget(number)
        self._arm(number, False)
        self.status.questionable.set(POWER_QUESTIONABLE, False)
        self.begin(window_s * len(readings), MEASURING, finish, number)

    def read_sensor(self, number: int, signal: Signal, start_s: float, window_s: float) -> SensorReading:
        frequency_hz, zeroed = self.channels[number].frequency_hz, number in self.ever_zeroed
        return self.sensor.read(
            signal, start_s, window_s, frequency_hz, self.rng, zeroed=zeroed, upper_path=self.held_path(number)
        )

    def held_path(self, _number: int) -> bool | None:
        """Whether the upper or the lower of two paths is held; None if the sensor chooses."""
        return None

    def overloaded(self) -> None:
        """Flags an overload, if the family can."""

    def results_mw(self, number: int) -> tuple[float, ...]:
        """Waits if there is none yet. In free run, asking is what takes the next reading."""
        channel = self.channels[number]
        if channel.continuous and channel.triggers_itself and not self.busy(number):
            self.start(number)
        if not channel.results_mw:
            self.wait(number)
        if not (results_mw := self.channels[number].results_mw):
            self.status.questionable.set(POWER_QUESTIONABLE, True)
            raise ScpiError(errors.DATA_STALE)
        return results_mw

    def zero_once(self, call: Call) -> None:
        if call.value(Choice("ONCE|OFF")) == "ONCE":
            self.zero(call.suffix)

    def zero(self, number: int, *, isolated: bool = False) -> None:
        """An `isolated` sensor disconnects itself from its input meanwhile."""
        offset_mw = self.sensor.zero_offset_mw(SILENCE if isolated else self.input(number))

        def finish() -> None:
            if offset_mw is not None:
                self.zeros_mw[number] = offset_mw
                self.ever_zeroed.add(number)
            self.zeroed(failed=offset_mw is None)

        self._forget(number)
        self.zeroed(failed=False)
        self.begin(_ZEROING_S, CALIBRATING, finish, number)

    def _forget(self, number: int) -> None:
        if not self.keeps_last_result:
            self.channels[number].results_mw = ()

    def _arm(self, number: int, armed: bool) -> None:
        self.channels[number].armed = armed
        self.status.operation.set(_WAITING_FOR_TRIGGER, any(each.armed for each in self.channels.values()))


def trigger_commands(channels: str) -> list[Command]:
    """`channels` is the range of the suffix, such as `<1-2>`."""
    return [
        numbered_event(f":INITiate{channels}[:IMMediate]", Meter.initiate),
        numbered_event(f":ABORt{channels}", Meter.stop),
        event("*TRG", Meter.trigger),
        setting(f":INITiate{channels}:CONTinuous", BOOLEAN, CHANNEL, "continuous"),
        setting(f":TRIGger{channels}:SOURce", Choice("IMMediate|INTernal|EXTernal|BUS"), CHANNEL, "trigger_source"),
    ]
