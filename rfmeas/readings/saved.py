"""A saved trace in place of a live reading."""

import math
from collections.abc import Iterator
from dataclasses import replace

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding, Severity
from rfmeas.files.corrections import path_corrections
from rfmeas.files.device import DeviceFile
from rfmeas.files.inputs import Problems
from rfmeas.files.traces import traces_in
from rfmeas.files.traces.trace import SavedTrace
from rfmeas.levels.emissions import Emission, emissions_of
from rfmeas.levels.measured import Measured, PathCorrections, corrected
from rfmeas.model.source import TraceEntry
from rfmeas.model.spelling import suggestion
from rfmeas.readings.calibrated import calibration_findings, simulation_findings
from rfmeas.readings.channels import beyond, off_frequency, several
from rfmeas.readings.spectrum import Spectrum, channel_reach_hz, spectrum_near, tolerance_hz
from rfmeas.units import display
from rfmeas.units.arrays import Array
from rfmeas.units.convert import NEAR_FIELD_MM_MHZ, from_db, to_db
from rfmeas.units.duty import Duty
from rfmeas.units.levels import LEVEL_UNITS

#: How far apart two traces of one signal may peak.
_SAME_SIGNAL_DB = 1.0


def saved_levels(device: DeviceFile) -> tuple[dict[int, list[Measured]], list[Finding]]:
    """The burst level of each emission that names a trace, by its place, and the findings about them."""
    problems = Problems()
    measured: dict[int, list[Measured]] = {}
    findings: list[Finding] = []
    for place, emission in enumerate(emissions_of(device.device)):
        if emission.setting.trace:
            reader = _Reader(device, emission, emission.setting.trace)
            if level := problems.attempt(reader.level):
                measured[place] = [level]
                findings += reader.findings
    problems.raise_any()
    return measured, findings


class _Reader:
    def __init__(self, device: DeviceFile, emission: Emission, entry: TraceEntry) -> None:
        self._device, self._emission, self._entry = device, emission, entry
        self.findings: list[Finding] = []

    def level(self) -> Measured:
        """The highest level among the file's traces that can give one."""
        entry = self._entry
        traces = traces_in(self._device.file.named[entry.file], entry.unit)
        named = [trace for trace in traces if entry.name in (None, trace.name)]
        if not named:
            raise self._refusal(
                f'has no trace "{entry.name}"; {suggestion(entry.name or "", (each.name for each in traces))}'
            )
        named = [
            replace(
                each, detector=each.detector or entry.detector, rbw_hz=each.rbw_hz or (entry.rbw and entry.rbw * 1e6)
            )
            for each in named
        ]
        usable = [trace for trace in named if not any(self._unfit(trace))]
        if not usable:
            raise self._refusal("; ".join(self._unfit(named[0])))
        highest = max(map(self._measured, usable), key=lambda each: each.level_dbm)
        self._check_left_out([trace for trace in named if trace not in usable], usable)
        return highest

    def _check_left_out(self, left_out: list[SavedTrace], usable: list[SavedTrace]) -> None:
        """A trace that gives no level can still show that the others missed the signal."""
        for trace in left_out:
            # Samples of a modulated signal rightly peak above its RMS.
            alike = [each for each in usable if (trace.detector, each.detector) != ("sample", "rms")]
            used = [self._peak_in_band(each) for each in alike if each.unit == trace.unit]
            if used and not trace.zero_span and (above_db := self._peak_in_band(trace) - max(used)) > _SAME_SIGNAL_DB:
                raise self._refusal(
                    f"has {trace.name} {above_db:.1f} dB above the traces that can be used, but that one "
                    + "; ".join(self._unfit(trace))
                )

    def _peak_in_band(self, trace: SavedTrace) -> float:
        low_hz, high_hz = self._emission.band.low_mhz * 1e6, self._emission.band.high_mhz * 1e6
        reach_hz = channel_reach_hz((low_hz + high_hz) / 2)
        near = trace.valid & (trace.axis >= low_hz - reach_hz) & (trace.axis <= high_hz + reach_hz)
        return float(trace.levels[near].max(initial=-math.inf))

    def _unfit(self, trace: SavedTrace) -> Iterator[str]:
        test_duty = self._emission.setting.test_duty
        yield from trace.flaws
        if trace.unit is None:
            yield 'does not state its unit; give it, as in unit = "dBm"'
        elif trace.unit not in LEVEL_UNITS:
            yield f"is in {trace.unit}; save it in one of {', '.join(LEVEL_UNITS)}"
        elif trace.unit == "dBuV/m" and self._entry.distance is None:
            yield "is a field strength; give the distance at which it was measured"
        if trace.detector is None:
            yield 'does not state its detector; give detector = "peak" or "rms"'
        elif trace.detector not in ("peak", "rms"):
            yield f"was taken with the {trace.detector} detector, which can read low; use peak or RMS"
        elif trace.detector == "rms" and test_duty is None:
            yield "is a mean over on and off time, so the source needs test_duty"
        elif trace.smoothed and not trace.flaws and not (isinstance(test_duty, Duty) and test_duty.fraction == 1):
            yield 'is an average of sweeps, which holds only for a continuous signal (test_duty = "100 %")'
        if not trace.rbw_hz:
            yield 'does not state one RBW; give it, as in rbw = "1 MHz"'
        if trace.zero_span:
            yield "is in zero span, which does not show whether the RBW took in the whole signal"

    def _measured(self, trace: SavedTrace) -> Measured:
        band, rbw_hz = self._emission.band, trace.rbw_hz or 0.0
        order = trace.axis[trace.valid].argsort()
        axis, levels = trace.axis[trace.valid][order], trace.levels[trace.valid][order]
        centre_hz = (band.low_mhz + band.high_mhz) / 2 * 1e6
        half_hz = (band.high_mhz - band.low_mhz) / 2 * 1e6
        where = display.frequency(band.low_mhz, band.high_mhz)
        slack_hz = trace.margin_hz + 1
        if axis.size < 5 or axis[0] > band.low_mhz * 1e6 + slack_hz or axis[-1] < band.high_mhz * 1e6 - slack_hz:
            raise self._refusal(
                f"covers {display.frequency(axis[0] / 1e6, axis[-1] / 1e6)} in {axis.size} points, not all of {where}"
            )
        spectrum = spectrum_near(axis, levels, rbw_hz, centre_hz, half_hz + channel_reach_hz(centre_hz))
        if spectrum is None or not spectrum.comes_within(half_hz + tolerance_hz(centre_hz), centre_hz):
            raise self._refusal(f"shows no emission near {where} that stands 10 dB above its floor")
        nearest_mhz = min(max(spectrum.centre_hz / 1e6, band.low_mhz), band.high_mhz)
        for finding in off_frequency(spectrum.centre_hz, spectrum.bandwidth_hz, nearest_mhz):
            self._note("off-frequency", finding.message)
        parts = [self._part_level(trace, spectrum.only(part), axis, levels) for part in spectrum.parts]
        self._note_others(spectrum, axis, levels)
        unit, to_unit_db = LEVEL_UNITS[trace.unit or ""]
        test_duty = self._emission.setting.test_duty
        duty = test_duty.fraction if trace.detector == "rms" and isinstance(test_duty, Duty) else None
        how = "integrated channel power" if any(integrated for _, integrated in parts) else "peak reading"
        name = f"{self._entry.file}, {trace.name}: {how}{f' of {len(parts)} emissions' if len(parts) > 1 else ''}"
        steps = corrected(
            name,
            to_db(sum(from_db(level) for level, _ in parts)) + to_unit_db,
            unit,
            self._path(trace, spectrum.centre_hz / 1e6),
            duty,
        )
        return Measured(None, "saved-trace", steps, duty and 100 * duty)

    def _part_level(self, trace: SavedTrace, part: Spectrum, axis: Array, levels: Array) -> tuple[float, bool]:
        """The level of one separate emission, and whether it was integrated rather than read at its peak."""
        step_hz = float(axis[-1] - axis[0]) / (axis.size - 1)
        resolved = step_hz <= part.rbw_hz or part.bandwidth_hz > 2.5 * step_hz
        if not resolved:
            self._note(
                "coarse-trace",
                "its points are farther apart than its RBW, so a signal wider than the RBW would read low.",
            )
        integrated = resolved and part.bandwidth_hz > part.rbw_hz / 3 and part.total_dbm > part.peak_dbm
        ends = [levels[at] for at in (0, -1) if part.low_hz <= axis[at] <= part.high_hz]
        if integrated and max(ends, default=-math.inf) > part.peak_dbm - 15:
            raise self._refusal("does not hold the whole emission; save it with a wider span")
        if integrated and trace.detector == "peak":
            self._note(
                "integrated-peaks", "the signal is wider than the RBW, so its peaks were integrated, which reads high."
            )
        return part.total_dbm if integrated else part.peak_dbm, integrated

    def _note_others(self, spectrum: Spectrum, axis: Array, levels: Array) -> None:
        """Name what was summed, and anything strong beyond the channel, which was not."""
        if len(spectrum.major_parts) > 1:
            self._note(
                "several-emissions",
                f"{several(spectrum)} If they are channels that were held in turn, save each apart.",
            )
        for finding in beyond(spectrum, axis, levels):
            self._note(finding.code, finding.message)

    def _path(self, trace: SavedTrace, frequency_mhz: float) -> PathCorrections:
        """The stated corrections, less those that are in the trace already."""
        entry, is_field = self._entry, trace.unit == "dBuV/m"
        shown = [*trace.corrections, *(["an antenna factor"] if is_field else [])]
        inside = {*(entry.included or ()), *(["antenna_factor"] if is_field else [])}
        if shown and entry.included is None and (entry.loss or entry.preamp or (entry.antenna_factor and not is_field)):
            raise self._refusal(
                f"already holds {', '.join(shown)}. Say which of the corrections given are in it, "
                'as in included = ["loss"], or [] if none are'
            )
        if not (entry.loss or shown or "loss" in inside):
            raise self._refusal(
                'shows no correction, so the path must be given; for a direct connection, loss = "0 dB"'
            )
        if entry.distance and not (entry.antenna_factor or "antenna_factor" in inside):
            raise self._refusal(f"is in {trace.unit}, so antenna_factor is needed")
        if "antenna_factor" in inside and not is_field:
            raise self._refusal(f"is in {trace.unit}, so it holds no antenna factor; take that out of included")
        if shown:
            self._note("corrected-trace", f"it already holds {', '.join(shown)}, which is not applied again.", "info")
        if not trace.shows_tables:
            doubt = (
                "that an antenna factor was really on"
                if is_field
                else "whether the instrument's correction tables were on"
            )
            self._note("trace-corrections-unknown", f"its format does not show {doubt}.")
        if entry.distance and entry.distance < NEAR_FIELD_MM_MHZ / frequency_mhz:
            self._note(
                "near-field", "it was taken inside λ/2π, where a field does not give the radiated power reliably."
            )
        applied = entry.model_copy(update=dict.fromkeys(inside))
        corrections = path_corrections(applied, self._device.tables, frequency_mhz)
        for finding in calibration_findings(applied, self._device.tables, frequency_mhz):
            self._note(finding.code, finding.message)
        # A simulated loss spoils the level just as much if the instrument has applied it.
        for finding in simulation_findings(entry, self._device.tables):
            self._note(finding.code, finding.message)
        return corrections

    def _note(self, code: str, message: str, severity: Severity = "warning") -> None:
        self.findings.append(Finding(code, severity, f"{self._emission.source}, {self._entry.file}: {message}"))

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f'{self._device.file.path}: source "{self._emission.source}", trace: {self._entry.file} {cause}'
        )
