"""What a report says, in the order of an RF exposure exhibit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from rfmeas.basics.version import __version__
from rfmeas.model.device import ReportSettings
from rfmeas.records.run import RunResult
from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Document, Heading, Paragraph, Photo, Picture, Table, shortened, worst
from rfmeas.reports.exhibit import (
    advice,
    calculation,
    conclusion,
    findings,
    measurement,
    power,
    product,
    summary,
)
from rfmeas.reports.exhibit.cells import typeset
from rfmeas.rules.engine.result import Result

#: Of more rule sets times exposures than this, only the worst have a section.
_MOST_SECTIONS = 48
_LONGEST_LINE = 300


def document_of(result: Result, settings: ReportSettings, attachments: Mapping[str, bytes]) -> Document:
    """The report of a result."""
    day = result.info.started_utc.date() if isinstance(result, RunResult) else date.today()
    number = settings.number and f"Report {settings.number}"
    device = result.device.device
    imprint = (settings.lab, settings.address, number, day.isoformat())
    footer = (number or device.name, device.fcc_id and f"FCC ID {device.fcc_id}", f"rfmeas {__version__}")
    headline, closing = summary.headline(result), list(conclusion.statements(result))
    return Document(
        title="RF exposure assessment",
        subject=shortened(device.name, _LONGEST_LINE),
        imprint=[shortened(line, _LONGEST_LINE) for line in imprint if line],
        footer=" · ".join(shortened(" ".join(part.split()), 50) for part in footer if part),
        banner=phrases.SIMULATED if result.simulated else None,
        logo=attachments.get("logo"),
        gist=[headline, *closing],
        blocks=[headline, *_numbered(_blocks(result, settings, attachments, closing))],
    )


def _blocks(
    result: Result, settings: ReportSettings, attachments: Mapping[str, bytes], closing: Sequence[Paragraph]
) -> Iterator[Block]:
    yield from summary.tables(result)
    worked = worst(result.assessments, _MOST_SECTIONS, phrases.badness)
    if len(worked) < len(result.assessments):
        yield Paragraph(
            f"Of these {len(result.assessments)} assessments, the {len(worked)} with the least margin are worked out."
        )
    yield from product.identification(result)
    yield from product.radios(result)
    yield from product.use(result)
    if isinstance(result, RunResult) and result.readings:
        yield from measurement.section(result)
    if settings.photos:
        yield Heading("Photographs of the set-up")
    for number, photo in enumerate(settings.photos, 1):
        yield Photo(photo.caption or "The set-up", attachments[f"photo {number}"])
    yield from power.section(result)
    for assessment in worked:
        yield from calculation.section(result, assessment, len(worked))
    yield from findings.section(result)
    yield Heading("Conclusion")
    yield from closing
    yield conclusion.signatures(settings)
    if settings.advice:
        yield from advice.section(result, worked)


def _numbered(blocks: Iterator[Block]) -> Iterator[Block]:
    section = part = tables = pictures = 0
    for block in blocks:
        if isinstance(block, Heading):
            section, part = (section + 1, 0) if block.level == 1 else (section, part + (block.level == 2))
            number = {1: f"{section}  ", 2: f"{section}.{part}  "}.get(block.level, "")
            yield replace(block, text=number + typeset(shortened(block.text, _LONGEST_LINE)))
        elif isinstance(block, Table) and block.has_caption:
            tables += 1
            yield replace(block, caption=f"Table {tables}. {shortened(block.caption, _LONGEST_LINE)}")
        elif isinstance(block, Picture | Photo):
            pictures += 1
            yield replace(block, caption=f"Figure {pictures}. {shortened(block.caption, 2 * _LONGEST_LINE)}")
        else:
            yield replace(block, text=typeset(shortened(block.text))) if isinstance(block, Paragraph) else block
