"""A radio in a scene."""

from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_sims.checks import require_positive
from rfmeas_sims.faults import RADIO_FAULT_KINDS, Fault

#: Each protocol, and the ways in which its firmware can differ from the usual one.
RADIO_TRAITS = {
    "dtm-2wire": ("no-power-control", "no-vendor-commands", "1m-only", "short-packets"),
    "dtm-hci": ("zephyr", "no-v4", "v1-only", "command-status", "low-default-power", "unasked-events", "1m-only"),
    "nordic-radio-test": ("no-echo", "old-replies", "front-end"),
    "espressif": ("no-echo", "legacy-commands"),
    "railtest": ("no-echo",),
    "openthread": ("no-echo", "old-replies", "no-stream", "no-cw", "zephyr"),
    "console": ("no-echo",),
}
RADIO_PROTOCOLS = tuple(RADIO_TRAITS)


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
        if type(self.port) is not int or not 0 <= self.port <= 65535:
            raise ValueError(f"port is {self.port!r}; expected a whole number from 0 to 65535")
        if not isinstance(self.faults, Sequence) or not all(isinstance(each, Fault) for each in self.faults):
            raise ValueError(f"faults is {self.faults!r}; expected a sequence of Fault values")
        for fault in self.faults:
            if fault.kind not in RADIO_FAULT_KINDS:
                kinds = ", ".join(RADIO_FAULT_KINDS)
                raise ValueError(f"a radio has no fault of the kind {fault.kind!r}; expected one of {kinds}")
        possible = RADIO_TRAITS[self.protocol]
        if isinstance(self.traits, str) or any(each not in possible for each in self.traits):
            expected = f"a list of any of {', '.join(possible)}"
            raise ValueError(f"traits is {self.traits!r}; for {self.protocol}, expected {expected}")
        for name in ("first_hz", "spacing_hz"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        for name in ("faults", "traits", "on", "off"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
