"""The result of a run or an evaluation, and its JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from rfmeas.basics.findings import Finding
from rfmeas.basics.version import RESULT_FORMAT
from rfmeas.levels.level import Level
from rfmeas.model.device import Device
from rfmeas.rules.clauses.case import VERDICTS, Verdict
from rfmeas.rules.engine.outcome import Assessment, least_margin_db, passes


@dataclass(frozen=True)
class Provenance:
    """What reading a device's files left besides the device."""

    #: How its table's columns and rows were read.
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    #: The report's `logo` and `template`, and `photo 1` onwards.
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    #: The files that were read, which no report may overwrite.
    paths: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """Every level, assessment and finding. `to_json` gives the document that `--json` prints."""

    device: Device = field(repr=False)
    levels: tuple[Level, ...]
    assessments: tuple[Assessment, ...]
    findings: tuple[Finding, ...]
    simulated: bool = False
    provenance: Provenance = field(default_factory=Provenance, repr=False)

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of all assessments."""
        return max((assessment.verdict for assessment in self.assessments), key=VERDICTS.index)

    @property
    def passed(self) -> bool:
        """Whether every verdict is `exempt` or `compliant` and no level is above its tune-up limit."""
        return passes(self.verdict) and not any(finding.severity == "error" for finding in self.findings)

    @property
    def margin_db(self) -> float | None:
        """The smallest margin of all assessments."""
        return least_margin_db([assessment.margin_db for assessment in self.assessments])

    def to_json(self) -> str:
        """The result as JSON, with numbers at full precision."""
        return "".join(self.json_pieces())

    def json_pieces(self) -> Iterator[str]:
        """The same text in pieces, so that a large result can be written without being held whole."""
        if len(self.levels) <= 200:
            yield json.dumps(self._document(), default=_fields, allow_nan=False, indent=2)
        else:
            # Indenting takes json's slow path, which a table of many thousand rows would feel.
            yield from _pieces(self._document(), json.JSONEncoder(default=_fields, allow_nan=False))

    def _document(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "passed": self.passed,
            "simulated": self.simulated,
            "verdict": self.verdict,
            "margin_db": self.margin_db,
            "device": self.device.device.model_dump(exclude_none=True),
            "levels": self.levels,
            "assessments": self.assessments,
            "findings": self.findings,
            "input_notes": self.provenance.notes,
        }

    def to_dict(self) -> dict[str, Any]:
        """The JSON document as plain dictionaries and lists."""
        document: dict[str, Any] = json.loads(self.to_json())
        return document


def _fields(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in value.__dataclass_fields__}


def _pieces(value: Any, encoder: json.JSONEncoder) -> Iterator[str]:
    if isinstance(value, dict | Assessment):
        for at, (key, item) in enumerate((value if isinstance(value, dict) else _fields(value)).items()):
            yield f'{", " if at else "{"}"{key}": '
            yield from _pieces(item, encoder)
        yield "}"
    elif isinstance(value, tuple) and value:
        for at, item in enumerate(value):
            yield ", " if at else "["
            yield from _pieces(item, encoder)
        yield "]"
    else:
        yield encoder.encode(value)
