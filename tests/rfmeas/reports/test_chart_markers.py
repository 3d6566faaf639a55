"""A chart can be read without its colours."""

import re

from rfmeas.reports.chart import COLOURS, Chart, Series, svg_of


def test_each_point_has_its_own_shape_which_the_legend_shows_on_its_line():
    series = []
    for style in range(len(COLOURS)):
        series += [Series(f"line {style}", [1, 2], [1, 2], style=style), Series("", [1], [1], "points", style)]
    markers = re.findall(r'<(circle|path d="M[\d. ]+m[^"]*")[^>]*stroke="white"', svg_of(Chart("x", "y", series)))
    shapes = [re.sub(r"M[\d. ]+", "", each) for each in markers]
    in_plot, in_legend = shapes[: len(COLOURS)], shapes[len(COLOURS) :]
    assert len(set(in_plot)) == len(COLOURS)
    assert in_legend == in_plot
