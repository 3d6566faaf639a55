"""Radios in their test modes, over a serial port or `socket://`."""

from rfmeas_drivers.radios.own_dialect import OwnLine
from rfmeas_drivers.radios.protocols import radio_at
from rfmeas_drivers.radios.radio import SAME_DB, Radio, RadioPower, Raster, Transmission

__all__ = ["SAME_DB", "OwnLine", "Radio", "RadioPower", "Raster", "Transmission", "radio_at"]
