"""Whether a path's instruments can do what a step asks of them."""

from collections.abc import Iterator, Mapping

from rfmeas.bench.metering import times_bursts
from rfmeas.files.bench import BenchFile
from rfmeas.model.bench import Bench, ConductedPath
from rfmeas.model.source import Method, MethodChoice
from rfmeas.readings.plan import Task
from rfmeas_drivers import Analyser, Instrument, PowerMeter, Receiver


def role_problems(task: Task, bench: BenchFile, instruments: Mapping[str, Instrument]) -> Iterator[str]:
    """What is wrong with the files, now that the instruments' roles are known."""
    setup, test_duty, path = task.setup, task.emission.setting.test_duty, bench.bench.paths[task.setup.path]
    instrument, timers = instruments[path.instrument], instruments_for(task, path)[1:]
    place = f'{bench.file.path}: {setup.path}, instrument: "{path.instrument}" is a {instrument.identity.model}'
    if not isinstance(instrument, PowerMeter | Analyser):
        yield f"{place}, which measures no level"
    if isinstance(instrument, PowerMeter):
        if setup.path == "radiated":
            yield f"{place}, but a radiated path needs an analyser or a receiver"
        elif test_duty is None:
            yield (
                f'{place}, which averages over on and off time, so source "{setup.source}" needs test_duty in '
                f'the device file: a figure such as "100 %", or "measure"{_radio_hint(bench.bench, setup.source)}'
            )
        elif test_duty == "measure" and not timers and not times_bursts(instrument):
            yield f'{place}, which cannot measure the duty of "{setup.source}"; name an analyser as duty_instrument'
    if (method := method_for(task, path)) not in ("auto", *_methods_of(instrument)):
        yield f'{place}, which has no method "{method}"; it has {", ".join(_methods_of(instrument))}'
    for name in timers:
        if not isinstance(instruments[name], Analyser):
            yield f'{bench.file.path}: {setup.path}, duty_instrument: "{name}" is not an analyser'


def method_for(task: Task, path: ConductedPath) -> MethodChoice:
    """The method asked for. The device file goes before the bench file."""
    return task.emission.setting.method or path.method


def instruments_for(task: Task, path: ConductedPath) -> list[str]:
    """The instrument that reads the level, then any other that may be needed for the duty."""
    duty = path.duty_instrument if task.emission.setting.test_duty else None
    return list(dict.fromkeys(filter(None, (path.instrument, duty))))


def _methods_of(instrument: Instrument) -> tuple[Method, ...]:
    """The methods that an instrument's role allows."""
    if isinstance(instrument, PowerMeter):
        return ("average",)
    return ("peak", "channel-power", "receiver") if isinstance(instrument, Receiver) else ("peak", "channel-power")


def _radio_hint(bench: Bench, source: str) -> str:
    """A source that a radio was meant to key, and to give its duty, may be misspelt there."""
    listed = [each for entry in bench.radio.values() for each in entry.sources]
    if not listed or bench.radio_for(source) or bench.control_for(source):
        return ""
    return f". No [radio] keys it: they list {', '.join(listed)}"
