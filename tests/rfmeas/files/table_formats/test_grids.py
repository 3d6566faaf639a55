"""Each kind of table file gives its cells as they are shown."""

import io
import zipfile
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import rfmeas
from rfmeas.files.inputs import InputFile
from rfmeas.files.table_formats import read_grids, xlsx
from rfmeas.files.table_formats.workbook import DATE, NO_VALUE

HEAD = ["Source", "Frequency (MHz)", "Power (dBm)", "Distance (mm)"]


def grids(data):
    file = InputFile(Path("file"), data.encode() if isinstance(data, str) else data)
    return read_grids(file, lambda cells: sum(cell in HEAD for cell in cells) * (len(cells) > 1))


def cells(data):
    return [[list(row.cells) for row in grid.rows] for grid in grids(data)]


def zipped(parts):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def sheet_of(rows):
    with zipfile.ZipFile(io.BytesIO(saved(openpyxl.Workbook()))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {"xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"})


def word(body, **parts):
    parts = {"document": f"<body>{body}</body>"} | parts
    return zipped({f"word/{name}.xml": f'<{name} xmlns="urn:w">{xml}</{name}>' for name, xml in parts.items()})


def run(text, settings=""):
    return f"<r><rPr>{settings}</rPr><t>{text}</t></r>"


def paragraph(text):
    return f"<p>{text if text.startswith('<') else run(text)}</p>"


def cell(text="", settings=""):
    return f"<tc><tcPr>{settings}</tcPr>{paragraph(text)}</tc>"


def table(*rows):
    rows = ("".join(each if each.startswith(("<tc", "<trPr", "<sdt")) else cell(each) for each in row) for row in rows)
    return "<tbl>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</tbl>"


def test_xlsx_cells_as_shown():
    book = openpyxl.Workbook()
    raised, struck = TextBlock(InlineFont(vertAlign="superscript"), "1"), TextBlock(InlineFont(strike=True), "1")
    book.active.append([CellRichText("5", raised), CellRichText(struck, "7"), 2, "2", 45000, "=1+1", "#N/A"])
    for place, number_format in {"C1": '0.0 "W"', "D1": '@" W"', "E1": "d-mmm"}.items():
        book.active[place].number_format = number_format
    assert cells(saved(book)) == [[["5", "[struck out: 1]7", "2 W", "2 W", DATE, NO_VALUE, "#N/A"]]]


def test_xls_cells_as_shown():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Radios")
    sheet.write_rich_text(0, 0, ["5", ("1", xlwt.easyfont("escapement superscript"))])
    sheet.write(0, 1, 2, xlwt.easyxf(num_format_str='0.0 "W"'))
    assert cells(saved(book)) == [[["5", "2 W"]]]


def test_rows_without_numbers_are_counted():
    (grid,) = grids(sheet_of("<row><c/></row><row><c/><c><v>5</v></c></row>"))
    assert [(row.number, row.cells) for row in grid.rows] == [(2, ["", "5"])]


def test_empty_formatted_rows_are_not_parsed():
    empty = "".join(f'<row r="{n}"><c r="A{n}" s="0"/><c r="B{n}" s="0"/></row>' for n in range(2, 1000))
    data = sheet_of(f'<row r="1"><c><v>1</v></c></row>{empty}<row r="{2**20}"><c><v>2</v></c></row>')
    with patch.object(xlsx, "elements", wraps=xlsx.elements) as parse:
        assert [row.number for row in grids(data)[0].rows] == [1, 2**20]
    assert sum(call.args[0].count(b"<row") for call in parse.call_args_list) == 2


def test_word_merges_and_paragraphs():
    body = table(
        [cell("Radio", '<gridSpan val="2"/>'), "Power"],
        [cell("Wi-Fi", '<vMerge val="restart"/>'), "b", "17"],
        [cell("", "<vMerge/>"), "g", "15"],
        ["", "n", "14"],
        ['<trPr><gridBefore val="1"/></trPr>', "ax", "13"],
    )
    data = word(paragraph("Gain: 2 dBi") + body + paragraph("Note: per chain") + paragraph("Conclusion"))
    (grid,) = grids(data)
    rows = [["Radio", "", "Power"], ["Wi-Fi", "b", "17"], ["Wi-Fi", "g", "15"], ["", "n", "14"], ["", "ax", "13"]]
    assert cells(data) == [[["Gain: 2 dBi"], *rows, ["Note: per chain"]]]
    assert (grid.sheet, grid.place(grid.rows[2], 2)) == ("Table 1", "file, table 1, cell C2")


def test_word_cells_as_shown():
    row = [
        run("5") + run("1", '<vertAlign val="superscript"/>'),
        run("5") + run("1", '<rStyle val="Mark"/>') + '<r><footnoteReference id="2"/></r>',
        f"<del>{run('15')}</del><moveFrom>{run('16')}</moveFrom><ins>{run('17')}</ins>",
        '<r><noBreakHyphen/><t>3</t><sym font="Symbol" char="F0B1"/><t>2</t></r>',
        f"<sdt><sdtContent>{cell('9')}</sdtContent></sdt>",
    ]
    data = word(
        table(row, ["<trPr><del/></trPr>", "gone"]),
        styles='<style styleId="Mark"><rPr><vertAlign val="superscript"/></rPr></style>',
        footnotes=f'<footnote id="2">{paragraph("At the wrist")}</footnote>',
    )
    assert cells(data) == [[["5", "5", "17", "-3±2", "9"], ["At the wrist"]]]


def test_nested_tables_are_kept():
    box = f"<txbxContent>{table(['c', 'd'])}</txbxContent>"
    body = table([f"<tc>{table(['a', 'b'])}</tc>", "x"]) + paragraph(f"<r>{box}<Fallback>{box}</Fallback></r>")
    assert cells(word(body)) == [[["[table 2]", "x"]], [["a", "b"]], [["c", "d"]]]
    page = "<table><tr><td><table><tr><td>a<td>b</table><td>x</table>"
    assert cells(page) == [[["[table 2]", "x"]], [["a", "b"]]]


def test_html():
    page = """<html><title>Page</title><style>.up {vertical-align: super}</style><h2>Radios</h2><table>
    <thead><tr><th colspan=2 rowspan=9>Radio<th>Power<br>(dBm)</thead>
    <tr><td rowspan="2">Wi-Fi</td><td>b</td><td>17<sup>1</sup>&nbsp;</td></tr>
    <tr><td>g<td>15&plusmn;2<span class=up>2</span></table>"""
    assert cells(page) == [[["Radios"], ["Radio", "", "Power\n(dBm)"], ["Wi-Fi", "b", "17"], ["Wi-Fi", "g", "15±2"]]]


def test_hidden_text_is_part_of_a_cell_only_in_a_page_from_excel():
    page = "<table><tr><td>1<span style='display:none'>7</span></table>"
    assert cells(page) == [[["1[struck out: 7]"]]]
    assert cells("<meta name=ProgId content=Excel.Sheet>" + page) == [[["17"]]]


LINED_UP = (
    "Source   Frequency (MHz)   Power (dBm)   Distance (mm)\nWi-Fi    2412              14            5\n"
    "         2462                       17   5\n"
)
ROWS = [HEAD, ["Wi-Fi", "2412", "14", "5"], ["", "2462", "17", "5"]]
KINDS = {
    "report.docx": word(table(["FCC ID", "ABC"]) + paragraph("Powers") + table(*ROWS)),
    "page.xls": "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in ROWS) + "</table>",
    "tabs.txt": "\n".join(map("\t".join, ROWS)),
    "blanks.txt": LINED_UP,
    "two-blanks.txt": "\n".join("  ".join(cell or "Wi-Fi" for cell in row) for row in ROWS),
    "notes.md": "# Powers\n| "
    + " | ".join(HEAD)
    + " |\n|:--|--:|---|---|\n|Wi-Fi|2412|14|5|\n| |2462|**17**|5<sup>1</sup>|",
}


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_gives_the_same_levels(name, tmp_path):
    (tmp_path / name).write_bytes(KINDS[name].encode() if isinstance(KINDS[name], str) else KINDS[name])
    levels = rfmeas.evaluate(tmp_path / name).levels
    assert [(each.source, each.band_mhz[0], round(each.power_mw), each.distance_mm) for each in levels] == [
        ("Wi-Fi", 2412, 25, 5),
        ("Wi-Fi", 2462, 50, 5),
    ]


REFUSED = {
    "line 4: the columns are set apart by blanks": LINED_UP + "2480  4  5",
    "line 4: the columns are set apart": LINED_UP + "BLE 2480 4 5",
    "line 3: the row has fewer cells": "\t".join(HEAD) + "\nWi-Fi\t2412\t14\t5\n2462\t17\t5",
    "no table in this document": word(paragraph("Text")),
    "embedded spreadsheet": word(table(HEAD) + '<p><r><OLEObject ProgID="Excel.Sheet.12"/></r></p>'),
    "document type": zipped({"word/document.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}),
    "Word file; it may be damaged": word(table(HEAD))[:-30],
    "may be cut off": "<table><tr><td>1",
    "PDF cannot": b"%PDF-1.7\x01",
    "RTF cannot": r"{\rtf1 }",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(rfmeas.InputError, match=f"file.*{message}"):
        grids(REFUSED[message])


def workbook_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book)


WRITERS = {
    "csv": lambda rows: "\n".join(map("\t".join, rows)),
    "xlsx": workbook_of,
    "docx": lambda rows: word(table(*rows)),
    "html": lambda rows: "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in rows) + "</table>",
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_limits_are_exact(write, monkeypatch):
    monkeypatch.setattr("rfmeas.files.grid.MAX_ROWS", 3)
    rows = [HEAD, [""], *[["1"] * 1000] * 3]
    assert len(grids(write(rows))[0].rows) == 4
    with pytest.raises(rfmeas.InputError, match="limit of 3 rows"):
        grids(write([*rows, ["1"]]))
    with pytest.raises(rfmeas.InputError, match="limit of 1000 columns"):
        grids(write([HEAD, [*[""] * 1000, "1"]]))
