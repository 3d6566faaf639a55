"""The least that a transport must do."""

from typing import Protocol

#: No reply may be larger. The longest trace, 100,001 pairs in ASCII, is a tenth of this.
MAX_REPLY_BYTES = 32 * 2**20
#: What instruments put between replies. None of it can be taken for one.
PADDING = b"\0\r\n "


class Channel(Protocol):
    """Carries bytes. It raises TimeoutError for silence, ValueError for a bad reply, and OSError for a loss.

    An exchange is `send`, any reads, and then `finish_exchange` or `close`.
    """

    def send(self, message: bytes) -> None:
        """Send one terminated message."""

    def read_line(self, deadline: float) -> bytes:
        """Read through the next LF, or to the end of the message, by a time on the monotonic clock."""

    def read_exactly(self, count: int, deadline: float) -> bytes | bytearray:
        """Read `count` bytes, whatever they hold."""

    def finish_exchange(self) -> bool:
        """False if more than padding is waiting that nobody asked for, as far as the transport can tell."""

    def close(self, lost: bool) -> None:
        """Release the transport. If it is `lost`, do not wait for the peer."""


class UnavailableError(OSError):
    """A way is barred for a known cause that is not the address, the cable or the power. The text says it all."""


def too_large() -> ValueError:
    """The error for a reply over the limit."""
    return ValueError(f"the reply is larger than the limit of {MAX_REPLY_BYTES // 2**20} MiB")


def locked() -> UnavailableError:
    """The error for an instrument that another client has reserved."""
    return UnavailableError("the device is locked by another program or computer; end that session")
