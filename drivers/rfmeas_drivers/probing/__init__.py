"""A check that a driver suits a real instrument."""

from rfmeas_drivers.probing.operations import Operations
from rfmeas_drivers.probing.trying import FURTHER, ProbeReport, probe, replay_probe

__all__ = ["FURTHER", "Operations", "ProbeReport", "probe", "replay_probe"]
