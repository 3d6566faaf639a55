"""How an instrument is reached."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from rfmeas.model.base import BaudRate, Model, Name, Seconds


def _visa_address(address: str) -> str:
    if address.upper().startswith("PRLGX"):
        adapter = re.fullmatch(r"(?i)PRLGX-(?:TCPIP\d*::(?:\[.+\]|[^:?]+)(?:::(\d+))?|ASRL\d*::[^?]+)::INTFC", address)
        if not adapter or not 0 < int(adapter[1] or 1) < 65536:
            raise ValueError(
                f'"{address}" is no address of a Prologix adapter; write "PRLGX-TCPIP::<host>::1234::INTFC" or '
                '"PRLGX-ASRL::<port>::INTFC", with the instrument\'s number as gpib_address'
            )
        return address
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
    baud_rate: BaudRate | None = None
    gpib_address: Annotated[StrictInt, Field(ge=0, le=30)] | None = None

    @model_validator(mode="after")
    def _keys_fit_the_address(self) -> Self:
        if self.baud_rate is not None and not re.match(r"(?i)(PRLGX-)?ASRL", self.address):
            raise ValueError(f'baud_rate is for a serial port such as "ASRL3::INSTR", and "{self.address}" is none')
        if self.gpib_address is not None and not re.match(r"(?i)PRLGX|ASRL|.*::SOCKET$", self.address):
            raise ValueError(f'gpib_address is for a Prologix adapter, and "{self.address}" is none')
        return self
