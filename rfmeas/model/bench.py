"""The bench file: the instruments, and the paths from the device to them."""

import math
import string
from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictInt, model_validator

from rfmeas.model.base import (
    FORMAT,
    Dbm,
    Decibels,
    Degrees,
    Format,
    Length,
    Model,
    Name,
    OneOrMore,
    Seconds,
    Wait,
    refuse,
)
from rfmeas.model.cal_factors import CalFactors
from rfmeas.model.connection import Connection
from rfmeas.model.corrections import AntennaFactor, Loss
from rfmeas.model.radio import RadioEntry
from rfmeas.model.source import MethodChoice, PathName
from rfmeas.model.spelling import suggestion

Distribution = Literal["normal", "rectangular", "u-shaped", "triangular"]
Polarisation = Literal["horizontal", "vertical"]
_POLARISATIONS: tuple[Polarisation, ...] = ("horizontal", "vertical")
#: What a device command may hold in braces.
PLACEHOLDERS = ("source", "mode", "frequency_mhz", "frequency_hz", "port", "polarisation", "position", "serial")


def polarisation_of(name: str) -> Polarisation | None:
    """The polarisation that a word such as "H" or "Vertical" means."""
    return next((each for each in _POLARISATIONS if each.startswith(name.lower())), None)


def _argument(text: str) -> str:
    for _, name, _, _ in string.Formatter().parse(text):
        if name is not None and name not in PLACEHOLDERS:
            raise ValueError(f"{{{name}}} is not known; {suggestion(name, PLACEHOLDERS)}")
    text.format(**dict.fromkeys(PLACEHOLDERS, ""))
    return text


def _arguments(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(
            'no shell is used, so write a list of arguments, as in ["radio", "--channel", "{frequency_mhz}"]'
        )
    return value


Command = Annotated[
    tuple[Annotated[str, AfterValidator(_argument)], ...], BeforeValidator(_arguments), Field(min_length=1)
]


class InstrumentEntry(Connection):
    """How to reach one instrument, and which one it must be."""

    driver: Name | None = None
    channel: Annotated[StrictInt, Field(ge=1)] = 1
    max_input: Dbm | None = None
    min_input: Dbm | None = None
    cal_factors: CalFactors | None = None
    zero: StrictBool = True
    serial: Name | None = None
    calibration_due: date | None = None

    @model_validator(mode="after")
    def _rising_inputs(self) -> Self:
        if self.min_input is not None and self.max_input is not None and self.min_input >= self.max_input:
            raise ValueError("min_input must be below max_input")
        return self


class UncertaintyTerm(Model):
    """A half-width in dB, or for mismatch the VSWR of the two sides."""

    value: Decibels | None = None
    vswr: tuple[Annotated[float, Field(ge=1, le=100)], Annotated[float, Field(ge=1, le=100)]] | None = None
    distribution: Distribution | None = None

    @property
    def half_width_db(self) -> float:
        """The stated figure, or the larger limit of the mismatch error."""
        if self.vswr is None:
            return self.value or 0.0
        return -20 * math.log10(1 - math.prod((vswr - 1) / (vswr + 1) for vswr in self.vswr))

    @model_validator(mode="before")
    @classmethod
    def _from_figure(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if (self.value is None) == (self.vswr is None):
            raise ValueError("give one of value and vswr")
        return self


class ConductedUncertainty(Model):
    """The type B terms of a conducted measurement."""

    instrument: UncertaintyTerm | None = None
    mismatch: UncertaintyTerm | None = None
    cable: UncertaintyTerm | None = None
    other: dict[str, UncertaintyTerm] = Field(default_factory=dict)


class RadiatedUncertainty(ConductedUncertainty):
    """The type B terms of a radiated measurement."""

    antenna_factor: UncertaintyTerm | None = None
    site: UncertaintyTerm | None = None
    preamp: UncertaintyTerm | None = None


class ConductedPath(Model):
    """From the antenna port to an instrument. The loss is never assumed, so a direct connection says "0 dB"."""

    instrument: Name
    loss: Annotated[tuple[Loss, ...], OneOrMore, Field(min_length=1)]
    preamp: Loss | None = None
    duty_instrument: Name | None = None
    generator: Name | None = None
    method: MethodChoice = "auto"
    uncertainty: ConductedUncertainty = Field(default_factory=ConductedUncertainty)


class RadiatedPath(ConductedPath):
    """Over the air to an instrument."""

    distance: Length
    antenna_factor: AntennaFactor
    #: The largest dimension of either antenna, for the far-field distance 2·D²/λ.
    antenna_size: Length | None = None
    polarisations: Annotated[tuple[Name, ...], OneOrMore] = ()
    positions: Annotated[tuple[Name, ...], OneOrMore] = ()
    turntable: Name | None = None
    mast: Name | None = None
    #: Which of the controller's devices each is, if it is not the first of its kind.
    turntable_device: Name | None = None
    mast_device: Name | None = None
    #: The lowest and the highest that a search may go to.
    azimuth_limits: tuple[Degrees, Degrees] | None = None
    height_limits: tuple[Length, Length] | None = None
    uncertainty: RadiatedUncertainty = Field(default_factory=RadiatedUncertainty)

    @model_validator(mode="after")
    def _axes_fit(self) -> Self:
        refuse(self._axis_problems())
        return self

    def _axis_problems(self) -> Iterator[str]:
        for axis, key in (("turntable", "azimuth_limits"), ("mast", "height_limits")):
            for each in (key, f"{axis}_device"):
                if getattr(self, each) and not getattr(self, axis):
                    yield f"{each} needs {axis}, the name of the instrument that moves it"
            if (limits := getattr(self, key)) and limits[0] > limits[1]:
                yield f"{key}: give the lower limit first"
        for name in self.polarisations if self.mast else ():
            if polarisation_of(name) is None:
                yield f'polarisations: a mast cannot be set to "{name}"; write "horizontal" or "vertical"'

    @property
    def mast_polarisations(self) -> tuple[Polarisation, ...]:
        """Those that a search goes through: both, unless the file lists one."""
        listed = dict.fromkeys(filter(None, map(polarisation_of, self.polarisations)))
        return (tuple(listed) or _POLARISATIONS) if self.mast else ()


class Control(Model):
    """Programs that set the device for each step and switch it off."""

    on: Command
    off: Command
    timeout: Seconds = 30.0
    settle: Wait = 0.0
    #: With none, it is for every source that has no radio.
    sources: Annotated[tuple[Name, ...], OneOrMore] = ()


class StationSettings(Model):
    """How the station behaves."""

    name: Name | None = None
    repeats: Annotated[StrictInt, Field(ge=2, le=1000)] = 3
    retries: Annotated[StrictInt, Field(ge=0, le=10)] = 2
    wait: Wait = 0.0
    overdue: Literal["warn", "stop"] = "warn"


class Bench(Model):
    """A bench file."""

    format: Format = FORMAT
    instrument: dict[str, InstrumentEntry]
    conducted: ConductedPath | None = None
    radiated: RadiatedPath | None = None
    control: Control | None = None
    radio: dict[str, RadioEntry] = Field(default_factory=dict)
    station: StationSettings = Field(default_factory=StationSettings)

    @property
    def paths(self) -> dict[PathName, ConductedPath]:
        """The paths that the file describes."""
        both: dict[PathName, ConductedPath | None] = {"conducted": self.conducted, "radiated": self.radiated}
        return {name: path for name, path in both.items() if path}

    def radio_for(self, source: str) -> str | None:
        """The name of the radio that keys a source. One that lists no sources takes all that nothing else lists."""
        listing = (name for name, entry in self.radio.items() if source in entry.sources)
        others = (name for name, entry in self.radio.items() if not entry.sources)
        return None if self.control and source in self.control.sources else next(listing, next(others, None))

    def control_for(self, source: str) -> Control | None:
        """The commands that key a source."""
        covered = self.control and source in (self.control.sources or [source]) and not self.radio_for(source)
        return self.control if covered else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[str]:
        if not self.paths:
            yield "there is no path; add [conducted] or [radiated]"
        for name, path in self.paths.items():
            for key in ("instrument", "duty_instrument", "generator", "turntable", "mast"):
                if (instrument := getattr(path, key, None)) is not None and instrument not in self.instrument:
                    hint = suggestion(instrument, self.instrument)
                    yield f'{name}, {key}: there is no instrument "{instrument}"; {hint}'
        yield from self._keying_problems()

    def _keying_problems(self) -> Iterator[str]:
        lists = {f"[radio.{name}]": entry.sources for name, entry in self.radio.items()}
        lists |= {"[control]": self.control.sources} if self.control else {}
        if len(catch_alls := [table for table, sources in lists.items() if not sources]) > 1:
            yield f"{' and '.join(catch_alls)} would key the same sources; give sources in all but one"
        for source in dict.fromkeys(source for sources in lists.values() for source in sources):
            if len(tables := [table for table, sources in lists.items() if source in sources]) > 1:
                yield f'source "{source}" is listed by {" and ".join(tables)}; only one can key it'
