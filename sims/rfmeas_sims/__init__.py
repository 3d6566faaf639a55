"""Simulated instruments and radios on loopback sockets, and the scene that they share."""

from rfmeas_sims.antenna import Lobe
from rfmeas_sims.bench import SimulatedBench
from rfmeas_sims.curve import Curve
from rfmeas_sims.faults import FAULT_KINDS, Fault
from rfmeas_sims.models import MODELS
from rfmeas_sims.placement import Placement
from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.scene import Scene
from rfmeas_sims.transmitter import Ambient, Transmitter
from rfmeas_sims.transports.protocols import PROTOCOLS

__all__ = [
    "FAULT_KINDS",
    "MODELS",
    "PROTOCOLS",
    "Ambient",
    "Curve",
    "Fault",
    "Lobe",
    "Placement",
    "RadioPlacement",
    "Scene",
    "SimulatedBench",
    "Transmitter",
]
