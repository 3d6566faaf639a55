"""The commands that assess figures that are already there."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rfmeas
from rfmeas.cli import console, exits
from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded
from rfmeas.cli.options import Brief, Input, InputOptions, Json, Junit, takes_input_options
from rfmeas.cli.verdict import conclude, with_junit

if TYPE_CHECKING:
    from rfmeas.rules.engine.result import Result


@takes_input_options
def evaluate(
    given: Input, options: InputOptions, junit: Junit = None, brief: Brief = False, as_json: Json = False
) -> None:
    """Assess with no instrument."""
    conclude(lambda: with_junit(lambda: rfmeas.evaluate(given, **options), junit), as_json, brief=brief)


@takes_input_options
def report(
    given: Input,
    out: Annotated[
        list[Path], typer.Option("--out", "-o", metavar="FILE", help=".html, .pdf, .docx or .xlsx. May be repeated.")
    ],
    options: InputOptions,
    lab: Annotated[str | None, typer.Option(metavar="NAME", help="The lab's name.")] = None,
    number: Annotated[str | None, typer.Option(metavar="N", help="The report number.")] = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG logo.")] = None,
    template: Annotated[Path | None, typer.Option(metavar="FILE", help="A Word file with the lab's styles.")] = None,
    brief: Brief = False,
    as_json: Json = False,
) -> None:
    """Write the report of anything that evaluate takes."""
    from rfmeas.reports.writing import check_target

    def write() -> "Result":
        for path in out:
            check_target(path)
        result = rfmeas.evaluate(given, **options)
        for path in out:
            for warning in rfmeas.write_report(result, path, lab=lab, number=number, logo=logo, template=template):
                say(f"Warning: {path}: {warning}", "caution", error=True)
            say(f"Wrote {path}", error=True)
        return result

    conclude(write, as_json, brief=brief, reported=True)


@takes_input_options
def audit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A lab's table, with the results that it printed.")],
    options: InputOptions,
    out: Annotated[
        list[Path] | None,
        typer.Option("--out", "-o", metavar="FILE", help="A marked copy, as .html or .xlsx. May be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Recompute a table's printed figures, and name each slip."""
    from rfmeas.reports.audit.terminal import audit_lines
    from rfmeas.reports.writing import check_copy

    with guarded(as_json):
        for path in out or ():
            check_copy(path, table)
        found = rfmeas.audit(table, **options)
        for path in out or ():
            rfmeas.write_report(found, path)
            say(f"Wrote {path}", error=True)
        if as_json:
            console.say_json([found.to_json()])
        else:
            console.show(audit_lines(found))
    raise typer.Exit(exits.PASSED if found.passed else exits.NOT_PASSED)
