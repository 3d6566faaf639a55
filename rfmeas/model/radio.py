"""A radio that rfmeas keys itself: its table in the bench file, and a source's test mode in the device file."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictInt, model_validator

from rfmeas.model.base import BaudRate, Dbm, Decibels, Megahertz, Model, Name, OneOrMore, Seconds, Wait, refuse
from rfmeas.model.spelling import suggestion

Protocol = Literal["dtm-2wire", "dtm-hci", "nordic-radio-test", "espressif", "railtest", "openthread", "console"]

LINE_ENDS = {"CRLF": "\r\n", "CR": "\r", "LF": "\n"}
PLACEHOLDERS = (
    *("frequency_mhz", "frequency_khz", "frequency_hz", "channel", "source", "mode", "power_dbm"),
    *("signal", "phy", "rate", "length", "payload"),
)
_CONSOLES = ("nordic-radio-test", "espressif", "railtest", "openthread", "console")
#: The keys that only some protocols have.
_PROTOCOLS_OF = {
    **dict.fromkeys(("max_power", "prefix", "line_end"), _CONSOLES),
    **dict.fromkeys(("first_channel", "first_frequency", "spacing"), ("railtest", "console")),
    **dict.fromkeys(("on", "off", "refusals"), ("console",)),
}


def _port(port: str) -> str:
    tcp = re.fullmatch(r"(?i)socket://(?:[\w.-]+|\[[\da-f:.]+\]):(\d{1,5})", port)
    if ("://" in port or "::" in port) and not (tcp and 0 < int(tcp[1]) < 65536):
        raise ValueError(
            f'expected a serial port, such as "COM5" or "/dev/ttyACM0", or "socket://HOST:PORT", not "{port}"'
        )
    return port


def _one_line(text: str) -> str:
    if "\n" in text or "\r" in text:
        raise ValueError("this must be one line; give each command an entry of its own")
    return text


def _number_as_text(value: Any) -> Any:
    return f"{value:g}" if isinstance(value, float) else value


OneLine = Annotated[Name, AfterValidator(_one_line)]


def _placeholders(text: str) -> list[str]:
    """What is in braces, but for the likes of JSON."""
    return re.findall(r"\{(\w[^{}]*)\}", text)


class ConsoleLine(Model):
    """A line for a console, and text that its reply must hold."""

    send: OneLine
    expect: OneLine
    #: Text that the reply to an `off` line may hold instead, when there was nothing to stop.
    if_idle: OneLine | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(
            f"send has the unknown placeholder {{{name}}}; {suggestion(name, PLACEHOLDERS)}"
            for name in _placeholders(self.send)
            if name not in PLACEHOLDERS
        )
        if self.expect.count("{taken_dbm}") > 1:
            raise ValueError("expect may hold {taken_dbm} only once")
        return self


class RadioEntry(Model):
    """How to reach a radio's test firmware, and which sources it keys."""

    protocol: Protocol
    port: Annotated[Name, AfterValidator(_port)]
    sources: Annotated[tuple[Name, ...], OneOrMore] = ()
    baud_rate: BaudRate | None = None
    flow_control: StrictBool = False
    timeout: Seconds = 2.0
    settle: Wait = 0.0
    # Any text console.
    max_power: Dbm | None = None
    prefix: OneLine | None = None
    line_end: Literal["CRLF", "CR", "LF"] = "CRLF"
    # The channels of RAILtest or of a console.
    first_channel: Annotated[StrictInt, Field(ge=0, le=65535)] = 0
    first_frequency: Megahertz | None = None
    spacing: Megahertz | None = None
    # A console's lines.
    on: Annotated[tuple[ConsoleLine, ...], OneOrMore] = ()
    off: Annotated[tuple[ConsoleLine, ...], OneOrMore] = ()
    refusals: Annotated[tuple[OneLine, ...], OneOrMore] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[str]:
        for key, protocols in _PROTOCOLS_OF.items():
            if key in self.model_fields_set and self.protocol not in protocols:
                yield f'the protocol "{self.protocol}" has no use for {key}, which is for {", ".join(protocols)}'
        sent = {name for line in self.on for name in _placeholders(line.send)}
        numbered = "channel" in sent or self.model_fields_set & {"first_channel", "first_frequency", "spacing"}
        if numbered and not (self.first_frequency and self.spacing):
            yield "to number the channels, give both first_frequency and spacing"
        if self.protocol != "console":
            return
        if not (self.on and self.off):
            yield 'a console needs both on and off, as in off = [{ send = "tx stop", expect = "OK" }]'
        if any(line.if_idle for line in self.on):
            yield "if_idle is only for the lines of off"
        for line in self.off:
            for name in {*_placeholders(line.send + line.expect)} & {*PLACEHOLDERS}:
                yield f"off cannot hold {{{name}}}, since it is also sent before the first step"


class TestMode(Model):
    """What a radio is told to send. What is left out is its protocol's default, and the power its highest."""

    signal: Name | None = None
    phy: Name | None = None
    rate: Annotated[Name, BeforeValidator(_number_as_text)] | None = None
    length: Annotated[StrictInt, Field(ge=0)] | None = None
    payload: Name | None = None
    power: Dbm | None = None
    attenuation: Decibels | None = None
