"""The section on how a run was measured."""

from collections.abc import Iterator

from rfmeas.bench.equipment import parts_of
from rfmeas.model.bench import RadiatedPath
from rfmeas.readings.reading import Reading
from rfmeas.records.run import RunResult
from rfmeas.reports.curves import envelope_picture, spectrum_picture
from rfmeas.reports.document import Block, Heading, Paragraph, figure, table, text
from rfmeas.reports.exhibit import cells, search
from rfmeas.units import display

_METHODS = {
    "burst-mean": (
        "Burst mean: an analyser rests on the emission with its RMS detector. The reading is the mean power during "
        "the strongest bursts. The part of the spectrum that lies outside its filter is measured and added."
    ),
    "average": "Average: a power meter reads the mean over on and off time, which is divided by the test mode's duty.",
    "peak": "Peak: an analyser rests on the emission with its peak detector, in a filter wider than the signal.",
    "channel-power": (
        "Channel power: an analyser sweeps with its RMS detector, slowly enough to average the bursts. The trace "
        "is integrated over the emission, the noise is taken off, and the result is divided by the test mode's duty."
    ),
    "receiver": "Receiver: an EMI receiver's peak detector reads the emission, in a filter wider than the signal.",
}
_IN_ZERO_SPAN = (
    "The duty was measured in zero span, as the mean power over on and off time against that during the "
    "bursts. From 98 % it counts as continuous."
)
_BY_SENSOR = (
    "With no analyser, the power sensor recorded the power against time. The duty is its ungated mean against the "
    "mean power during the bursts in those traces, and the strongest bursts set the level. From 98 % it counts as "
    "continuous."
)
#: The strongest reading of each mode is plotted, for this many modes.
_MOST_PLOTTED = 12


def section(result: RunResult) -> Iterator[Block]:
    """Equipment, methods, readings, corrections, uncertainty and plots."""
    yield Heading("Measurement")
    yield from _equipment(result)
    yield Heading("Methods and readings", 2)
    methods = dict.fromkeys(reading.observation.method for reading in result.readings)
    yield from (Paragraph(_METHODS[method]) for method in methods)
    timers = dict.fromkeys(timing.by_sensor for reading in result.readings if (timing := reading.observation.timing))
    yield from (Paragraph(_BY_SENSOR if by_sensor else _IN_ZERO_SPAN) for by_sensor in timers)
    yield from _radios(result)
    yield from _readings(result)
    yield from _corrections(result)
    yield from _uncertainty(result)
    yield from search.blocks(result.readings)
    yield from _plots(result)


def _equipment(result: RunResult) -> Iterator[Block]:
    rows = []
    for state in {
        (each.name, each.serial): each for reading in result.readings for each in reading.instruments
    }.values():
        entry = result.bench.bench.instrument.get(state.name)
        due = entry and entry.calibration_due
        rows.append(
            [
                text(state.name),
                text(f"{state.maker} {state.model}, firmware {state.firmware}"),
                text(state.serial),
                text(due or "not stated"),
            ]
        )
    for path in dict.fromkeys(reading.setup.path for reading in result.readings):
        rows += [
            [text(part.kind), text(part.name), text(part.serial), text(part.calibration_due or "not stated")]
            for part in parts_of(result.bench, path)
        ]
    yield from table("Equipment", ("Use", "Item", "Serial number", "Calibration due"), rows)


def _radios(result: RunResult) -> Iterator[Block]:
    """One line for each way in which a radio was set."""
    channels: dict[tuple[str, str], dict[str, None]] = {}
    for reading in result.readings:
        if radio := reading.radio:
            how = f'radio "{radio.name}" ({radio.protocol}): {radio.mode}. Power: {radio.power}'
            channels.setdefault((reading.setup.source, how), {})[display.frequency(reading.setup.frequency_mhz)] = None
    lines = [
        f"{source} was keyed at {', '.join(own)} through {how.rstrip('.')}." for (source, how), own in channels.items()
    ]
    if len(lines) <= _MOST_PLOTTED:
        yield from map(Paragraph, lines)
    else:
        yield from table("How the radios were keyed", ("Setting",), [[text(line)] for line in lines])


def _readings(result: RunResult) -> Iterator[Block]:
    rows = []
    for reading in result.readings:
        seen, timing = reading.observation, reading.observation.timing
        path = result.bench.bench.paths[reading.setup.path]
        rows.append(
            [
                text(reading.setup),
                text(
                    f"radiated at {display.distance(path.distance)}" if isinstance(path, RadiatedPath) else "conducted"
                ),
                text(seen.method),
                text(
                    ", ".join(f"{value:.3f}".replace("-", "−") for value in seen.values_dbm[:10])
                    + ", …" * (len(seen.values_dbm) > 10)
                ),
                text(timing and timing.on_time_s and display.duration(timing.on_time_s)),
                text(timing and timing.period_s and display.duration(timing.period_s)),
                figure(100 * timing.duty if timing else None, "{:.4g}".format),
            ]
        )
    headings = ("Step", "Path", "Method", "Readings (dBm)", "On-time", "Period", "Duty (%)")
    yield from table("Readings at the instrument's input", headings, rows)


def _corrections(result: RunResult) -> Iterator[Block]:
    rows = []
    for path, frequency_mhz in dict.fromkeys(
        (reading.setup.path, reading.setup.frequency_mhz) for reading in result.readings
    ):
        found = result.bench.corrections(path, frequency_mhz)
        losses = [value_db for _, value_db in found.losses_db]
        parts = " + ".join(map(display.decibels, losses)) if len(losses) > 1 else None
        rows.append(
            [
                text(path),
                figure(frequency_mhz),
                text(parts),
                *map(cells.decibels, (sum(losses), found.preamp_db, found.antenna_factor_db)),
            ]
        )
    yield from table(
        "Corrections",
        ("Path", "Frequency (MHz)", "Losses (dB)", "Path loss (dB)", "Preamplifier (dB)", "Antenna factor (dB/m)"),
        rows,
    )


def _uncertainty(result: RunResult) -> Iterator[Block]:
    yield Heading("Uncertainty", 2)
    policy = (
        "It was added to each level as a guard band."
        if result.device.guard_band
        else "The verdicts use the measured values, with no guard band."
    )
    yield Paragraph(
        f"The terms are combined as a root sum of squares after the GUM, and expanded to cover 95.45 %. {policy}",
        leads=True,
    )
    budgets = [
        ("radiated" if each.steps[-1].unit.endswith("EIRP") else "conducted", level, each.uncertainty)
        for level in result.levels
        for each in level.measurements
        if each.uncertainty
    ]
    for path, (level, budget) in {
        path: (level, budget) for path, level, budget in sorted(budgets, key=lambda each: each[2].expanded_db)
    }.items():
        fine = "{:.3f}".format
        rows = [
            [text(term.name), text(term.distribution), figure(term.stated_db, fine), figure(term.standard_db, fine)]
            for term in budget.terms
        ]
        rows += [
            [text(name.replace("_", " ")), text("not given", "bad"), text(None), text(None)] for name in budget.missing
        ]
        rows.append([text("combined"), text(None), text(None), figure(budget.combined_db, fine)])
        rows.append(
            [
                text(f"expanded, k = {budget.coverage_factor:.2f}"),
                text(None),
                text(None),
                figure(budget.expanded_db, fine),
            ]
        )
        yield from table(
            f"The largest {path} budget, for {level.label}",
            ("Term", "Distribution", "Stated (dB)", "Uncertainty (dB)"),
            rows,
        )


def _plots(result: RunResult) -> Iterator[Block]:
    strongest: dict[tuple[str, str | None], Reading] = {}
    for reading in result.readings:
        key, seen = (reading.setup.source, reading.setup.mode), reading.observation
        if (seen.spectrum or (seen.timing and seen.timing.by_sensor)) and (
            key not in strongest or max(seen.values_dbm) > max(strongest[key].observation.values_dbm)
        ):
            strongest[key] = reading
    if strongest:
        spectra = any(reading.observation.spectrum for reading in strongest.values())
        yield Heading("Spectrum and duty cycle" if spectra else "Duty cycle", 2)
    for reading in list(strongest.values())[:_MOST_PLOTTED]:
        seen = reading.observation
        if seen.spectrum:
            yield spectrum_picture(seen.spectrum, reading.setup)
        if seen.envelope:
            yield envelope_picture(seen.envelope, reading.setup, seen.timing)
