"""The truth that the instruments observe: what transmits, and where each instrument stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rfmeas_sims.placement import Placement
from rfmeas_sims.radios.placement import RadioPlacement
from rfmeas_sims.transmitter import Transmitter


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
