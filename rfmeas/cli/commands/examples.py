"""The commands that need no hardware and no files of one's own."""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

import rfmeas
from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded
from rfmeas.cli.options import RUNS, Json, Out
from rfmeas.cli.verdict import conclude


def demo(out: Out = None, as_json: Json = False) -> None:
    """Measure the packaged example on a simulated bench."""
    conclude(lambda: rfmeas.demo(out=out, under=RUNS), as_json, recorded=True)


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write them.")] = Path(),
    as_json: Json = False,
) -> None:
    """Write commented example files that run with --sim."""
    with guarded(as_json):
        written = [str(path) for path in rfmeas.init(folder)]
        if as_json:
            say(json.dumps({"files": written}))
            return
        paths = (folder / name for name in ("device.toml", "bench.toml", "scene.toml", "powers.csv"))
        device, bench, scene, table = (f'"{path}"' if " " in str(path) else path for path in paths)
        say("\n".join(f"Wrote {path}" for path in written))
        say(f"\nTry them with no hardware:\n  rfmeas run {device} --bench {bench} --sim {scene}")
        say(f"  rfmeas evaluate {table}")


def sim(scene: Annotated[Path, typer.Argument(metavar="SCENE", help="The scene file.")], as_json: Json = False) -> None:
    """Serve a scene's simulated instruments until stopped."""
    with guarded(as_json):
        bench = rfmeas.simulate(scene)
    with guarded(), bench:
        addresses = bench.addresses | bench.radio_ports
        say(json.dumps(addresses) if as_json else "\n".join(f"{name}: {each}" for name, each in addresses.items()))
        say("These instruments are simulated. Press Ctrl-C to stop.", error=True)
        while True:
            time.sleep(0.5)
