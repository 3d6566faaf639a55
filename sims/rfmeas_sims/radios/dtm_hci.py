"""Direct Test Mode by HCI over a UART (H4), as in Nordic's sample or Zephyr's controller."""

from collections.abc import Iterator
from io import BufferedIOBase

from rfmeas_sims.radios.channels import BLE_CHANNELS, ble_hz, dtm_timing_s
from rfmeas_sims.radios.dtm import Dtm

_COMMAND_PACKET = b"\x01"
_RESET, _END = 0x0C03, 0x201F
_TRANSMIT_VERSIONS = {0x201E: 1, 0x2034: 2, 0x2050: 3, 0x207B: 4}
_OK, _UNKNOWN, _DISALLOWED, _UNSUPPORTED, _INVALID = 0x00, 0x01, 0x0C, 0x11, 0x12
_PAYLOADS = range(8)
# A Command Complete for no command, which only says that the controller is ready, and a vendor's event.
_UNASKED = bytes.fromhex("04 0E 03 01 00 00  04 FF 02 04 0E")


class Hci(Dtm):
    def boot(self) -> None:
        self._zephyr = "zephyr" in self.traits
        self._newest = 1 if "v1-only" in self.traits else 3 if "no-v4" in self.traits else 4

    def commands(self, stream: BufferedIOBase) -> Iterator[bytes]:
        while kind := stream.read(1):
            if kind != _COMMAND_PACKET:
                continue
            head = stream.read(3)
            if len(head) == 3 and len(parameters := stream.read(head[2])) == head[2]:
                yield kind + head + parameters

    def execute(self, command: bytes) -> bytes:
        opcode, parameters = int.from_bytes(command[1:3], "little"), command[4:]
        version = _TRANSMIT_VERSIONS.get(opcode)
        if version and version <= self._newest:
            status = self._transmit(version, parameters)
        elif opcode not in (_RESET, _END):
            status = _UNKNOWN
        elif parameters:
            status = _INVALID
        elif opcode == _END and self._zephyr and not self.transmitting:
            status = _DISALLOWED
        else:
            status = _OK
            # Nordic's Reset does not end a test.
            if opcode == _END or self._zephyr:
                self.stop()
        return self._event(command, status)

    def refuse(self, command: bytes) -> bytes:
        return self._event(command, _INVALID)

    def _event(self, command: bytes, status: int) -> bytes:
        opcode = command[1:3]
        if status == _UNKNOWN and "command-status" in self.traits:
            code, body = 0x0F, bytes([status, 1]) + opcode
        else:
            count = bytes(2) if int.from_bytes(opcode, "little") == _END else b""
            code, body = 0x0E, b"\x01" + opcode + bytes([status]) + count
        return _UNASKED * ("unasked-events" in self.traits) + bytes([0x04, code, len(body)]) + body

    def _transmit(self, version: int, parameters: bytes) -> int:
        antennas = parameters[6] if len(parameters) > 6 else 0
        if len(parameters) != {1: 3, 2: 4, 3: 7 + antennas, 4: 8 + antennas}[version]:
            return _INVALID
        if self.transmitting and self._zephyr:
            return _DISALLOWED
        channel, length, payload = parameters[:3]
        phy = parameters[3] if version > 1 else 1
        tone_extension = version > 2 and parameters[4]
        if channel not in BLE_CHANNELS:
            return _INVALID
        if payload not in _PAYLOADS or not self.has_phy(phy) or tone_extension:
            return _UNSUPPORTED
        if version == 4:
            if (asked_dbm := self.asked_dbm(parameters[-1])) is None:
                return _UNSUPPORTED
            self.take(asked_dbm)
        elif "low-default-power" not in self.traits:
            self.take(self.highest_dbm)
        self.start(ble_hz(channel), timing_s=dtm_timing_s(phy, length))
        return _OK
