"""Fit a report to pages. A small file can ask for a million rows, more than memory or a reader can take."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rfmeas.reports.document import (
    LONGEST_TEXT,
    Block,
    Cell,
    Document,
    Heading,
    Paragraph,
    Photo,
    Picture,
    Table,
    shortened,
)

#: For a whole report. typst takes about 14 kB for a cell, and up to 0.6 kB for a character.
_MOST_CELLS = 30_000
_MOST_CHARACTERS = 600_000
#: What is tried in turn: the rows of a table, and the characters of one text.
_ROWS = (400, 300, 200, 150, 100, 70, 50, 30, 20, 10, 5)
_LENGTHS = (LONGEST_TEXT, 2000, 1000, 500, 300, 200, 120, 80)


def for_pages(document: Document) -> Document:
    """The report with as much of each table as fits, and without empty columns."""
    tables = [block for block in document.blocks if isinstance(block, Table) and block.headings]

    def cells(most: int) -> int:
        return sum(min(len(each.rows), _allowed(each, most)) * len(each.headings) for each in tables)

    most = next((most for most in _ROWS if cells(most) <= _MOST_CELLS), _ROWS[-1])
    blocks = [_cut(block, most) if isinstance(block, Table) and block.headings else block for block in document.blocks]
    lengths = [len(words) for block in blocks for words in _texts(block)]
    fitting = (each for each in _LENGTHS if sum(min(length, each) for length in lengths) <= _MOST_CHARACTERS)
    if (longest := next(fitting, _LENGTHS[-1])) < LONGEST_TEXT:
        blocks = [_shortened(block, longest) for block in blocks]
    return replace(document, blocks=blocks)


def words_of(document: Document) -> Iterator[str]:
    """All text of a report that may come from its user."""
    yield from (document.subject, *document.imprint)
    yield from (words for block in document.blocks for words in _texts(block))


def _allowed(table: Table, most: int) -> int:
    return table.most if table.is_vital else min(most, table.most)


def _cut(table: Table, most: int) -> Table:
    rows, caption = table.worst(_allowed(table, most)), table.caption
    if len(rows) < len(table.rows):
        caption += f" ({len(rows)} of {len(table.rows)} rows, those that matter most; the Excel report has them all)"
    table = replace(table, caption=caption, rows=rows).without_empty_columns()
    return replace(table, rows=list(_named_once(table.rows) if table.grouped else table.rows))


def _named_once(rows: Iterable[Sequence[Cell]]) -> Iterator[Sequence[Cell]]:
    before = None
    for first, *rest in rows:
        yield [Cell("") if first == before else first, *rest]
        before = first


def _texts(block: Block) -> Iterator[str]:
    if isinstance(block, Heading | Paragraph):
        yield block.text
    elif isinstance(block, Table | Picture | Photo):
        yield block.caption
    if isinstance(block, Table):
        yield from (cell.text for row in block.rows for cell in row)


def _shortened(block: Block, longest: int) -> Block:
    # A sentence holds a verdict or an instruction besides its names, so it is allowed more.
    in_sentence = max(longest, 500)
    if isinstance(block, Heading | Paragraph):
        return replace(block, text=shortened(block.text, in_sentence))
    if isinstance(block, Table):
        rows = [[replace(cell, text=shortened(cell.text, longest)) for cell in row] for row in block.rows]
        return replace(block, caption=shortened(block.caption, in_sentence), rows=rows)
    return replace(block, caption=shortened(block.caption, in_sentence)) if isinstance(block, Picture) else block
