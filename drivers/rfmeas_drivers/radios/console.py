"""The driver of every text console. What differs between them is in their dialects."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor

from rfmeas_drivers.errors import CommandError, LinkError
from rfmeas_drivers.radios.port import Port
from rfmeas_drivers.radios.radio import SAME_DB, Radio, RadioPower, Transmission, Waveform
from rfmeas_drivers.radios.script import PLACEHOLDER, Dialect, Levels, Line, Signal
from rfmeas_drivers.radios.terminal import Terminal

#: The search for a radio's highest power goes no higher than the first, and no lower than the second.
SEARCH_FROM_DBM, SEARCH_TO_DBM = 30, -10


@dataclass(frozen=True, slots=True)
class _Script:
    """A signal's lines, and the values of their placeholders but for the power."""

    signal: Signal
    values: Mapping[str, str]
    power_dbm: float | None
    waveform: Waveform


def _number(value: float) -> str:
    return f"{value + 0:.6f}".rstrip("0").rstrip(".")


def _power_values(dbm: float) -> dict[str, str]:
    """A level as each dialect spells it."""
    return {
        "power_dbm": _number(dbm),
        "power_tenths": str(round(dbm * 10)),
        "power_name": f"{'neg' if dbm < 0 else 'pos'}{abs(round(dbm))}dBm",
        "power_level": str(round(dbm / 3) + 8),
    }


class Console(Radio):
    """`highest_dbm` is the user's word for the radio's highest power, and takes the place of a search for it."""

    def __init__(self, port: Port, dialect: Dialect, prefix: str, line_end: str, highest_dbm: float | None) -> None:
        super().__init__(port)
        self._dialect, self._highest_dbm = dialect, highest_dbm
        self._terminal = Terminal(port, dialect, prefix, line_end)
        #: What is on the air, if that is known.
        self._running: _Script | None = None

    def waveform(self, wanted: Transmission) -> Waveform:
        return self._script(wanted).waveform

    def start(self, wanted: Transmission) -> RadioPower:
        script = self._script(wanted)
        self.stop()
        values, levels = dict(script.values), script.signal.levels
        asked_dbm, taken_dbm, refused_above = script.power_dbm, None, False
        highest_dbm, searched = self._highest_dbm, False
        for line in script.signal.on:
            if levels and line.sets_power and not searched:
                searched = True
                if highest_dbm is None and (asked_dbm is None or levels.apart):
                    top_dbm, taken_dbm, refused_above = self._search(line, values, levels)
                    # A level that is only repeated back shows nothing: the radio may have less, or more.
                    if refused_above or levels.candid or (taken_dbm is not None and taken_dbm < top_dbm):
                        highest_dbm = top_dbm if taken_dbm is None else taken_dbm
                    if asked_dbm is None:
                        asked_dbm = top_dbm
                        values |= _power_values(top_dbm)
                        continue
                asked_dbm = highest_dbm if asked_dbm is None else asked_dbm
                values, taken_dbm = values | _power_values(asked_dbm or 0), None
            if (told_dbm := self._terminal.say(line, values)) is not None:
                taken_dbm = told_dbm
        self._running = _Script(script.signal, values, asked_dbm, script.waveform)
        return self._power(script, asked_dbm, taken_dbm, highest_dbm)

    def stop(self) -> None:
        running = self._running
        try:
            for line in running.signal.off if running else self._dialect.off:
                self._terminal.say(line, running.values if running else {})
        except LinkError:
            # The line may have been obeyed, and an idle radio answers otherwise.
            self._running = None
            raise
        self._running = None

    def _search(self, line: Line, values: Mapping[str, str], levels: Levels) -> tuple[float, float | None, bool]:
        """The highest level that the radio accepts, what it then says it took, and whether it refused any."""
        top, step = floor(min(levels.highest, SEARCH_FROM_DBM)), max(1, round(levels.step))
        # Each is tried twice, or one stray refusal would leave the radio low with nothing to show it.
        for dbm in (each for each in range(top, SEARCH_TO_DBM - 1, -step) for _ in range(2)):
            try:
                return dbm, self._terminal.say(line, {**values, **_power_values(dbm)}), dbm < top
            except CommandError as error:
                last = error.cause
        raise CommandError(self.port.address, f"no power from {top} dBm down to {SEARCH_TO_DBM} dBm was taken; {last}")

    def _power(
        self, script: _Script, asked_dbm: float | None, taken_dbm: float | None, highest_dbm: float | None
    ) -> RadioPower:
        if "quarter_db" in script.values:
            return RadioPower()
        if not script.signal.levels:
            if taken_dbm is not None and highest_dbm is not None:
                return RadioPower(taken_dbm, highest_dbm, was_set=False)
            return RadioPower(taken_dbm, was_set=False, doubt="none of its lines holds {power_dbm}")
        if highest_dbm is not None:
            return RadioPower(taken_dbm, highest_dbm)
        if script.power_dbm is not None:
            return RadioPower(taken_dbm, doubt="its highest power is not known, which max_power would state")
        if taken_dbm is not None and asked_dbm is not None and taken_dbm > asked_dbm + SAME_DB:
            return RadioPower(taken_dbm, doubt=f"it was asked for {asked_dbm:g} dBm, and took more")
        return RadioPower(doubt=f"it accepted {asked_dbm:g} dBm without showing a limit, which max_power would state")

    def _script(self, wanted: Transmission) -> _Script:
        mhz = wanted.frequency_mhz
        values = {"frequency_mhz": _number(mhz), "frequency_khz": _number(mhz * 1e3)}
        values["frequency_hz"] = str(round(mhz * 1e6))
        if self._dialect.verbatim is None:
            signal, waveform = self._choose(wanted, values)
        else:
            signal, waveform = self._as_written(wanted, values, self._dialect.verbatim)
        power_dbm = None
        if levels := signal.levels:
            steps = (levels.lowest, levels.highest, levels.step, "dBm")
            if self._highest_dbm is not None:
                self._on_step("max_power", self._highest_dbm, *steps)
            if wanted.power_dbm is not None:
                power_dbm = self._on_step("power", wanted.power_dbm, *steps)
        return _Script(signal, values, power_dbm, waveform)

    def _choose(self, wanted: Transmission, values: dict[str, str]) -> tuple[Signal, Waveform]:
        """One of a vendor's signals. Its values are added to `values`."""
        phys = self._dialect.phys
        fitting = [
            name for name, phy in phys.items() if phy.raster and phy.raster.channel(wanted.frequency_mhz) is not None
        ]
        phy_name = self._choice("phy", wanted.phy, fitting if fitting and wanted.phy is None else phys)
        phy = phys[phy_name]
        if phy.raster:
            values["channel"] = str(self._channel(wanted.frequency_mhz, phy.raster))
        name = self._choice("signal", wanted.signal, phy.signals)
        signal, words, used = phy.signals[name], [f"{phy_name} {name}"], ["phy", "signal"]
        if signal.rates:
            given = wanted.rate and wanted.rate.lower().removesuffix("mbit/s").removesuffix("mbps").removesuffix("m")
            rate = self._choice("rate", given, signal.rates)
            values["rate"] = signal.rates[rate]
            words.append(rate if rate.startswith("MCS") else f"{rate} Mbit/s")
            used.append("rate")
        if signal.lengths:
            default, shortest, longest = signal.lengths
            length = default if wanted.length is None else wanted.length
            values["length"] = _number(self._on_step("length", length, shortest, longest, 1, "bytes"))
            words.append(f"{length} bytes")
            used.append("length")
        if signal.levels:
            used.append("power")
        else:
            attenuation_db = self._on_step("attenuation", wanted.attenuation_db or 0, 0, 30, 0.25, "dB")
            values["quarter_db"] = str(round(attenuation_db * 4))
            used.append("attenuation")
        self._refuse_unused(wanted, used, f'"{words[0]}"')
        ambiguous = wanted.phy is None and len({phys[each].transmitter for each in fitting}) > 1
        return signal, Waveform(", ".join(words), signal.duty, ambiguous)

    def _as_written(
        self, wanted: Transmission, values: dict[str, str], keys: tuple[str, ...]
    ) -> tuple[Signal, Waveform]:
        """The user's own lines. Their values are added to `values`."""
        (phy,) = self._dialect.phys.values()
        (signal,) = phy.signals.values()
        self._refuse_unused(wanted, (*keys, "power") if signal.levels else keys, "this console, by its placeholders,")
        if phy.raster:
            values["channel"] = str(self._channel(wanted.frequency_mhz, phy.raster))
        for name in dict.fromkeys(name for line in signal.on for name in PLACEHOLDER.findall(line.send)):
            if name in values or name == "power_dbm":
                continue
            if (value := getattr(wanted, name, None)) is None:
                raise self._unsupported(f"a line holds {{{name}}}, but this step has no {name}")
            if not str(value).isprintable():
                raise self._unsupported(f"the {name} {value!r} cannot be sent within one line")
            values[name] = str(value)
        return signal, Waveform(", ".join(["the console's lines", *(f"{key} {values[key]}" for key in keys)]), None)
