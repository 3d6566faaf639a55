"""Turn the table and move the mast to where the device is strongest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from rfmeas.basics.errors import InputError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench import travel
from rfmeas.bench.observer import Observer
from rfmeas.bench.rack import Rack
from rfmeas.bench.safety import all_of
from rfmeas.methods.maximum import Heard, Search, Space, Stance, coarse
from rfmeas.methods.steadiness import drift_findings, flat_findings, witness
from rfmeas.methods.survey import Survey
from rfmeas.readings.reading import Observation, Pattern, Sounding
from rfmeas_drivers import UnsupportedError
from rfmeas_drivers.positioner import Axis, AxisKind, Polarisation, Positioner

T = TypeVar("T")
#: After a survey has failed, another is tried only where the signal is this much stronger.
_STRONGER_DB = 3.0
_GROUND = (
    "the maximum includes the reflection from the ground, which can add up to 6 dB. Nothing was subtracted for it."
)


class Aiming:
    """The radiated path's turntable and mast. What can be refused is refused on construction, and nothing moves."""

    def __init__(self, rack: Rack) -> None:
        path = rack.bench.bench.radiated
        assert path
        self._rack, self._path = rack, path
        #: The positioners, as `Rack.state` knows them.
        self.names: list[str] = []
        self._axes: dict[AxisKind, Axis] = {}
        self._findings: list[Finding] = []
        self._azimuth_deg = self._height_m = None
        if path.turntable:
            allowed = self._connect("turntable", path.turntable, path.turntable_device)
            self._azimuth_deg, findings = travel.azimuths_deg(path.azimuth_limits, allowed, self._place("turntable"))
            self._findings += findings
        if path.mast:
            allowed = self._connect("mast", path.mast, path.mast_device)
            stated = path.height_limits and (path.height_limits[0] / 1000, path.height_limits[1] / 1000)
            self._height_m, findings = travel.heights_m(stated, allowed, self._place("mast"))
            self._findings += findings
        #: Where the axes were last sent, and where they said that they had arrived.
        self._sent = self._at = Stance()

    def read(
        self, observer: Observer, observe: Callable[[], Observation]
    ) -> tuple[Observation, Pattern, list[Finding]]:
        """Find the maximum, and take the reading there. The device is on."""
        setup, polarisations = observer.task.setup, self._path.mast_polarisations or (None,)
        space = Space(setup.frequency_mhz, self._path.distance / 1000, self._azimuth_deg, self._height_m, polarisations)
        # Someone may have moved them since the last step.
        self._sent, self._at = Stance(), self._standing()
        used = self._first_survey(observer, space)
        # A survey in a null may have misjudged the signal. The one at the maximum is then good for a second search.
        for _ in range(2):
            pattern, findings, sounded_dbm = self._search(observer, space, used)
            observation = observe()
            if not (doubt := observer.disagreement(used, sounded_dbm, observation)):
                ground = [Finding("ground-gain", "info", _GROUND)] if space.grounded else []
                return observation, pattern, [*self._findings, *findings, *ground]
            used = self._rack.persist(str(setup), observer.survey_here)
        raise StationError(
            f"{setup}: the maximum cannot be trusted, because {doubt}. Use a steadier test mode, and make sure that no "
            "ambient signal reaches the antenna"
        )

    def stop(self) -> None:
        """Stop every axis, even if one fails."""
        all_of(partial(self._persist, kind, axis.stop) for kind, axis in self._axes.items())

    def _place(self, kind: AxisKind) -> str:
        return f"{self._rack.bench.file.path}: radiated, {kind}"

    def _persist(self, kind: AxisKind, work: Callable[[], T]) -> T:
        return self._rack.persist(f'{kind} "{getattr(self._path, kind)}"', work)

    def _connect(self, kind: AxisKind, name: str, device: str | None) -> travel.Limits | None:
        known_as = self._rack.positioner(name, kind)
        controller = self._rack.instruments[known_as]
        if not isinstance(controller, Positioner):
            raise InputError(f'{self._place(kind)}: "{name}" is a {controller.identity.model}, which moves no {kind}')
        if known_as not in self.names:
            self.names.append(known_as)
        self._axes[kind] = self._persist(kind, partial(controller.axis, kind, device))
        return self._persist(kind, self._axes[kind].limits)

    def _standing(self) -> Stance:
        table, mast = self._axes.get("turntable"), self._axes.get("mast")
        return Stance(
            self._persist("turntable", table.position) if table else None,
            self._persist("mast", mast.position) if mast else None,
            self._persist("mast", partial(_polarisation, mast)) if mast else None,
        )

    def _go(self, stance: Stance) -> None:
        sent, at = self._sent, self._at
        if stance.height_m is not None and stance.height_m != sent.height_m:
            at = replace(at, height_m=self._persist("mast", partial(self._axes["mast"].move_to, stance.height_m)))
        # The antenna is turned only once it is within the limits of height, where it clears the floor.
        if stance.polarisation and stance.polarisation != at.polarisation:
            self._persist("mast", partial(self._axes["mast"].polarise, stance.polarisation))
            at = replace(at, polarisation=stance.polarisation)
        if stance.azimuth_deg is not None and stance.azimuth_deg != sent.azimuth_deg:
            turn = partial(self._axes["turntable"].move_to, stance.azimuth_deg)
            at = replace(at, azimuth_deg=self._persist("turntable", turn))
        self._sent, self._at = stance, at

    def _first_survey(self, observer: Observer, space: Space) -> Survey:
        """Learn the signal at the first place of the coarse search where that can be done."""
        subject, failure, failed_dbm = str(observer.task.setup), None, -math.inf

        def attempt() -> Survey | StationError:
            try:
                return observer.survey_here()
            except StationError as error:
                return error

        observer.announce("finding the emission", 0.0)
        for stance in coarse(space, self._at):
            self._go(stance)
            level_dbm = self._rack.persist(subject, observer.glimpse) if failure else -math.inf
            if level_dbm is not None and level_dbm >= failed_dbm + _STRONGER_DB:
                if isinstance(found := self._rack.persist(subject, attempt), Survey):
                    return found
                failure, failed_dbm = found, level_dbm
        self._rack.persist(subject, observer.confirm_settings)
        if failed_dbm == -math.inf and not (observer.idle.ambients and "ambient" in str(failure)):
            raise _silence(subject)
        raise StationError(f"{subject}: wherever the search went, {failure}")

    def _search(self, observer: Observer, space: Space, used: Survey) -> tuple[Pattern, list[Finding], float]:
        """Search, check that the source held steady, and stay at the maximum. Also gives the last level there."""
        subject = str(observer.task.setup)
        soundings: list[Sounding] = []

        def sound(stance: Stance) -> Heard:
            self._go(stance)
            heard = self._rack.persist(subject, partial(observer.sound, used))
            soundings.append(_stored(self._at, heard))
            return heard

        observer.announce("searching for the highest field", 0.0)
        search = Search(space, sound)
        if not (best := search.run(self._at)):
            raise _silence(subject)
        searched = tuple(soundings)
        again = [(stance, sound(stance)) for stance in (witness(space, search.soundings, best[0]), best[0])]
        try:
            findings = [*drift_findings([*search.soundings, *again]), *flat_findings(space, search.soundings)]
        except StationError as error:
            raise StationError(f"{subject}: {error}") from error
        return Pattern(soundings=searched, maximum=_stored(self._at, best[1])), findings, again[-1][1].level_dbm


def _polarisation(mast: Axis) -> Polarisation | None:
    """None where the controller cannot tell before it has been set."""
    try:
        return mast.polarisation()
    except UnsupportedError:
        return None


def _stored(at: Stance, heard: Heard) -> Sounding:
    return Sounding(
        azimuth_deg=at.azimuth_deg,
        height_m=at.height_m,
        polarisation=at.polarisation,
        level_dbm=round(heard.level_dbm, 2) if heard.clear else None,
    )


def _silence(subject: str) -> StationError:
    return StationError(
        f"{subject}: no signal stands clear of the noise anywhere in the search. Check that the transmitter is on "
        "and on this channel, that it stays on, and check the path"
    )
