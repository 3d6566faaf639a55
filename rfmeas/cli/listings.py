"""What the commands that give no verdict print."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rfmeas.reports.lines import Line
from rfmeas.units import display

if TYPE_CHECKING:
    from rfmeas.files.traces.trace import SavedTrace
    from rfmeas.records.summary import Summary
    from rfmeas_drivers import ProbeReport


def probe_document(report: "ProbeReport", transcript: Path) -> dict[str, Any]:
    """A probe as JSON."""
    refused = [each.name for each in report.commands if each.failure and not each.optional]
    summary = {"passed": report.passed, "simulated": report.identity.simulated, "refused": refused}
    return summary | {"transcript": str(transcript)} | asdict(report)


def probe_lines(report: "ProbeReport", transcript: Path) -> Iterator[Line]:
    """A probe in words."""
    identity = report.identity
    refused = [each for each in report.commands if each.failure and not each.optional]
    failed = [each for each in report.operations if each.failure and not each.optional]
    counts = f"{len(refused)} of {len(report.commands)} commands refused"
    if report.passed:
        yield Line(f"PASS: {counts}", tone="good")
    else:
        yield Line(f"FAILED: {counts}, {len(failed)} of {len(report.operations)} operations failed", tone="bad")
    if identity.simulated:
        yield Line("SIMULATED: this instrument is a simulator, so nothing is shown about hardware.", tone="caution")
    yield Line(f"{identity.maker} {identity.model}, serial number {identity.serial}, firmware {identity.firmware}")
    yield Line(f"Driver: {report.driver}")
    for each in (*report.operations, *(command for command in report.commands if command.failure)):
        if each.failure is None:
            yield Line(f"{each.name}: works", 2)
        elif each.optional:
            yield Line(f"{each.name}: not available, and not needed ({each.failure})", 2)
        else:
            yield Line(f"{each.name}: {each.failure}", 2, "bad")
    yield from (Line(note, tone="caution") for note in report.notes)
    yield Line(f"Transcript: {transcript}")


def trace_document(traces: Sequence["SavedTrace"]) -> dict[str, Any]:
    """Saved traces as JSON."""
    keys = ("name", "points", "unit", "peak_hz", "peak_level", "detector", "rbw_hz", "zero_span", "corrections")
    return {"traces": [{key: getattr(trace, key) for key in keys} for trace in traces]}


def trace_lines(traces: Sequence["SavedTrace"]) -> Iterator[Line]:
    """Saved traces in words."""
    for trace in traces:
        where = f" at {display.frequency(trace.peak_hz / 1e6)}" if trace.peak_hz is not None else ""
        yield Line(
            f"{trace.name}: peak {trace.peak_level:.6g} {trace.unit or '(unit not stated)'}{where}", tone="heading"
        )
        extent = (
            f"over {display.duration(trace.axis[-1] - trace.axis[0])} in zero span"
            if trace.zero_span
            else f"over {display.frequency(trace.axis[0] / 1e6, trace.axis[-1] / 1e6)}"
        )
        facts = [f"{trace.points} points {extent}"]
        if trace.detector:
            facts.append(f"{trace.detector} detector")
        if trace.rbw_hz:
            facts.append(f"3 dB bandwidth {trace.rbw_hz / 1e3:.4g} kHz")
        yield Line(", ".join(facts), 2)
        if trace.corrections:
            yield Line(f"already applied: {', '.join(trace.corrections)}", 2)


def unconfirmed_lines(summary: "Summary") -> Iterator[Line]:
    """The runs of a summary whose recorded verdict this release does not confirm."""
    if summary.unconfirmed:
        yield Line(f"Counted as recorded, but not confirmed by this release: {len(summary.unconfirmed)}", tone="bad")
        yield from (Line(f"{each.folder}: {each.reason}", 2) for each in summary.unconfirmed)
