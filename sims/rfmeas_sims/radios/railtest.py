"""Silicon Labs' RAILtest."""

from collections.abc import Sequence

from rfmeas_sims.radios.channels import IEEE_802154_CHANNELS
from rfmeas_sims.radios.shell import Shell, whole_number

_SELECT_802154 = "config2p4GHz802154"
_NAMES = {each.lower(): each for each in ("rx", "setChannel", "setPower", "setTxStream", "setTxTone", _SELECT_802154)}
_STREAM_MODES = {"setTxStream": "PN9", "setTxTone": "Tone"}
_IEEE_PLAN = IEEE_802154_CHANNELS, 2405e6, 5e6
_OWN_CHANNELS = 256
_LEVELS, _STEP_DB = 121, 0.5


class RailTest(Shell):
    def boot(self) -> None:
        given = self.placement
        self._channels, self._first_hz, self._spacing_hz = _IEEE_PLAN
        if given.first_hz:
            self._channels = range(given.first_channel, given.first_channel + _OWN_CHANNELS)
            self._first_hz, self._spacing_hz = given.first_hz, given.spacing_hz or self._spacing_hz
        self._channel, self._receiving, self._clock_us = self._channels[0], True, 0

    @property
    def highest_dbm(self) -> float:
        return round(self.world.highest_dbm, 1)

    @property
    def levels_dbm(self) -> Sequence[float]:
        return [self.highest_dbm - _STEP_DB * steps for steps in reversed(range(_LEVELS))]

    def answer(self, line: str) -> list[str]:
        heard = self._receiving and not self.transmitting
        unasked = [_reply("rxPacket", len=5, timeUs=self._time_us(), crc="Pass", rssi=-87)] if heard else []
        return [*unasked, self._carry_out(*line.split())]

    def refusal(self, line: str) -> list[str]:
        name = _NAMES.get(line.split(maxsplit=1)[0].lower())
        if name == "setPower":
            return [_reply(name, error="Could not set power.", errorCode=35)]
        return ["Incorrect argument type" if name else "No command found"]

    def _carry_out(self, word: str, *arguments: str) -> str:
        if (name := _NAMES.get(word.lower())) is None:
            return "No command found"
        if len(arguments) != (name != _SELECT_802154):
            return "Incorrect number of arguments"
        if name == _SELECT_802154:
            return self._select_802154()
        if (value := whole_number(arguments[0])) is None:
            return "Incorrect argument type"
        if name in _STREAM_MODES:
            return self._stream(name, bool(value))
        return {"rx": self._receive, "setChannel": self._set_channel, "setPower": self._set_power}[name](value)

    def _select_802154(self) -> str:
        if self._receiving or self.transmitting:
            return _not_idle(_SELECT_802154)
        self._channels, self._first_hz, self._spacing_hz = _IEEE_PLAN
        self._channel = self._channels[0]
        return _reply(_SELECT_802154, **{"802.15.4": "Enabled"})

    def _receive(self, value: int) -> str:
        if self.transmitting:
            return _not_idle("rx")
        self._receiving = bool(value)
        receive, idle = ("Enabled", "Disabled") if value else ("Disabled", "Enabled")
        return _reply("rx", Rx=receive, Idle=idle, Time=self._time_us())

    def _set_channel(self, channel: int) -> str:
        if self.transmitting:
            return _not_idle("setChannel")
        if channel not in self._channels:
            return _reply("setChannel", error=f"Invalid channel '{channel}'", errorCode=17)
        self._channel = channel
        return _reply("setChannel", channel=channel)

    def _set_power(self, tenths_dbm: int) -> str:
        if self._receiving or self.transmitting:
            return _not_idle("setPower")
        taken_dbm = self.take(tenths_dbm / 10)
        return _reply("setPower", powerLevel=self.levels_dbm.index(taken_dbm), power=round(taken_dbm * 10))

    def _stream(self, name: str, on: bool) -> str:
        if on == self.transmitting:
            text = "Can't enable Stream during Stream" if on else "Can't disable Stream during None"
            return _reply(name, error=text, errorCode=1)
        if not on:
            self.stop()
            return _reply(name, **{"None": "Enabled"}, Stream="Disabled", Time=self._time_us())
        frequency_hz = self._first_hz + self._channels.index(self._channel) * self._spacing_hz
        self.start(frequency_hz, carrier=name == "setTxTone")
        states = {"Stream": "Enabled", "None": "Disabled"}
        return _reply(name, **states, StreamMode=_STREAM_MODES[name], Time=self._time_us())

    def _time_us(self) -> int:
        self._clock_us += 12_345
        return self._clock_us


def _not_idle(name: str) -> str:
    return _reply(name, error="Need to be in Idle radio state for this command", errorCode=23)


def _reply(name: str, /, **fields: object) -> str:
    return "{{(" + name + ")}" + "".join(f"{{{key}:{value}}}" for key, value in fields.items()) + "}"
