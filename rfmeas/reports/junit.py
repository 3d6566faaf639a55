"""A result as JUnit XML: a failed unit is a failure, and a run with no verdict is an error."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from rfmeas.basics.errors import InputError
from rfmeas.files.text import read_bytes
from rfmeas.records.durable import write_whole
from rfmeas.reports import outlook, phrases
from rfmeas.reports.markup import printable
from rfmeas.rules.engine.outcome import Assessment, passes
from rfmeas.rules.engine.result import Result
from rfmeas.units import display


@dataclass(frozen=True, slots=True)
class _Case:
    group: str
    name: str
    text: str
    #: `failure` or `error`, with its type; None for a pass.
    fault: tuple[str, str] | None = None


def write_junit(
    outcome: Result | BaseException, path: str | Path, *, serial: str | None = None, simulated: bool = False
) -> None:
    """Write one case for each check that decides a verdict and each tune-up limit, or one error for an exception.

    `serial` and `simulated` are for an exception; a result knows its own.
    """
    path = Path(path)
    if path.is_file() and not _may_be_replaced(path):
        raise InputError(f"{path}: this file exists and is not JUnit XML; name another, such as junit.xml")
    notes: list[str] = []
    if isinstance(outcome, Result):
        cases = [*(case for each in outcome.assessments for case in _checks(outcome, each)), *_tune_up_limits(outcome)]
        name, simulated = outcome.device.device.name, outcome.simulated
        serial = getattr(getattr(outcome, "info", None), "serial", serial)
        notes = [
            phrases.headline(outcome),
            *(f"{each.severity} [{each.code}] {each.message}" for each in outcome.findings),
        ]
    else:
        # A note may say that the device is still on.
        text = "\n".join([str(outcome) or "interrupted", *getattr(outcome, "__notes__", ())])
        name, cases = "rfmeas", [_Case("station", "run", text, ("error", type(outcome).__name__))]
    faults = [case.fault[0] for case in cases if case.fault]
    counts = {"tests": str(len(cases)), "failures": str(faults.count("failure")), "errors": str(faults.count("error"))}
    root = ElementTree.Element("testsuites", counts)
    suite = _add(
        root, "testsuite", name=" ".join(filter(None, (name, serial, "(simulated)" * simulated))), skipped="0", **counts
    )
    properties = _add(suite, "properties")
    for key, value in {"serial": serial or "", "simulated": str(simulated).lower()}.items():
        _add(properties, "property", name=key, value=value)
    for case in cases:
        element = _add(suite, "testcase", classname=f"rfmeas.{case.group}", name=case.name)
        if case.fault:
            _add(element, case.fault[0], case.text, type=case.fault[1], message=case.text)
        else:
            _add(element, "system-out", case.text)
    _add(suite, "system-out", "\n".join(notes))
    ElementTree.indent(root)
    write_whole(path, ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _may_be_replaced(path: Path) -> bool:
    """An earlier JUnit file, or an empty or broken one."""
    data = read_bytes(path)
    return not data or b"<testsuite" in data or (path.suffix.lower() == ".xml" and b"</" not in data)


def _add(parent: ElementTree.Element, tag: str, text: str = "", /, **attributes: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})
    element.text = printable(text) or None
    return element


def _checks(result: Result, assessment: Assessment) -> Iterator[_Case]:
    group = f"{assessment.rules}.{assessment.exposure}"
    for source in assessment.sources:
        fault = None if passes(source.verdict) else ("failure", source.verdict)
        for check in source.decided_by or (None,):
            worst = max((each for each in source.parts if each.check == check), key=lambda each: each.ratio or 0)
            own = ": ".join(filter(None, (phrases.check_title(source, check), phrases.comparison(worst))))
            parts = (
                phrases.source_outcome(source),
                own,
                outlook.of_source(assessment, source, result.levels) if fault else "",
            )
            yield _Case(group, f"{source.name}: {check or 'no route applies'}", "; ".join(filter(None, parts)), fault)
    for together in assessment.groups:
        text = f"{phrases.outcome(together)}; {phrases.sum_line(assessment, together.sums[-1])}"
        fault = None if passes(together.verdict) else ("failure", together.verdict)
        yield _Case(group, f"{' + '.join(together.sources)}: {together.deciding_sum}", text, fault)


def _tune_up_limits(result: Result) -> Iterator[_Case]:
    for level in result.levels:
        for limit in level.tune_up:
            name = f"{level.label}{f', port {limit.port}' if limit.port else ''}: tune-up"
            text = f"{display.decibels(limit.level_dbm)} dBm against {display.decibels(limit.max_dbm)} dBm"
            text += f", {phrases.margin(limit.max_dbm - limit.level_dbm)}"
            yield _Case("tune-up", name, text, None if limit.passed else ("failure", "above-tune-up"))
