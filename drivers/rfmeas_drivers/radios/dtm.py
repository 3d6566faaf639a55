"""Bluetooth LE Direct Test Mode: what its two transports share."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil
from typing import ClassVar

from rfmeas_drivers.errors import LinkTimeoutError, ReplyError
from rfmeas_drivers.radios.radio import Radio, Raster, Transmission, Waveform

#: These are not the link layer's channel numbers.
CHANNELS = Raster(2402, 2, 0, 39)
#: The power that stands for a device's highest.
HIGHEST = 0x7F


@dataclass(frozen=True, slots=True)
class Phy:
    code: int
    overhead_us: int
    byte_us: int

    def duty(self, length: int) -> float:
        packet_us = self.overhead_us + self.byte_us * length
        return packet_us / (ceil((packet_us + 249) / 625) * 625)


PHYS = {"1M": Phy(1, 80, 8), "2M": Phy(2, 44, 4), "S8": Phy(3, 720, 64), "S2": Phy(4, 462, 16)}


@dataclass(frozen=True, slots=True)
class Test:
    """A transmitter test, in the protocol's numbers."""

    channel: int
    phy: int
    length: int
    payload: int
    power_dbm: int | None
    waveform: Waveform


def in_hex(data: bytes) -> str:
    return data.hex(" ").upper()


class Dtm(Radio):
    """A device in Direct Test Mode."""

    signals: ClassVar[tuple[str, ...]] = ("packets",)
    payloads: ClassVar[Mapping[str, int]] = {"PRBS9": 0, "11110000": 1, "10101010": 2}

    def waveform(self, wanted: Transmission) -> Waveform:
        return self._test(wanted).waveform

    def _test(self, wanted: Transmission) -> Test:
        channel = self._channel(wanted.frequency_mhz, CHANNELS)
        power = None if wanted.power_dbm is None else int(self._on_step("power", wanted.power_dbm, -127, 20, 1, "dBm"))
        if self._choice("signal", wanted.signal, self.signals) == "carrier":
            self._refuse_unused(wanted, ("signal", "power"), "a carrier")
            # Nordic's meaning of the vendor's payload with no length.
            return Test(channel, PHYS["1M"].code, 0, 3, power, Waveform("DTM carrier", 1.0))
        self._refuse_unused(wanted, ("signal", "phy", "length", "payload", "power"), "Direct Test Mode")
        phy, payload = self._choice("phy", wanted.phy, PHYS), self._choice("payload", wanted.payload, self.payloads)
        length = 37 if wanted.length is None else int(self._on_step("length", wanted.length, 0, 255, 1, "bytes"))
        waveform = Waveform(f"DTM {phy}, {length} bytes of {payload}", PHYS[phy].duty(length))
        return Test(channel, PHYS[phy].code, length, self.payloads[payload], power, waveform)

    def _first(self, count: int, what: str) -> bytes:
        """So many bytes from the start of the reply."""
        while len(self.port.received) < count:
            if self.port.listen():
                continue
            if self.port.received:
                raise self._garbled(what)
            raise LinkTimeoutError(self.port.address, f"no reply to {what} within {self.port.timeout_s:g} s")
        return self.port.received[:count]

    def _garbled(self, what: str) -> ReplyError:
        came = in_hex(self.port.received[:24])
        return ReplyError(self.port.address, f"{came} is no reply to {what}; check the protocol and the baud rate")
