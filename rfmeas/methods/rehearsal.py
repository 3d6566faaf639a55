"""The methods of a run, over the settings that a run uses, with no device: a lab's check of an instrument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from rfmeas.basics.errors import StationError
from rfmeas.methods.activity import unannounced
from rfmeas.methods.ambient import listen
from rfmeas.methods.analyser import by_analyser, recipe_for
from rfmeas.methods.meter import Sensor, Window, by_meter
from rfmeas.methods.ranging import STEP_DB, RangedAnalyser
from rfmeas.methods.search import channel_span_hz, swept
from rfmeas.methods.sensor_traces import Tracer, UntimedError
from rfmeas.methods.survey import survey
from rfmeas.methods.tuning import Channel
from rfmeas.methods.zero_span import Filter
from rfmeas.units import display
from rfmeas.units.convert import from_db
from rfmeas_drivers import Analyser, BurstSensor, CommandError, Instrument, PowerMeter, Receiver, UnsupportedError

#: Every model covers the first. The others stand for NFC, remote controls, and the three busiest bands.
_CHANNELS_MHZ = (100.0, 13.56, 433.92, 915.0, 2440.0, 5500.0)
_ANY_HZ = _CHANNELS_MHZ[0] * 1e6
#: From the closest look at a short burst to the wait for a slow one.
_LOOKS_S = (1e-3, 0.02, 0.3, 2.5)
#: A meter is only set for these, since reading over the longest would take a minute.
_WINDOWS_S = (0.2, 0.35, 3.2, 51.2)
_NARROWEST_RBW_HZ = 1e3
_TRIGGER_WAIT_S = 0.25


def rehearsals(instrument: Instrument) -> Iterator[tuple[str, Callable[[], object]]]:
    """Named operations, each of which raises an `InstrumentError` if a run would stop at it."""
    if isinstance(instrument, Analyser):
        yield "every attenuation", partial(_attenuations, instrument)
        yield "every filter", partial(_filters, instrument)
        yield "short and long sweeps", partial(_sweep_times, instrument)
    if isinstance(instrument, PowerMeter):
        yield "short and long readings", partial(_windows, instrument)
    if isinstance(instrument, BurstSensor):
        yield "burst power", partial(_bursts, instrument)
    if isinstance(instrument, Analyser | PowerMeter):
        for channel_mhz in _CHANNELS_MHZ:
            yield f"a step at {display.frequency(channel_mhz)}", partial(_step, instrument, channel_mhz * 1e6)


def _ranged(analyser: Analyser, attenuation_db: float) -> RangedAnalyser:
    return RangedAnalyser(analyser, attenuation_db, unannounced)


def _attenuations(analyser: Analyser) -> None:
    """From the most down, with the reference level that a run pairs with each, for as long as the input allows."""
    ranged = _ranged(analyser, analyser.max_attenuation_db)
    with _overload_is_failure(analyser):
        while True:
            asked_db = ranged.attenuation_db
            swept(ranged, _ANY_HZ, channel_span_hz(_ANY_HZ), 1e6, 0.05)
            if isinstance(analyser, Receiver):
                analyser.measure(_ANY_HZ, analyser.widest_bandwidth_hz, 0.02, "peak", ranged.attenuation_db)
            if ranged.attenuation_db > asked_db or not ranged.attenuate(STEP_DB * ((asked_db - 1) // STEP_DB)):
                return


def _filters(analyser: Analyser) -> None:
    ranged = _ranged(analyser, analyser.max_attenuation_db)
    # Some models have dozens. Those that the methods ask for lie about half a decade apart.
    wanted_hz = (_NARROWEST_RBW_HZ * 10 ** (half / 2) for half in range(11))
    with _overload_is_failure(analyser):
        for rbw_hz in dict.fromkeys(map(ranged.rbw_hz, wanted_hz)):
            Filter(ranged, _ANY_HZ, rbw_hz, 0.0).peak(0.02)
            ranged.sweep(_ANY_HZ, min(30 * rbw_hz, _ANY_HZ), rbw_hz, 0.05, ranged.points(201), "rms")


def _sweep_times(analyser: Analyser) -> None:
    ranged = _ranged(analyser, analyser.max_attenuation_db)
    with _overload_is_failure(analyser):
        for time_s in _LOOKS_S:
            Filter(ranged, _ANY_HZ, ranged.rbw_up_to_hz(1e6), 0.0).look(time_s)


def _windows(meter: PowerMeter) -> None:
    for time_s in _WINDOWS_S:
        meter.window_s(_ANY_HZ, time_s)
    meter.measure_window(_ANY_HZ, _WINDOWS_S[1])


def _bursts(sensor: BurstSensor) -> None:
    """Traces of every length, the lowest and highest trigger, the method itself, and the mean that follows it."""
    if not sensor.has_trace():
        raise UnsupportedError(sensor.link.address, 'it has no trace, so test_duty = "measure" needs an analyser')
    tracer = Tracer(sensor, _ANY_HZ, unannounced)
    # With no signal the method gives up before it comes to these.
    for time_s in tracer.scales_s(sensor.longest_trace_s):
        sensor.trace_mw(_ANY_HZ, time_s)
        sensor.trace_mw(_ANY_HZ, time_s, from_db(sensor.least_burst_dbm) / 2, _TRIGGER_WAIT_S)
    sensor.trace_mw(_ANY_HZ, sensor.shortest_trace_s, from_db(sensor.max_input_dbm), _TRIGGER_WAIT_S)
    try:
        tracer.watch(None)
    except UntimedError as error:
        if isinstance(error.__cause__, CommandError):
            raise error.__cause__ from None
    sensor.measure_window(_ANY_HZ, _WINDOWS_S[0])


def _step(instrument: Analyser | PowerMeter, frequency_hz: float) -> None:
    """What a run does on one channel. It is no fault of the instrument if it finds no signal there, or an odd one."""
    try:
        with suppress(StationError):
            if isinstance(instrument, PowerMeter):
                instrument.window_s(frequency_hz, _WINDOWS_S[0])
                sensor = Sensor(instrument, frequency_hz, 1.0, instrument.max_input_dbm, unannounced)
                by_meter(sensor, Window(_WINDOWS_S[0], 0.0), 2)
            else:
                _analyse(_ranged(instrument, 3 * STEP_DB), frequency_hz)
    except CommandError as error:
        if (":FREQ" not in error.cause and "FREQ:" not in error.cause) or frequency_hz == _ANY_HZ:
            raise
        raise UnsupportedError(error.address, "outside its frequency range") from error


def _analyse(ranged: RangedAnalyser, frequency_hz: float) -> None:
    # With nothing there, a survey would wait long for a rare burst, and try no setting that is new.
    if listen(ranged, frequency_hz).centre_mw:
        found = survey(ranged, Channel(frequency_hz, over_the_air=False, ambient=None, needs_mean=True))
        by_analyser(found, recipe_for(found, "auto", None, found.seen), 2, found.seen, needs_duty=False)


@contextmanager
def _overload_is_failure(analyser: Analyser) -> Iterator[None]:
    try:
        yield
    except StationError as error:
        raise CommandError(analyser.link.address, str(error)) from error
