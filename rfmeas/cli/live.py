"""The screen of `rfmeas watch`."""

import sys
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import islice

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from rfmeas.cli.console import say
from rfmeas.jobs.watch import Sample
from rfmeas.reports import phrases
from rfmeas.reports.markup import printable
from rfmeas.units import display

_ROWS, _RANGE_DB = 8, 24.0
_AXIS_WIDTH = 10
#: A simulated instrument answers at once, which would be too fast to read.
_PAUSE_S = 0.1


def line_of(sample: Sample) -> str:
    """One sample, for a log or a pipe."""
    simulated = " (simulated)" if sample.simulated else ""
    held = f"{display.decibels(sample.max_hold_dbm)} {sample.unit}"
    return f"level {_level(sample)}, max hold {held}, {_margin(sample)}{simulated}"


def follow(samples: Generator[Sample, None, None], count: int | None, on_stderr: bool) -> tuple[Sample, bool]:
    """Show samples and switch off. Gives the last, and whether Ctrl-C ended them."""
    last = None
    with closing(samples):
        try:
            for last in _shown(islice(samples, count), on_stderr):  # noqa: B007
                time.sleep(_PAUSE_S)
        except KeyboardInterrupt as error:
            # A note says that the device may still be on, which must be seen.
            if last is None or hasattr(error, "__notes__"):
                raise
            return last, True
    assert last
    return last, False


def _shown(samples: Iterable[Sample], on_stderr: bool) -> Iterator[Sample]:
    """Pass samples on, showing each: on a screen that redraws itself, or else as lines."""
    stream = sys.stderr if on_stderr else sys.stdout
    if not stream.isatty():
        for number, sample in enumerate(samples):
            warnings = () if number else _warnings(sample)
            warned = all(say(warning, "caution", error=True) for warning in warnings)
            read = say(line_of(sample), error=on_stderr) and (warned or not on_stderr)
            yield sample
            if not read:
                # The device must not stay keyed for nobody.
                break
        return
    console = Console(file=stream)
    history: deque[float | None] = deque(maxlen=500)
    with ExitStack() as stack:
        live = None
        for sample in samples:
            # The screen starts after the first sample, so that it does not cover the operator's prompt.
            live = live or stack.enter_context(Live(console=console, auto_refresh=False, redirect_stderr=False))
            history.append(sample.level_dbm)
            recent = list(history)[-max(10, console.width - _AXIS_WIDTH - 1) :]
            live.update(_screen(sample, recent, console.options.ascii_only), refresh=True)
            yield sample


def _warnings(sample: Sample) -> list[str]:
    return [f"Warning [{each.code}]: {each.message}" for each in sample.findings if each.severity != "info"]


def _level(sample: Sample) -> str:
    return "in the noise" if sample.level_dbm is None else f"{display.decibels(sample.level_dbm)} {sample.unit}"


def _margin(sample: Sample) -> str:
    return f"{phrases.margin(sample.margin_db)} to {sample.limit}" if sample.margin_db is not None else sample.limit


def _screen(sample: Sample, history: Sequence[float | None], ascii_only: bool) -> Group:
    bars = " ..::||##" if ascii_only else " ▁▂▃▄▅▆▇█"
    top_dbm, row_db = sample.max_hold_dbm // 1 + 1, _RANGE_DB / _ROWS
    chart = []
    for row in range(_ROWS):
        base_dbm = top_dbm - (row + 1) * row_db
        heights = (0 if level is None else min(8, max(0, round(8 * (level - base_dbm) / row_db))) for level in history)
        chart.append(Text(f"{base_dbm + row_db:7.0f} | ").append("".join(bars[height] for height in heights), "cyan"))
    return Group(
        Text(printable(f"{sample.setup} ({sample.setup.path})"), "bold"),
        *([Text(phrases.SIMULATED, "yellow")] if sample.simulated else []),
        Text(f"Level     {_level(sample)}"),
        Text(f"Max hold  {display.decibels(sample.max_hold_dbm)} {sample.unit}"),
        Text(f"At the max hold, {_margin(sample)}", "bold green" if sample.passed else "bold red"),
        *chart,
        *(Text(printable(warning), "yellow") for warning in _warnings(sample)),
        Text("This source alone; not a verdict. Press Ctrl-C to stop.", "dim"),
    )
