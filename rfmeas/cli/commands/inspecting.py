"""The commands that look into recorded runs and exported traces."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import rfmeas
from rfmeas.cli import console, exits
from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded
from rfmeas.cli.options import Json


def trace(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instrument's export.")],
    unit: Annotated[str | None, typer.Option(metavar="U", help="The unit, if the file does not state it.")] = None,
    as_json: Json = False,
) -> None:
    """Read an exported trace."""
    from rfmeas.cli.listings import trace_document, trace_lines

    with guarded(as_json):
        traces = rfmeas.read_traces(file, unit=unit)
        if as_json:
            say(json.dumps(trace_document(traces), indent=2))
        else:
            console.show(trace_lines(traces))
        if any(each.unit is None for each in traces):
            say(
                f"{file} does not state the unit of its levels. Give it with --unit, such as dBm or dBuV.",
                "caution",
                error=True,
            )


def verify(folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")], as_json: Json = False) -> None:
    """Check a run folder's hashes and recompute its result."""
    from rfmeas.reports.verification import verification_lines

    with guarded(as_json):
        found = rfmeas.verify(folder)
        if as_json:
            say(json.dumps({"passed": found.passed, "intact": found.intact} | asdict(found), indent=2))
        else:
            console.show(verification_lines(found))
    raise typer.Exit(exits.PASSED if found.passed else exits.NOT_PASSED)


def summary(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Run folders, or folders that hold them.")],
    csv: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Also write the table as CSV.")] = None,
    histogram: Annotated[Path | None, typer.Option(metavar="FILE.svg", help="Also draw the histograms.")] = None,
    as_json: Json = False,
) -> None:
    """Yield, spread and Cpk over many runs."""
    from rfmeas.cli.listings import unconfirmed_lines
    from rfmeas.reports.statistics import summary_lines

    with guarded(as_json):
        found = rfmeas.summarise(*folders)
        for path in filter(None, (csv, histogram)):
            rfmeas.write_summary(found, path)
        if as_json:
            say(json.dumps(asdict(found), indent=2))
        else:
            console.show(summary_lines(found))
            console.show(unconfirmed_lines(found))
