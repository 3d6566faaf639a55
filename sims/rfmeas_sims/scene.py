"""The truth that the instruments observe: what transmits, and where each instrument stands."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rfmeas_sims.checks import require_between, require_positive
from rfmeas_sims.curve import Curve, checked_curve
from rfmeas_sims.faults import Fault, check_protocol
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.models import CATALOGUE, MODELS
from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.roles.generator import Generator
from rfmeas_sims.roles.positioner import Positioner
from rfmeas_sims.transmitter import Transmitter
from rfmeas_sims.transports.protocols import PROTOCOLS


@dataclass(frozen=True, kw_only=True)
class Placement:
    """An instrument and its path: over the air if it has a distance, else cabled to the antenna port.

    `port` is the TCP port on which to serve `protocol`; 0 takes a free one.

    The instrument starts with these left on, if they are given: `offset_db`, a level offset;
    `transducer_db`, a transducer, correction set or offset table; `duty_correction`, the fraction by
    which a meter divides its reading.

    `traits` are ways in which this unit differs from the usual one, such as `no-preamp`.
    """

    model: str
    loss_db: Curve = 0.0
    distance_m: float | None = None
    antenna_factor_db_m: Curve | None = None
    preamp_db: Curve = 0.0
    serial: str | None = None
    port: int = 0
    protocol: str = "socket"
    offset_db: float | None = None
    transducer_db: Curve | None = None
    duty_correction: float | None = None
    faults: Sequence[Fault] = ()
    traits: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ValueError(f"model is {self.model!r}; expected one of {', '.join(MODELS)}")
        if (self.distance_m is None) != (self.antenna_factor_db_m is None):
            raise ValueError("give both distance_m and antenna_factor_db_m (over the air) or neither (cabled)")
        curves = ["loss_db", "preamp_db"]
        if self.distance_m is not None:
            require_positive("distance_m", self.distance_m)
            curves.append("antenna_factor_db_m")
        for name in curves:
            object.__setattr__(self, name, checked_curve(name, getattr(self, name)))
        # A comma, semicolon or line end in the serial would break the *IDN? reply.
        if self.serial is not None and not re.fullmatch(r"[\w./ -]+", str(self.serial), re.ASCII):
            raise ValueError(f"serial is {self.serial!r}; expected letters, digits, blanks and . / - _")
        if type(self.port) is not int or not 0 <= self.port <= 65535:
            raise ValueError(f"port is {self.port!r}; expected a whole number from 0 to 65535")
        if self.protocol not in PROTOCOLS:
            raise ValueError(f"protocol is {self.protocol!r}; expected one of {', '.join(PROTOCOLS)}")
        if not isinstance(self.faults, Sequence) or not all(isinstance(each, Fault) for each in self.faults):
            raise ValueError(f"faults is {self.faults!r}; expected a sequence of Fault values")
        object.__setattr__(self, "faults", tuple(self.faults))
        check_protocol(self.faults, self.protocol)
        self._check_input()
        self._check_leftovers()
        self._check_traits()

    @property
    def leftovers(self) -> Leftovers:
        return Leftovers(self.offset_db, self.transducer_db, self.duty_correction)

    def _check_input(self) -> None:
        if not issubclass(CATALOGUE[self.model].family, Generator | Positioner):
            return
        if self.loss_db or self.preamp_db or self.distance_m:
            raise ValueError(
                f"the {self.model} measures nothing; give loss, preamp and distance to the instrument that does"
            )
        if any(each.kind == "overload" for each in self.faults):
            raise ValueError(f"the {self.model} measures nothing, so it cannot have a fault of the kind 'overload'")

    def _check_traits(self) -> None:
        possible = CATALOGUE[self.model].family.possible_traits
        listed = isinstance(self.traits, Sequence) and not isinstance(self.traits, str)
        if not listed or any(each not in possible for each in self.traits):
            expected = f"a list of any of {', '.join(possible)}" if possible else "none"
            raise ValueError(f"traits is {self.traits!r}; for the {self.model}, expected {expected}")
        object.__setattr__(self, "traits", tuple(self.traits))

    def _check_leftovers(self) -> None:
        possible = CATALOGUE[self.model].family.possible_leftovers
        for name, value in vars(self.leftovers).items():
            if value is not None and name not in possible:
                raise ValueError(
                    f"the {self.model} has no {name}; it can start with {' and '.join(possible) or 'none'}"
                )
        if self.offset_db is not None:
            require_between("offset_db", self.offset_db, -100, 100)
        if self.transducer_db is not None:
            curve = checked_curve("transducer_db", self.transducer_db)
            object.__setattr__(self, "transducer_db", curve)
            for figure_db in [point[1] for point in curve] if isinstance(curve, Sequence) else [curve]:
                require_between("transducer_db", figure_db, -200, 200)
        if self.duty_correction is not None:
            require_between("duty_correction", self.duty_correction, 1e-5, 1)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Transmitters, of which one at a time is on, ambients, which are always on, and instruments and radios by name.

    The same seed and the same commands give the same readings. With `real_time`, a measurement
    takes as long as it would on the bench; without, it ends at once.
    """

    transmitters: Sequence[Transmitter]
    instruments: Mapping[str, Placement]
    seed: int = 0
    real_time: bool = False
    ambients: Sequence[Transmitter] = ()
    radios: Mapping[str, RadioPlacement] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "transmitters", tuple(self.transmitters))
        object.__setattr__(self, "instruments", dict(self.instruments))
        if not all(isinstance(each, Transmitter) for each in self.transmitters):
            raise ValueError(f"transmitters is {self.transmitters!r}; expected Transmitter values")
        object.__setattr__(self, "ambients", tuple(self.ambients))
        if not all(isinstance(each, Transmitter) for each in self.ambients):
            raise ValueError(f"ambients is {self.ambients!r}; expected Ambient or Transmitter values")
        if not self.instruments:
            raise ValueError("the scene has no instruments; expected at least one")
        for name, placement in self.instruments.items():
            if not (name and isinstance(name, str) and isinstance(placement, Placement)):
                raise ValueError(f"instrument {name!r} is {placement!r}; expected a name and a Placement")
        object.__setattr__(self, "radios", dict(self.radios))
        if not all(isinstance(each, RadioPlacement) for each in self.radios.values()):
            raise ValueError(f"radios is {self.radios!r}; expected RadioPlacement values by name")
        ports = [each.port for each in self.instruments.values() if each.port]
        ports += [each.port for each in self.radios.values() if each.port]
        if len(ports) != len(set(ports)):
            raise ValueError(f"the instruments' ports are {ports}; expected a different one for each")
        if type(self.seed) is not int or self.seed < 0:
            raise ValueError(f"seed is {self.seed!r}; expected a whole number, 0 or more")
