"""Small charts as SVG. A run leaves its report with no plotting library installed, and in milliseconds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from rfmeas.reports.markup import printable

WIDTH = 640
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 16, 10, 42
#: Distinct to colour-blind readers too.
COLOURS = ("#0b5394", "#c2571a", "#2e7d5b", "#8a4f9e", "#a3851b", "#555555")
_DASHES = ("", "7 3", "2 3", "9 3 2 3")
#: The marker of each colour after the first, whose is round: a square, a triangle, a diamond, a wedge and a cross.
_MARKERS = (
    "m-4.2-4.2h8.4v8.4h-8.4z",
    "m0-6.5 6 10h-12z",
    "m0-6 6 6-6 6-6-6z",
    "m0 6.5 6-10h-12z",
    "m-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
)
_CHARACTER_WIDTH = 6.6


@dataclass(frozen=True, slots=True)
class Series:
    """A line, broken at NaN; single points; or bars, whose `x` holds their edges. A `limit` is upright at its `x`."""

    label: str
    x: Sequence[float]
    y: Sequence[float] = ()
    kind: Literal["line", "points", "bars", "limit"] = "line"
    #: Which colour, and which dashes or marker.
    style: int = 0


@dataclass(frozen=True, slots=True)
class Chart:
    """Series on shared axes."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    logarithmic: bool = False
    #: The y axis covers at least this much, so that a flat line does not look like noise.
    least_span: float = 0.0
    #: Without the legend.
    height: int = 270
    #: The y axis reaches these values too.
    covers: Sequence[float] = ()


class _Axis:
    def __init__(self, values: Sequence[float], logarithmic: bool, start: float, end: float, tight: bool) -> None:
        self._log, self.start, self.end = logarithmic, start, end
        scaled = [
            math.log10(value) if logarithmic else value
            for value in values
            if math.isfinite(value) and (value > 0 or not logarithmic)
        ]
        low, high = min(scaled, default=0.0), max(scaled, default=1.0)
        pad = 0.0 if tight and high > low else max((high - low) * 0.06, 0.5 if high == low else 0)
        self._low, self._high = low - (0 if low == 0 and not logarithmic else pad), high + pad

    def __call__(self, value: float) -> float:
        scaled = math.log10(value) if self._log else value
        return self.start + (scaled - self._low) / (self._high - self._low) * (self.end - self.start)

    def ticks(self) -> list[float]:
        low, high = self._low, self._high
        if self._log and high - low > 0.9:
            every = math.ceil((high - low) / 8)
            decades = range(math.floor(low / every) * every, math.ceil(high) + 1, every)
            ticks = [step * 10.0**decade for decade in decades for step in ((1, 2, 5) if high - low < 3 else (1,))]
            return [tick for tick in ticks if low - 1e-9 <= math.log10(tick) <= high + 1e-9]
        if self._log:
            low, high = 10**low, 10**high
        decade = 10 ** math.floor(math.log10((high - low) / 7))
        step = next(step * decade for step in (1, 2, 5, 10) if (high - low) / (step * decade) <= 7)
        return [count * step + 0.0 for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def svg_of(chart: Chart) -> str:
    """The chart as a complete SVG image, with its legend below."""
    tight = all(each.kind == "line" for each in chart.series)
    x = _Axis([value for each in chart.series for value in each.x], chart.logarithmic, _LEFT, WIDTH - _RIGHT, tight)
    floor = [0.0] * any(each.kind == "bars" for each in chart.series)
    heights = [value for each in chart.series for value in each.y]
    if chart.least_span:
        heights.append(max(heights) - chart.least_span)
    y = _Axis(
        [*floor, *heights, *chart.covers],
        chart.logarithmic,
        chart.height - _BOTTOM,
        _TOP,
        False,
    )
    legend, height = legend_of(chart)
    parts = [
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>',
        *_grid(x, y, whole=bool(floor)),
        *(shape for each in chart.series for shape in _shapes(each, x, y)),
        words((_LEFT + WIDTH - _RIGHT) / 2, chart.height - 8, chart.x_label, "middle"),
        f'<g transform="translate(13 {(_TOP + chart.height - _BOTTOM) / 2}) rotate(-90)">',
        f"{words(0, 0, chart.y_label, 'middle')}</g>",
        *legend,
    ]
    return image(height, parts)


def stacked(titled: Sequence[tuple[str, Chart]]) -> str:
    """Several charts in one image, each under its title."""
    parts, top = [], 0
    for title, chart in titled:
        parts += [words(_LEFT, top + 22, title, "start"), f'<g transform="translate(0 {top + 28})">{svg_of(chart)}</g>']
        top += 28 + legend_of(chart)[1]
    return image(top, [f'<rect width="{WIDTH}" height="{top}" fill="white"/>', *parts])


def image(height: int, parts: Sequence[str]) -> str:
    """Shapes as a complete SVG image."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        f'font-family="Libertinus Serif, Georgia, serif" font-size="13" fill="#222">{"".join(parts)}</svg>'
    )


def words(x: float, y: float, text: str, anchor: str) -> str:
    """Text at a point."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(text))}</text>'


def _grid(x: _Axis, y: _Axis, whole: bool) -> Iterator[str]:
    right, bottom = x.end, y.start
    for tick in x.ticks():
        yield f'<path d="M{x(tick):.1f} {_TOP}V{bottom}" stroke="#e2e2e2"/>' + words(
            x(tick), bottom + 16, _number(tick), "middle"
        )
    for tick in y.ticks():
        if not whole or abs(tick - round(tick)) < 1e-9:
            yield f'<path d="M{_LEFT} {y(tick):.1f}H{right}" stroke="#e2e2e2"/>' + words(
                _LEFT - 5, y(tick) + 4, _number(tick), "end"
            )
    yield f'<path d="M{_LEFT} {_TOP}H{right}V{bottom}H{_LEFT}Z" fill="none" stroke="#777"/>'


def _number(tick: float) -> str:
    return (
        f"{tick:.0e}".replace("e+0", "e").replace("e-0", "e-")
        if tick and not 1e-3 <= abs(tick) < 1e6
        else f"{tick:.9g}"
    ).replace("-", "−")


def stroke(series: Series) -> str:
    """The attributes of a series' line."""
    dashes = "5 3" if series.kind == "limit" else _DASHES[series.style % len(_DASHES)]
    return f'fill="none" stroke="{COLOURS[series.style % len(COLOURS)]}" stroke-width="1.4" stroke-linejoin="round"' + (
        f' stroke-dasharray="{dashes}"' if dashes else ""
    )


def marker(series: Series, x: float, y: float) -> str:
    """One of a series' points."""
    style = series.style % len(COLOURS)
    shape = f'path d="M{x:.1f} {y:.1f}{_MARKERS[style - 1]}"' if style else f'circle cx="{x:.1f}" cy="{y:.1f}" r="4.5"'
    return f'<{shape} fill="{COLOURS[style]}" stroke="white"/>'


def _shapes(series: Series, x: _Axis, y: _Axis) -> Iterator[str]:
    if series.kind == "limit":
        yield from (f'<path d="M{x(at):.1f} {_TOP}V{y.start}" {stroke(series)}/>' for at in series.x)
    elif series.kind == "points":
        yield from (marker(series, x(across), y(up)) for across, up in zip(series.x, series.y, strict=True))
    elif series.kind == "bars":
        for left, right, count in zip(series.x, series.x[1:], series.y, strict=False):
            end = max(x(right) - 0.5, x(left) + 1)
            yield f'<path d="M{x(left):.1f} {y(0):.1f}V{y(count):.1f}H{end:.1f}V{y(0):.1f}Z" fill="{COLOURS[0]}"/>'
    else:
        path, drawing = [], False
        for across, up in zip(series.x, series.y, strict=True):
            if math.isfinite(up):
                path.append(f"{'L' if drawing else 'M'}{x(across):.1f} {y(up):.1f}")
            drawing = math.isfinite(up)
        yield f'<path d="{"".join(path)}" {stroke(series)}/>'


def legend_of(chart: Chart) -> tuple[list[str], int]:
    """The entries, flowing in rows, and the height of the whole image."""
    parts: list[str] = []
    # Points with no label belong to the line of their style.
    marked = {each.style for each in chart.series if each.kind == "points" and not each.label}
    left, line = float(_LEFT), chart.height + 12
    for each in (each for each in chart.series if each.label):
        label = each.label if len(each.label) <= 78 else each.label[:77] + "…"
        width = 44 + _CHARACTER_WIDTH * sum(2 if ord(sign) > 0x2E80 else 1 for sign in label)
        if parts and left + width > WIDTH:
            left, line = _LEFT, line + 17
        key = "" if each.kind == "points" else f'<path d="M{left:.0f} {line - 4}h24" {stroke(each)}/>'
        if each.kind == "points" or each.style in marked:
            key += marker(each, left + 12, line - 4)
        parts.append(key + words(left + 29, line, label, "start"))
        left += width
    return parts, line + 7 if parts else chart.height
