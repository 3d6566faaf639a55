"""Direct Test Mode over the 2-wire UART: 16-bit commands and replies, high byte first."""

from rfmeas_drivers.errors import CommandError
from rfmeas_drivers.radios.dtm import HIGHEST, PHYS, Dtm, in_hex
from rfmeas_drivers.radios.radio import RadioPower, Transmission

RESET, UPPER_LENGTH, PHY, POWER, TRANSMIT, END = 0x0000, 0x0100, 0x0200, 0x0900, 0x8000, 0xC000
REFUSED, REPORT = 0x0001, 0x8000
#: The bits of the reply to POWER.
LEVEL, AT_LOWEST, AT_HIGHEST = 0x01FE, 0x0200, 0x0400


class TwoWire(Dtm):
    """Replies have no frame and no checksum, so every bit that a command does not call for is a fault."""

    signals = ("packets", "carrier")

    def start(self, wanted: Transmission) -> RadioPower:
        test = self._test(wanted)
        self.stop()
        self._command(RESET, "the reset")
        power = self._set_power(test.power_dbm)
        # The reset has set both of these to their defaults, and the oldest firmware has neither command.
        if test.length >> 6:
            self._command(UPPER_LENGTH | test.length >> 6 << 2, f"a length of {test.length} bytes")
        if test.phy != PHYS["1M"].code:
            self._command(PHY | test.phy << 2, f"the {wanted.phy} PHY")
        self._command(TRANSMIT | test.channel << 8 | (test.length & 0x3F) << 2 | test.payload, "the transmitter test")
        return power

    def stop(self) -> None:
        # A count of packets, or an idle device's refusal, could as well be a damaged reply. A reset ends a test too.
        if self._ask(END, "the end of the test") != REPORT:
            self._command(RESET, "the reset")

    def _set_power(self, power_dbm: int | None) -> RadioPower:
        # A refusal is put down to old firmware only if it is repeated.
        for _ in range(2):
            if (reply := self._ask(POWER | HIGHEST, "the highest power")) != REFUSED:
                break
        else:
            return RadioPower(was_set=False, refused=True, doubt="its firmware refuses the command for the power")
        highest_dbm = _level_dbm(reply) if reply & AT_HIGHEST else None
        if power_dbm is not None:
            reply = self._command(POWER | power_dbm & 0xFF, f"a power of {power_dbm} dBm")
        doubt = "it did not mark any level as its highest" if highest_dbm is None else None
        return RadioPower(_level_dbm(reply), highest_dbm, doubt=doubt)

    def _command(self, word: int, what: str) -> int:
        if (reply := self._ask(word, what)) == REFUSED:
            raise CommandError(self.port.address, f"the radio refused {what} ({in_hex(word.to_bytes(2))})")
        return reply

    def _ask(self, word: int, what: str) -> int:
        with self.port.exchange(word.to_bytes(2), in_hex):
            reply = int.from_bytes(self._first(2, what))
            if len(self.port.received) > 2 or not _answers(word, reply):
                raise self._garbled(what)
            return reply


def _level_dbm(reply: int) -> int:
    return int.from_bytes([(reply & LEVEL) >> 1], signed=True)


def _answers(word: int, reply: int) -> bool:
    if reply == REFUSED:
        return True
    if word == END:
        return bool(reply & REPORT)
    if word & 0xFF00 == POWER:
        return not reply & ~(LEVEL | AT_LOWEST | AT_HIGHEST) and _level_dbm(reply) <= 30
    return reply == 0
