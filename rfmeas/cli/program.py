"""The program's start, and what it does with a command line that it cannot parse."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import rfmeas
from rfmeas.cli import console, exits
from rfmeas.cli.commands import app


@exits.exit_1_only_for_a_verdict()
def main() -> None:
    """Run the command line."""
    console.prepare()
    exits.unwind_on_signals()
    # Imports and large tables make many objects and little garbage; looking for it would take a tenth of the time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # pydantic would otherwise read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    try:
        app(prog_name="rfmeas")
    except SystemExit as stop:
        # typer has printed the usage. Its class of error is private in some versions, and click's in others.
        if describe := getattr(stop.__context__, "format_message", None):
            _refuse_command_line(describe(), sys.argv[1:])
        raise


def _refuse_command_line(problem: str, arguments: list[str]) -> None:
    """A program still gets the JSON that it asked for, and the last unit's JUnit file does not stand for this one."""
    if "--json" in arguments:
        exits.say_error_json(exits.BAD_INPUT, [problem])
    words = [word for each in arguments for word in (each.split("=", 1) if each.startswith("--") else [each])]
    for option, path in pairwise(words):
        with suppress(OSError, rfmeas.RfmeasError):
            # The word may not have been meant as a file name, so no new file is made.
            if option == "--junit" and Path(path).is_file():
                rfmeas.write_junit(rfmeas.InputError(problem), path)
