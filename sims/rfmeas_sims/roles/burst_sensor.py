"""A sensor that can also trigger on its input and record the power against time."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rfmeas_sims.physics.gate import Floats, Slices
from rfmeas_sims.physics.video import Video
from rfmeas_sims.roles.meter import MEASURING, Meter


@dataclass(slots=True)
class Capture:
    time_s: float
    points: int
    offset_s: float = 0.0
    trigger_mw: float = 1e-3
    trace_mw: Floats | None = None


class BurstSensor(Meter):
    video: ClassVar[Video]
    capture: Capture

    def record(self, offset_s: float, time_s: float, points: int, *, sampled: bool = False) -> None:
        """Starts a capture. With no trigger in sight it stays armed, and is never complete."""
        self.wait(1)
        channel, signal = self.channels[1], self.observe(self.input(1))
        ready_s = self.clock_s + max(0.0, -offset_s)
        on_level = channel.trigger_source == "INT"
        trigger_s = self.video.trigger_s(signal, ready_s, self.capture.trigger_mw) if on_level else ready_s
        self._forget(1)
        self._arm(1, trigger_s is None)
        if trigger_s is None:
            return
        start_s = trigger_s + offset_s
        trace_mw = self.video.trace_mw(signal, Slices(start_s, time_s / points, points), self.rng, sampled=sampled)
        compression_db = signal.compression_db(self.sensor.limit_dbm if self.sensor.compresses else np.inf)
        trace_mw = (trace_mw * 10 ** (-compression_db / 10) - self.zeros_mw[1]) * channel.offset_gain

        def finish() -> None:
            self.capture.trace_mw, channel.results_mw = trace_mw, (float(trace_mw.mean()),)

        self.begin(max(start_s + time_s, trigger_s) - self.clock_s, MEASURING, finish)

    def flag_completion(self) -> None:
        if not self.channels[1].armed:
            super().flag_completion()
