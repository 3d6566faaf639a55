"""The Assess view in a browser."""

from pathlib import Path

from playwright.sync_api import expect

import rfmeas
from support.web import tab_to

# The FCC's SAR-based threshold at 2450 MHz is 2.7 mW at 5 mm and 38 mW at 20 mm.
TABLE = "Source,Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm)\nBLE,2450,10,0,20\n"


def test_a_table_is_opened_changed_and_saved_by_keyboard_alone(open_page):
    Path("powers.csv").write_text(TABLE)
    page = open_page("/assess", ".")
    verdict = page.locator("#answer strong")
    tab_to(page, page.get_by_role("button", name="powers.csv"))
    page.keyboard.press("Enter")
    expect(verdict).to_have_text("✓ PASS")
    tab_to(page, page.get_by_label("C2", exact=True))
    page.keyboard.type("20")
    expect(verdict).to_be_hidden()
    page.keyboard.press("Escape")
    expect(verdict).to_be_visible()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("ten\n")
    expect(page.locator("#remarks-0-2")).to_contain_text('"ten"')
    page.keyboard.press("ArrowUp")
    page.keyboard.type("20\n")
    expect(verdict).to_have_text("✗ NOT PASSED")
    expect(page.locator("#results svg")).to_be_visible()
    tab_to(page, page.get_by_role("link", name="Device file"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as("saved.toml")
    assert not rfmeas.evaluate("saved.toml").passed


def test_a_tab_never_shows_its_own_figure_beside_the_verdict_of_another(open_page):
    page = open_page("/assess", ".")
    page.get_by_label("Choose a file").set_input_files({"name": "a.csv", "mimeType": "", "buffer": TABLE.encode()})
    distance = page.locator("#option-distance")
    distance.fill("5 mm")
    distance.press("Enter")
    expect(page.locator("#answer strong")).to_have_text("✗ NOT PASSED")
    other = page.context.new_page()
    other.goto(page.url)
    other.locator("#option-distance").fill("30 mm")
    other.keyboard.press("Enter")
    expect(page.locator("#answer strong")).to_have_text("✓ PASS")
    expect(distance).to_be_focused()
    expect(distance).to_have_value("30 mm")
    distance.fill("5 mm")
    distance.press("Enter")
    expect(other.locator("#answer strong")).to_have_text("✗ NOT PASSED")
