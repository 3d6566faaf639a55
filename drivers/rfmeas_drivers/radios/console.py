"""The driver of every text console. What differs between them is in their dialects."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rfmeas_drivers.errors import LinkError
from rfmeas_drivers.radios.dialect import PLACEHOLDER, Dialect, Levels, Line, Signal
from rfmeas_drivers.radios.port import Port
from rfmeas_drivers.radios.power_search import set_highest
from rfmeas_drivers.radios.radio import Radio, RadioPower, Transmission, Waveform
from rfmeas_drivers.radios.terminal import Terminal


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
        values, levels, lines = dict(script.values), script.signal.levels, script.signal.on
        power, powered = RadioPower(highest_dbm=self._highest_dbm), False
        for line in lines:
            if levels and line.sets_power and not powered:
                power, powered = self._set_power(line, values, levels, script.power_dbm, starts=line is lines[-1]), True
            elif (told_dbm := self._terminal.say(line, values)) is not None:
                power = replace(power, taken_dbm=told_dbm)
        self._running = replace(script, values=values)
        if levels or "quarter_db" in values:
            return power if levels else RadioPower()
        known = power.taken_dbm is not None and power.highest_dbm is not None
        return replace(power, was_set=False, doubt=None if known else "none of its lines holds {power_dbm}")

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

    def _set_power(
        self, line: Line, values: dict[str, str], levels: Levels, stated_dbm: float | None, starts: bool
    ) -> RadioPower:
        """Say the line that sets the power. The level that stays set is added to `values`."""

        def ask(dbm: float) -> float | None:
            values.update(_power_values(dbm))
            return self._terminal.say(line, values)

        if self._highest_dbm is not None:
            return RadioPower(ask(self._highest_dbm if stated_dbm is None else stated_dbm), self._highest_dbm)
        if stated_dbm is not None and (starts or not levels.apart):
            return RadioPower(ask(stated_dbm), doubt="its highest power is not known, which max_power would state")
        top = set_highest(ask, levels, self.port.address, starts=starts)
        return top if stated_dbm is None else replace(top, taken_dbm=ask(stated_dbm))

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
        for name in PLACEHOLDER.findall(" ".join(f"{line.send} {line.expect}" for line in signal.on)):
            if name in values or name == "power_dbm":
                continue
            if (value := getattr(wanted, name, None)) is None:
                raise self._unsupported(f"a line holds {{{name}}}, but this step has no {name}")
            if not str(value).isprintable():
                raise self._unsupported(f"the {name} {value!r} cannot be sent within one line")
            values[name] = str(value)
        return signal, Waveform(", ".join(["the console's lines", *(f"{key} {values[key]}" for key in keys)]), None)
