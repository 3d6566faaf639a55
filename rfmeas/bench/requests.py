"""What a person at the bench is asked to do, in a terminal or on the page."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rfmeas.readings.plan import Setup

SWITCH_OFF = "Switch the transmitter off."


def to_transmit(setup: "Setup") -> str:
    """For a step that nothing else keys."""
    return f"Set the device to transmit at full power: {setup} ({setup.path})."


def to_switch_off(purpose: str) -> str:
    """For work that needs silence."""
    return f"Switch the transmitter off, so that {purpose}."


def to_arrange(setup: "Setup") -> str:
    """For a port or an orientation of a step that a radio keys."""
    return f"Set up {setup.place} for {setup.source} ({setup.path}); rfmeas keys the radio."
