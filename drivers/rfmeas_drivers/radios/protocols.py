"""The driver of each protocol."""

from collections.abc import Callable, Sequence

from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.link.transcript import Exchange
from rfmeas_drivers.radios.console import Console
from rfmeas_drivers.radios.dtm_hci import Hci
from rfmeas_drivers.radios.dtm_two_wire import TwoWire
from rfmeas_drivers.radios.own_dialect import OwnLine, own_dialect
from rfmeas_drivers.radios.port import Port
from rfmeas_drivers.radios.radio import Radio, Raster
from rfmeas_drivers.radios.vendor_dialects import ESPRESSIF, NORDIC, OPENTHREAD, railtest


def radio_at(
    address: str,
    protocol: str,
    *,
    baud_rate: int | None = None,
    flow_control: bool = False,
    timeout_s: float = 2.0,
    record: Callable[[Exchange], None] | None = None,
    raster: Raster | None = None,
    highest_dbm: float | None = None,
    prefix: str = "",
    line_end: str = "\r\n",
    on: Sequence[OwnLine] = (),
    off: Sequence[OwnLine] = (),
    refusals: Sequence[str] | None = None,
) -> Radio:
    """A radio on a serial port or at `socket://HOST:PORT`. Nothing is opened until it is used.

    `raster` is for "railtest" and "console", the next three for all text consoles, and the rest for "console".
    """
    port = Port(address, baud_rate or (19200 if protocol == "dtm-2wire" else 115200), timeout_s, flow_control, record)
    match protocol:
        case "dtm-2wire":
            return TwoWire(port)
        case "dtm-hci":
            return Hci(port)
        case "nordic-radio-test":
            dialect = NORDIC
        case "espressif":
            dialect = ESPRESSIF
        case "railtest":
            dialect = railtest(raster)
        case "openthread":
            dialect = OPENTHREAD
        case "console":
            if not (on and off):
                raise UnsupportedError(address, "a console needs lines for both on and off")
            dialect = own_dialect(on, off, raster, refusals)
        case _:
            raise UnsupportedError(address, f'there is no protocol "{protocol}"')
    return Console(port, dialect, prefix, line_end, highest_dbm)
