"""The device file: what the product is, how it is used, and the rules to judge it by."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, ValidationInfo, model_validator

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import listed
from rfmeas.model.base import (
    FORMAT,
    FileEntry,
    FileName,
    Format,
    Length,
    Model,
    Name,
    OneOrMore,
    Separation,
    Text,
    refuse,
)
from rfmeas.model.source import Evaluation, RuleSetId, Source
from rfmeas.model.spelling import suggestion

MAX_PHOTOS = 24
Population = Literal["general", "occupational"]
Body = Literal["head-body", "extremity", "implant"]
RuleSets = Annotated[
    tuple[RuleSetId, ...], OneOrMore, Field(min_length=1), AfterValidator(lambda ids: tuple(dict.fromkeys(ids)))
]


class Identification(Model):
    """What names the product in a filing."""

    name: Name = "Unnamed device"
    model: Text | None = None
    brand: Text | None = None
    description: Text | None = None
    fcc_id: Text | None = None
    ic_id: Text | None = None
    hardware_version: Text | None = None
    software_version: Text | None = None
    applicant: Text | None = None
    address: Text | None = None
    manufacturer: Text | None = None


class Exposure(Model):
    """One way in which people meet the device. Distances are held in mm."""

    name: Name = "default"
    distance: Separation | None = None
    distances: dict[str, Separation] = Field(default_factory=dict)
    population: Population = "general"
    body: Body = "head-body"
    ground_reflection: StrictBool = False

    def distance_mm(self, source: str, own_mm: float | None) -> float:
        """A source's distance: as named here, else its own, else the common one. With none, contact."""
        return self.distances.get(source, (self.distance or 0.0) if own_mm is None else own_mm)


class Pair(Model):
    """The geometry of two sources that transmit together."""

    sources: tuple[Name, Name]
    antenna_spacing: Separation | None = None
    sar_peak_spacing: Length | None = None
    exposure: Name | None = None


class TableEntry(FileEntry):
    """A power table whose rows are the sources' modes."""

    sheet: Name | None = None
    columns: dict[str, Text] = Field(default_factory=dict)


class Photo(FileEntry):
    """A photograph of the set-up."""

    caption: Text | None = None


def _few_photos(photos: tuple[Photo, ...]) -> tuple[Photo, ...]:
    if len(photos) > MAX_PHOTOS:
        raise ValueError(f"there are {len(photos)} photographs, more than the limit of {MAX_PHOTOS}")
    return photos


class ReportSettings(Model):
    """How the lab presents its report. `template` is a Word file with its styles, header and footer."""

    lab: Text | None = None
    address: Text | None = None
    number: Text | None = None
    logo: FileName | None = None
    template: FileName | None = None
    prepared_by: Text | None = None
    reviewed_by: Text | None = None
    approved_by: Text | None = None
    photos: Annotated[tuple[Photo, ...], OneOrMore, AfterValidator(_few_photos)] = ()
    #: Whether the report closes with what else would pass.
    advice: StrictBool = True


class Device(Model):
    """A device file."""

    format: Format = FORMAT
    rules: RuleSets
    simultaneous: tuple[tuple[Name, ...], ...] | None = None
    antenna_spacing: Separation | None = None
    device: Identification = Field(default_factory=Identification)
    exposure: Annotated[tuple[Exposure, ...], OneOrMore, Field(min_length=1)] = Field(
        default_factory=lambda: (Exposure(),)
    )
    source: Annotated[tuple[Source, ...], OneOrMore, Field(min_length=1)]
    pair: Annotated[tuple[Pair, ...], OneOrMore] = ()
    guard_band: StrictBool = False
    table: TableEntry | None = None
    report: ReportSettings = Field(default_factory=ReportSettings)

    @property
    def groups(self) -> list[tuple[str, ...]]:
        """The sets of two or more sources that transmit together."""
        groups = [tuple(s.name for s in self.source)] if self.simultaneous is None else self.simultaneous
        return [group for group in groups if len(group) > 1]

    def evaluations(self, source: Source, exposure: Exposure, rules: str) -> list[Evaluation]:
        """The stated evaluations of a source that hold for this exposure and rule set."""
        return [
            evaluation
            for evaluation in source.evaluated
            if evaluation.exposure in (None, exposure.name) and rules in (evaluation.rules or (rules,))
        ]

    def reassessed(self, rules: tuple[RuleSetId, ...] | None, distance_mm: float | None) -> Self:
        """The device under other rules, or with every source at one distance."""
        device = self.model_copy(update={"rules": rules or self.rules})
        if distance_mm is None:
            return device
        distances = dict.fromkeys((source.name for source in self.source), distance_mm)
        exposures = [
            each.model_copy(update={"distance": distance_mm, "distances": distances}) for each in self.exposure
        ]
        if closer := [source.name for source in self.source if distance_mm < self._evaluated_at_mm(source)]:
            raise InputError(
                f"option: distance: the stated evaluation of {listed(closer)} was made farther away and says nothing "
                "of this distance. Put the distance in the device file, with an evaluation for it or with none"
            )
        return device.model_copy(update={"exposure": tuple(exposures)})

    def _evaluated_at_mm(self, source: Source) -> float:
        distances_mm = (
            exposure.distance_mm(source.name, setting.distance)
            for evaluation in source.evaluated
            for exposure in self.exposure
            if evaluation.exposure in (None, exposure.name)
            for _, setting in source.settings()
        )
        return max(distances_mm, default=0.0)

    @model_validator(mode="before")
    @classmethod
    def _first_rules_by_default(cls, data: Any, info: ValidationInfo) -> Any:
        return {"rules": next(iter((info.context or {})["rules"])), **data} if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse([*self._name_problems(), *self._distance_problems(), *self._evaluation_problems()])
        return self

    def _name_problems(self) -> Iterator[str]:
        sources = Counter(source.name for source in self.source)
        exposures = Counter(exposure.name for exposure in self.exposure)
        for kind, names in (("source", sources), ("exposure", exposures)):
            yield from (
                f'{kind}: "{name}" is used {n} times; give each its own name' for name, n in names.items() if n > 1
            )
        for group in self.simultaneous or ():
            yield from _unknown("simultaneous", group, "source", sources)
            if len(set(group)) < len(group):
                yield "simultaneous: a group names a source twice"
        for exposure in self.exposure:
            yield from _unknown(f'exposure "{exposure.name}", distances', exposure.distances, "source", sources)
        for pair in self.pair:
            yield from _unknown("pair", pair.sources, "source", sources)
            yield from _unknown("pair", filter(None, [pair.exposure]), "exposure", exposures)
        for source in self.source:
            named = filter(None, (evaluation.exposure for evaluation in source.evaluated))
            yield from _unknown(f'source "{source.name}", evaluated', named, "exposure", exposures)

    def _distance_problems(self) -> Iterator[str]:
        for source in self.source:
            own = {setting.distance is not None for _, setting in source.settings()}
            if True in own and len(self.exposure) > 1:
                yield f'source "{source.name}": with several exposures, put its distance in their distances'
            for exposure in self.exposure:
                if False in own and exposure.distance is None and source.name not in exposure.distances:
                    yield f'exposure "{exposure.name}": distance is missing; write it as in distance = "5 mm"'

    def _evaluation_problems(self) -> Iterator[str]:
        for source in self.source:
            if len(self.exposure) > 1 and any(evaluation.exposure is None for evaluation in source.evaluated):
                yield f'source "{source.name}", evaluated: name the exposure that each evaluation is for'


def _unknown(place: str, names: Iterable[str], kind: str, known: Counter[str]) -> Iterator[str]:
    for name in names:
        if name not in known:
            yield f'{place}: there is no {kind} "{name}"; {suggestion(name, known)}'
