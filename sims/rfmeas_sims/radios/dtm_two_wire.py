"""Direct Test Mode on the 2-wire UART, as in Nordic's sample: 16 bits each way, high byte first."""

import time
from collections.abc import Iterator
from io import BufferedIOBase

from rfmeas_sims.radios.channels import BLE_CHANNELS, ble_hz, dtm_timing_s
from rfmeas_sims.radios.dtm import Dtm

_SETUP, _RECEIVE, _TRANSMIT, _END = range(4)
_RESET, _UPPER_LENGTH, _PHY, _MODULATION_INDEX, _FEATURES, _LONGEST, _POWER = 0, 1, 2, 3, 4, 5, 9
_OK, _ERROR, _NO_PACKETS = 0x0000, 0x0001, 0x8000
_VENDOR_PAYLOAD, _VENDOR_CARRIER, _VENDOR_POWER = 3, 0, 2
_SECOND_BYTE_S = 0.005


class TwoWire(Dtm):
    def boot(self) -> None:
        self._phy, self._upper_length, self._receiving = 1, 0, False

    def commands(self, stream: BufferedIOBase) -> Iterator[bytes]:
        pending, since_s = b"", 0.0
        while more := stream.read1():
            pending = more if time.monotonic() - since_s > _SECOND_BYTE_S else pending + more
            while len(pending) >= 2:
                yield pending[:2]
                pending = pending[2:]
            since_s = time.monotonic()

    def execute(self, command: bytes) -> bytes:
        kind, field = divmod(command[0], 64)
        if kind in (_SETUP, _END):
            self.stop()
            self._receiving = False
            reply = self._set_up(field, command[1]) if kind == _SETUP else _NO_PACKETS
        else:
            reply = self._test(kind, field, *divmod(command[1], 4))
        return reply.to_bytes(2, "big")

    def refuse(self, command: bytes) -> bytes:
        return _ERROR.to_bytes(2, "big")

    def _set_up(self, control: int, parameter: int) -> int:
        choice, long_packets = parameter >> 2, "short-packets" not in self.traits
        if control == _RESET and choice == 0:
            self.boot()
        elif control == _UPPER_LENGTH and choice <= 3 * long_packets:
            self._upper_length = 64 * choice
        elif control == _PHY and self.has_phy(choice):
            self._phy = choice
        elif control == _FEATURES and choice == 0:
            return long_packets << 1 | self.has_phy(2) << 2 | self.has_phy(3) << 4
        elif control == _LONGEST and choice == 0:
            return (255 if long_packets else 37) << 1
        elif control == _POWER and "no-power-control" not in self.traits:
            return self._set_power(parameter)
        elif (control, choice) != (_MODULATION_INDEX, 0):
            return _ERROR
        return _OK

    def _set_power(self, code: int) -> int:
        if (asked_dbm := self.asked_dbm(code)) is None:
            return _ERROR
        taken_dbm = self.take(asked_dbm)
        at_lowest, at_highest = taken_dbm == self.levels_dbm[0], taken_dbm == self.highest_dbm
        return (round(taken_dbm) & 0xFF) << 1 | at_lowest << 9 | at_highest << 10

    def _test(self, kind: int, channel: int, low_length: int, payload: int) -> int:
        length = self._upper_length + low_length
        if self.transmitting or self._receiving:
            return _ERROR
        if kind == _TRANSMIT and payload == _VENDOR_PAYLOAD and self._phy <= 2:
            return self._vendor(channel, length)
        if channel not in BLE_CHANNELS or (length > 37 and "short-packets" in self.traits):
            return _ERROR
        if kind == _RECEIVE:
            self._receiving = True
        else:
            self.start(ble_hz(channel), timing_s=dtm_timing_s(self._phy, length))
        return _OK

    def _vendor(self, field: int, operation: int) -> int:
        if "no-vendor-commands" in self.traits:
            return _ERROR
        # Only the low 6 bits of the level are sent, so it must be one that the chip has.
        named_dbm = [each for each in self.levels_dbm if round(each) & 0x3F == field]
        if operation == _VENDOR_CARRIER and field in BLE_CHANNELS:
            self.start(ble_hz(field), carrier=True)
        elif operation == _VENDOR_POWER and named_dbm:
            self.take(named_dbm[-1])
        else:
            return _ERROR
        return _OK
