"""Signs in an SCPI instrument's replies that the way to it, or its way with numbers, is not the usual one."""

import re
from contextlib import suppress
from decimal import Decimal

from rfmeas_drivers.errors import LinkTimeoutError, ReplyError, UnsupportedError
from rfmeas_drivers.link.addresses import is_on_adapter, is_serial, is_stream
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.prologix import holds_replies_back

_GREETING = re.compile(r"(?i)welcome|telnet|\xff[\xfb-\xfe]|SCPI ?>|>>")
_TELNET_PORT = re.compile(r"(?i)::(23|5024)::SOCKET")
#: No list of two numbers is printed like this.
_DECIMAL_COMMA = re.compile(r"(?i)[+-]?(\d,\d{3,}E[+-]?\d+|\d+,0\d+(E[+-]?\d+)?)")
_READS_POWER = re.compile(r"(?i):?(READ|FETCH?)\d?\?")
_WITH_HERTZ = re.compile(r"(?i)([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,3})?) *([KMG]?)HZ")
_ASKS_FOR_HERTZ = re.compile(r"(?i)FREQ|BAND|BWID|SPAN|STAR|STOP|STEP|:X\?")
_EXPONENTS = {"": 0, "K": 3, "M": 6, "G": 9}
_ADAPTER_WAIT_S = 0.5
_AS_ADAPTER = (
    'Write its address as "PRLGX-TCPIP::<host>::1234::INTFC" or "PRLGX-ASRL::<port>::INTFC", '
    "and give the instrument's gpib_address"
)


def ask_identity(link: Link) -> str:
    """The first query of a link. If it fails, the way to the instrument is the likeliest cause."""
    try:
        reply = link.query("*IDN?")
    except LinkTimeoutError as error:
        raise LinkTimeoutError(link.address, error.cause + _why_silent(link)) from error
    except ReplyError as error:
        if _GREETING.search(error.cause) or _TELNET_PORT.search(link.address):
            raise _telnet(link, error.cause) from error
        raise
    if _GREETING.search(reply):
        raise _telnet(link, f'it sent "{reply[:80]}"')
    return reply


def vetted(link: Link, query: str, reply: str) -> str:
    """A reply as the drivers can read it: a frequency loses its unit."""
    if "," in reply:
        if reply == link.identity and "*IDN?" not in query.upper():
            raise link.out_of_step(f"{query} was answered with the reply to an earlier *IDN?")
        if _DECIMAL_COMMA.fullmatch(reply):
            raise UnsupportedError(
                link.address, f'{query} gave "{reply}", with a decimal comma; set the instrument to a decimal point'
            )
        # Only a read of a GPIB instrument with nothing to say causes this, and a link reads only after a query.
        if reply.startswith("-420,") and is_stream(link.address) and not link.losses:
            raise UnsupportedError(
                link.address,
                f"the instrument reports {reply[:60]}: it is read after every command, "
                f"as by a Prologix GPIB adapter with ++auto 1. {_AS_ADAPTER}",
            )
    elif reply in ("0", "+0") and _READS_POWER.fullmatch(query):
        raise link.out_of_step(f'{query} gave a bare "{reply}" in place of a reading')
    elif reply[-1] in "zZ" and (found := _WITH_HERTZ.fullmatch(reply)) and _ASKS_FOR_HERTZ.search(query):
        return str(Decimal(found[1]).scaleb(_EXPONENTS[found[2].upper()]))
    return reply


def _telnet(link: Link, evidence: str) -> UnsupportedError:
    return UnsupportedError(
        link.address,
        f"this is a telnet port, which greets and prompts ({evidence}); use the raw SCPI port, which is usually 5025",
    )


def _why_silent(link: Link) -> str:
    if is_on_adapter(link.address):
        return "; check gpib_address, and that the instrument is on"
    if not is_stream(link.address):
        return ""
    with suppress(OSError, ValueError):
        wire = link.open_channel()
        try:
            if holds_replies_back(wire, b"*IDN?\n", min(link.timeout_s, _ADAPTER_WAIT_S)):
                return f"; it answers only after ++read, so it is a Prologix GPIB adapter. {_AS_ADAPTER}"
        finally:
            wire.close(lost=True)
    return "; check that baud_rate is the instrument's (9600 unless given)" if is_serial(link.address) else ""
