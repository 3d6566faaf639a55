"""A bench's radios, told what each step needs."""

from collections.abc import Callable, Iterator

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.model.radio import LINE_ENDS, RadioEntry, TestMode
from rfmeas.readings.plan import Task
from rfmeas.readings.reading import RadioState
from rfmeas_drivers import CommandError, Exchange, UnsupportedError
from rfmeas_drivers.radios import SAME_DB, OwnLine, RadioPower, Raster, Transmission, radio_at
from rfmeas_drivers.stopping import sleep

#: A channel's number has 16 bits at most.
LAST_CHANNEL = 65535


class BenchRadio:
    """One `[radio.NAME]`. Its port opens when it is first used, and again after a `LinkError`."""

    def __init__(
        self, name: str, entry: RadioEntry, port: str, real_time: bool, record: Callable[[Exchange], None]
    ) -> None:
        self.name, self.entry, self.port = name, entry, port
        self._settle_s = entry.settle if real_time else 0.0
        raster = None
        if entry.first_frequency and entry.spacing:
            raster = Raster(entry.first_frequency, entry.spacing, entry.first_channel, LAST_CHANNEL)
        self._radio = radio_at(
            port,
            entry.protocol,
            baud_rate=entry.baud_rate,
            flow_control=entry.flow_control,
            timeout_s=entry.timeout,
            record=record,
            raster=raster,
            highest_dbm=entry.max_power,
            prefix=f"{entry.prefix} " if entry.prefix else "",
            line_end=LINE_ENDS[entry.line_end],
            on=[OwnLine(line.send, line.expect) for line in entry.on],
            off=[OwnLine(line.send, line.expect, line.if_idle) for line in entry.off],
            refusals=entry.refusals,
        )

    def problems(self, task: Task) -> Iterator[str]:
        """Why this radio cannot send a step, from the files alone."""
        try:
            self._radio.waveform(_transmission(task))
        except UnsupportedError as error:
            yield error.cause

    def duty(self, task: Task) -> float | None:
        """The step's duty, where the protocol fixes it. Nothing is sent."""
        return self._radio.waveform(_transmission(task)).duty

    def start(self, task: Task) -> tuple[RadioState, list[Finding]]:
        """Transmit a step, whatever the radio was doing."""
        wanted = _transmission(task)
        waveform, power = self._radio.waveform(wanted), self._radio.start(wanted)
        setting = task.emission.setting
        if power.refused and not (setting.tune_up or (setting.chain and all(each.tune_up for each in setting.chain))):
            raise StationError(
                f"{power.doubt}, so the reading could be far below the product's highest power. "
                "Update the firmware, or give the source its tune_up, which the verdict then rests on"
            )
        sleep(self._settle_s)
        state = RadioState(
            name=self.name,
            protocol=self.entry.protocol,
            port=self.port,
            mode=waveform.words,
            asked_dbm=wanted.power_dbm,
            taken_dbm=power.taken_dbm,
            power=_in_words(wanted, power),
            duty=waveform.duty,
        )
        subject = f'radio "{self.name}"'
        findings = list(_power_findings(subject, wanted, power))
        unstated = wanted.mode and not setting.test_mode and self.entry.protocol != "console"
        if waveform.ambiguous or unstated:
            message = f"{subject} sent its default ({waveform.words}), since no test_mode names a phy."
            findings.append(Finding("radio-mode-assumed", "warning", message))
        return state, findings

    def stop(self) -> None:
        """Return once the radio has confirmed that it is off, whatever it was doing."""
        try:
            self._radio.stop()
        except CommandError:
            # A refusal may be of a command that was damaged on its way.
            self._radio.stop()

    def close(self) -> None:
        """Release the port."""
        self._radio.close()


def _transmission(task: Task) -> Transmission:
    mode = task.emission.setting.test_mode or TestMode()
    return Transmission(
        task.setup.frequency_mhz,
        signal=mode.signal,
        phy=mode.phy,
        rate=mode.rate,
        length=mode.length,
        payload=mode.payload,
        power_dbm=mode.power,
        attenuation_db=mode.attenuation,
        source=task.setup.source,
        mode=task.setup.mode,
    )


def _shortfall_db(wanted: Transmission, power: RadioPower) -> float:
    """How far the radio is known to be below its highest power."""
    level_dbm = wanted.power_dbm if power.taken_dbm is None else power.taken_dbm
    if level_dbm is None or power.highest_dbm is None:
        return wanted.attenuation_db or 0.0
    return power.highest_dbm - level_dbm


def _in_words(wanted: Transmission, power: RadioPower) -> str:
    if power.taken_dbm is not None:
        words = f"{power.taken_dbm:g} dBm"
    elif not power.was_set:
        return "not set"
    elif wanted.power_dbm is not None:
        words = f"{wanted.power_dbm:.3g} dBm asked for"
    else:
        words = "attenuated" if wanted.attenuation_db else "the highest asked for"
    if (shortfall_db := _shortfall_db(wanted, power)) > SAME_DB:
        return f"{words}, {shortfall_db:.3g} dB below its highest"
    if power.doubt:
        return f"{words}, not confirmed as its highest"
    return f"{words}, level not told" if power.taken_dbm is None else f"{words}, its highest"


def _power_findings(subject: str, wanted: Transmission, power: RadioPower) -> Iterator[Finding]:
    asked_dbm, taken_dbm = wanted.power_dbm, power.taken_dbm
    if asked_dbm is not None and not power.was_set:
        message = f"{subject} was not set to {asked_dbm:.3g} dBm, and is at a level of its own: {power.doubt}."
        yield Finding("radio-power-not-taken", "warning", message)
    elif power.doubt:
        message = f"{subject} may be below its highest power, and so may read low: {power.doubt}."
        yield Finding("radio-power-unconfirmed", "warning", message)
    if asked_dbm is not None and taken_dbm is not None and abs(taken_dbm - asked_dbm) > SAME_DB:
        message = f"{subject} was asked for {asked_dbm:.3g} dBm, and took {taken_dbm:g} dBm."
        yield Finding("radio-power-not-taken", "warning", message)
    if (shortfall_db := _shortfall_db(wanted, power)) > SAME_DB:
        highest = "" if power.highest_dbm is None else f" of {power.highest_dbm:g} dBm"
        message = f"{subject} was measured {shortfall_db:.3g} dB below its highest power{highest}."
        yield Finding("radio-below-highest", "warning", message)
