"""The through reading and the path reading of a calibration, with the cables moved between them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.bench.equipment import overdue
from rfmeas.bench.input_levels import max_input_dbm
from rfmeas.bench.rack import Rack
from rfmeas.bench.safety import afterwards
from rfmeas.methods.activity import Activity
from rfmeas.methods.path_loss import Carrier, LossPoint, Substitution
from rfmeas.model.source import PathName
from rfmeas_drivers import Analyser, PowerMeter
from rfmeas_drivers.generator import Generator

_STILL_ON = "the generator may still be on"


@dataclass(frozen=True, slots=True)
class Hookup:
    """What must be connected next: the generator directly (`through`), or by the path. The generator is off."""

    through: bool
    instruction: str


class LossSession:
    """The two readings. The generator is on only while one is taken."""

    def __init__(
        self, rack: Rack, name: PathName, connect: Callable[[Hookup], object] | None, announce: Activity
    ) -> None:
        self._rack, self._name, self._connect, self._announce = rack, name, connect, announce
        self._path = rack.bench.bench.paths[name]
        self.names = (self._path.generator or "", self._path.instrument)
        rack.connect(self.names[:1])
        if not isinstance(generator := rack.instruments[self.names[0]], Generator):
            raise self._wrong_role("generator", self.names[0], "signal generator")
        self._generator = generator

    def measure(self, preamp_db: dict[float, float]) -> tuple[list[LossPoint], list[Finding]]:
        """The loss at each frequency in MHz, which comes with the stated gain of the preamplifier."""
        rack, name = self._rack, self._path.instrument
        entry = rack.bench.bench.instrument[name]
        # Whoever used the generator last may have left it on.
        with afterwards(self._off, _STILL_ON):
            findings = overdue(rack.bench, self._name, self.names, date.today())
        rack.connect([name])
        if not isinstance(instrument := rack.instruments[name], PowerMeter | Analyser):
            raise self._wrong_role("instrument", name, "power meter, analyser or receiver")
        # A meter learns its sensor, and so its safe input, in a reset.
        rack.persist(f'instrument "{name}"', instrument.reset)
        limit_dbm = max_input_dbm(entry, instrument)
        repeats = rack.bench.bench.station.repeats
        method = Substitution(self._generator, instrument, limit_dbm, preamp_db, repeats, rack.persist, self._announce)
        self._hook_up(through=True)
        if isinstance(instrument, PowerMeter) and entry.zero:
            self._announce(f'zeroing "{name}"', 0.0)
            rack.persist(f'instrument "{name}"', instrument.zero)
        through = self._read(method, through=True)
        self._hook_up(through=False)
        path = self._read(method, through=False)
        return method.losses(through, path), [*findings, *method.findings(through, path), *rack.retries]

    def _read(self, method: Substitution, through: bool) -> list[Carrier]:
        with afterwards(self._off, _STILL_ON):
            return method.read(through)

    def _off(self) -> None:
        self._rack.persist(f'instrument "{self.names[0]}"', self._generator.off)

    def _hook_up(self, through: bool) -> None:
        if simulators := self._rack.simulators:
            simulators.key(None)
            simulators.world.route(self._path.instrument, through=through)
        if self._connect:
            self._connect(Hookup(through, self._instruction(through)))

    def _instruction(self, through: bool) -> str:
        generator, instrument = (f'"{each}" ({self._rack.instruments[each].identity.model})' for each in self.names)
        if through:
            return (
                f"Switch the device off. Connect {generator} by a short cable of its own straight to the input of "
                f"{instrument}, with no part of the {self._name} path between them."
            )
        end = "antenna" if self._name == "radiated" else "device"
        parts = "every cable, attenuator and adapter" + ", and the preamplifier switched on" * bool(self._path.preamp)
        return (
            f"Put the whole {self._name} path back on {instrument}, with {parts}. Take its far end off the {end}, and "
            f"connect it to the same cable from {generator}."
        )

    def _wrong_role(self, key: str, name: str, role: str) -> InputError:
        model = self._rack.instruments[name].identity.model
        return InputError(f'{self._rack.bench.file.path}: {self._name}, {key}: "{name}" ({model}) is no {role}')
