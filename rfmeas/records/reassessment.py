"""A run folder assessed again from its raw readings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.files.bench import read_bench
from rfmeas.files.device import read_device
from rfmeas.files.inputs import InputFile
from rfmeas.readings.plan import plan
from rfmeas.records import layout
from rfmeas.records.comparison import same_figure
from rfmeas.records.integrity import check_files, read_as_hashed
from rfmeas.records.judgement import judgement_in, judgement_now, recorded_lines, recorded_result
from rfmeas.records.layout import Copy, Manifest, RunInfo, read_stored
from rfmeas.records.reading_files import readings_for
from rfmeas.records.run import RunResult, read_info, run_result


def reassess(
    folder: Path, rules: str | Sequence[str] | None = None, distance: str | None = None, guard_band: bool = False
) -> RunResult:
    """Assess a run folder again. Nothing outside it is read, and nothing is written."""
    info = read_info(folder)
    manifest = _checked_manifest(folder, info)
    as_run = rules is None and distance is None and guard_band <= info.guard_band
    try:
        result = judge(folder, info, rules, distance, guard_band)
    except InputError as error:
        if not as_run and _can_judge(folder, info):
            raise
        raise _not_judged(folder, manifest, error) from None
    return _beside_the_record(result, folder, manifest) if as_run else result


def judge(
    folder: Path,
    info: RunInfo,
    rules: str | Sequence[str] | None = None,
    distance: str | None = None,
    guard_band: bool = False,
) -> RunResult:
    """This release's result for a finished run whose hashes have been checked."""
    device = read_device(_input(folder, info.inputs["device"]), rules, distance, guard_band or info.guard_band)
    bench = read_bench(_input(folder, info.inputs["bench"]))
    planned = plan(device, bench)
    return run_result(planned, readings_for(folder, info, planned.tasks), info, folder)


def _input(folder: Path, copy: Copy) -> InputFile:
    named = {name: _input(folder, each) for name, each in copy.named.items()}
    return InputFile(folder / copy.file, read_as_hashed(folder / copy.file, copy.sha256), copies={}, named=named)


def _checked_manifest(folder: Path, info: RunInfo) -> Manifest:
    readings = [layout.reading_name(place) for place in range(info.steps)]
    if not (folder / layout.MANIFEST).exists():
        if (taken := sum((folder / name).exists() for name in readings)) < info.steps:
            raise InputError(
                f"{folder}: the run is unfinished, with {taken} of {info.steps} readings; go on with run --resume"
            )
        raise InputError(
            f"{folder}: {layout.MANIFEST} is missing, so the readings cannot be checked. If the run was stopped just "
            "before its end, finish it with run --resume"
        )
    manifest = read_stored(Manifest, folder / layout.MANIFEST)
    hashes = {copy.file: copy.sha256 for copy in info.copies}
    # A reading that the manifest does not list counts as changed.
    hashes |= {name: manifest.files.get(name, "") for name in (layout.RUN, *readings)}
    if damage := check_files(folder, hashes).damage:
        raise InputError(f"{folder}: {line} since the run, so it gives no verdict" for line in damage)
    return manifest


def _can_judge(folder: Path, info: RunInfo) -> bool:
    try:
        judge(folder, info)
    except InputError:
        return False
    return True


class NotJudgedError(InputError):
    """An intact folder at which this release stops. Its notes tell what was recorded."""

    #: The recorded `Judgement` as plain data, with the whole stored `result`.
    recorded: dict[str, object] | None = None


def _not_judged(folder: Path, manifest: Manifest, cause: InputError) -> NotJudgedError:
    opening = f"{folder}: its inputs and readings are intact, but this release cannot judge them again"
    error = NotJudgedError(f"{opening}: {problem}" for problem in cause.problems)
    # A damaged result has nothing to add, and `verify` names it.
    with suppress(InputError, LookupError, TypeError, ValueError):
        document = recorded_result(folder, manifest)
        judgement = judgement_in(manifest, document)
        simulated = ", from simulated instruments" * document["simulated"]
        lines = [f"Recorded at the time{simulated}, and not confirmed now, by {judgement}"]
        lines += [f"  {line}" for line in recorded_lines(document)]
        if not check_files(folder, {layout.REPORT: manifest.files.get(layout.REPORT, "")}).damage:
            lines.append(f"The report of that time is {folder / layout.REPORT}.")
        error.recorded = asdict(judgement) | {"result": document}
        for line in (*lines, "For a verdict of this release, correct the original input and run again."):
            error.add_note(line)
    return error


def _beside_the_record(result: RunResult, folder: Path, manifest: Manifest) -> RunResult:
    """A new report must not contradict the folder's own without saying so."""
    try:
        recorded, now = judgement_in(manifest, recorded_result(folder, manifest)), judgement_now(result)
    except InputError:
        return result
    same_margin = same_figure(recorded.margin_db, now.margin_db, "margin_db")
    if same_margin and (recorded.passed, recorded.verdict) == (now.passed, now.verdict):
        return result
    message = f"The run folder records another result, by {recorded}. This one is by {now}. See rfmeas verify."
    errors = sum(each.severity == "error" for each in result.findings)
    finding = Finding("judged-differently", "warning", message)
    return replace(result, findings=(*result.findings[:errors], finding, *result.findings[errors:]))
