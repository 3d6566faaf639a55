"""A radio in a scene."""

from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_sims.checks import checked_traits, require_one_of, require_port, require_positive
from rfmeas_sims.faults import RADIO_FAULT_KINDS, Fault, checked_faults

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
        require_one_of("protocol", self.protocol, RADIO_PROTOCOLS)
        require_port(self.port)
        object.__setattr__(self, "faults", checked_faults(self.faults))
        for fault in self.faults:
            if fault.kind not in RADIO_FAULT_KINDS:
                kinds = ", ".join(RADIO_FAULT_KINDS)
                raise ValueError(f"a radio has no fault of the kind {fault.kind!r}; expected one of {kinds}")
        object.__setattr__(self, "traits", checked_traits(self.traits, RADIO_TRAITS[self.protocol], self.protocol))
        for name in ("first_hz", "spacing_hz"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        for name in ("on", "off"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
