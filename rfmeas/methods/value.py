"""One of a method's repeated readings."""

from dataclasses import dataclass

#: Noise adds 0.14 dB to a reading that stands 15 dB above it, and 1 dB at 6 dB.
NEAR_NOISE_DB, IN_THE_NOISE_DB = 15.0, 6.0
ADD_ATTENUATOR = "Add an attenuator, and put it in the path's loss"


@dataclass(frozen=True, slots=True)
class Value:
    """A level at the instrument's input."""

    level_dbm: float
    above_noise_db: float
    #: Whether the instrument can tell that it was not overloaded.
    overload_known: bool
