"""Write a result's report, or an audit's marked copy, in the format that a file name asks for."""

from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from rfmeas.auditing.outcome import Audit
from rfmeas.basics.errors import InputError
from rfmeas.files.pictures import logo_of
from rfmeas.files.text import read_bytes
from rfmeas.records import layout
from rfmeas.records.durable import write_whole
from rfmeas.reports.document import Document, Picture
from rfmeas.reports.exhibit import document_of
from rfmeas.reports.formats import html
from rfmeas.reports.paging import for_pages, words_of
from rfmeas.rules.engine.result import Result

#: Each format, with the modules of the extra `report` that it needs.
_NEEDS = {".html": (), ".pdf": ("typst",), ".docx": ("docx", "typst"), ".xlsx": ()}


def check_target(path: Path) -> None:
    """Refuse a report that cannot be written, before any work is done."""
    suffix = path.suffix.lower()
    if suffix not in _NEEDS:
        raise InputError(f"{path}: a report can be written as {', '.join(_NEEDS)}")
    if not all(map(find_spec, _NEEDS[suffix])):
        raise InputError(
            f'{path}: {suffix} needs rfmeas[report]. In the project\'s folder, run: pip install ".[report]"'
        )
    # Windows and macOS take Report.html for the same file.
    if path.name.lower() == layout.REPORT and (path.parent / layout.RUN).exists():
        raise InputError(f"{path}: this file is part of a run's record; name another")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder")


def check_copy(path: Path, table: Path) -> None:
    """Refuse a marked copy that cannot be written, or that would take its table's place."""
    with suppress(OSError):
        if path.samefile(table):
            raise InputError(f"{path}: this is the table that is audited; name another file for the marked copy")
    if path.suffix.lower() not in (".html", ".xlsx"):
        raise InputError(f"{path}: a marked copy can be written as .html or .xlsx")
    check_target(path)


def html_of(result: Result) -> str:
    """The report that a run leaves in its folder."""
    return html.render(for_pages(document_of(result, result.device.report, result.provenance.attachments)))


def write_report(
    result: Result | Audit,
    path: str | Path,
    *,
    lab: str | None = None,
    number: str | None = None,
    logo: str | Path | None = None,
    template: str | Path | None = None,
) -> list[str]:
    """Write `.html`, `.pdf`, `.docx` or `.xlsx`, and give any warnings about missing fonts.

    The options take the place of those under `[report]` in the device file. An audit takes none of them, and its
    report is a copy of its table, as `.html` or `.xlsx`, with the cells marked and explained.
    """
    path = Path(path)
    if isinstance(result, Audit):
        if lab or number or logo or template:
            raise InputError(f"{path}: the marked copy of a table takes no lab, number, logo or template")
        _write_copy(result, path)
        return []
    check_target(path)
    if str(path.resolve()) in result.provenance.paths:
        raise InputError(f"{path}: the result was read from this file; name another")
    files = {
        **result.provenance.attachments,
        **{key: read_bytes(Path(name)) for key, name in (("logo", logo), ("template", template)) if name},
    }
    if logo:
        files["logo"] = logo_of(files["logo"], str(logo))
    settings = result.device.report.model_copy(
        update={key: value for key, value in (("lab", lab), ("number", number)) if value}
    )
    document = document_of(result, settings, files)
    content, warnings = _rendered(document, path.suffix.lower(), files.get("template"))
    write_whole(path, content)
    return list(warnings)


def _write_copy(audit: Audit, path: Path) -> None:
    check_copy(path, audit.path)
    if path.suffix.lower() == ".html":
        from rfmeas.reports.audit.html import render

        write_whole(path, render(audit))
    else:
        from rfmeas.reports.audit import excel

        write_whole(path, excel.render(audit))


def _rendered(document: Document, suffix: str, template: bytes | None) -> tuple[bytes | str, Iterator[str]]:
    if suffix == ".xlsx":
        from rfmeas.reports.formats import excel

        return excel.render(document), iter(())
    document = for_pages(document)
    if suffix == ".html":
        return html.render(document), iter(())
    from rfmeas.reports.formats import pdf

    if suffix == ".pdf":
        return pdf.render(document), pdf.missing_fonts("".join(words_of(document)))
    from rfmeas.reports.formats import word

    # Word chooses its own fonts when it opens the file, but the charts are drawn here.
    charts = "".join(block.svg for block in document.blocks if isinstance(block, Picture))
    return word.render(document, template), pdf.missing_fonts(charts)
