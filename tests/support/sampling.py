"""How much of a sweep is run."""

import os

THOROUGH = bool(os.environ.get("RFMEAS_THOROUGH"))


def sized(usual, thorough):
    """The first, or with RFMEAS_THOROUGH the second."""
    return thorough if THOROUGH else usual
