"""A measured path loss in words."""

from collections.abc import Iterator
from pathlib import Path

from rfmeas.jobs.calibrate import Calibration
from rfmeas.reports.lines import Line, Tone
from rfmeas.units import display

#: A longer table shows so many of its rows, evenly spread. The file and the JSON have them all.
_MOST_ROWS = 21


def calibration_lines(result: Calibration, bench: Path) -> Iterator[Line]:
    """The loss, its table, and what to do with the file."""
    points = result.points
    losses = " to ".join(dict.fromkeys(display.decibels(end(each.loss_db for each in points)) for end in (min, max)))
    where = display.frequency(points[0].frequency_mhz, points[-1].frequency_mhz)
    yield Line(f"Loss of the {result.path} path: {losses} dB at {where}", tone="good")
    if result.simulated:
        yield Line("SIMULATED: any run or evaluation that uses this file is marked as simulated.", tone="caution")
    for role, each in zip(("Generator", "Instrument"), result.instruments, strict=True):
        yield Line(f"{role}: {each.maker} {each.model}, serial number {each.serial or 'none'}")
    yield Line()
    yield Line(f"{'MHz':>10}  Through dBm  Path dBm  Loss dB  Repeatability dB", wraps=False)
    shown = sorted({round(row * (len(points) - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS)})
    for point in (points[at] for at in shown):
        through, path, loss = map(display.decibels, (point.through_dbm, point.path_dbm, point.loss_db))
        row = f"{point.frequency_mhz:>10.9g}  {through:>11}  {path:>8}  {loss:>7}  {point.repeatability_db:>16.3f}"
        yield Line(row, wraps=False)
    if len(shown) < len(points):
        yield Line(f"These are {len(shown)} of the {len(points)} frequencies.", 2)
    yield Line()
    for finding in result.findings:
        tone: Tone = "plain" if finding.severity == "info" else "caution"
        yield Line(f"{finding.severity} [{finding.code}] {finding.message}", tone=tone)
    yield Line(f"Wrote {result.file}, and the traffic to {result.transcript}.")
    if any(each.preamp_db for each in points):
        yield Line("The preamplifier's stated gain is not part of this loss, so leave preamp as it is.")
    if result.path == "radiated":
        yield Line("The antenna was not measured, so leave antenna_factor as it is.")
    if result.in_use:
        yield Line(f"{bench} names this file as the path's loss.")
    else:
        folder, file = bench.resolve().parent, result.file.resolve()
        name = (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
        yield Line(f"It holds the whole path. Under [{result.path}] in {bench}, replace every part of loss with:")
        yield Line(f'loss = "{name}"', 2, wraps=False)
