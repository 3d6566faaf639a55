"""The Runs view in a browser."""

from pathlib import Path

from playwright.sync_api import expect

from support.files import rig
from support.web import tab_to


def test_a_unit_of_the_example_lot_is_found_and_its_report_saved_by_keyboard_alone(open_page):
    page = open_page("/runs")
    expect(page.locator("#lot")).to_contain_text("11 of 12 runs passed")
    expect(page.locator("#lot svg")).to_have_count(2)
    tab_to(page, page.get_by_label("Serial number"))
    with page.expect_navigation():
        page.keyboard.type("bcn-0009\n")
    expect(page.locator("#list tbody tr")).to_have_count(1)
    tab_to(page, page.locator("#list").get_by_role("link", name="BCN-0009"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("SIMULATED: NOT PASSED")
    expect(page.locator("#verification")).to_contain_text("VERIFIED: all")
    tab_to(page, page.get_by_role("link", name="Report as recorded"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert "BCN-0009" in download.value.path().read_text(encoding="utf-8")


def test_a_new_run_appears_by_itself(open_page):
    page = open_page("/runs", ".")
    expect(page.locator("#list")).to_contain_text("No runs yet")
    rig(Path()).run(under="runs", serial="NEW-1")
    expect(page.locator("#lot")).to_contain_text("1 of 1 runs passed")
    expect(page.locator("#list")).to_contain_text("NEW-1")
