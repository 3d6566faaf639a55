"""Direct Test Mode through HCI commands over a UART (H4)."""

from collections.abc import Mapping
from typing import ClassVar

from rfmeas_drivers.errors import CommandError
from rfmeas_drivers.radios.dtm import HIGHEST, PHYS, Dtm, in_hex
from rfmeas_drivers.radios.radio import RadioPower, Transmission

COMMAND, EVENT = 0x01, 0x04
COMMAND_COMPLETE, COMMAND_STATUS = 0x0E, 0x0F
RESET, TEST_V1, TEST_V2, TEST_V4, TEST_END = 0x0C03, 0x201E, 0x2034, 0x207B, 0x201F
NAMES = {
    RESET: "Reset",
    TEST_V1: "Transmitter Test v1",
    TEST_V2: "Transmitter Test v2",
    TEST_V4: "Transmitter Test v4",
    TEST_END: "Test End",
}
UNKNOWN, DISALLOWED = 0x01, 0x0C
STATUSES = {UNKNOWN: "unknown command", DISALLOWED: "disallowed", 0x11: "unsupported value", 0x12: "invalid parameter"}
#: No tone extension, and the two antenna IDs that are the fewest allowed.
NO_CTE = (0, 0, 2, 0, 0)


class Hci(Dtm):
    """Only version 4 of the test sets the power, and no reply tells the level."""

    payloads: ClassVar[Mapping[str, int]] = {
        **Dtm.payloads,
        "PRBS15": 3,
        "11111111": 4,
        "00000000": 5,
        "00001111": 6,
        "01010101": 7,
    }

    def start(self, wanted: Transmission) -> RadioPower:
        test = self._test(wanted)
        self.stop()
        self._check(RESET, self._ask(RESET))
        packets = (test.channel, test.length, test.payload)
        power = HIGHEST if test.power_dbm is None else test.power_dbm & 0xFF
        versions = {TEST_V4: (*packets, test.phy, *NO_CTE, power), TEST_V2: (*packets, test.phy)}
        if test.phy == PHYS["1M"].code:
            versions[TEST_V1] = packets
        for opcode, parameters in versions.items():
            # Falling back gives up the power, so one reply is not enough for it.
            if (status := self._ask(opcode, *parameters)) == UNKNOWN:
                status = self._ask(opcode, *parameters)
            if status != UNKNOWN:
                break
        self._check(opcode, status)
        if opcode != TEST_V4:
            return RadioPower(was_set=False, doubt=f"it has only {NAMES[opcode]}, which sets no power")
        if test.power_dbm is None:
            return RadioPower()
        return RadioPower(doubt="HCI tells neither the level that was taken nor the highest")

    def stop(self) -> None:
        # Reset does not end a test on every controller. An idle one may disallow Test End, and then does so again.
        if self._ask(TEST_END) and (status := self._ask(TEST_END)) != DISALLOWED:
            self._check(TEST_END, status)

    def _check(self, opcode: int, status: int) -> None:
        if status:
            meaning = f" ({STATUSES[status]})" if status in STATUSES else ""
            raise CommandError(self.port.address, f"the radio refused {NAMES[opcode]}: status {status:02X}{meaning}")

    def _ask(self, opcode: int, *parameters: int) -> int:
        """The status of a command. Events that are not its answer are skipped."""
        code, what, start = opcode.to_bytes(2, "little"), NAMES[opcode], 0
        with self.port.exchange(bytes([COMMAND, *code, len(parameters), *parameters]), in_hex):
            while self._first(start + 1, what)[start] == EVENT:
                event, length = self._first(start + 3, what)[start + 1 :]
                body = self._first(start + 3 + length, what)[start + 3 :]
                if event == COMMAND_COMPLETE and body[1:3] == code and length > 3:
                    return body[3]
                if event == COMMAND_STATUS and body[2:4] == code and body[0]:
                    return body[0]
                start += 3 + length
            raise self._garbled(what)
