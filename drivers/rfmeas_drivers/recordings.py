"""A transcript of either format in place of an instrument."""

from functools import partial
from pathlib import Path

from rfmeas_drivers.families.rigol import RigolDsa
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.first_format import FirstFormatChannel
from rfmeas_drivers.link.transcript import ReplayChannel, read_transcript


def open_recording(
    path: Path, instrument: str | None = None, *, leaving_out: str | None = None, probing: bool = False
) -> ReplayChannel:
    """The channel that suits a transcript's format."""
    exchanges = read_transcript(path, instrument, leaving_out)
    if exchanges and exchanges[0].first_format:
        return FirstFormatChannel(exchanges, probing)
    return ReplayChannel(exchanges)


def as_recorded(instrument: Instrument, recording: ReplayChannel) -> Instrument:
    """Take from a driver what it could not do when the recording was made, since no image can be made up."""
    if isinstance(recording, FirstFormatChannel) and isinstance(instrument, RigolDsa):
        instrument.screenshot = partial(Instrument.screenshot, instrument)  # type: ignore[method-assign]
    return instrument
