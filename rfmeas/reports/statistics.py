"""A summary of many runs as a table, as CSV and as charts."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path

from rfmeas.basics.errors import InputError
from rfmeas.records.durable import write_whole
from rfmeas.records.entries import Channel, Entry, Unit
from rfmeas.records.summary import FEW_RUNS, Lot, Spread, Summary
from rfmeas.reports import phrases
from rfmeas.reports.chart import Chart, Series, stacked
from rfmeas.reports.lines import Line
from rfmeas.reports.markup import csv_text
from rfmeas.units import display

HEADINGS = ("Channel", "Runs", "Mean dBm", "Std dB", "Min", "Max", "Tune-up", "Cpk", "Data support")
ROUGH = f"With fewer than {FEW_RUNS} runs, Cpk and the supported tolerance are rough."
_BAR_WIDTH = 40
#: A drift chart of more runs draws the lowest and the highest of each stretch of them.
_MOST_POINTS = 400
_TIME_UNITS_S = {"Days": 86400, "Hours": 3600, "Minutes": 60}
_FIGURES = ("runs", "mean_dbm", "std_db", "min_dbm", "max_dbm", "cpk", "supported_tolerance_db")


def write_summary(summary: Summary, path: str | Path) -> None:
    """Write a summary as `.csv`, one row for each channel, or as `.svg` histograms."""
    path = Path(path)
    if path.suffix.lower() not in (".csv", ".svg"):
        raise InputError(f"{path}: a summary can be written as .csv or .svg")
    write_whole(path, _csv(summary) if path.suffix.lower() == ".csv" else _histograms(summary))


def summary_lines(summary: Summary) -> Iterator[Line]:
    """The summary for a terminal."""
    for lot in summary.lots:
        share = f"yield {yield_of(lot)}, {lot.runs_passed} of {lot.runs} runs passed"
        yield Line(f"{_title(lot)}: {share}", tone="good" if lot.runs_passed == lot.runs else "bad")
        yield Line(
            f"Stations: {', '.join(lot.stations)}"
            + (f". {lot.retests} of the runs are retests" if lot.retests else ""),
            2,
        )
        yield Line(", ".join(filter(None, (f"Worst unit: {_unit(lot.worst)}", phrases.margin(lot.worst.margin_db)))), 2)
        yield Line()
        rows = [HEADINGS, *map(row_of, lot.channels)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for number, (name, *cells) in enumerate(rows if lot.channels else ()):
            text = "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
            yield Line(text, 2, "plain" if number else "heading", wraps=False)
        if lot.channels and lot.runs < FEW_RUNS:
            yield Line(ROUGH, 2, "caution")
        for spread in lot.channels:
            yield Line()
            yield Line(f"{_name(spread.channel)}, highest in {_unit(spread.highest)}", 2, "heading")
            for (low, high), count in zip(pairwise(spread.bin_edges_dbm), spread.bin_counts, strict=True):
                bar = "#" * math.ceil(_BAR_WIDTH * count / max(spread.bin_counts))
                yield Line(f"{low:7.3f} to {high:7.3f} dBm {count:6} {bar}".rstrip(), 4)
        yield Line()
    if summary.left_out:
        yield Line(f"Left out: {len(summary.left_out)}", tone="caution")
        yield from (Line(f"{each.folder}: {each.reason}", 2) for each in summary.left_out)


def yield_of(lot: Lot) -> str:
    """A lot's yield, rounded down."""
    return f"{display.down(lot.yield_percent, 1)} %"


def _title(lot: Lot) -> str:
    return lot.device + " (SIMULATED)" * lot.simulated


def _unit(unit: Unit) -> str:
    return f"{unit.serial} ({unit.folder})" if unit.serial else unit.folder


def _name(channel: Channel) -> str:
    port, eirp = channel.port and f"port {channel.port}", "EIRP" * (channel.quantity == "EIRP")
    return ", ".join(filter(None, (channel.source, channel.mode, display.frequency(channel.frequency_mhz), port, eirp)))


def row_of(spread: Spread) -> tuple[str, ...]:
    """A channel's cells under `HEADINGS`."""
    low, high, supported = spread.channel.tune_up_min_dbm, spread.channel.tune_up_max_dbm, spread.supported_tolerance_db
    return (
        _name(spread.channel),
        str(spread.runs),
        display.decibels(spread.mean_dbm),
        "-" if spread.std_db is None else f"{spread.std_db:.3f}",
        display.decibels(spread.min_dbm),
        display.decibels(spread.max_dbm),
        "-" if high is None else f"≤ {high:.4g}" if low is None else f"{low:.4g} to {high:.4g}",
        "-" if spread.cpk is None else display.down(spread.cpk),
        "-" if supported is None else f"{display.decibels(spread.mean_dbm)} ± {display.up(supported)}",
    )


def _csv(summary: Summary) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [
            "device",
            "simulated",
            "yield_percent",
            *Channel.__dataclass_fields__,
            *_FIGURES,
            "highest_serial",
            "highest_folder",
        ]
    )
    for lot in summary.lots:
        for spread in lot.channels:
            row = [lot.device, lot.simulated, lot.yield_percent, *asdict(spread.channel).values()]
            row += [*(getattr(spread, name) for name in _FIGURES), spread.highest.serial, spread.highest.folder]
            writer.writerow(csv_text(cell) if isinstance(cell, str) else cell for cell in row)
    # Excel takes a file for UTF-8 only if it has the mark.
    return text.getvalue().encode("utf-8-sig")


def _histograms(summary: Summary) -> str:
    return stacked(
        [(f"{_title(lot)}: {_name(each.channel)}", histogram(each)) for lot in summary.lots for each in lot.channels]
    )


def _limits_dbm(channel: Channel) -> list[float]:
    return [limit for limit in (channel.tune_up_min_dbm, channel.tune_up_max_dbm) if limit is not None]


def histogram(spread: Spread) -> Chart:
    """How a channel's burst power is spread between its tune-up limits."""
    limits = _limits_dbm(spread.channel)
    series = [
        Series("", spread.bin_edges_dbm, spread.bin_counts, "bars"),
        Series("tune-up limit" if limits else "", limits, kind="limit", style=1),
    ]
    return Chart("Burst power (dBm)", "Runs", series)


def drift(lot: Lot, spread: Spread, entries: Iterable[Entry]) -> Chart:
    """A channel's burst power against the time of each run. Of `entries`, only the lot's are drawn."""
    runs = sorted(
        (each.started_utc, each.levels[spread.channel])
        for each in entries
        if each.started_utc
        and (each.device, each.simulated) == (lot.device, lot.simulated)
        and spread.channel in each.levels
    )
    first = runs[0][0]
    span_s = (runs[-1][0] - first).total_seconds()
    unit, unit_s = next((each for each in _TIME_UNITS_S.items() if span_s >= 2 * each[1]), ("Seconds", 1))
    points = _thinned([((started - first).total_seconds() / unit_s, level_dbm) for started, level_dbm in runs])
    ends = (0, span_s / unit_s or 1)
    label = "run" if len(points) == len(runs) else "lowest and highest runs"
    series = [
        Series(label, [time for time, _ in points], [level_dbm for _, level_dbm in points], "points"),
        Series("mean", ends, [spread.mean_dbm] * 2, style=2),
        *(
            Series("" if at else "tune-up limit", ends, [limit] * 2, style=1)
            for at, limit in enumerate(_limits_dbm(spread.channel))
        ),
    ]
    return Chart(f"{unit} since {first:%Y-%m-%d %H:%M:%S} UTC", "Burst power (dBm)", series, least_span=0.5)


def _thinned(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if len(points) <= _MOST_POINTS:
        return points
    size = math.ceil(2 * len(points) / _MOST_POINTS)
    stretches = (points[at : at + size] for at in range(0, len(points), size))
    return [pick(stretch, key=lambda point: point[1]) for stretch in stretches for pick in (min, max)]
