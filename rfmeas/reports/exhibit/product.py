"""The sections on the product: what it is, and how it is used."""

from collections.abc import Iterator

from rfmeas.basics.findings import listed
from rfmeas.records.run import RunResult
from rfmeas.reports import phrases
from rfmeas.reports.document import Block, Cell, Heading, Paragraph, Rows, facts, figure, table, text
from rfmeas.reports.exhibit import cells
from rfmeas.rules.engine.outcome import Assessment, SourceResult
from rfmeas.rules.engine.result import Result

#: What the channels of one row share: source, mode, antenna, gain, feed loss and duty.
_Radio = tuple[str, str | None, str | None, float | None, float, float]
_MOST_LISTED = 12
_LABELS = {"name": "Product", "fcc_id": "FCC ID", "ic_id": "IC", "address": "Applicant's address"}


def identification(result: Result) -> Iterator[Block]:
    """What names the product, and the unit if one was measured."""
    yield Heading("Identification")
    pairs = [(_LABELS.get(key, key.replace("_", " ").capitalize()), value) for key, value in result.device.device]
    if isinstance(result, RunResult):
        info = result.info
        pairs += [
            ("Serial number", info.serial),
            ("Measured", f"{info.started_utc:%Y-%m-%d %H:%M} UTC, at {info.station}, with {info.software}"),
        ]
    yield facts("Identification", pairs)


def radios(result: Result) -> Iterator[Block]:
    """Each source with its modes and antennas. Channels that share the rest are one row."""
    yield Heading("Radios and antennas")
    bands: dict[_Radio, list[tuple[float, float]]] = {}
    for level in result.levels:
        key = level.source, level.mode, level.antenna, level.gain_dbi, level.feed_loss_db, level.duty_percent
        bands.setdefault(key, []).append(level.band_mhz)
    rows = Rows(list(bands), lambda radio: _radio(radio, bands[radio]))
    yield from table("Radios", (*cells.LEVEL_HEADINGS, "Antenna", "Gain (dBi)", "Feed loss (dB)", "Duty (%)"), rows)
    arrays = {
        f"{source.name} sends on {len(setting.chain)} chains at once"
        + (
            f", of {', '.join(f'{chain.gain:g}' for chain in setting.chain)} dBi"
            if setting.chain[0].gain is not None
            else ""
        )
        + (f", with {setting.signals} signals" if "signals" in setting.model_fields_set else "")
        + (f" in {setting.streams} streams" if setting.streams > 1 else "")
        + ".": None
        for source in result.device.source
        for _, setting in source.settings()
        if setting.chain
    }
    if arrays:
        summed = "The powers of chains are summed, and the gain above is their directional gain after KDB 662911."
        yield Paragraph(f"{listed(arrays, _MOST_LISTED, ' ')} {summed}")


def _radio(radio: _Radio, bands: list[tuple[float, float]]) -> list[Cell]:
    source, mode, antenna, gain_dbi, feed_loss_db, duty_percent = radio
    spans = [f"{low:.9g}" if low == high else f"{low:.9g}–{high:.9g}" for low, high in dict.fromkeys(bands)]
    many = f"{len(spans)} channels, {min(bands)[0]:.9g} to {max(high for _, high in bands):.9g}"
    return [
        *map(text, (source, mode, ", ".join(spans) if len(spans) <= 8 else many, antenna)),
        text("not given") if gain_dbi is None else cells.decibels(gain_dbi),
        cells.decibels(feed_loss_db or None),
        figure(duty_percent, f"{duty_percent:.4g}"),
    ]


def use(result: Result) -> Iterator[Block]:
    """Class and distance, and what transmits together."""
    yield Heading("Class and distance")
    first = [each for each in result.assessments if each.rules == result.device.rules[0]]
    rows = Rows([(each, source) for each in first for source in each.sources], lambda each: _condition(*each))
    yield from table("Exposure conditions", ("Condition", "Source", "Who is exposed", "Class", "Distance (mm)"), rows)
    together = "There is one source." if len(result.device.source) == 1 else "No two sources transmit together."
    if result.device.groups:
        together = f"Transmitting together: {listed(map(phrases.together, result.device.groups), _MOST_LISTED, '; ')}."
    yield Paragraph(
        "A device is portable if it is used within 20 cm of the body, and mobile otherwise. A source's modes, channels "
        f"and antennas are alternatives, of which the worst counts. {together}"
    )


def _condition(assessment: Assessment, source: SourceResult) -> list[Cell]:
    name = None if assessment.exposure == "default" else assessment.exposure
    return [*map(text, (name, source.name, phrases.who(assessment), source.device_class)), figure(source.distance_mm)]
