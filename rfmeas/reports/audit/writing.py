"""Write the marked copy of a table in the format that a file name asks for."""

from contextlib import suppress
from pathlib import Path

from rfmeas.auditing.outcome import Audit
from rfmeas.basics.errors import InputError
from rfmeas.records.durable import write_whole
from rfmeas.reports.writing import check_target


def check_copy(path: Path, table: Path) -> None:
    """Refuse a copy that cannot be written, or that would take the table's place, before any work is done."""
    with suppress(OSError):
        if path.samefile(table):
            raise InputError(f"{path}: this is the table that is audited; name another file for the marked copy")
    if path.suffix.lower() not in (".html", ".xlsx"):
        raise InputError(f"{path}: a marked copy can be written as .html or .xlsx")
    check_target(path)


def write_audit(audit: Audit, path: str | Path) -> None:
    """Write a copy of the audited table as `.html` or `.xlsx`, with its cells marked and explained."""
    from rfmeas.reports.audit import excel, html

    path = Path(path)
    check_copy(path, audit.path)
    write_whole(path, html.render(audit) if path.suffix.lower() == ".html" else excel.render(audit))
