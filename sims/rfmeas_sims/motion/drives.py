"""A turntable and a mast: what they agree to do, and where they tell the world that they stand."""

import threading
from collections.abc import Callable, Collection

import numpy as np

from rfmeas_sims.motion.axis import Axis

TRAITS = (
    *("no-mast", "half-circle", "short-mast", "power-lost"),
    *("stalled-table", "stalled-mast", "stuck-polarisation", "stops-short", "never-settles"),
)
_MAST_CM_S, _BOOM_DEG_S = 15.0, 30.0
#: No limit can be set beyond these.
_TABLE_ENDS_DEG, _MAST_ENDS_CM = (-200.0, 400.0), (100.0, 400.0)
#: In degrees or centimetres: how far from its target a move ends at most, and how far with `stops-short`.
_SCATTER, _SHORTFALL = 0.2, 5.0
_TICK_S = 0.02


class RefusalError(Exception):
    """The command is not carried out. Each controller has its own words for the reasons."""


class UnknownCommandError(RefusalError):
    pass


class BadValueError(RefusalError):
    pass


class NoDeviceError(RefusalError):
    pass


class Device:
    """A turntable, or with a `boom` that turns from horizontal (0°) to vertical (90°), a mast."""

    def __init__(self, axis: Axis, boom: Axis | None, rng: np.random.Generator, traits: Collection[str]) -> None:
        self.axis, self.boom = axis, boom
        self.axes = (axis, boom) if boom else (axis,)
        self.settings_lost = "power-lost" in traits
        self._rng = rng
        self._stops_short = "stops-short" in traits

    @property
    def is_mast(self) -> bool:
        return self.boom is not None

    @property
    def busy(self) -> bool:
        return any(each.busy for each in self.axes)

    @property
    def failed(self) -> bool:
        return any(each.failed for each in self.axes)

    @property
    def vertical(self) -> bool:
        return self._fitted_boom().position > 45

    def clear_errors(self) -> None:
        self.settings_lost = False
        for each in self.axes:
            each.failed = False

    def aim(self, target: float) -> None:
        if not self.axis.low <= target <= self.axis.high:
            raise BadValueError
        self.axis.target = target

    def seek(self) -> None:
        axis = self.axis
        way = axis.target - axis.position
        if abs(way) <= _SCATTER:
            axis.go(axis.position)
        elif self._stops_short:
            axis.go(axis.target - min(max(way, -_SHORTFALL), _SHORTFALL))
        else:
            axis.go(min(max(axis.target + self._rng.uniform(-_SCATTER, _SCATTER), axis.low), axis.high))

    def jog(self, word: str) -> None:
        """Run to a limit."""
        self.axis.go(self.axis.high if self._is_upper(word, ("DN", "UP"), ("CC", "CW")) else self.axis.low)

    def polarise(self, *, vertical: bool) -> None:
        self._fitted_boom().go(90.0 * vertical)

    def stop(self) -> None:
        for each in self.axes:
            each.stop()

    def set_speed(self, share: float) -> None:
        if not 0 < share <= 1:
            raise BadValueError
        self.axis.speed_share = share

    def limit(self, word: str) -> float:
        return self.axis.high if self._is_upper(word, ("LL", "UL"), ("CL", "WL")) else self.axis.low

    def set_limit(self, word: str, value: float) -> None:
        axis, upper = self.axis, self._is_upper(word, ("LL", "UL"), ("CL", "WL"))
        low, high = (axis.low, value) if upper else (value, axis.high)
        lowest, highest = _MAST_ENDS_CM if self.is_mast else _TABLE_ENDS_DEG
        if not lowest <= low < high <= highest:
            raise BadValueError
        axis.low, axis.high = low, high

    def _is_upper(self, word: str, of_mast: tuple[str, str], of_table: tuple[str, str]) -> bool:
        """All makers use the same words, and neither kind of device knows those of the other."""
        words = of_mast if self.is_mast else of_table
        if word not in words:
            raise UnknownCommandError
        return word == words[1]

    def _fitted_boom(self) -> Axis:
        if self.boom is None:
            raise UnknownCommandError
        return self.boom


class Drives:
    """Whoever touches a device holds `lock`. In real time, a thread keeps the world up to date between commands."""

    def __init__(
        self,
        rng: np.random.Generator,
        traits: Collection[str],
        *,
        real_time: bool,
        table_limits_deg: tuple[float, float],
        table_deg_s: float,
        starts_unseen: bool,
    ) -> None:
        def axis(position: float, limits: tuple[float, float], speed: float, stalled_by: str) -> Axis:
            return Axis(
                position=position,
                low=limits[0],
                high=limits[1],
                top_speed=speed,
                starts_unseen=starts_unseen,
                stalled=stalled_by in traits,
                hunts="never-settles" in traits,
            )

        turning = axis(0.0, (0.0, 180.0) if "half-circle" in traits else table_limits_deg, table_deg_s, "stalled-table")
        rising = axis(100.0, (100.0, 250.0) if "short-mast" in traits else _MAST_ENDS_CM, _MAST_CM_S, "stalled-mast")
        boom = axis(0.0, (0.0, 90.0), _BOOM_DEG_S, "stuck-polarisation")
        self.table = Device(turning, None, rng, traits)
        self.mast = None if "no-mast" in traits else Device(rising, boom, rng, traits)
        self.devices = [each for each in (self.table, self.mast) if each]
        self.lock = threading.RLock()
        self._axes = [each for device in self.devices for each in device.axes]
        self._real_time = real_time
        self._mast_in_use = False
        self._place: Callable[..., None] = lambda **_: None
        # A table that has not moved says nothing, so that a mast's controller leaves another's table alone.
        self._told: dict[str, float | str] = {"azimuth_deg": 0.0}
        self._closed = threading.Event()
        self._ticker = threading.Thread(target=self._tick, name="positioner", daemon=True)

    @property
    def moving(self) -> bool:
        with self.lock:
            self.update()
            return any(each.moving for each in self._axes)

    @property
    def moving_time_s(self) -> float:
        with self.lock:
            self.update()
            return sum(each.moving_time_s for each in self._axes)

    def start(self, place: Callable[..., None]) -> None:
        """From now until `close`, give `place` the fields of the stance that change."""
        self._place = place
        if self._real_time:
            self._ticker.start()

    def close(self) -> None:
        self._closed.set()
        if self._ticker.is_alive():
            self._ticker.join()

    def addressed(self, device: Device | None) -> Device:
        """The device that a command is for. A mast that nobody has spoken to is not part of the site."""
        if device is None:
            raise NoDeviceError
        self._mast_in_use |= device.is_mast
        return device

    def polled(self, device: Device) -> Device:
        """The device, about to be asked how it stands. Without real time, that is what takes a move further."""
        if not self._real_time:
            for each in device.axes:
                each.follow_poll()
        return device

    def update(self) -> None:
        if self._real_time:
            for each in self._axes:
                each.follow_clock()
        stance: dict[str, float | str] = {"azimuth_deg": self.table.axis.true_position}
        if self.mast and self._mast_in_use:
            stance["height_m"] = self.mast.axis.true_position / 100
            stance["polarisation"] = "vertical" if self.mast.vertical else "horizontal"
        if changes := {name: value for name, value in stance.items() if self._told.get(name) != value}:
            self._told = stance
            self._place(**changes)

    def _tick(self) -> None:
        while not self._closed.wait(_TICK_S):
            with self.lock:
                self.update()
