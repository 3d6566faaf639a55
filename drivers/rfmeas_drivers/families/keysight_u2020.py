"""Keysight U2020 X-series peak and average sensors."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rfmeas_drivers.burst_sensor import BurstSensor
from rfmeas_drivers.families.keysight_meters import KeysightSensor
from rfmeas_drivers.setting import Setting

_LOWEST_TRIGGER_DBM, _HIGHEST_TRIGGER_DBM = -40.0, 20.0


class U2020Sensor(KeysightSensor, BurstSensor):
    """The trace and the level trigger exist only in NORMal mode. Any other order of these settings gives -221."""

    driver = "keysight-u2020"
    model_pattern = "U202"
    shortest_trace_s, longest_trace_s, most_before_trigger_s = 100e-6, 1.0, 1.0

    @property
    def least_burst_dbm(self) -> float:
        return self.sensor.bottom_dbm + 20

    def _trace_mode(self) -> Sequence[Setting]:
        # An average of several captures would blur bursts that do not repeat.
        return [
            Setting("DET:FUNC", "NORM"),
            Setting("SENS1:AVER:STAT", False),
            Setting("TRAC:STAT", True),
            Setting("TRAC:UNIT", "W"),
        ]

    def _average_mode(self) -> Sequence[Setting]:
        return [
            *self._trigger(None),
            Setting("TRAC:STAT", False),
            Setting("DET:FUNC", "AVER"),
            Setting("SENS1:AVER:STAT", True),
        ]

    def _trigger(self, level_mw: float | None) -> Sequence[Setting]:
        if level_mw is None:
            return [Setting("TRIG1:SOUR", "IMM")]
        level_dbm = min(max(round(10 * math.log10(level_mw), 1), _LOWEST_TRIGGER_DBM), _HIGHEST_TRIGGER_DBM)
        return [Setting("TRIG1:SOUR", "INT"), Setting("TRIG:LEV:AUTO", False), Setting("TRIG:LEV", level_dbm, 0.01)]

    def _trace_w(self) -> NDArray[np.float64]:
        """Big-endian, whatever FORMat says."""
        return self._floats("TRAC:DATA? MRES", self.points, big_endian=True)
