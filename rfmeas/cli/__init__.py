"""The command line: a thin layer on the Python API."""

from rfmeas.cli.program import main

__all__ = ["main"]
