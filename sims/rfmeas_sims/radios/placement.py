"""A radio in a scene."""

from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_sims.faults import Fault

RADIO_PROTOCOLS = ("dtm-2wire", "dtm-hci", "nordic-radio-test", "espressif", "railtest", "openthread", "console")


@dataclass(frozen=True, kw_only=True)
class RadioPlacement:
    """The firmware that keys the scene's transmitters. `port` is the TCP port to serve; 0 takes a free one.

    RAILtest has channel `first_channel` at `first_hz`, and the others `spacing_hz` apart. A console knows the lines
    of `on` and `off`, each with its reply, as the bench file words them.
    """

    protocol: str
    port: int = 0
    faults: Sequence[Fault] = ()
    traits: Sequence[str] = ()
    first_channel: int = 0
    first_hz: float | None = None
    spacing_hz: float | None = None
    on: Sequence[tuple[str, str]] = ()
    off: Sequence[tuple[str, str]] = ()

    def __post_init__(self) -> None:
        if self.protocol not in RADIO_PROTOCOLS:
            raise ValueError(f"protocol is {self.protocol!r}; expected one of {', '.join(RADIO_PROTOCOLS)}")
