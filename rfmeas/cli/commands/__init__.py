"""The list of commands. Each imports what it needs, so that `--help` loads nothing slow."""

from typing import Annotated

import typer

import rfmeas
from rfmeas.cli.commands import assessing, examples, inspecting, measuring, serving
from rfmeas.cli.console import say

app = typer.Typer(
    help="From the RF bench to an exposure verdict.",
    epilog="Exit codes: 0 passed, 1 did not pass, 2 bad input, 3 instrument or station failure, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# In the order of `--help`.
for command in (
    examples.demo,
    examples.init,
    serving.serve,
    measuring.run,
    assessing.evaluate,
    assessing.report,
    assessing.audit,
    measuring.watch,
    measuring.calibrate,
    measuring.probe,
    examples.sim,
    inspecting.trace,
    inspecting.verify,
    inspecting.summary,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"rfmeas {rfmeas.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass
