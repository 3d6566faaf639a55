"""The file that `rfmeas calibrate` writes: a plain table, with notes that say where it came from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rfmeas.files.correction_formats import words
from rfmeas.files.correction_formats.columns import Column
from rfmeas.files.correction_formats.notes import Note
from rfmeas.files.correction_formats.points import table_of
from rfmeas.levels.tables import CorrectionTable

_TITLE = "Loss of a whole path measured by rfmeas calibrate"
_SIMULATED = "from simulated instruments"
_REPEATABILITY = "Repeatability (std dev in dB)"


def calibrated_text(
    rows: Iterable[tuple[float, float, float]], facts: Mapping[str, str], repeats: int, simulated: bool
) -> str:
    """Each row is a frequency in MHz, a loss and its repeatability."""
    notes = [_TITLE, *[f"SIMULATED: these figures come {_SIMULATED} and say nothing of a real path"] * simulated]
    notes += [f"{name}: {fact}" for name, fact in {**facts, "Repeats": str(repeats)}.items()]
    # A note must stay one cell, whichever separator a spreadsheet expects.
    lines = ["# " + re.sub(r'[\s,;|"]+', " ", note).strip() for note in notes]
    # The heading has the mark too, since notes are easily left behind when figures are copied.
    lines.append(f"Frequency (MHz),Loss{f' {_SIMULATED}' * simulated} (dB),{_REPEATABILITY}")
    lines += [
        f"{f'{mhz:.6f}'.rstrip('0').rstrip('.')},{loss_db:.4f},{scatter_db:.4f}" for mhz, loss_db, scatter_db in rows
    ]
    return "\n".join(lines) + "\n"


def with_origin(table: CorrectionTable, notes: Iterable[Note], columns: Sequence[Column]) -> CorrectionTable:
    """Add what such a file says of itself, also after a spreadsheet has saved it. Other tables stay as they are."""
    text = words.plain_words(" ".join([*(note for _, note in notes), *(each.heading for each in columns)]))
    scatter = next((each for each in columns if each.says(r"repeatability\W+std\W+dev")), None)
    repeats = re.search(r"\brepeats:\W*(\d{1,4})\b", text)
    spreads = [(mhz, abs(each)) for mhz, each in scatter.points()] if scatter else []
    return replace(
        table,
        simulated=_SIMULATED in text,
        whole_path=_TITLE.lower() in text,
        repeatability=table_of(table.origin, spreads) if spreads else None,
        repeats=max(int(repeats[1]), 1) if repeats and scatter else 1,
    )
