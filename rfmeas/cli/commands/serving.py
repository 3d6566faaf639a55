"""The command that serves the web page."""

import json
import threading
import time
from pathlib import Path
from typing import Annotated

import typer

from rfmeas.cli.console import say
from rfmeas.cli.exits import guarded
from rfmeas.cli.options import Json, Sim


def serve(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="The folder of device files, tables and runs.")
    ] = None,
    bench: Annotated[Path | None, typer.Option("--bench", metavar="BENCH", help="The bench file.")] = None,
    sim: Sim = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="Default: a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    as_json: Json = False,
) -> None:
    """Show tables, the bench and its runs in a browser. With no arguments, the examples."""
    import webbrowser

    from rfmeas.web.server import serving
    from rfmeas.web.site import opened

    with guarded(as_json), opened(folder, bench, sim) as site, serving(site, port) as access:
        say(json.dumps({"url": access.url}) if as_json else access.url)
        served = "a copy of the examples, which is deleted at the end" if site.examples else site.folder
        say(f"Serving {served}. Press Ctrl-C to stop.", error=True)
        if not no_browser:
            # A browser that runs in the terminal returns only when it is closed.
            threading.Thread(target=webbrowser.open, args=[access.url], daemon=True).start()
        while True:
            time.sleep(0.5)
