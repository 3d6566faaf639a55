"""What an address says about the way to an instrument."""

import re

_ADAPTER = re.compile(r"(?i)PRLGX-(?:TCPIP\d*::(\[.+\]|[^:]+)(?:::(\d+))?|ASRL\d*::(.+))::INTFC")
_ADAPTER_PORT = 1234
_ON_THE_BUS = ", GPIB "


def is_serial(address: str) -> bool:
    """Whether it is a serial port, with nothing between that and the instrument."""
    return address.upper().startswith("ASRL") and _ON_THE_BUS not in address


def is_stream(address: str) -> bool:
    """Whether it is a raw socket or a serial port, which carry bytes and mark no end of a message."""
    return is_serial(address) or address.upper().endswith("::SOCKET")


def wire_of_adapter(address: str) -> str | None:
    """The raw socket or serial port that a Prologix address stands for. None for any other address."""
    if not (found := _ADAPTER.fullmatch(address)):
        return None
    host, port, device = found.groups()
    return f"ASRL{device}::INSTR" if device else f"TCPIP::{host}::{port or _ADAPTER_PORT}::SOCKET"


def named(address: str, gpib_address: int | None) -> str:
    """How messages and records name an instrument: those on one adapter share their address."""
    return address if gpib_address is None else f"{address}{_ON_THE_BUS}{gpib_address}"


def is_on_adapter(name: str) -> bool:
    """Whether an instrument of this name is known to be behind a Prologix adapter."""
    return _ON_THE_BUS in name or wire_of_adapter(name) is not None


def check_options(address: str, baud_rate: int | None, gpib_address: int | None) -> None:
    """Raise ValueError for an option that cannot apply, since the user counts on it."""
    wire = wire_of_adapter(address) or address
    if wire.upper().startswith("PRLGX"):
        raise ValueError(
            'write a Prologix adapter as "PRLGX-TCPIP::<host>::1234::INTFC" or "PRLGX-ASRL::<port>::INTFC", '
            "with the instrument's number as gpib_address"
        )
    if baud_rate is not None and not (is_serial(wire) and baud_rate > 0):
        raise ValueError('baud_rate is the speed, above 0, of a serial port such as "ASRL3::INSTR"')
    if gpib_address is not None and not (is_stream(wire) and 0 <= gpib_address <= 30):
        raise ValueError(
            'gpib_address is a number from 0 to 30 behind a Prologix adapter such as "PRLGX-TCPIP::<host>::1234::INTFC"'
        )
