"""The grids of a table file of any kind."""

import re

from rfmeas.basics.errors import InputError
from rfmeas.files.grid import Fit, Grid
from rfmeas.files.inputs import InputFile
from rfmeas.files.kinds import PDF, is_binary_table
from rfmeas.files.table_formats.html_tables import is_html, read_html
from rfmeas.files.table_formats.pasted import read_text
from rfmeas.files.table_formats.word import is_word, read_word
from rfmeas.files.table_formats.workbook import read_sheets

_UNREAD = {
    r"\{\\rtf": "RTF cannot be read; save it as .docx",
    r"(?im)(?:.*\n){0,8}MIME-Version:": "a web archive cannot be read; save it as .xlsx or .docx",
    r"\s*<\?xml": "this kind of XML cannot be read; save it as .xlsx, .docx or CSV",
}


def read_grids(file: InputFile, fit: Fit) -> list[Grid]:
    """One for each sheet of a workbook or table of a document, or the one of a text. `fit` is as in `read_grid`."""
    if file.grids is not None:
        return list(file.grids)
    if file.data.startswith(PDF):
        raise InputError(f"{file.path}: a PDF cannot be read; paste its table into a spreadsheet or a text file")
    if is_binary_table(file.data):
        return (read_word if is_word(file.data) else read_sheets)(file.data, file.path)
    text = file.text
    if is_html(text):
        return read_html(text, file.path)
    if cause := next((cause for start, cause in _UNREAD.items() if re.match(start, text)), None):
        raise InputError(f"{file.path}: {cause}")
    return [read_text(text, file.path, fit)]
