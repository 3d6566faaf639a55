"""The power against time, as a sensor's fast path follows it and triggers on it."""

import math
from dataclasses import dataclass

import numpy as np

from rfmeas_sims.physics.envelope import Envelope, Points, RandomEnvelope
from rfmeas_sims.physics.gate import Floats, Slices
from rfmeas_sims.physics.signal import Emitter, Signal


@dataclass(frozen=True)
class Video:
    bandwidth_hz: float
    noise_mw: float  # the standard deviation of one sample

    def trace_mw(self, signal: Signal, slices: Slices, rng: np.random.Generator, *, sampled: bool = False) -> Floats:
        """The mean power in each slice, or else one sample from the middle of each."""
        sample_s = 1 / self.bandwidth_hz
        dwell_s = sample_s if sampled else max(slices.length_s, sample_s)
        power_mw = rng.normal(0, self.noise_mw * math.sqrt(sample_s / dwell_s), slices.count)
        points = Points(slices.middles_s, slices.length_s, np.full(slices.count, dwell_s), np.zeros(slices.count), 0.0)
        for emitter in signal.emitters:
            # The sensor takes in the whole spectrum, and smooths the power afterwards.
            swing = self._envelope(emitter, rng).mean(points) * emitter.wander(rng)
            for each in emitter.channels:
                levels = each.gate.levels_at(slices.middles_s) if sampled else each.gate.mean_levels(slices)
                power_mw += each.burst_mw * levels * swing
        return power_mw

    def trigger_s(self, signal: Signal, after_s: float, level_mw: float) -> float | None:
        """When the power next rises through a level. A steady carrier never does."""
        times_s = []
        for emitter in signal.emitters:
            crest = self._crest(emitter)
            for channel in emitter.channels:
                gate = channel.gate
                reached = channel.burst_mw * crest * self._followed(gate.levels, np.diff(gate.edges_s)) >= level_mw
                now_mw = channel.burst_mw * float(gate.levels_at(np.array([after_s]))[0])
                if now_mw / crest**2 < level_mw < now_mw * crest:
                    # The modulation dips and rises within a burst.
                    times_s.append(after_s)
                rises_s = gate.edges_s[:-1][reached & ~np.roll(reached, 1)]
                if rises_s.size:
                    times_s.append(after_s + float(((rises_s - after_s) % gate.cycle_s).min()))
        return min(times_s, default=None)

    def _followed(self, levels: Floats, lengths_s: Floats) -> Floats:
        """A lone pulse that is shorter than a sample does not reach its level."""
        lone = (np.roll(levels, 1) == 0) & (np.roll(levels, -1) == 0)
        return np.where(lone, levels * np.minimum(lengths_s * self.bandwidth_hz, 1), levels)

    def _crest(self, emitter: Emitter) -> float:
        if not (emitter.modulation and emitter.modulation.peaks_db):
            return 1.0
        excess = math.pow(10, emitter.modulation.peaks_db[-1] / 10) - 1
        return 1 + excess * math.sqrt(min(1.0, self.bandwidth_hz / emitter.bandwidth_hz))

    @staticmethod
    def _envelope(emitter: Emitter, rng: np.random.Generator) -> Envelope:
        if not (emitter.modulation and emitter.modulation.peaks_db):
            return Envelope()
        return RandomEnvelope(emitter.modulation, emitter.bandwidth_hz, 10 * emitter.bandwidth_hz, rng)
