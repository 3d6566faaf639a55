"""A dialect made of a user's own lines, whose replies are given as plain text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rfmeas_drivers.radios.dialect import PLACEHOLDER, Dialect, Levels, Line, Phy, Signal
from rfmeas_drivers.radios.radio import Raster

VERBATIM = ("signal", "phy", "rate", "length", "payload")
NAMES = ("frequency_mhz", "frequency_khz", "frequency_hz", "channel", "source", "mode", "power_dbm", *VERBATIM)
TAKEN = r"(?P<taken>[-+]?\d+(?:\.\d+)?)(?![\d,]?\d|\.\d)"
#: Words that refuse a command, unless they stand in "no error" or "error: 0".
REFUSAL = (
    r"(?i:(?<![a-z])(?<!no )(error|err|fail|failed|invalid|unknown|unrecogni[sz]ed|unsupported|not found|not ok)"
    r"(?![a-z])(?! ?[:=] ?0\b))"
)


@dataclass(frozen=True, slots=True)
class OwnLine:
    """A command, the text that its reply must hold, and text that it may hold instead if there is nothing to stop."""

    send: str
    expect: str
    if_idle: str | None = None


def own_dialect(
    on: Sequence[OwnLine], off: Sequence[OwnLine], raster: Raster | None, refusals: Sequence[str] | None
) -> Dialect:
    """Nothing is known of what the lines send, so it has no duty."""
    starts, stops = (
        tuple(Line(line.send, _pattern(line.expect), line.if_idle and _pattern(line.if_idle)) for line in lines)
        for lines in (on, off)
    )
    levels = Levels(-128, 50, 0.01, apart=False) if any(line.sets_power for line in starts) else None
    used = {name for line in on for name in PLACEHOLDER.findall(line.send)}
    return Dialect(
        phys={"": Phy(raster, {"": Signal(starts, stops, levels=levels)})},
        off=stops,
        refusal=REFUSAL if refusals is None else "|".join(map(re.escape, refusals)) or "(?!)",
        verbatim=tuple(key for key in VERBATIM if key in used),
    )


def _pattern(text: str) -> str:
    """Plain text, but "OK" is not found in "NOK", nor "channel 1" in "channel 11"."""
    parts = re.split(rf"(\{{(?:{'|'.join(NAMES)}|taken_dbm)\}})", text)
    pattern = "".join(part if place % 2 else re.escape(part) for place, part in enumerate(parts))
    before = r"(?<![A-Za-z])" if text[0].isalpha() else r"(?<![\d.-])" if text[0].isdigit() or not parts[0] else ""
    after = r"(?!\d)" if text[-1].isdigit() or not parts[-1] else ""
    return before + pattern.replace("{taken_dbm}", TAKEN) + after
