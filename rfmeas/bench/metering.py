"""One reading by a power meter, with the duty from an analyser, from the sensor's own traces, or as stated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

import numpy as np

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.methods.analyser import hidden_bursts
from rfmeas.methods.meter import READING_ERROR_DB, Sensor, Window, blind_window, by_meter, quick_dbm, window_for
from rfmeas.methods.ranging import curve_of
from rfmeas.methods.sensor_traces import Tracer, UntimedError, Watched
from rfmeas.methods.survey import Survey
from rfmeas.methods.timing import timing_findings
from rfmeas.readings.reading import CONTINUOUS_FROM, Curve, Observation
from rfmeas.units.convert import from_db, to_db
from rfmeas_drivers import BurstSensor, PowerMeter

#: The readings, and a way to take one more.
Metered = tuple[Observation, Callable[[], float | None]]
_PLOT_FLOOR = 1e-4


def times_bursts(meter: PowerMeter) -> bool:
    """Whether a meter can measure a duty with no analyser."""
    return isinstance(meter, BurstSensor) and meter.has_trace()


@dataclass(frozen=True)
class Metering:
    """The sensor's duty is the stated one, or else 100 %."""

    sensor: Sensor
    stated_duty: float | None
    repeats: int
    #: The window that this step needed on an earlier unit, by the duty.
    windows: dict[float, Window]

    def with_analyser(self, found: Survey | StationError) -> Metered:
        """Read with what an analyser showed, or with the reason why it showed nothing."""
        if not isinstance(found, Survey):
            return _noting(self._read(self.sensor), _unchecked(found))
        seen = found.seen
        sensor = self._at(seen.timing.duty if seen.timing else 1.0)
        window = window_for(sensor, seen.train) if seen.timing or seen.too_fast else None
        observation, again = self._read(sensor, window)
        shown = {
            "timing": seen.timing,
            "centre_hz": found.centre_hz,
            "bandwidth_hz": found.spectrum.bandwidth_hz,
            "spectrum": curve_of(found.found.trace),
            "envelope": curve_of(seen.closest.trace),
            "duty_error_db": to_db(1 + seen.duty_error),
        }
        unchecked = [] if seen.timing else [_unchecked(seen.failure)]
        findings = (*unchecked, *found.findings, *timing_findings(seen), *hidden_bursts(found))
        return _noting((observation.model_copy(update=shown), again), *findings)

    def alone(self) -> Metered:
        """Read with no analyser. A stated duty can do without the sensor's traces."""
        meter = self.sensor.meter
        if not isinstance(meter, BurstSensor):
            return self._read(self.sensor)
        if not meter.has_trace():
            cause = f"the {meter.identity.model} cannot time bursts"
            return _noting(self._read(self.sensor), replace(_unchecked(cause), severity="info"))
        try:
            return self._timed(Tracer(meter, self.sensor.frequency_hz, self.sensor.announce).watch(self.stated_duty))
        except UntimedError as error:
            if self.stated_duty is None:
                raise StationError(
                    f"the duty cannot be measured: {error}. State test_duty, or name an analyser as duty_instrument"
                ) from error
            metered = self._read(self.sensor)
            error.check_stated(_mean_mw(metered[0]), self.stated_duty)
            return _noting(metered, _unchecked(error))

    def _timed(self, watched: Watched) -> Metered:
        sensor, train = self.sensor, watched.train
        if watched.level_mw > from_db(sensor.max_input_dbm + READING_ERROR_DB) * (1 + watched.level_error):
            raise sensor.overload()
        if watched.levelled:
            # Slow bursts have shown only that they are not continuous.
            sensor = self._at(train.mean_mw / watched.level_mw if train else 0.99 * CONTINUOUS_FROM)
        # A look with no gap may have lain within one long burst, if the stated duty is right.
        rhythm_known = train and (watched.levelled or sensor.duty >= CONTINUOUS_FROM)
        window = window_for(sensor, train) if train and rhythm_known else self._blind(sensor)
        try:
            observation, again = self._read(sensor, window)
        except StationError as error:
            faint = watched.mean_mw < from_db(sensor.meter.floor_dbm)
            if not str(error).startswith("no signal") or (faint and not watched.levelled):
                raise
            if faint:
                raise StationError(
                    f"the sensor's traces show bursts of {to_db(watched.level_mw):.1f} dBm, but their mean over on and "
                    f"off time is under its floor of {sensor.meter.floor_dbm:g} dBm. Test at a higher duty, or use "
                    "less loss"
                ) from error
            raise StationError(
                f"the signal is unsteady: the sensor's traces showed {to_db(watched.level_mw):.1f} dBm, but then a "
                f"mean over {window.time_s:.3g} s showed none. The transmitter stopped, or its bursts come too slowly"
            ) from error
        shown = {
            "timing": watched.timing(_mean_mw(observation), window.scatter),
            "envelope": _curve(watched),
            "duty_error_db": to_db(1 / CONTINUOUS_FROM + watched.level_error),
        }
        return _noting((observation.model_copy(update=shown), again), *watched.findings(self.stated_duty))

    def _at(self, duty: float) -> Sensor:
        return replace(self.sensor, duty=min(duty, self.sensor.duty))

    def _blind(self, sensor: Sensor) -> Window:
        window = self.windows[sensor.duty] = self.windows.get(sensor.duty) or blind_window(sensor)
        return window

    def _read(self, sensor: Sensor, window: Window | None = None) -> Metered:
        window = window or self._blind(sensor)
        return by_meter(sensor, window, self.repeats), partial(quick_dbm, sensor, window)


def _mean_mw(observation: Observation) -> float:
    return fmean(from_db(value) for value in observation.values_dbm)


def _unchecked(cause: object) -> Finding:
    return Finding("duty-unknown", "warning", f"the stated test_duty could not be checked: {cause}.")


def _noting(metered: Metered, *findings: Finding) -> Metered:
    observation, again = metered
    return observation.model_copy(update={"findings": (*observation.findings, *findings)}), again


def _curve(watched: Watched) -> Curve:
    look = watched.shown
    levels_dbm = 10 * np.log10(np.maximum(look.power_mw, _PLOT_FLOOR * watched.level_mw))
    return Curve(start=0, stop=look.time_s, rbw_hz=0, detector="sensor", levels_dbm=tuple(levels_dbm.round(2).tolist()))
