"""A radio in a device file, with its modes, channels, antennas and chains.

Frequencies are held in MHz, distances in mm, powers in dBm and gains in dBi.
"""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, StrictInt, ValidationInfo, model_validator

from rfmeas.model.base import (
    Dbi,
    Decibels,
    FileEntry,
    Length,
    Megahertz,
    Model,
    Name,
    OneOrMore,
    Separation,
    Text,
    refuse,
)
from rfmeas.model.corrections import AntennaFactor, Loss
from rfmeas.model.radio import TestMode
from rfmeas.model.spelling import suggestion
from rfmeas.units import fields, quantities
from rfmeas.units.duty import Duty, duty
from rfmeas.units.levels import level_unit
from rfmeas.units.quantities import Band, FieldAt, PowerRange

PathName = Literal["conducted", "radiated"]
MethodChoice = Literal["auto", "average", "peak", "channel-power", "receiver"]
#: What a reading was taken by. Only `auto` leads to the first.
Method = Literal["burst-mean", "average", "peak", "channel-power", "receiver"]
DutyFactor = Annotated[Duty, PlainValidator(duty)]
Power = Annotated[PowerRange, PlainValidator(quantities.power_range)]

LEVEL_KEYS = ("power", "eirp", "erp", "field", "measure", "trace")
# A mode or channel that sets one key of a group replaces the whole group of its parent.
INHERITED_TOGETHER = (LEVEL_KEYS, ("tolerance", "tune_up"), ("gain", "antenna", "chain"), ("eirp_limit", "erp_limit"))


def _rule_set_id(name: str, info: ValidationInfo) -> str:
    """Whoever reads a device passes the ids of the rule sets as the context, under `rules`."""
    known = (info.context or {})["rules"]
    if name not in known:
        raise ValueError(f'"{name}" is not known; {suggestion(name, known)}')
    return name


RuleSetId = Annotated[Text, AfterValidator(_rule_set_id)]


def _test_duty(value: object) -> Duty | Literal["measure"]:
    return "measure" if isinstance(value, str) and value.strip().lower() == "measure" else duty(value)


class Antenna(Model):
    """One of several antennas that the radio may be sold with."""

    name: Name | None = None
    gain: Dbi
    feed_loss: Decibels | None = None


class Chain(Model):
    """One of the antenna ports that transmit at once."""

    name: Name | None = None
    gain: Dbi | None = None
    power: Power | None = None
    tune_up: Power | None = None


class Evaluation(Model):
    """An existing evaluation of a source: SAR, power density or probe readings, at its highest tune-up power."""

    exposure: Name | None = None
    rules: Annotated[tuple[RuleSetId, ...], OneOrMore] = ()
    sar: Annotated[float, PlainValidator(quantities.sar_w_kg)] | None = None
    power_density: Annotated[float, PlainValidator(quantities.density_w_m2)] | None = None
    e_field: Annotated[float, PlainValidator(fields.e_field_v_m)] | None = None
    h_field: Annotated[float, PlainValidator(fields.h_field_a_m)] | None = None
    reference: Name | None = None

    @model_validator(mode="after")
    def _one_figure(self, info: ValidationInfo) -> Self:
        if [self.sar, self.power_density, self.e_field or self.h_field].count(None) != 2:
            raise ValueError("give one of sar and power_density, or else e_field and h_field")
        if self.sar is not None and not self.rules:
            example = next(iter((info.context or {})["rules"]))
            raise ValueError(f'markets average SAR over different masses; say whose it is, as in rules = ["{example}"]')
        return self


class TraceEntry(FileEntry):
    """A saved trace and the path that it was taken through. With a distance, it is radiated."""

    name: Name | None = None
    # For a file that does not state them.
    unit: Annotated[str, PlainValidator(level_unit)] | None = None
    detector: Literal["peak", "rms"] | None = None
    rbw: Megahertz | None = None
    distance: Length | None = None
    antenna_factor: AntennaFactor | None = None
    loss: Annotated[tuple[Loss, ...], OneOrMore] = ()
    preamp: Loss | None = None
    #: Which of these corrections the instrument had already applied.
    included: Annotated[tuple[Literal["antenna_factor", "loss", "preamp"], ...], OneOrMore] | None = None

    @model_validator(mode="after")
    def _radiated_has_distance(self) -> Self:
        if self.antenna_factor and not self.distance:
            raise ValueError("with an antenna_factor, give the distance at which the trace was taken")
        return self


class Setting(Model):
    """The keys that a source, a mode and a channel share. Each inherits those that it leaves out."""

    frequency: Annotated[tuple[Band, ...], PlainValidator(quantities.bands)] | None = None
    power: Power | None = None
    eirp: Power | None = None
    erp: Power | None = None
    field: Annotated[FieldAt, PlainValidator(quantities.field_at)] | None = None
    measure: PathName | None = None
    trace: TraceEntry | None = None
    method: MethodChoice | None = None
    tolerance: Annotated[float, PlainValidator(quantities.tolerance_db)] | None = None
    tune_up: Power | None = None
    duty: DutyFactor | None = None
    test_duty: Annotated[Duty | Literal["measure"], PlainValidator(_test_duty)] | None = None
    test_mode: TestMode | None = None
    gain: Annotated[tuple[Dbi, ...], OneOrMore, Field(min_length=1)] | None = None
    antenna: Annotated[tuple[Antenna, ...], OneOrMore] = ()
    feed_loss: Decibels | None = None
    small_antenna: StrictBool = False
    chain: tuple[Chain, ...] = ()
    signals: Literal["correlated", "uncorrelated", "cyclic-delay"] = "correlated"
    streams: Annotated[StrictInt, Field(ge=1)] = 1
    bandwidth: Megahertz | None = None
    distance: Separation | None = None
    eirp_limit: Annotated[float, PlainValidator(quantities.power_dbm)] | None = None
    erp_limit: Annotated[float, PlainValidator(quantities.power_dbm)] | None = None

    @property
    def declared(self) -> PowerRange | None:
        """The typed-in power, EIRP or ERP."""
        return self.power or self.eirp or self.erp

    @property
    def radiated(self) -> bool:
        """Whether the level is known over the air rather than at the antenna port."""
        return bool(
            self.eirp or self.erp or self.field or self.measure == "radiated" or (self.trace and self.trace.distance)
        )

    @property
    def has_level(self) -> bool:
        """Whether a level is given or will be read, apart from any tune-up and the chains' own."""
        return any(getattr(self, key) for key in LEVEL_KEYS)

    @property
    def has_gain(self) -> bool:
        """Whether a gain is given, in any of the three ways."""
        return bool(self.gain or self.antenna or any(chain.gain is not None for chain in self.chain))

    def under(self, parent: "Setting") -> Self:
        """This setting with the keys that it inherits from `parent`."""
        own = self.model_fields_set
        replaced = own.union(*(group for group in INHERITED_TOGETHER if own.intersection(group)))
        keys = (parent.model_fields_set & _SHARED_KEYS) - replaced
        return self.model_copy(update={key: getattr(parent, key) for key in keys}) if keys else self

    @property
    def ports(self) -> tuple[str, ...]:
        """Each chain's name, or else its number."""
        return tuple(chain.name or str(number) for number, chain in enumerate(self.chain, 1))

    def problems(self) -> Iterator[str]:
        """What is missing or contradictory once inheritance is done."""
        for group in INHERITED_TOGETHER:
            given = [key for key in group if getattr(self, key) not in (None, ())]
            if len(given) > 1:
                yield f"give only one of {' and '.join(given)}"
        if self.frequency is None:
            yield 'frequency is missing; write it as in "2402-2480 MHz"'
        elif (self.measure or self.trace) and any(
            each.name and each.low_mhz < each.high_mhz for each in self.frequency
        ):
            yield "a band's name stands for its edges, where no channel lies; to measure it, list its channels"
        chains_have_level = any(chain.power or chain.tune_up for chain in self.chain)
        if not (self.has_level or self.tune_up or chains_have_level):
            yield "the level is missing; give one of power, eirp, erp, field, measure, trace and tune_up"
        if self.test_duty == "measure" and not self.measure:
            yield 'test_duty = "measure" needs measure = "conducted" or "radiated"'
        if self.declared and self.declared.target_dbm is not None and self.tolerance is not None:
            yield "the tolerance is given twice: with the level, and as tolerance"
        if self.radiated and (len(self.gain or ()) > 1 or len(self.antenna) > 1):
            yield "a radiated level belongs to one antenna; give each antenna a mode with its own level and gain"
        if self.radiated and self.tune_up and not self.has_gain:
            yield "tune_up is a conducted power, so a radiated level needs gain; give gain, or use tolerance"
        if self.chain:
            yield from self._chain_problems()

    def _chain_problems(self) -> Iterator[str]:
        for key in ("gain", "power", "tune_up"):
            if len({getattr(chain, key) is None for chain in self.chain}) > 1:
                yield f"give {key} for every chain or for none"
        first = self.chain[0]
        if first.power and self.has_level:
            yield "the level is given twice: for the chains, and for their total"
        if first.tune_up and (self.tune_up or self.tolerance is not None):
            yield "the tune-up is given twice: for the chains, and for their total"
        if first.tune_up and (self.declared or self.radiated):
            yield "a tune_up for each chain needs a conducted level for each chain, or none"
        if first.power and first.power.target_dbm is not None and self.tolerance is not None:
            yield "the tolerance is given twice: with the chains' power, and as tolerance"
        if self.trace and not self.radiated:
            yield "one conducted trace is of one port; give each chain its power, or measure them"
        if self.streams > len(self.chain):
            yield f"{self.streams} streams need at least as many chains"
        if len(set(self.ports)) < len(self.chain):
            yield "two chains have the same name"


_SHARED_KEYS = frozenset(Setting.model_fields)


class Mode(Setting):
    """One way in which a radio transmits. Modes are alternatives."""

    name: Name | None = None
    channel: Annotated[tuple[Setting, ...], OneOrMore] = ()


class Source(Mode):
    """A radio. Different sources add up."""

    name: Name
    mode: Annotated[tuple[Mode, ...], OneOrMore] = ()
    evaluated: Annotated[tuple[Evaluation, ...], OneOrMore] = ()

    def settings(self) -> Iterator[tuple[str | None, Setting]]:
        """Each alternative with its mode's name and all that it inherits."""
        modes: list[tuple[str | None, Mode]] = [(mode.name, mode.under(self)) for mode in self.mode]
        for name, mode in modes or [(None, self)]:
            for channel in mode.channel:
                yield name, channel.under(mode)
            if not mode.channel:
                yield name, mode

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.channel and self.mode:
            raise ValueError("with modes, list the channels under each mode")
        refuse(
            f'mode "{name}": {problem}' if name else problem
            for name, setting in self.settings()
            for problem in setting.problems()
        )
        return self
