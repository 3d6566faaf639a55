"""An instrument in a scene."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_sims.checks import checked_traits, require_between, require_one_of, require_port, require_positive
from rfmeas_sims.curve import Curve, checked_curve
from rfmeas_sims.faults import Fault, check_protocol, checked_faults
from rfmeas_sims.leftovers import Leftovers
from rfmeas_sims.models import CATALOGUE, MODELS
from rfmeas_sims.roles.generator import Generator
from rfmeas_sims.roles.positioner import Positioner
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
        require_one_of("model", self.model, MODELS)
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
        require_port(self.port)
        require_one_of("protocol", self.protocol, PROTOCOLS)
        object.__setattr__(self, "faults", checked_faults(self.faults))
        check_protocol(self.faults, self.protocol)
        self._check_input()
        self._check_leftovers()
        possible = CATALOGUE[self.model].family.possible_traits
        object.__setattr__(self, "traits", checked_traits(self.traits, possible, f"the {self.model}"))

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
