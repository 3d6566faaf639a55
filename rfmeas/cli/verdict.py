"""How a command that gives a verdict ends: its output, its JUnit file and its exit code."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import rfmeas
from rfmeas.cli import console, exits
from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded

if TYPE_CHECKING:
    from rfmeas.rules.engine.result import Result


def conclude(
    assess: Callable[[], "Result"],
    as_json: bool,
    *,
    brief: bool = False,
    recorded: bool = False,
    reported: bool = False,
) -> None:
    """Assess, print the result, and exit with its code."""
    with guarded(as_json):
        result = assess()
        lines = []
        if as_json:
            console.say_json(result.json_pieces())
        else:
            from rfmeas.reports.closing import closing_lines
            from rfmeas.reports.terminal import lines_beside_a_report, lines_of

            worded = closing_lines if brief else lines_beside_a_report if reported else lines_of
            lines = list(worded(result, console.screen()))
        # The verdict stays the last line on the screen.
        console.show(lines[:-1])
        if recorded:
            say(f"Recorded in {getattr(result, 'folder', None)}", error=True)
        console.show(lines[-1:])
    raise typer.Exit(exits.PASSED if result.passed else exits.NOT_PASSED)


def with_junit(
    assess: Callable[[], "Result"], path: Path | None, serial: str | None = None, simulated: bool = False
) -> "Result":
    """Assess, and write the result or the error to `path` if there is one."""
    if path is None:
        return assess()
    # If this process is killed, the last unit's file must not stand for this one.
    rfmeas.write_junit(rfmeas.StationError("the run did not finish"), path, serial=serial, simulated=simulated)
    try:
        result = assess()
    except BaseException as error:
        with suppress(rfmeas.StationError):
            rfmeas.write_junit(error, path, serial=serial, simulated=simulated)
        raise
    rfmeas.write_junit(result, path)
    return result
