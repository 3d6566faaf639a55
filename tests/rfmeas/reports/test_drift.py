"""A channel's power over time."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from rfmeas.records.entries import Channel, Entry, Unit
from rfmeas.records.summary import summary_of
from rfmeas.reports.statistics import drift

CHANNEL = Channel("BLE", None, 2402, None, "conducted", 3, 5)


def chart_of(level_at_hour):
    entries = [
        Entry(
            Path(str(hour)),
            "passed",
            started_utc=datetime(2026, 3, 1, tzinfo=UTC) + timedelta(hours=hour),
            unit=Unit(str(hour), None, "line", True, 1),
            levels={CHANNEL: level_dbm},
        )
        for hour, level_dbm in level_at_hour.items()
    ]
    (lot,) = summary_of(entries).lots
    return drift(lot, lot.channels[0], entries)


def test_runs_stand_at_their_times_between_the_limits():
    chart = chart_of({6: 4.5, 0: 3.5, 1: 4.0})
    runs, *lines = chart.series
    assert chart.x_label == "Hours since 2026-03-01 00:00:00 UTC"
    assert (runs.x, runs.y) == ([0, 1, 6], [3.5, 4.0, 4.5])
    assert [line.y for line in lines] == [[4, 4], [3, 3], [5, 5]]


def test_a_large_lot_is_thinned_but_keeps_its_outliers():
    runs = chart_of(dict.fromkeys(range(5000), 4.0) | {1224: 6.0, 2400: 2.0}).series[0]
    assert len(runs.x) <= 400
    assert {(51, 6.0), (100, 2.0)} <= set(zip(runs.x, runs.y, strict=True))
