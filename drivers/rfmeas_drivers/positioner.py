"""The role of a controller that turns a table or moves a mast."""

from abc import ABC, abstractmethod
from typing import Literal

from rfmeas_drivers.instrument import Instrument

AxisKind = Literal["turntable", "mast"]
Polarisation = Literal["horizontal", "vertical"]


class Axis(ABC):
    """A turntable in degrees, or a mast in metres."""

    kind: AxisKind

    @abstractmethod
    def limits(self) -> tuple[float, float] | None:
        """The lowest and highest position that the controller allows. None if it cannot be asked."""

    @abstractmethod
    def position(self) -> float:
        """Where it stands."""

    @abstractmethod
    def move_to(self, target: float) -> float:
        """Return once it is idle and in position, with the position read. Otherwise stop it, and raise."""

    @abstractmethod
    def polarisation(self) -> Polarisation:
        """How a mast's antenna stands."""

    @abstractmethod
    def polarise(self, polarisation: Polarisation) -> None:
        """Return once a mast's antenna has turned."""

    @abstractmethod
    def stop(self) -> None:
        """Return once it is still."""


class Positioner(Instrument):
    """A connected controller."""

    has_error_queue = False

    def reset(self) -> None:
        """Do nothing: a controller's positions and limits are the lab's, and guard its cables and its ceiling."""

    def axis(self, kind: AxisKind, device: str | None = None) -> Axis:
        """The first device of a kind, or the one named. Nothing moves."""
        raise NotImplementedError
