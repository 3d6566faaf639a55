"""The terms in which a text console's dialect is written down."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from rfmeas_drivers.radios.radio import Raster

PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")


@dataclass(frozen=True, slots=True)
class Line:
    """A command and the patterns of its replies. Each may hold placeholders."""

    send: str
    #: None if only the prompt comes. Its group `taken` is the level that was taken, and `minus` a sign for that.
    expect: str | None
    #: A reply that shows that there was nothing to stop.
    idle: str | None = None
    #: The dB in one unit of `taken`.
    unit_db: float = 1.0

    @property
    def sets_power(self) -> bool:
        return any(name.startswith("power_") for name in PLACEHOLDER.findall(self.send))


@dataclass(frozen=True, slots=True)
class Levels:
    """The powers in dBm that a command can spell. A radio need not have them all."""

    lowest: float
    highest: float
    step: float
    #: Whether the command only sets the power, so that the highest can be tried with nothing on the air.
    apart: bool = True
    #: Whether the radio refuses a level that it lacks, or else tells what it took in its place.
    candid: bool = False


@dataclass(frozen=True, slots=True)
class Signal:
    """One thing that a PHY can send."""

    on: tuple[Line, ...]
    off: tuple[Line, ...]
    duty: float | None = None
    #: The default, shortest and longest packet in bytes.
    lengths: tuple[int, int, int] | None = None
    #: Each rate's name, and the radio's word for it. The first is the default.
    rates: Mapping[str, str] = field(default_factory=dict)
    levels: Levels | None = None


@dataclass(frozen=True, slots=True)
class Phy:
    """A modulation, with its channels. The first signal is the default."""

    raster: Raster | None
    signals: Mapping[str, Signal]
    #: PHYs of different transmitters differ in power.
    transmitter: str = ""


@dataclass(frozen=True, slots=True)
class Dialect:
    """A console's commands. The default PHY is the first that has the frequency."""

    phys: Mapping[str, Phy]
    #: What stops the radio when nobody knows what it is doing.
    off: tuple[Line, ...]
    #: The pattern of a reply that refuses a command.
    refusal: str
    prompt: str | None = None
    #: The test_mode keys whose values go into the lines as they are written, if the lines are the user's.
    verbatim: tuple[str, ...] | None = None
