"""Seeded power tables of any size."""

import random

HEADINGS = "Source,Mode,Frequency (MHz),Power (dBm),Tolerance (dB),Gain (dBi),Duty (%),Distance (mm)\n"


def written(folder, rows, rows_per_source, band_mhz=(300, 6000)):
    """A CSV file in the folder."""
    draw = random.Random(rows)
    lines = (
        f"Radio {at // rows_per_source},mode {at},{draw.uniform(*band_mhz):.2f},"
        f"{draw.uniform(-20, 5):.2f},1,{draw.uniform(-3, 5):.1f},50,25\n"
        for at in range(rows)
    )
    path = folder / f"{rows}.csv"
    path.write_text(HEADINGS + "".join(lines))
    return path
