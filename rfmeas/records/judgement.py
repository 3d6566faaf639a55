"""What one release said of a run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rfmeas.basics.errors import InputError
from rfmeas.records import layout
from rfmeas.records.integrity import read_as_hashed
from rfmeas.records.layout import Manifest
from rfmeas.records.release import SOFTWARE, this_build
from rfmeas.rules.engine.result import Result
from rfmeas.units import display

#: What every release's result has.
_ESSENTIAL: dict[str, type | tuple[type, ...]] = {
    "passed": bool,
    "simulated": bool,
    "verdict": str,
    "margin_db": (int, float, type(None)),
    "levels": list,
    "assessments": list,
    "findings": list,
    "run": dict,
}


@dataclass(frozen=True, slots=True)
class Judgement:
    """A result's conclusion, and the release that came to it."""

    software: str
    build: str | None
    passed: bool
    verdict: str
    margin_db: float | None

    def __str__(self) -> str:
        release = f"{self.software} ({f'build {self.build}' if self.build else 'no build recorded'})"
        return f"{release}: {'passed' if self.passed else 'did not pass'}, {_outcome(self.verdict, self.margin_db)}"


def _outcome(verdict: str, margin_db: float | None) -> str:
    return verdict if margin_db is None else f"{verdict}, margin {display.down(margin_db, 2)} dB"


def judgement_now(result: Result) -> Judgement:
    """What this release says."""
    return Judgement(SOFTWARE, this_build(), result.passed, result.verdict, result.margin_db)


def judgement_in(manifest: Manifest, document: dict[str, Any]) -> Judgement:
    """What the release that sealed a folder said."""
    software = manifest.software or str(document["run"].get("software"))
    return Judgement(software, manifest.build, document["passed"], document["verdict"], document["margin_db"])


def _no_figure(text: str) -> float:
    raise ValueError(f"{text} is no figure")


def parse_result(data: bytes) -> dict[str, Any]:
    """A stored result as plain data, which needs none of the readers or rules that made it."""
    try:
        document = json.loads(data, parse_constant=_no_figure)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{layout.RESULT}: not JSON ({error})") from None
    for key, kind in _ESSENTIAL.items():
        if not isinstance(document, dict) or not isinstance(document.get(key, ...), kind):
            raise InputError(f"{layout.RESULT}: damaged; it has no valid {key}")
    return dict(document)


def recorded_result(folder: Path, manifest: Manifest) -> dict[str, Any]:
    """The result that a folder was sealed with."""
    return parse_result(read_as_hashed(folder / layout.RESULT, manifest.files.get(layout.RESULT, "")))


def recorded_lines(document: dict[str, Any]) -> Iterator[str]:
    """A stored result's measured levels, verdicts and findings, in words."""
    for level in document["levels"]:
        where = ", ".join(filter(None, (level["source"], level["mode"], display.frequency(level["frequency_mhz"]))))
        for each in level["measurements"]:
            last = each["steps"][-1]
            yield f"{', '.join(filter(None, (where, each['label'])))}: measured {last['value']:.2f} {last['unit']}"
    for each in document["assessments"]:
        yield f"{each['rules']}, {each['exposure']}: {_outcome(each['verdict'], each['margin_db'])}"
    for each in document["findings"]:
        yield f"{each['severity']} [{each['code']}] {each['message']}"
