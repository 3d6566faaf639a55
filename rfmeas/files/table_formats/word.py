"""The tables of a Word file, as they stand once every tracked change is accepted."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Grid
from rfmeas.files.kinds import ZIP
from rfmeas.files.table_formats.document import Table, attach_paragraphs, grids_of
from rfmeas.files.table_formats.office import attribute, is_on, name_of, opened, parsed
from rfmeas.files.table_formats.rich_text import Run, Style, plain_text

#: A part is held in memory whole, at up to 200 bytes for each tag.
MAX_TAGS = 5_000_000
#: Deleted text, the second copy of a drawing, and reading aids.
_NOT_SHOWN = frozenset({"del", "moveFrom", "Fallback", "rt", "pPr"})
_SIGNS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
#: What the Symbol font shows for a character.
_SYMBOL = {"m": "µ", "p": "π", "l": "λ", "W": "Ω", "£": "≤", "³": "≥", "´": "×", "»": "≈"}


def is_word(data: bytes) -> bool:
    """Whether a file is a .docx, whatever its name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return data.startswith(ZIP) and any(name.startswith("word/document") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return data.startswith(ZIP) and b"word/document" in data


def read_word(data: bytes, path: Path) -> list[Grid]:
    """One grid for each table in the body, those in cells and in text boxes too."""
    try:
        with opened(data, path) as archive:
            return grids_of(_Document(archive, path).tables(), path)
    except InputError:
        raise
    except Exception as error:
        # The zip and XML parsers raise many kinds of error.
        raise InputError(f"{path}: cannot be read as a Word file; it may be damaged ({error})") from None


def _within(parent: Element, *names: str) -> Iterator[Element]:
    """The nearest descendants of these names, through content controls, links, insertions and the like."""
    for child in parent:
        if name_of(child) in names:
            yield child
        elif name_of(child) not in _NOT_SHOWN:
            yield from _within(child, *names)


def _value(parent: Element, path: str) -> str | None:
    return attribute(parent.find(path), "val")


class _Document:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path = archive, path
        self._tables: list[Table] = []
        self._styles = {attribute(each, "styleId"): each for each in self._part("styles").iterfind("{*}style")}
        self._footnotes = {attribute(each, "id"): each for each in self._part("footnotes")}

    def _part(self, name: str) -> Element:
        found = [each for each in self._archive.namelist() if re.fullmatch(rf"word/{name}\d*\.xml", each)]
        xml = self._archive.read(min(found)) if found else b"<none/>"
        if xml.count(b"<") > MAX_TAGS:
            raise InputError(
                f"{self._path}: the document has more than the limit of {MAX_TAGS:,} XML tags; "
                "copy the table into a file of its own"
            )
        return parsed(xml)

    def tables(self) -> list[Table]:
        document = self._part("document")
        for each in _within(document, "OLEObject", "altChunk"):
            if name_of(each) == "altChunk" or each.get("ProgID", "").startswith(("Excel.Sheet", "Word.Document")):
                raise InputError(
                    f"{self._path}: it holds an embedded spreadsheet or document, whose rows would be missed; "
                    "paste those rows as an ordinary table"
                )
        self._blocks(document)
        return self._tables

    def _blocks(self, parent: Element) -> list[str | Table]:
        blocks: list[str | Table] = []
        for each in _within(parent, "p", "tbl"):
            if name_of(each) == "tbl":
                blocks.append(self._table(each))
            else:
                blocks.append(plain_text(self._runs(each)))
                blocks += (block for box in _within(each, "txbxContent") for block in self._blocks(box))
        if name_of(parent) != "txbxContent":
            attach_paragraphs(blocks)
        return blocks

    def _table(self, element: Element) -> Table:
        table = Table(len(self._tables) + 1)
        self._tables.append(table)
        rows = [row for row in _within(element, "tr") if row.find("{*}trPr/{*}del") is None]
        tops: dict[int, int] = {}
        for number, row in enumerate(rows, 1):
            column, above, tops = int(_value(row, "{*}trPr/{*}gridBefore") or 0), tops, {}
            for cell in _within(row, "tc"):
                merge = cell.find("{*}tcPr/{*}vMerge")
                if merge is not None and attribute(merge, "val") != "restart" and column in above:
                    tops[column] = above[column]
                else:
                    tops[column] = number
                    table.put(number, column, self._cell_text(cell), self._path)
                column += max(1, int(_value(cell, "{*}tcPr/{*}gridSpan") or 1))
            table.merges += ((top, number - 1, left) for left, top in above.items() if tops.get(left) != top)
        table.merges += ((top, len(rows), left) for left, top in tops.items())
        for mark in dict.fromkeys(attribute(each, "id") for each in _within(element, "footnoteReference")):
            note = self._footnotes.get(mark, Element("none"))
            table.below += filter(None, (plain_text(self._runs(each)) for each in _within(note, "p")))
        return table

    def _cell_text(self, cell: Element) -> str:
        texts = (block if isinstance(block, str) else block.as_text() for block in self._blocks(cell))
        return "\n".join(filter(None, texts))

    def _runs(self, parent: Element) -> Iterator[Run]:
        """`sup` and `den` are the exponent and the denominator of an equation."""
        for each in _within(parent, "r", "sup", "den"):
            if name_of(each) == "r":
                yield _text_of(each), self._style_of(each)
            elif name_of(each) == "sup":
                yield from ((text, "raised") for text, _ in self._runs(each))
            else:
                yield from [("/", "plain"), *self._runs(each)]

    def _style_of(self, run: Element) -> Style:
        holders, name = [run], _value(run, "{*}rPr/{*}rStyle")
        while name is not None and (style := self._styles.get(name)) is not None and style not in holders:
            holders.append(style)
            name = _value(style, "{*}basedOn")
        settings = {name_of(each): each for holder in reversed(holders) for each in holder.iterfind("{*}rPr/*")}
        if any(is_on(settings.get(each)) for each in ("strike", "dstrike", "vanish")):
            return "struck"
        # In half points. Less than this only evens out a line.
        lift = attribute(settings.get("position"), "val") or ""
        lifted = lift.isdigit() and int(lift) >= 4
        return "raised" if lifted or attribute(settings.get("vertAlign"), "val") == "superscript" else "plain"


def _text_of(run: Element) -> str:
    text = ""
    for each in run:
        if name_of(each) == "t":
            text += each.text or ""
        elif name_of(each) == "sym":
            known = attribute(each, "font") == "Symbol"
            text += chr(0xF000 | int(attribute(each, "char") or "0", 16)) if known else "\ufffd"
        elif name_of(each) == "ruby":
            text += "".join(map(_text_of, _within(each, "r")))
        else:
            text += _SIGNS.get(name_of(each), "")
    if attribute(run.find("{*}rPr/{*}rFonts"), "ascii") == "Symbol":
        text = "".join(_SYMBOL.get(letter, letter) for letter in text)
    return re.sub("[\uf020-\uf0ff]", _from_symbol_font, text)


def _from_symbol_font(private: re.Match[str]) -> str:
    letter = chr(ord(private[0]) - 0xF000)
    return _SYMBOL.get(letter, letter)
