"""Where program messages enter an instrument, on any protocol: they are counted, and faults strike."""

from collections.abc import Iterator
from dataclasses import dataclass

from rfmeas_sims.instrument import Instrument
from rfmeas_sims.scpi.errors import INPUT_OVERRUN
from rfmeas_sims.transports.tally import Tally

LONGEST_MESSAGE_BYTES = 1 << 16
_PIECE_BYTES, _PART_BYTES = 1024, 64


@dataclass(frozen=True)
class Response:
    """Bytes to send, with their terminator unless the connection is to close after them."""

    data: bytes = b""
    hang_up: bool = False
    #: If not 0, the data goes so many bytes at a time, with `gap_s` before each piece.
    piece_bytes: int = 0
    gap_s: float = 0.0
    each_piece_ends: bool = False


class Inlet:
    def __init__(self, instrument: Instrument, tally: Tally, protocol: str) -> None:
        self.instrument = instrument
        self._tally = tally
        self._end = instrument.reply_end(protocol)

    def responses(self, data: bytes) -> Iterator[Response]:
        """Handles what a client has sent up to an END. Each line of it is a message."""
        if len(data) > LONGEST_MESSAGE_BYTES:
            self.instrument.report(INPUT_OVERRUN)
            return
        for line in data.removesuffix(b"\n").split(b"\n"):
            if response := self._respond(line.decode("latin-1")):
                yield response

    def pieces(self, response: Response, most_bytes: int) -> Iterator[tuple[bytes, bool]]:
        """The data in pieces, each at its time, and whether it is the last."""
        size = min(response.piece_bytes or most_bytes, most_bytes)
        for start in range(0, len(response.data), size):
            if response.gap_s:
                self.instrument.pause(response.gap_s)
            yield response.data[start : start + size], start + size >= len(response.data)

    def locks_out(self, data: bytes) -> bool:
        return self._tally.locks_out(data)

    def _respond(self, message: str) -> Response | None:
        fired = self._tally.admit(message, self.instrument)
        kinds = {fault.kind for fault in fired}
        if "delay" in kinds and not self.instrument.pause(sum(each.delay_s for each in fired if each.kind == "delay")):
            return Response(hang_up=True)
        if "drop" in kinds:
            return Response(hang_up=True)
        reply = self.instrument.refuse(message) if "error" in kinds else self.instrument.execute(message)
        if reply is None:
            return None
        cut, left_over = self._tally.reply_due(leaves_line_feed="late-blank-line" in kinds)
        if cut:
            return Response(reply[: len(reply) // 2], hang_up=True)
        data = self._end * left_over + reply + self._end * (("no-line-feed" not in kinds) + ("blank-line" in kinds))
        gap_s = sum(each.delay_s for each in fired if each.kind == "pieces")
        if "parts" in kinds:
            return Response(data, piece_bytes=_PART_BYTES, gap_s=gap_s, each_piece_ends=True)
        return Response(data, piece_bytes=_PIECE_BYTES * ("pieces" in kinds), gap_s=gap_s)


def gathered(so_far: bytes, more: bytes) -> bytes:
    """A message with its next part. Of one that is too long, only enough is kept to show that."""
    return (so_far + more)[: LONGEST_MESSAGE_BYTES + 1]
