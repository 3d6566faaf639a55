"""The sheets of an .xlsx file. The libraries hide formats or errors, or build every empty cell."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import MAX_COLUMNS, MAX_ROWS, Grid, too_many_columns, too_many_rows, within_limit
from rfmeas.files.table_formats.merged import Merge, merged_rows
from rfmeas.files.table_formats.number_formats import shown_number, shown_text
from rfmeas.files.table_formats.office import attribute, elements, is_on, name_of, opened, parsed
from rfmeas.files.table_formats.rich_text import Run, plain_text

#: Stand for cells that cannot be taken at face value. No quantity reads them, so a needed one is an error.
DATE, NO_VALUE = "a date or time", "a formula with no stored value"
#: The built-in formats that show decimals or change what a number means. Most of the dates are East Asian.
_BUILT_IN = {2: "0.00", 4: "#,##0.00", 9: "0%", 10: "0.00%"} | dict.fromkeys(
    (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82)), "yyyy"
)
_NUMBER_CELL = re.compile(rb'<c\b(?![^>]* t="(?!n"))[^>]*><v>[^<]')


def xlsx_sheets(data: bytes, path: Path) -> Iterator[Grid]:
    """Every sheet of cells, hidden or not."""
    with opened(data, path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path}: this kind of file cannot be read; save it as .xlsx, .docx or CSV")
        parts = {
            each.get("Id"): (each.attrib["Type"].rpartition("/")[2], _part_name(each.attrib["Target"]))
            for each in parsed(archive.read("xl/_rels/workbook.xml.rels"))
        }
        cells = _Cells(archive, dict(parts.values()))
        for sheet in parsed(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
            # A module of macros is listed as a sheet, but names no part.
            kind, part = parts[key] if (key := attribute(sheet, "id")) else ("", "")
            if kind == "worksheet":
                name = sheet.attrib["name"]
                origin = f'{path}, sheet "{name}"'
                xml = _without_empty_rows(archive.read(part), origin)
                rows = dict(within_limit(_rows(xml, cells, origin), origin))
                yield Grid(origin, merged_rows(rows, _merges(xml)), sheet=name)


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


class _Cells:
    """Gives a cell's text, from the strings and formats that the sheets share."""

    def __init__(self, archive: zipfile.ZipFile, parts: dict[str, str]) -> None:
        found = {
            kind: archive.read(parts[kind])
            for kind in ("sharedStrings", "styles")
            if parts.get(kind) in archive.namelist()
        }
        self._strings = list(map(_string, elements(found.get("sharedStrings", b"<none/>"), "si")))
        styles = parsed(found.get("styles", b"<none/>"))
        codes = _BUILT_IN | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self._formats = {
            str(at): codes.get(int(each.get("numFmtId", 0)), "")
            for at, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def text(self, cell: Element) -> str:
        kind, number_format = cell.get("t", "n"), self._formats.get(cell.get("s", "0"), "")
        namespace = cell.tag.removesuffix("c")
        if (inline := cell.find(namespace + "is")) is not None:
            return shown_text(_string(inline), number_format)
        value = cell.findtext(namespace + "v")
        if not value:
            stored_empty = kind == "str" and value is not None
            return "" if stored_empty or cell.find(namespace + "f") is None else NO_VALUE
        match kind:
            case "n":
                return DATE if _is_date(number_format) else shown_number(float(value), number_format)
            case "s":
                return shown_text(self._strings[int(value)], number_format)
            case "str":
                return shown_text(value.strip(), number_format)
            case "b":
                return str(value not in ("0", "false"))
        return DATE if kind == "d" else value.strip()


@lru_cache(maxsize=1024)
def _is_date(number_format: str) -> bool:
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())
    return bool(re.search("[dmhys]", bare))


def _string(item: Element) -> str:
    """The reading aids of Japanese text, `rPh`, are no part of it."""
    text = plain_text(_run(each) for each in item if name_of(each) in ("t", "r"))
    return re.sub(r"_x(00[0-7][0-9A-F])_", lambda code: chr(int(code[1], 16)), text).strip() if "_x" in text else text


def _run(run: Element) -> Run:
    if name_of(run) == "t":
        return run.text or "", "plain"
    text = run.findtext("{*}t") or ""
    if is_on(run.find("{*}rPr/{*}strike")):
        return text, "struck"
    return text, "raised" if attribute(run.find("{*}rPr/{*}vertAlign"), "val") == "superscript" else "plain"


def _without_empty_rows(xml: bytes, origin: str) -> bytes:
    """A sheet may be formatted down to its millionth row, and searching those rows is far quicker than parsing them."""
    opening = re.search(rb"<(\w+:|)sheetData>", xml)
    if not opening:
        return xml
    row_start, row_end, data_end, *marks = (
        tag % opening[1] for tag in (b"<%brow", b"</%brow>", b"</%bsheetData>", b"</%bv>", b"</%bis>", b"<%bf")
    )
    first, last = opening.end(), xml.rindex(data_end)
    spans = set()
    for mark in marks:
        end = first
        while (at := xml.find(mark, end, last)) >= 0:
            start, end = xml.rindex(row_start, first, at), xml.index(row_end, at) + len(row_end)
            spans.add((start, end))
    rows = [xml[start:end] for start, end in sorted(spans)]
    if len(rows) > MAX_ROWS + 1 and sum(1 for row in rows if _NUMBER_CELL.search(row)) > MAX_ROWS + 1:
        raise too_many_rows(origin)
    # A row that does not state its number is counted from those before it.
    numbered = all(b' r="' in row[: row.index(b">")] for row in rows)
    return b"".join([xml[:first], *rows, xml[last:]]) if numbered else xml


def _rows(xml: bytes, cells: _Cells, origin: str) -> Iterator[tuple[int, list[str]]]:
    number = 0
    for row in elements(xml, "row"):
        previous, number = number, int(float(row.get("r", number + 1)))
        if number <= previous:
            raise ValueError(f"row {number} comes after row {previous}")
        texts: list[str] = []
        column = -1
        for cell in row:
            column = _column(reference.rstrip("0123456789")) if (reference := cell.get("r")) else column + 1
            if len(cell) and (text := cells.text(cell)):
                if column >= MAX_COLUMNS:
                    raise too_many_columns(f"{origin}, row {number}")
                texts += [""] * (column + 1 - len(texts))
                texts[column] = text
        if texts:
            yield number, texts


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f'"{letters}" is no column')
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _merges(xml: bytes) -> Iterator[Merge]:
    for left, top, bottom in re.findall(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""", xml):
        yield int(top), int(bottom), _column(left.decode())
