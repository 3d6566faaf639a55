"""What a person sees of an audit. The audits are built here, so that only their display is tested."""

import os
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest

from rfmeas import InputError, StationError, write_report
from rfmeas.auditing.outcome import Address, Audit, Remark, Slip
from rfmeas.cli import console
from rfmeas.files.grid import Grid, Row
from rfmeas.reports.audit import phrases
from rfmeas.reports.audit.marks import marks_of
from rfmeas.reports.audit.terminal import audit_lines

C3, C4 = Address(0, 3, 2), Address(0, 4, 2)
SLIP = Slip(C3, None, "Power (mW)", "20.00", 100.0, "dbm-as-mw", "verdict", "10^(20/10) = 100", "dBm was used as mW.")
AWKWARD = ["=1+1", "@SUM(A1)", "#N/A", '"><script>x</script>', "a\x1b[2J\x07\x9b\u202eb"]


def audit_of(*slips, name="Wi-Fi", sheets=(None,), **changes):
    rows = [Row(2, ["Mode", "Power (dBm)", "Power (mW)"]), Row(3, [name, "20", "20.00"]), Row(4, ["BLE", "0", "1.00"])]
    audit = Audit(
        path=Path("lab.xlsx"),
        slips=slips,
        remarks=(),
        unchecked=(),
        rules=("fcc",),
        rules_note="The limits are its own.",
        recomputed=(C3, C4),
        grids=tuple(Grid("lab.xlsx", rows, sheet=sheet) for sheet in sheets),
    )
    return replace(audit, **changes)


def awkward_audit(text):
    slip = replace(SLIP, heading=text, printed=text, working=text, cause=text)
    return audit_of(slip, name=text, sheets=(text, "other"), remarks=(Remark("habit", text, (C4,)),), rules_note=text)


def texts_of(audit):
    return [line.text for line in audit_lines(audit)]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.mark.parametrize(
    ("effects", "said"),
    [
        ([], "NO SLIP in 2 recomputed figures."),
        (["rounding"], "NO SLIP in 2 recomputed figures, apart from 1 of rounding."),
        (["overstated"], "1 SLIP in 2 recomputed figures. None changes the verdict."),
        (["verdict", "verdict"], "2 SLIPS in 2 recomputed figures. 2 change the verdict."),
        (
            ["verdict", "rounding"],
            "1 SLIP in 2 recomputed figures, and 1 more of rounding only. 1 changes the verdict.",
        ),
    ],
)
def test_the_outcome_comes_last(effects, said):
    assert texts_of(audit_of(*(replace(SLIP, effect=effect) for effect in effects)))[-1] == said


def test_a_table_that_was_checked_in_part_gets_no_clean_bill():
    *lines, last = audit_lines(audit_of(unchecked=(Remark("column", "It is not understood.", (C4,)),)))
    assert "[column] C4: It is not understood." in [line.text for line in lines]
    assert (last.text.endswith("Some of the table was not checked."), last.tone) == (True, "caution")


@pytest.mark.parametrize(
    ("printed", "right", "shown"),
    [
        ("20.00", 100.0, "100.00"),
        ("20", 100.0, "100"),
        ("0.00", 0.00031623, "0.0003162"),
        ("1,258900", 1.2589254, "1.258925"),
        ("3", -12345.6, "-12346"),
        ("1", 0.0, "0"),
        ("1", 2.5e-9, "2.5e-09"),
        ("Pass", "Fail", "Fail"),
    ],
)
def test_the_right_figure_is_no_coarser_than_the_printed_one(printed, right, shown):
    assert phrases.right_figure(replace(SLIP, printed=printed, right=right)) == shown


def test_like_slips_are_folded_and_an_unlike_one_is_not():
    alike = [replace(SLIP, address=Address(0, row, 2), effect="understated") for row in range(10, 110)]
    texts = texts_of(audit_of(SLIP, *alike))
    assert [text.split()[0] for text in texts if "should be" in text] == ["C3", "C10"]
    assert f"Likewise in {', '.join(f'C{row}' for row in range(11, 23))} and 87 more." in texts


def test_slips_that_are_not_shown_are_counted():
    texts = texts_of(audit_of(*(replace(SLIP, heading=str(number)) for number in range(30))))
    assert "... and 5 more slips; --json and -o have them all." in texts


def test_a_cell_is_named_with_its_sheet_if_there_are_several():
    assert texts_of(audit_of(SLIP, sheets=("MPE", "SAR")))[2].startswith("MPE!C3 ")


def test_no_control_character_reaches_the_terminal(capsys):
    console.show(audit_lines(awkward_audit(AWKWARD[-1] + "\r\nNO SLIP")))
    printed = capsys.readouterr().out
    assert printed.replace("\n", "").isprintable()
    assert "\nNO SLIP" not in printed


def test_a_cell_is_marked_by_its_gravest_note():
    marks = marks_of(audit_of(SLIP, remarks=(Remark("habit", "No tune-up.", (C3,)),)))
    assert {address.cell: mark.status for address, mark in marks.items()} == {"C3": "verdict", "C4": "follows"}
    assert [note.number for note in marks[C3].notes] == [1, 2]


def test_the_page_marks_a_slip_in_words_and_links_it_to_its_note():
    write_report(audit_of(SLIP), "copy.HTML")
    page = Page("copy.HTML")
    assert {"20.00", "!!", "should be 100.00", SLIP.working, SLIP.cause} <= set(page.texts)
    links = {attributes["href"] for tag, attributes in page.tags if tag == "a"}
    assert len(links) == 2
    assert links == {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}


def test_the_workbook_keeps_each_cell_at_its_address():
    write_report(audit_of(SLIP, sheets=("audit", "SAR")), "copy.xlsx")
    book = openpyxl.load_workbook("copy.xlsx")
    assert book.sheetnames == ["Audit 2", "audit", "SAR"]
    cell = book["audit"]["C3"]
    assert (cell.value, cell.number_format, cell.font.bold) == ("20.00", '@" !!"', True)
    assert "Should be 100.00" in cell.comment.text
    assert book["SAR"]["C3"].comment is None
    *_, note = book["Audit 2"].rows
    assert [each.value for each in note[2:]] == ["audit!C3", SLIP.heading, "20.00", "100.00", SLIP.working, SLIP.cause]
    assert note[2].hyperlink.location == "'audit'!C3"


@pytest.mark.parametrize("text", AWKWARD)
def test_the_users_text_stays_text(text):
    for name in ("copy.html", "copy.xlsx"):
        write_report(awkward_audit(text), name)
    page, book = Page("copy.html"), openpyxl.load_workbook("copy.xlsx")
    assert "script" not in dict(page.tags)
    cells = [cell for sheet in book for row in sheet.rows for cell in row if isinstance(cell.value, str)]
    assert {cell.data_type for cell in cells} == {"s"}
    kept = text if text.isprintable() else "a [2J   b"
    assert kept in page.texts
    assert book.worksheets[1]["A3"].value == kept


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_the_table_is_never_written_over(link):
    Path("lab.xlsx").write_text("the table")
    try:
        link and link("lab.xlsx", "link.xlsx")
    except OSError:
        pytest.skip("links cannot be made here")
    with pytest.raises(InputError, match="this is the table that is audited"):
        write_report(audit_of(SLIP), "link.xlsx" if link else Path("lab.xlsx").absolute())
    assert Path("lab.xlsx").read_text() == "the table"


def test_a_copy_that_cannot_be_written_says_why():
    Path("folder.html").mkdir()
    Path("file").touch()
    with pytest.raises(InputError, match=r"copy\.pdf: .* as \.html or \.xlsx"):
        write_report(audit_of(), "copy.pdf")
    with pytest.raises(InputError, match="this is a folder"):
        write_report(audit_of(), "folder.html")
    with pytest.raises(InputError, match="takes no lab"):
        write_report(audit_of(), "copy.html", lab="Example Lab")
    with pytest.raises(StationError, match="cannot be written"):
        write_report(audit_of(), "file/copy.html")
