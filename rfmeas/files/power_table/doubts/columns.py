"""Doubts about what a column holds."""

import re
from collections.abc import Callable, Iterator, Sequence

from rfmeas.files.power_table import results, vocabulary
from rfmeas.files.power_table.doubts import Doubt, about, place_of
from rfmeas.files.power_table.figures import is_figure, number_in
from rfmeas.files.power_table.headings import CONDUCTED, LEVELS, Column, column_of
from rfmeas.files.power_table.lines import LOW_GAIN
from rfmeas.files.power_table.options import in_words
from rfmeas.files.power_table.rows import TableRow
from rfmeas.files.power_table.vocabulary import HERTZ, LENGTHS, NOMINAL_BANDS, POWERS

#: The usual distances of a test site.
_RANGES_MM = (1000, 3000, 5000, 10_000, 30_000)
_MOST_CHAINS, _MOST_DB, _MOST_SETTING_DBM = 64, 70, 33


def of_block(rows: Sequence[TableRow]) -> Iterator[Doubt]:
    """The doubts about the columns of one block."""
    block = rows[0].block
    for column in block.columns:
        if not column.stated and (find := _low_gain if column.name == LOW_GAIN else _BY_KEY.get(column.key)):
            yield from find(column, rows)
    yield from _chains(rows)
    if failure := results.printed_failure(rows):
        row, column = failure
        yield Doubt(
            f'{block.grid.place(row.row, column.index)} ("{column.heading}")',
            f'the table itself prints a failure, "{column.cell(row.row)}", so it may rest on a further input',
            settle=f"Add that input. Only if the result is of other rules, give {column.name} the meaning ignore",
            at_own_distance=True,
        )


def _unexplained(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    cells = {cell for row in rows if (cell := column.cell(row.row))}
    figures = [cell for cell in cells if is_figure(cell)]
    if not figures or results.follows(column, rows):
        return
    block, numbers = rows[0].block, [number[0] for cell in figures if (number := number_in(cell))]
    units = (
        {column.unit}
        if column.unit
        else {column_of(0, f"x ({cell.lstrip('0123456789.,+-−± ')})").unit for cell in figures}
    )
    meanings = []
    if units & {"", *POWERS}:
        own = [each.unit for each in block.having(*LEVELS) if each.unit in POWERS][:1]
        radiated = not block.having(*CONDUCTED)
        for unit in [column.unit] if column.unit else dict.fromkeys([*own, "dBm"]):
            if unit != "dBm" or min(numbers, default=0) <= _MOST_DB:
                meanings.append(in_words("eirp" if radiated else "power", unit))
                if not radiated and any(min(row.mode.gain or (0,)) < 0 for row in rows):
                    meanings.append(in_words("eirp", unit))
    if re.search(r"setting|\bclass\b", column.words):
        # Such a figure is the power itself, or a register's value.
        units = set()
        meanings = meanings if column.unit or max(numbers, default=0) <= _MOST_SETTING_DBM else []
    if "" in units and numbers and all(each.is_integer() for each in numbers) and 1 < max(numbers) <= _MOST_CHAINS:
        meanings.append("chains")
    if units & {"", "dB"} and min(map(abs, numbers), default=0) <= _MOST_DB:
        meanings.append("tolerance dB" if all(cell.startswith("±") for cell in figures) else "correction dB")
    if units & {"dBi", "dBd", "numeric"}:
        meanings.append(in_words("gain", column.unit))
    if units & {"", "%"} and block.having("duty"):
        meanings.append("duty %")
    meanings += [in_words("distance", column.unit)] * bool(units & set(LENGTHS))
    meanings += [in_words("frequency", column.unit)] * bool(units & set(HERTZ))
    if meanings:
        yield about(column, rows, "these figures are not understood", *meanings)
    elif units & {"V/m", "mV/m", "uV/m", "dBuV/m", "dBic", "MW"}:
        yield Doubt(
            place_of(column, rows),
            "these figures are not understood",
            settle=f"Give column {column.name} its meaning with --column",
        )


def _level(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    notes = rows[0].block.notes
    is_mean = re.search(vocabulary.MEAN, column.words) or re.search(r"time.averag|frame.averag|时间平均", notes)
    lowered = any(each.mode.duty and each.mode.duty.fraction < 1 and not each.mode.test_duty for each in rows)
    if is_mean and lowered and not column.averaged and "burst" not in column.words:
        yield about(column, rows, "a mean power may hold the duty already", in_words(column.key, column.unit, True))


def _gain(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    if column.unit != "dBd" and re.search(r"(?<![\d ]) *\bin dbd\b|\(dbd\)", rows[0].block.notes):
        yield about(column, rows, "a note speaks of dBd", "gain dBd")


def _low_gain(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    what = "no gain is given, so 0 dBi was taken, as this limit implies; a small antenna can have 10 dB less"
    yield about(column, rows, what, "correction dB")


def _feed_loss(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    block = rows[0].block
    if "feed" not in column.words:
        read = any(re.search("reading|measured", each.words) or each.stated for each in block.having(*LEVELS))
        meaning = "correction dB" if read or "reading" in block.notes else "ignore"
        yield about(column, rows, "this loss may be the bench's", meaning)


def _duty(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    block, cells = rows[0].block, {column.cell(row.row) for row in rows} - {""}
    numbers = [number[0] for cell in cells if "%" not in cell and (number := number_in(cell))]
    small = numbers and len(numbers) == len(cells) and max(numbers) <= 1
    if any("duty" in each.words for each in block.having("correction")):
        yield about(column, rows, "beside a correction for it, this may be the duty of the test alone", "ignore")
    elif re.search(r"duty.*(test|measur)|(test|measur).*duty", block.notes):
        what = "a note may say that this is the duty of the test"
        yield about(column, rows, what, in_words("test_duty", column.unit))
    elif small and column.unit == "%" and any(re.fullmatch(r"0?[.,][5-9]\d+|1[.,]00+", cell) for cell in cells):
        yield about(column, rows, "these duties may be fractions, not per cent", "duty fraction")
    elif small and not column.unit and "factor" in column.words:
        yield about(column, rows, "a duty factor may be decibels that raise the power", "correction dB")


def _frequency(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    in_ghz = (row for row in rows if "GHz" in column.unit + column.cell(row.row))
    named = (row for row in in_ghz if re.fullmatch(r"\d([.,]\d)? ?(GHz)?", column.cell(row.row)))
    if any(band.low_mhz in NOMINAL_BANDS for row in named for band in row.mode.frequency or ()):
        yield about(
            column, rows, "a round figure may stand for a whole band", in_words("nominal frequency", column.unit)
        )


def _distance(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    block = rows[0].block
    over_the_air = block.having("field", "eirp") and not block.having("density")
    may_be_range = over_the_air or re.search("test|antenna dist", column.words)
    if may_be_range and any(row.mode.distance in _RANGES_MM for row in rows):
        yield about(column, rows, "this may be the range of the test, not the distance to the body", "test range")


def _ground(column: Column, rows: Sequence[TableRow]) -> Iterator[Doubt]:
    if any((number_in(column.cell(row.row)) or (0,))[0] > 2.6 for row in rows):
        what = "a reflection of more than 2.56 cannot be assessed"
        yield Doubt(place_of(column, rows), what, settle="Add the difference to the gain")


#: What finds the doubts about a column, by its meaning.
_BY_KEY: dict[str | None, Callable[[Column, Sequence[TableRow]], Iterator[Doubt]]] = {
    None: _unexplained,
    **{key: _level for key in LEVELS if key != "field"},
    "gain": _gain,
    "feed_loss": _feed_loss,
    "duty": _duty,
    "frequency": _frequency,
    "distance": _distance,
    "ground": _ground,
}


def _chains(rows: Sequence[TableRow]) -> Iterator[Doubt]:
    """Powers of single antennas with no total may transmit at once."""
    block = rows[0].block
    levels, gains = block.having(*CONDUCTED), block.having("gain")
    single = len(gains) > 1 and all(re.search(vocabulary.ONE_CHAIN, each.words) and not each.stated for each in gains)
    if single and any(re.search("beamform|txbf", (row.mode.name or "").lower()) for row in rows):
        yield Doubt(
            place_of(gains[0], rows),
            "with beamforming, the gain is above that of one antenna",
            settle='Add a column "Directional gain (dBi)"',
        )
    for key in dict.fromkeys(each.key for each in levels):
        own = [each for each in levels if each.key == key]
        ports = [each for each in own if re.search(vocabulary.ONE_CHAIN, each.words) and each.unit == own[0].unit]
        if len(ports) > 1 and not any(each.stated or re.search("total|sum|mimo", each.words) for each in own):
            yield Doubt(
                place_of(ports[0], rows),
                "these antennas may transmit at once",
                [{each.name: in_words("chain power", each.unit) for each in ports}],
            )
