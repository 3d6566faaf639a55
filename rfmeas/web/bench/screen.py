"""A live frame and a verdict, as the templates show them."""

import math
from dataclasses import dataclass, field

from markupsafe import Markup

from rfmeas.records.run import RunResult
from rfmeas.reports import phrases
from rfmeas.reports.chart import Chart, Series, svg_of
from rfmeas.reports.curves import envelope_picture, spectrum_picture, widened
from rfmeas.units import display
from rfmeas.web.bench.jobs import Frame
from rfmeas.web.site import Site


@dataclass
class LiveScreen:
    """Draws the frames of one live step, on axes that stand still."""

    _covers: dict[str, tuple[float, float]] = field(default_factory=dict)

    def shown(self, frame: Frame) -> dict[str, object]:
        """The figures in words, and each chart with its caption."""
        sample, charts = frame.traced.sample, {}
        for name, curve in (("spectrum", frame.traced.spectrum), ("envelope", frame.traced.envelope)):
            if curve:
                covers = self._covers[name] = widened(self._covers.get(name, ()), curve)
                draw = spectrum_picture if name == "spectrum" else envelope_picture
                picture = draw(curve, sample.setup, covers=covers)
                charts[name] = picture.caption, Markup(picture.svg)
        charts["history"] = "The level at the device, and its maximum hold.", Markup(svg_of(_history(frame)))
        return {
            "number": frame.number,
            "sample": sample,
            "level": None if sample.level_dbm is None else display.decibels(sample.level_dbm),
            "held": display.decibels(sample.max_hold_dbm),
            "margin": None if sample.margin_db is None else display.down(sample.margin_db),
            "charts": charts,
        }


def _history(frame: Frame) -> Chart:
    times_s, levels_dbm = zip(*frame.history, strict=True)
    held_dbm, unit = frame.traced.sample.max_hold_dbm, frame.traced.sample.unit
    series = [
        Series("Level", times_s, levels_dbm),
        Series("Maximum hold", (times_s[0], max(times_s[-1], 10.0)), (held_dbm, held_dbm), style=1),
    ]
    top_dbm = math.ceil(held_dbm + 0.5)
    return Chart("Time (s)", f"Level ({unit})", series, height=200, covers=(top_dbm - 4, top_dbm))


def verdict_of(result: RunResult, site: Site) -> dict[str, object]:
    """What an operator needs of a finished run."""
    assert result.folder
    return {
        "passed": result.passed,
        "reason": phrases.headline(result).partition(": ")[2],
        "simulated": phrases.SIMULATED if result.simulated else "",
        "findings": [each for each in result.findings if each.severity != "info"],
        "folder": result.folder.relative_to(site.folder).as_posix(),
    }
