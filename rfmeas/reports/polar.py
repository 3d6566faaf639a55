"""A level against an angle, as SVG in the style of the other charts."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rfmeas.reports.chart import WIDTH, Chart, Series, image, legend_of, marker, stroke, words

_RADIUS, _MARGIN = 150, 30
_RANGE_DB, _RING_DB, _SPOKE_DEG = 40, 10, 30
_CENTRE_X, _CENTRE_Y = WIDTH / 2, _RADIUS + _MARGIN


def polar_svg(series: Sequence[Series]) -> str:
    """Each `x` is in degrees, clockwise from the top, and each `y` in dB below the rim. NaN lies at the centre."""
    legend, height = legend_of(Chart("", "", series, height=2 * _CENTRE_Y))
    shapes = (shape for each in series for shape in _shapes(each))
    grid = _grid(_first_label_deg([x for each in series for x in each.x]))
    return image(height, [f'<rect width="{WIDTH}" height="{height}" fill="white"/>', *grid, *shapes, *legend])


def _first_label_deg(angles_deg: Sequence[float]) -> int:
    """The spokes bear the table's own angles, so that a maximum at -60° is not drawn at 300°."""
    return _SPOKE_DEG * math.ceil((min(angles_deg) - 1) / _SPOKE_DEG) if min(angles_deg) < -1 else 0


def _point(angle_deg: float, radius: float) -> tuple[float, float]:
    angle = math.radians(angle_deg)
    return _CENTRE_X + radius * math.sin(angle), _CENTRE_Y - radius * math.cos(angle)


def _radius(level_db: float) -> float:
    return _RADIUS * max(0.0, 1 + level_db / _RANGE_DB) if math.isfinite(level_db) else 0.0


def _grid(first_deg: int) -> Iterator[str]:
    for angle_deg in range(first_deg, first_deg + 360, _SPOKE_DEG):
        (x, y), (outer_x, outer_y) = _point(angle_deg, _RADIUS), _point(angle_deg, _RADIUS + 17)
        yield f'<path d="M{_CENTRE_X} {_CENTRE_Y}L{x:.1f} {y:.1f}" stroke="#e2e2e2"/>'
        yield words(outer_x, outer_y + 4, f"{angle_deg}°".replace("-", "−"), "middle")
    for below_db in range(0, _RANGE_DB, _RING_DB):
        radius, colour = _radius(-below_db), "#e2e2e2" if below_db else "#777"
        yield f'<circle cx="{_CENTRE_X}" cy="{_CENTRE_Y}" r="{radius:.1f}" fill="none" stroke="{colour}"/>'
        yield words(_CENTRE_X + 3, _CENTRE_Y - radius + 13, f"−{below_db}" if below_db else "0 dB", "start")


def _shapes(series: Series) -> Iterator[str]:
    if series.kind == "points":
        yield from (marker(series, *_point(x, _radius(y))) for x, y in zip(series.x, series.y, strict=True))
        return
    corners = [(x, _radius(y)) for x, y in zip(series.x, series.y, strict=True)]
    points = [_point(*corners[0])]
    for (start_deg, start), (end_deg, end) in pairwise(corners):
        # A straight line between two equal levels would show a dip that is not there.
        count = max(1, math.ceil((end_deg - start_deg) / 3))
        shares = (step / count for step in range(1, count + 1))
        points += [_point(start_deg + share * (end_deg - start_deg), start + share * (end - start)) for share in shares]
    yield f'<path d="M{"L".join(f"{x:.1f} {y:.1f}" for x, y in points)}" {stroke(series)}/>'
