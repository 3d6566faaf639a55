"""Messages and replies that always belong together."""

import re
import time
from collections.abc import Callable
from typing import TypeVar

from rfmeas_drivers.errors import LinkError, LinkTimeoutError, ReplyError
from rfmeas_drivers.link.channel import MAX_REPLY_BYTES, PADDING, Channel, UnavailableError, too_large
from rfmeas_drivers.link.transcript import Exchange
from rfmeas_drivers.stopping import check_stop, sleep

Reply = TypeVar("Reply", bound=str | bytes | bytearray | None)


class Link:
    """A link opens when it is first used. Any failure closes it, so a late reply has nowhere to arrive."""

    def __init__(
        self,
        address: str,
        open_channel: Callable[[], Channel],
        timeout_s: float,
        record: Callable[[Exchange], None] | None = None,
    ) -> None:
        self.address, self.timeout_s, self.record = address, timeout_s, record
        #: How often the link has closed. After that, the instrument's state is unknown.
        self.losses = 0
        #: The reply to `*IDN?`. Once it is known, every new connection must give it again.
        self.identity: str | None = None
        #: For an instrument that loses commands which come too fast.
        self.write_pause_s = 0.0
        #: How the pauses that hardware needs are spent. None skips them, for a simulator or a recording.
        self.sleep: Callable[[float], object] | None = sleep
        #: Given the link, a query and its line of reply: raises, or gives the line that the caller gets.
        self.vet: Callable[[Link, str, str], str] | None = None
        self.open_channel = open_channel
        self._channel: Channel | None = None

    def write(self, text: str) -> None:
        """Send a command."""
        self._exchange(text, lambda channel, deadline: None, 0.0)
        if "?" in text and "?" in re.sub(r"\"[^\"]*\"|'[^']*'", "", text):
            # Its reply would answer the next query.
            self.close(lost=True)
        self.pause(self.write_pause_s)

    def pause(self, duration_s: float) -> None:
        """Leave the instrument alone for a time that it needs and cannot signal."""
        if duration_s and self.sleep:
            self.sleep(duration_s)

    def query(self, text: str, busy_s: float = 0.0) -> str:
        """Send a query and read its line. `busy_s` is the instrument's own time, added to the timeout."""
        reply = self._exchange(text, _read_text, busy_s)
        return self.vet(self, text, reply) if self.vet else reply

    def query_block(self, text: str, busy_s: float = 0.0) -> bytes | bytearray:
        """Send a query and read the payload of its definite-length block."""
        return self._exchange(text, _read_block, busy_s)

    def out_of_step(self, cause: str) -> ReplyError:
        """Close the link after a reply that makes no sense, and give the error to raise."""
        self.close(lost=True)
        return ReplyError(self.address, cause)

    def close(self, lost: bool = False) -> None:
        """Release the connection."""
        channel, self._channel = self._channel, None
        if channel:
            self.losses += 1
            channel.close(lost)

    def _exchange(self, text: str, read: Callable[[Channel, float], Reply], busy_s: float) -> Reply:
        check_stop()
        message = text.rstrip("\r\n").encode("latin-1") + b"\n"
        channel = self._channel or self._connect()
        wait_s = self.timeout_s + busy_s
        try:
            channel.send(message)
            reply = read(channel, time.monotonic() + wait_s)
            if not channel.finish_exchange():
                first = f', of which the first is "{reply[:80]}"' if isinstance(reply, str) else ""
                raise ValueError(f"more came than one reply{first}")
        except (OSError, ValueError) as error:
            self.close(lost=True)
            failure = self._failure(error, text, wait_s)
            if self.record:
                self.record(Exchange(text, error=failure.cause))
            raise failure from error
        except BaseException:
            self.close(lost=True)
            raise
        if self.record:
            block = bytes(reply) if isinstance(reply, bytes | bytearray) else None
            self.record(Exchange(text, reply if isinstance(reply, str) else None, block))
        return reply

    def _connect(self) -> Channel:
        try:
            channel = self._channel = self.open_channel()
        except OSError as error:
            raise self._failure(error, None, self.timeout_s) from error
        # An instrument with one output queue hands a late reply to the next connection. Then this one fails too.
        if self.identity is not None and (reply := self.query("*IDN?")) != self.identity:
            raise self.out_of_step(f'expected "{self.identity}" on connecting again, but got "{reply[:80]}"')
        return channel

    def _failure(self, error: Exception, sent: str | None, wait_s: float) -> LinkError:
        if isinstance(error, TimeoutError):
            return LinkTimeoutError(self.address, f"no reply{f' to {sent}' if sent else ''} within {wait_s:.3g} s")
        if isinstance(error, ValueError):
            return ReplyError(self.address, f"bad reply to {sent}: {error}")
        if isinstance(error, UnavailableError):
            return LinkError(self.address, str(error))
        cause = getattr(error, "strerror", None) or error
        if sent is None or isinstance(error, ConnectionRefusedError) or self.identity is None:
            return LinkError(self.address, f"cannot connect ({cause}); check the address, the cable and the power")
        return LinkError(self.address, f"the link was lost at {sent} ({cause})")


def _read_text(channel: Channel, deadline: float) -> str:
    line = channel.read_line(deadline).strip(PADDING)
    # An empty line may be the end of the last reply. Only silence after it shows that it is this one.
    while not line:
        try:
            line = channel.read_line(deadline).strip(PADDING)
        except TimeoutError:
            raise ValueError("it is empty") from None
    return line.decode("latin-1")


def _read_block(channel: Channel, deadline: float) -> bytes | bytearray:
    while (mark := channel.read_exactly(1, deadline)) in PADDING:
        pass
    if mark == b"B":
        return _read_bitmap(channel, deadline)
    digits = channel.read_exactly(1, deadline) if mark == b"#" else b""
    length = channel.read_exactly(int(digits), deadline) if digits.isdigit() else b""
    if not length.isdigit():
        raise ValueError("it is not a definite-length block")
    if int(length) > MAX_REPLY_BYTES:
        raise too_large()
    payload = channel.read_exactly(int(length), deadline)
    if channel.read_line(deadline).strip(PADDING):
        raise ValueError("the block is longer than its header says")
    return payload


def _read_bitmap(channel: Channel, deadline: float) -> bytes:
    """Siglent sends its screen as a bare BMP file, which states its own length and may have no terminator."""
    head = b"B" + channel.read_exactly(5, deadline)
    if not head.startswith(b"BM") or not len(head) < (length := int.from_bytes(head[2:], "little")) <= MAX_REPLY_BYTES:
        raise ValueError("it is not a definite-length block")
    return head + channel.read_exactly(length - len(head), deadline)
