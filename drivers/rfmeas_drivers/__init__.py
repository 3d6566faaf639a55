"""Drivers over pyvisa for power meters, spectrum analysers, EMI receivers, generators and positioners.

with connect("TCPIP::127.0.0.1::5025::SOCKET") as meter:
    print(meter.measure(2402e6).power_mw)
"""

from rfmeas_drivers.analyser import Analyser, Sweep, Trace
from rfmeas_drivers.burst_sensor import BurstSensor
from rfmeas_drivers.catalogue import DRIVERS
from rfmeas_drivers.connecting import connect, replay
from rfmeas_drivers.errors import (
    CommandError,
    InstrumentError,
    LinkError,
    LinkTimeoutError,
    ReplyError,
    UnsupportedError,
)
from rfmeas_drivers.generator import Generator
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.transcript import Exchange
from rfmeas_drivers.meter import MeterReading, PowerMeter
from rfmeas_drivers.positioner import Axis, Positioner
from rfmeas_drivers.probing import ProbeReport, probe, replay_probe
from rfmeas_drivers.receiver import Receiver, ReceiverReading, Scan

__all__ = [
    "DRIVERS",
    "Analyser",
    "Axis",
    "BurstSensor",
    "CommandError",
    "Exchange",
    "Generator",
    "Identity",
    "Instrument",
    "InstrumentError",
    "LinkError",
    "LinkTimeoutError",
    "MeterReading",
    "Positioner",
    "PowerMeter",
    "ProbeReport",
    "Receiver",
    "ReceiverReading",
    "ReplyError",
    "Scan",
    "Sweep",
    "Trace",
    "UnsupportedError",
    "connect",
    "probe",
    "replay",
    "replay_probe",
]
