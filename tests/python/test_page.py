"""Open the town's report in headless Chromium, and use its map as a reader would.

Usage: python tests/python/test_page.py PATH_TO_BUSLANE
Chromium is looked for on PATH, or in the variable CHROMIUM.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

TOWN = Path(__file__).parents[2] / "data" / "town"
MARKUP = '<img src="x" onerror="alert(1)"> &amp;'
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
MIDDLE_OF_TOP_LANE = """view => {
    const path = [...view.querySelectorAll("g > path:first-child")].at(-1);
    const middle = path.getPointAtLength(path.getTotalLength() / 2);
    const {x, y} = middle.matrixTransform(path.getScreenCTM());
    return [x, y];
}"""
CUT_OFF = """() => [...document.querySelectorAll(".frame")].filter(frame =>
    frame.scrollHeight > frame.clientHeight + 1 || frame.scrollWidth > frame.clientWidth + 1
    || !frame.checkVisibility()).length"""


def write_report(buslane, scratch):
    """The town, with markup in every street's name."""
    town = shutil.copytree(TOWN, scratch / "town")
    for table in (town / "candidate.csv", town / "link.csv"):
        with table.open(newline="") as file:
            rows = list(csv.reader(file))
        for row in rows[1:]:
            row[1] += f" {MARKUP}"
        with table.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    sets = ["seeds=[1]", "stop.simulations=60"]
    run = [buslane, "run", town / "experiment.yaml", "--out", scratch / "out"]
    subprocess.run([*run, *(f"--set={value}" for value in sets)], check=True)
    report = [buslane, "report", scratch / "out", "--out", scratch / "report"]
    subprocess.run(report, check=True, stdout=subprocess.DEVNULL)
    with (scratch / "report" / "corridors.csv").open(newline="") as file:
        return (scratch / "report" / "index.html").as_uri(), next(csv.DictReader(file))


def opened(browser, address, faults, **options):
    page = browser.new_context(**options).new_page()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    page.goto(address)
    view = page.locator("svg.view").first
    view.scroll_into_view_if_needed()
    return page, view


def view_box(view):
    return [float(number) for number in view.get_attribute("viewBox").split()]


def shows_the_facts(page, lane):
    facts = page.locator(".facts").first
    expect(facts).to_be_visible()
    for fact in [
        f"{lane['corridor']}. {lane['street']}",
        f"From {lane['from_street']} to {lane['to_street']}",
        f"A bus saves {float(lane['bus_seconds_saved']):.0f} s",
    ]:
        expect(facts).to_contain_text(fact)
    assert MARKUP in lane["street"] and page.locator("img").count() == 0


def with_a_mouse(page, view, lane):
    whole = view_box(view)
    expect(page.locator(".facts").first).to_be_hidden()
    page.mouse.move(*view.evaluate(MIDDLE_OF_TOP_LANE))
    page.mouse.wheel(0, -200)
    expect(page.locator(".zoomed")).to_have_count(1)
    zoomed = view_box(view)
    assert zoomed[2] < 0.6 * whole[2]

    x, y = view.evaluate(MIDDLE_OF_TOP_LANE)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y + 20, steps=3)
    page.mouse.up()
    moved = view.evaluate(MIDDLE_OF_TOP_LANE)
    assert abs(moved[0] - x - 30) < 1 and abs(moved[1] - y - 20) < 1, (x, y, moved)

    page.mouse.move(0, 0)
    expect(page.locator(".facts").first).to_be_hidden()
    page.mouse.move(*moved)
    shows_the_facts(page, lane)
    page.get_by_role("button", name="Whole map").first.click()
    assert view_box(view) == whole


def with_a_finger(page, view, lane):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.touchscreen.tap(*view.evaluate(MIDDLE_OF_TOP_LANE))
    shows_the_facts(page, lane)
    width = view_box(view)[2]
    page.get_by_role("button", name="Zoom in").first.tap()
    assert view_box(view)[2] == width / 2


def on_paper_without_scripts(page, lane):
    assert page.locator("button").count() == 0
    expect(page.locator("svg.view g > title").first).to_be_attached()
    expect(page.locator("table").first).to_contain_text(lane["street"])
    assert page.evaluate(CUT_OFF) > 0, "on a screen, some table scrolls or is folded"
    page.emulate_media(media="print")
    assert page.evaluate(CUT_OFF) == 0


def main(buslane):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if chromium is None:
        sys.exit("Chromium is not on PATH: install it, or name it in the variable CHROMIUM")
    faults = []
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        address, lane = write_report(buslane, Path(scratch))
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        with_a_mouse(*opened(browser, address, faults), lane)
        phone = {"viewport": {"width": 380, "height": 800}, "has_touch": True}
        with_a_finger(*opened(browser, address, faults, **phone), lane)
        # The width of an A4 page within its margins.
        paper = {"viewport": {"width": 688, "height": 1000}, "java_script_enabled": False}
        on_paper_without_scripts(opened(browser, address, faults, **paper)[0], lane)
    assert not faults, faults
    print("the page zooms, pans, shows a lane's facts and prints whole")


if __name__ == "__main__":
    main(sys.argv[1])
