"""The commands that talk to instruments."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rfmeas
from rfmeas.cli import console, exits
from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded
from rfmeas.cli.operator import prompt_for
from rfmeas.cli.options import RUNS, BenchFile, Brief, DeviceFile, GuardBand, Json, Junit, NoPrompt, Out, Sim
from rfmeas.cli.progress import Progress
from rfmeas.cli.verdict import conclude, with_junit

if TYPE_CHECKING:
    from rfmeas.rules.engine.result import Result


def run(
    device: DeviceFile,
    bench: BenchFile,
    sim: Sim = None,
    out: Out = None,
    no_prompt: NoPrompt = False,
    serial: Annotated[str | None, typer.Option(metavar="S", help="The unit's serial number.")] = None,
    junit: Junit = None,
    resume: Annotated[bool, typer.Option("--resume", help="Take only the readings that --out lacks.")] = False,
    guard_band: GuardBand = False,
    brief: Brief = False,
    as_json: Json = False,
) -> None:
    """Measure a device, assess it and record the run."""

    def measure() -> "Result":
        with Progress() as shown:
            return rfmeas.run(
                device,
                bench,
                sim=sim,
                out=out,
                under=RUNS,
                serial=serial,
                resume=resume,
                guard_band=guard_band,
                set_device=None if sim or no_prompt else prompt_for(shown.clear),
                no_prompt=no_prompt,
                progress=shown.step,
                activity=shown.activity,
            )

    conclude(lambda: with_junit(measure, junit, serial, sim is not None), as_json, brief=brief, recorded=True)


def watch(
    device: DeviceFile,
    bench: BenchFile,
    sim: Sim = None,
    step: Annotated[int, typer.Option(metavar="N", help="Which step of the run to key.")] = 1,
    count: Annotated[int | None, typer.Option(metavar="N", min=1, help="Stop after so many readings.")] = None,
    no_prompt: NoPrompt = False,
    as_json: Json = False,
) -> None:
    """Show the live level, its maximum hold and its margin."""
    from rfmeas.cli.live import follow

    with guarded(as_json):
        samples = rfmeas.watch(device, bench, sim=sim, step=step, set_device=None if sim or no_prompt else prompt_for())
        last, interrupted = follow(samples, count, on_stderr=as_json)
        if as_json:
            say(json.dumps(asdict(last), indent=2))
    raise typer.Exit(exits.INTERRUPTED if interrupted else exits.PASSED if last.passed else exits.NOT_PASSED)


def calibrate(
    bench: BenchFile,
    frequency: Annotated[
        list[str], typer.Option(metavar="F", help='A range such as "2400-2500 MHz", one frequency, or a list.')
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The correction file to write, as .csv.")],
    path: Annotated[
        str | None, typer.Option("--path", metavar="PATH", help="conducted (the default, if there is one) or radiated.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="S", help='The step within a range, such as "5 MHz".')] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="The number of frequencies in a range.")] = None,
    sim: Sim = None,
    no_prompt: Annotated[bool, typer.Option("--no-prompt", help="Never wait for an operator. Needs --sim.")] = False,
    as_json: Json = False,
) -> None:
    """Measure a path's loss with a signal generator, and write it as a correction file."""
    from rfmeas.cli.calibration import calibration_lines

    with guarded(as_json):
        with Progress() as shown:
            prompt = None if sim or no_prompt else prompt_for(shown.clear)
            result = rfmeas.calibrate(
                bench,
                frequency,
                out,
                path=path,
                step=step,
                points=points,
                sim=sim,
                connect=prompt.connect if prompt else None,
                activity=shown.activity,
            )
        if as_json:
            say(json.dumps(result.to_dict(), indent=2))
        else:
            console.show(calibration_lines(result, bench))


def probe(
    address: Annotated[str, typer.Argument(metavar="ADDRESS", help="A VISA address.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="The transcript. Default: probe-<time>.jsonl.")
    ] = None,
    driver: Annotated[str | None, typer.Option(metavar="NAME", help="The driver, if *IDN? does not give it.")] = None,
    channel: Annotated[int, typer.Option(metavar="N", help="A power meter's sensor input.")] = 1,
    timeout: Annotated[str, typer.Option(metavar="T", help="How long to wait for a reply.")] = "5 s",
    visa_library: Annotated[str, typer.Option(metavar="LIB", help="@py, @ivi or a library's path.")] = "@py",
    zero: Annotated[bool, typer.Option("--zero", help="Also zero a power meter. No RF may be applied.")] = False,
    baud_rate: Annotated[int | None, typer.Option(metavar="N", help="A serial port's speed. Default: 9600.")] = None,
    gpib_address: Annotated[int | None, typer.Option(metavar="N", help="Its number behind a Prologix adapter.")] = None,
    as_json: Json = False,
) -> None:
    """Identify an instrument, and try its driver's commands and a run's methods."""
    from rfmeas.cli.listings import probe_document, probe_lines

    out = out or Path(f"probe-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.jsonl")
    with guarded(as_json):
        report = rfmeas.probe(
            address,
            out=out,
            driver=driver,
            channel=channel,
            timeout=timeout,
            visa_library=visa_library,
            zero=zero,
            baud_rate=baud_rate,
            gpib_address=gpib_address,
        )
        if as_json:
            say(json.dumps(probe_document(report, out), indent=2))
        else:
            console.show(probe_lines(report, out))
    raise typer.Exit(exits.PASSED if report.passed else exits.STATION_FAILED)
