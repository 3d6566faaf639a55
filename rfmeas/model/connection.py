"""How an instrument is reached."""

import re
from typing import Annotated

from pydantic import AfterValidator

from rfmeas.model.base import Model, Name, Seconds


def _visa_address(address: str) -> str:
    if "?" in address or not re.fullmatch(r"(?i)(TCPIP|GPIB|USB|VXI|PXI|VICP|RSNRP)[^:]*::\S.*|ASRL.+|\w+", address):
        raise ValueError(f'"{address}" is no VISA address; write it as in "TCPIP::<host>::5025::SOCKET"')
    if address.upper().endswith("::SOCKET"):
        port = re.fullmatch(r"(?i)TCPIP\d*::.+::(\d+)::SOCKET", address)
        if not port or not 0 < int(port[1]) < 65536:
            raise ValueError(f'"{address}" needs a port from 1 to 65535, as in "TCPIP::<host>::5025::SOCKET"')
    return address


class Connection(Model):
    """The keys of an instrument that say how to reach it."""

    address: Annotated[Name, AfterValidator(_visa_address)]
    timeout: Seconds = 5.0
    visa_library: Name = "@py"
