"""A report as a Word file, in the lab's own styles, header and footer if it gives a file for them."""

import io
import zipfile
from copy import deepcopy
from functools import cache
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from rfmeas.basics.errors import InputError
from rfmeas.reports.document import Cell, Document, Formula, Heading, Paragraph, Photo, Picture, Table, Tone
from rfmeas.reports.formats.pdf import png_of

_INK = {"good": "17603A", "bad": "A11D1D"}
_WASH = {"good": "EAF5EE", "bad": "FBECEC"}
#: The width of a character of a table, in a wide font.
_CHARACTER = Mm(1.7)
_MOST_UNPACKED_BYTES, _MOST_XML_BYTES = 100 * 2**20, 20 * 2**20
_NAVY, _SHADE, _RULE = "0B3D66", "EDF1F5", "B9C2CB"
# Size, boldness, colour, and the space before and after in points, for a style that the lab's file lacks.
_STYLES = {
    "Title": (21, True, _NAVY, 0, 2),
    "Subtitle": (14, False, None, 0, 4),
    "Heading 1": (13, True, _NAVY, 14, 5),
    "Heading 2": (11.5, True, _NAVY, 10, 4),
    "Heading 3": (10, True, None, 9, 3),
    "Caption": (9, False, None, 6, 3),
    "Table Text": (8, False, None, 2, 2),
    "Formula": (10, False, None, 0, 2),
}


def render(document: Document, template: bytes | None) -> bytes:
    """The Word file. The body of a template is left out."""
    writer = _Writer(_opened(template), own_styles=template is None)
    writer.margins(document)
    writer.head(document)
    for block in document.blocks:
        if isinstance(block, Heading):
            line = writer.paragraph(block.text, f"Heading {block.level}", leads=True)
            line.paragraph_format.page_break_before = block.new_page or None
        elif isinstance(block, Paragraph):
            writer.paragraph(block.text, tone=block.tone, leads=block.leads)
        elif isinstance(block, Formula):
            writer.formula(block)
        elif isinstance(block, Picture):
            writer.picture(block)
        elif isinstance(block, Photo):
            writer.photo(block)
        else:
            writer.table(block)
    saved = io.BytesIO()
    writer.file.save(saved)
    return saved.getvalue()


def _opened(template: bytes | None) -> Any:
    if template is None:
        file = docx.Document()
        section = file.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
        section.header_distance = section.footer_distance = Mm(10)
        normal: Any = file.styles["Normal"]
        normal.font.size, normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(10), Pt(5), 1
        return file
    try:
        # python-docx opens documents only, and a .dotx differs from one by its content type alone.
        plain = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(template)) as given, zipfile.ZipFile(plain, "w") as copy:
            _check_size(given)
            for name in given.namelist():
                data = given.read(name)
                copy.writestr(
                    name, data.replace(b"template.main", b"document.main") if name == "[Content_Types].xml" else data
                )
        file = docx.Document(plain)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"report, template: this is no Word file (.docx or .dotx) that can be read ({error})"
        ) from None
    # A later section may show the header and footer of the first without naming them.
    body, last = file.element.body, file.sections[-1]._sectPr
    for section in reversed(file.sections[:-1]):
        for reference in section._sectPr.xpath("w:headerReference | w:footerReference"):
            if not any(
                each.tag == reference.tag and each.get(qn("w:type")) == reference.get(qn("w:type")) for each in last
            ):
                last.insert(0, reference)
    for element in [each for each in body if each is not last]:
        body.remove(element)
    return file


def _check_size(template: zipfile.ZipFile) -> None:
    """A small archive can unpack to any size, and XML takes tens of times its size once it is parsed."""
    parts = template.infolist()
    xml = sum(each.file_size for each in parts if "/media/" not in each.filename or each.filename.endswith("xml"))
    if sum(each.file_size for each in parts) > _MOST_UNPACKED_BYTES or xml > _MOST_XML_BYTES:
        raise InputError(
            f"report, template: unpacked, it is larger than the limit of {_MOST_UNPACKED_BYTES // 2**20} MiB, or of "
            f"{_MOST_XML_BYTES // 2**20} MiB without its pictures; delete its body, which is not used"
        )


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _shading(fill: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=fill)


def _toned(run: Any, tone: Tone) -> None:
    if tone != "plain":
        run.bold, run.font.color.rgb = True, RGBColor.from_string(_INK[tone])


class _Writer:
    def __init__(self, file: Any, own_styles: bool) -> None:
        self.file, self._own_styles = file, own_styles
        section = file.sections[0]
        self._width = (
            (section.page_width or Mm(210)) - (section.left_margin or Mm(20)) - (section.right_margin or Mm(20))
        )
        self._styles = {}
        for name, (size, bold, colour, before, after) in _STYLES.items():
            lacking = name not in file.styles
            style = self._styles[name] = (
                file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) if lacking else file.styles[name]
            )
            if lacking and "Normal" in file.styles:
                style.base_style = file.styles["Normal"]
            if lacking or own_styles:
                style.font.size, style.font.bold, style.font.italic = Pt(size), bold, name == "Caption"
                style.font.color.rgb = RGBColor.from_string(colour or "1B1B1B")
                style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
                style.paragraph_format.line_spacing = 1

    def margins(self, document: Document) -> None:
        """The banner goes in every header that a page can show."""
        section = self.file.sections[0]
        if document.banner:
            for header in (section.header, section.first_page_header, section.even_page_header):
                line = header.paragraphs[0] if self._own_styles else header.add_paragraph()
                line._p.get_or_add_pPr().append(_shading("FFF3D6"))
                line.alignment = WD_ALIGN_PARAGRAPH.CENTER
                _toned(line.add_run(document.banner), "bad")
        if self._own_styles:
            line = section.footer.paragraphs[0]
            line.style.font.size = Pt(8)
            for words, field in ((f"{document.footer} · Page ", "PAGE"), (" of ", "NUMPAGES")):
                line.add_run(words)
                line._p.append(_element("fldSimple", instr=field))
                line._p[-1].append(line.add_run("1")._r)

    def head(self, document: Document) -> None:
        properties = self.file.core_properties
        properties.title, properties.author, properties.comments = f"{document.title}: {document.subject}"[:255], "", ""
        if document.logo:
            line = self.paragraph("")
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            picture = line.add_run().add_picture(io.BytesIO(document.logo), height=Mm(14))
            if picture.width > Mm(60):
                picture.width, picture.height = Mm(60), picture.height * Mm(60) // picture.width
        self.paragraph(document.title, "Title")
        self.paragraph(document.subject, "Subtitle")
        self.paragraph(" · ".join(document.imprint))

    def paragraph(self, text: str, style: str | None = None, tone: Tone = "plain", leads: bool = False) -> Any:
        line = self.file.add_paragraph(style=self._styles[style] if style else None)
        if tone != "plain":
            line._p.get_or_add_pPr().append(_shading(_WASH[tone]))
        line.paragraph_format.keep_with_next = leads or None
        _toned(line.add_run(text), tone)
        return line

    def formula(self, block: Formula) -> None:
        for number, runs in enumerate(block.runs, 1):
            line = self.paragraph("", "Formula", leads=number < len(block.lines))
            line.paragraph_format.left_indent, line.paragraph_format.first_line_indent = Mm(12), Mm(-6)
            for mark, words in runs:
                font = line.add_run(words).font
                if mark:
                    setattr(font, "subscript" if mark == "_" else "superscript", True)
        line.paragraph_format.space_after = Pt(6)

    def picture(self, block: Picture) -> None:
        self.paragraph("", leads=True).add_run().add_picture(
            io.BytesIO(png_of(block.svg)), width=min(self._width, Mm(150))
        )
        self.paragraph(block.caption, "Caption")

    def photo(self, block: Photo) -> None:
        picture = self.paragraph("", leads=True).add_run().add_picture(io.BytesIO(block.jpeg), height=Mm(100))
        if picture.width > (most := min(self._width, Mm(150))):
            picture.width, picture.height = most, picture.height * most // picture.width
        self.paragraph(block.caption, "Caption")

    def table(self, block: Table) -> None:
        if block.has_caption:
            self.paragraph(block.caption, "Caption", leads=True)
        line_length, numeric = self._width / _CHARACTER, block.numeric
        characters = block.widths(line_length)
        widths = [int(self._width * each / sum(characters)) for each in characters]
        # On a narrow page the type gets smaller, since a figure must never break.
        shrink = line_length / sum(characters)
        table = self.file.add_table(0, len(widths))
        table.autofit = False
        borders, margins = _element("tblBorders"), _element("tblCellMar")
        borders.extend(_element(edge, val="single", sz="4", color=_RULE) for edge in ("bottom", "insideH"))
        margins.extend(_element(edge, w="60", type="dxa") for edge in ("left", "right"))
        layout = table._tbl.tblPr.find(qn("w:tblLayout"))
        layout.addprevious(borders)
        layout.addnext(margins)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width

        @cache
        def empty_row(tones: tuple[Tone, ...], is_heading: bool, leads: bool) -> Any:
            """Formatting a row takes many times as long as copying one."""
            row = table.add_row()
            row._tr.get_or_add_trPr().extend([_element("cantSplit"), *[_element("tblHeader")] * is_heading])
            for at, (cell, tone) in enumerate(zip(row.cells, tones, strict=True)):
                line = cell.paragraphs[0]
                line._p.style = self._styles["Table Text"].style_id
                line.paragraph_format.keep_with_next = leads or None
                line.alignment = WD_ALIGN_PARAGRAPH.RIGHT if numeric[at] else None
                if at and numeric[at - 1] and not numeric[at]:
                    line.paragraph_format.left_indent = _CHARACTER
                if block.is_form and not is_heading:
                    line.paragraph_format.space_before = line.paragraph_format.space_after = Pt(10)
                run = line.add_run()
                run.font.size = Pt(max(5, int(16 * shrink) / 2)) if shrink < 0.99 else None
                _toned(run, tone)
                if is_heading or (not block.headings and at == 0):
                    run.bold = is_heading
                    cell._tc.get_or_add_tcPr().append(_shading(_SHADE))
            table._tbl.remove(row._tr)
            return row._tr

        heading = [[Cell(each) for each in block.headings]] if block.headings else []
        rows = [*heading, *block.rows]
        for number, cells in enumerate(rows):
            # A short table stays on one page, and a long one keeps rows under its headings.
            leads = len(rows) <= 9 or number < 2
            row = deepcopy(empty_row(tuple(cell.tone for cell in cells), number < len(heading), leads))
            for run, cell in zip(list(row.iter(qn("w:r"))), cells, strict=True):
                run.text = cell.text
            table._tbl.append(row)
        gap = self.paragraph("", "Table Text").paragraph_format
        gap.space_before = gap.space_after = 0
        gap.line_spacing = Pt(6)
