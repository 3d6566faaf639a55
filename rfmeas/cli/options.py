"""The arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypedDict

import typer

from rfmeas.rules.regulations import RULE_SETS

#: Where runs are recorded unless --out says otherwise.
RUNS = Path("runs")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document on standard output.")]
Brief = Annotated[bool, typer.Option("--brief", help="Print only the closing table, the findings and the verdict.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. Default: a new one under runs/.")]
DeviceFile = Annotated[Path, typer.Argument(metavar="DEVICE", help="The device file.")]
BenchFile = Annotated[Path, typer.Option("--bench", metavar="BENCH", help="The bench file.")]
Sim = Annotated[Path | None, typer.Option(metavar="SCENE", help="Use this scene's simulated instruments.")]
NoPrompt = Annotated[bool, typer.Option("--no-prompt", help="Take the device as already set.")]
Input = Annotated[Path, typer.Argument(metavar="INPUT", help="A device file, a table or a run folder.")]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the outcome as JUnit XML.")]
GuardBand = Annotated[bool, typer.Option("--guard-band", help="Add the expanded uncertainty to each measured level.")]


class InputOptions(TypedDict):
    """The options that say how to take an input, under the names that `rfmeas.evaluate` has for them."""

    rules: Annotated[list[str] | None, typer.Option(metavar="A,B", help=f"Rule sets: {', '.join(RULE_SETS)}.")]
    distance: Annotated[str | None, typer.Option(metavar="D", help='One distance for every source, such as "10 mm".')]
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="C=MEANING", help='What a column holds, as in "C=power W". May be repeated.'),
    ]
    population: Annotated[str | None, typer.Option(metavar="WHO", help="general or occupational.")]
    body: Annotated[str | None, typer.Option(metavar="PART", help="head-body, extremity or implant.")]
    gain: Annotated[str | None, typer.Option(metavar="G", help='For rows with none, such as "2 dBi".')]
    frequency: Annotated[str | None, typer.Option(metavar="F", help='For rows with none, such as "2402-2480 MHz".')]
    separate: Annotated[bool, typer.Option("--separate", help="The sources never transmit together.")]
    guard_band: GuardBand


def takes_input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put each of `InputOptions` on the command line, and hand them to the command together, as `options`."""
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.POSITIONAL_OR_KEYWORD,
            annotation=kind,
            default=False if kind.__origin__ is bool else None,
        )
        for name, kind in InputOptions.__annotations__.items()
    ]

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        options = {each.name: arguments.pop(each.name) for each in shared}
        command(options=options, **arguments)

    # typer finds a command's options in its signature and its annotations.
    own = inspect.signature(command).parameters.values()
    parameters = [each for parameter in own for each in (shared if parameter.name == "options" else [parameter])]
    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathering
