"""The scene file: the truth that simulated instruments observe."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, StrictBool, StrictInt, model_validator

from rfmeas.model.base import (
    FORMAT,
    Dbi,
    Dbm,
    Decibels,
    Degrees,
    Format,
    Length,
    Megahertz,
    Model,
    Name,
    OneOrMore,
    Seconds,
    Wait,
    refuse,
)
from rfmeas.model.corrections import AntennaFactor, Loss
from rfmeas.model.radio import Protocol
from rfmeas.model.source import DutyFactor
from rfmeas.units.numbers import tidy
from rfmeas.units.quantities import frequency_mhz, offset_db

#: The keys by which a transmitter can be tied to some steps of a run.
SELECTORS = ("source", "mode", "port", "polarisation", "position")
SignedDecibels = Annotated[float, PlainValidator(offset_db)]
_MOST_HOPS = 1000


def _below_strongest_db(value: object) -> float:
    level_db = offset_db(value)
    if level_db > 0:
        raise ValueError(f'"{value}" is above 0 dB; give the strongest as the power, and the others below it')
    return level_db


def _offset_mhz(value: object) -> float:
    """A frequency of either sign, or zero."""
    text = tidy(value, "-50 kHz")
    if re.fullmatch(r"[+-]? ?0+(\.0*)? ?[kMG]?Hz", text):
        return 0.0
    size_mhz = frequency_mhz(re.sub(r"^[+-] ?", "", text))
    return -size_mhz if text.startswith("-") else size_mhz


def _hops_mhz(value: object) -> tuple[float, ...]:
    """A list of channels, or a table that gives a row of them."""
    if isinstance(value, list | tuple):
        hops_mhz = tuple(frequency_mhz(each) for each in value)
    elif isinstance(value, Mapping) and set(value) == {"from", "to", "step"}:
        first_mhz, last_mhz, step_mhz = (frequency_mhz(value[key]) for key in ("from", "to", "step"))
        steps = (last_mhz - first_mhz) / step_mhz
        if steps < 0 or abs(steps - round(steps)) > 1e-6:
            raise ValueError(f'"{value["to"]}" is not a whole number of steps above "{value["from"]}"')
        hops_mhz = tuple(first_mhz + count * step_mhz for count in range(min(round(steps), _MOST_HOPS) + 1))
    else:
        raise ValueError('expected a list of channels, or { from = "2402 MHz", to = "2480 MHz", step = "1 MHz" }')
    if len(set(hops_mhz)) < 2 or len(hops_mhz) > _MOST_HOPS:
        raise ValueError(f"expected 2 to {_MOST_HOPS} different channels")
    return hops_mhz


class Burst(Model):
    """One burst of an irregular train."""

    start: Wait
    length: Seconds
    level: Annotated[float, PlainValidator(_below_strongest_db)] = 0.0


class SceneSignal(Model):
    """What the device and an ambient have in common."""

    frequency: Megahertz
    power: Dbm
    gain: Dbi = 0.0
    modulation: Literal["gfsk", "dpsk", "dsss", "ofdm", "sc-fdma", "lora", "ook"] | None = None
    bandwidth: Megahertz | None = None
    tones: tuple[Annotated[float, PlainValidator(_offset_mhz)], ...] = ()
    on_time: Seconds | None = None
    bursts: tuple[Burst, ...] = ()
    period: Seconds | None = None
    gap_jitter: Wait = 0.0
    droop: Decibels = 0.0
    hops: Annotated[tuple[float, ...], PlainValidator(_hops_mhz)] = ()
    hop_order: Literal["random", "cyclic"] = "random"
    jitter: Decibels = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[str]:
        if self.on_time and self.bursts:
            yield "give only one of on_time and bursts"
        if bool(self.on_time or self.bursts) != bool(self.period):
            yield "a pulsed transmitter needs both period and on_time (or bursts)"
        elif self.on_time and self.period and self.on_time > self.period:
            yield "on_time is longer than period"
        elif not self.period:
            for key in ("gap_jitter", "droop", "hops"):
                if getattr(self, key):
                    yield f"{key} needs bursts; give period and on_time (or bursts)"
        if "hop_order" in self.model_fields_set and not self.hops:
            yield "hop_order needs hops"


class Lobe(Model):
    """A direction in which the device is strong."""

    azimuth: Degrees
    beamwidth: Degrees
    level: Annotated[float, PlainValidator(_below_strongest_db)] = 0.0
    elevation: Degrees | None = None
    polarisation: Literal["horizontal", "vertical"] | None = None


class SceneTransmitter(SceneSignal):
    """The device on one channel."""

    pattern: Annotated[tuple[Lobe, ...], OneOrMore] = ()
    source: Name | None = None
    mode: Name | None = None
    port: Name | None = None
    polarisation: Name | None = None
    position: Name | None = None


class SceneAmbient(SceneSignal):
    """Somebody else's signal, which is always on."""

    cabled: StrictBool = False


class SceneFault(Model):
    """Something that goes wrong at an instrument's `at`-th message, or at those that contain `command`."""

    kind: Literal[
        "delay", "drop", "cut", "error", "overload",
        "no-line-feed", "blank-line", "late-blank-line", "pieces", "parts", "locked", "silent",
    ]  # fmt: skip
    at: Annotated[StrictInt, Field(ge=1)] | None = None
    command: Name | None = None
    #: 0 means every time.
    times: Annotated[StrictInt, Field(ge=0)] = 1
    delay: Seconds = 1.0


class SceneInstrument(Model):
    """An instrument and its real path: over the air if it has a distance, else cabled."""

    model: Name
    loss: Annotated[tuple[Loss, ...], OneOrMore] = ()
    distance: Length | None = None
    antenna_factor: AntennaFactor | None = None
    preamp: Loss | None = None
    serial: Name | None = None
    port: Annotated[StrictInt, Field(ge=0, le=65535)] = 0
    protocol: Literal["socket", "vxi11", "hislip"] = "socket"
    # What the last user left on.
    offset: SignedDecibels | None = None
    transducer: SignedDecibels | None = None
    duty_correction: DutyFactor | None = None
    fault: Annotated[tuple[SceneFault, ...], OneOrMore] = ()
    traits: Annotated[tuple[Name, ...], OneOrMore] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.distance is None) != (self.antenna_factor is None):
            raise ValueError("give both distance and antenna_factor (over the air), or neither (cabled)")
        return self


class SceneRadio(Model):
    """The firmware that keys the transmitters. Under `--sim`, each of the bench's radios gets one without this."""

    protocol: Protocol | None = None
    port: Annotated[StrictInt, Field(ge=0, le=65535)] = 0
    fault: Annotated[tuple[SceneFault, ...], OneOrMore] = ()
    traits: Annotated[tuple[Name, ...], OneOrMore] = ()


class Scene(Model):
    """A scene file."""

    format: Format = FORMAT
    seed: Annotated[StrictInt, Field(ge=0)] = 0
    real_time: StrictBool = False
    transmitter: Annotated[tuple[SceneTransmitter, ...], OneOrMore] = ()
    ambient: Annotated[tuple[SceneAmbient, ...], OneOrMore] = ()
    instrument: Annotated[dict[str, SceneInstrument], Field(min_length=1)]
    radio: dict[str, SceneRadio] = Field(default_factory=dict)
