"""A radio that rfmeas keys itself: its table in the bench file, and a source's test mode in the device file."""

from typing import Annotated, Literal

from pydantic import Field, StrictInt

from rfmeas.model.base import Dbm, Megahertz, Model, Name, OneOrMore, Seconds, Wait

Protocol = Literal["dtm-2wire", "dtm-hci", "nordic-radio-test", "espressif", "railtest", "openthread", "console"]


class ConsoleLine(Model):
    """A line for a console, and text that its reply must hold."""

    send: Name
    expect: Name


class RadioEntry(Model):
    """How to reach a radio's test firmware, and which sources it keys."""

    protocol: Protocol
    port: Name
    sources: Annotated[tuple[Name, ...], OneOrMore] = ()
    baud_rate: Annotated[StrictInt, Field(ge=50, le=12_000_000)] | None = None
    timeout: Seconds = 2.0
    settle: Wait = 0.0
    # RAILtest's channels.
    first_channel: Annotated[StrictInt, Field(ge=0)] = 0
    first_frequency: Megahertz | None = None
    spacing: Megahertz | None = None
    # A console's lines.
    on: Annotated[tuple[ConsoleLine, ...], OneOrMore] = ()
    off: Annotated[tuple[ConsoleLine, ...], OneOrMore] = ()


class TestMode(Model):
    """What a radio is told to send. What is left out is its protocol's default, and the power its highest."""

    phy: Name | None = None
    length: Annotated[StrictInt, Field(ge=0)] | None = None
    power: Dbm | None = None
