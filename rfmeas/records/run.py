"""A measured run's result, and what its folder says of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rfmeas.basics.errors import InputError
from rfmeas.files.bench import BenchFile
from rfmeas.readings.conversion import result_from
from rfmeas.readings.plan import Plan
from rfmeas.readings.reading import Reading
from rfmeas.records import layout
from rfmeas.records.layout import RunInfo, read_stored
from rfmeas.rules.engine.result import Result


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """A result with the record behind it. `folder` is None for a run that was not recorded."""

    info: RunInfo
    folder: Path | None
    bench: BenchFile = field(repr=False)
    readings: tuple[Reading, ...] = field(repr=False)

    def _document(self) -> dict[str, Any]:
        run = self.info.model_dump(mode="json", include={"serial", "station", "started_utc", "software"})
        return super()._document() | {"run": run}


def run_result(plan: Plan, readings: Sequence[Reading], info: RunInfo, folder: Path | None) -> RunResult:
    """Assess a run's readings."""
    result = result_from(plan, readings, info.simulated)
    return RunResult(**vars(result), info=info, folder=folder, bench=plan.bench, readings=tuple(readings))


def read_info(folder: Path) -> RunInfo:
    """What a run folder says of itself."""
    if not (folder / layout.RUN).exists():
        raise InputError(f"{folder}: this is no run folder, or a damaged one: it has no {layout.RUN}")
    info = read_stored(RunInfo, folder / layout.RUN)
    if not {"device", "bench"} <= set(info.inputs):
        raise InputError(f"{folder / layout.RUN}: the file is damaged (it lists no device or bench file)")
    return info
