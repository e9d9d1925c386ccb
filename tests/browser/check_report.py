#!/usr/bin/env python3
"""Tests report.html in headless Chromium.

Given the catchment program, it makes a run on the bundled map with awkwardly named centers.
Given a run folder, it tests the report there.
"""

import argparse
import csv
import itertools
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from chromium import Page, launch

Center = dict[str, str]

DESKTOP, PHONE = (1280, 1000), (375, 740)
MOST_CLICKS = 12
FIELDS = ["capacity", "load", "overload", "utilization", "mean_cost", "p90_cost", "max_cost"]
CENTERS = [
    ("id", "name", "lon", "lat", "capacity"),
    ("001", "</script><b>x", -1.2930, 50.7005, 900),
    ("002", "Школа №5", -1.1620, 50.7280, 1500),
    ("003", '=SUM(A1) & "<!--"', -1.1760, 50.6350, 1100),
    ("004", "<img src=x>", -1.5200, 50.6830, 700),
]

# A point of the window at which a click lands on the zone, if there is one.
POINT_IN_ZONE = """(zone => {
    if (!zone) return null;
    const box = zone.getBoundingClientRect();
    for (let step = 1; step < 400; step++) {
        const x = Math.round(box.x + box.width * (step * 0.7549 % 1));
        const y = Math.round(box.y + box.height * (step * 0.5698 % 1));
        if (document.elementFromPoint(x, y) === zone) return [x, y];
    }
    return null;
})(document.querySelector('#zones .shown [data-center="INDEX"]'))"""
PANEL = """Object.fromEntries([...document.querySelectorAll("#panel:not([hidden]) dd")]
    .map(figure => [figure.dataset.field, figure.innerText]))"""

faults: list[str] = []


def expect(holds: bool, what: str) -> None:
    print("ok  " if holds else "FAIL", what)
    if not holds:
        faults.append(what)


def make_run(program: Path, scratch: Path) -> Path:
    with (scratch / "centers.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(CENTERS)
    osm = Path(__file__).resolve().parents[2] / "data" / "isle-of-wight.osm.pbf"
    options = ["--centers", "centers.csv", "--population", "4000", "--out", "run"]
    command = [str(program.resolve()), "zones", str(osm), *options]
    subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    return scratch / "run"


def read_table(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


def label(center: Center) -> str:
    """The name or id, without the apostrophe that keeps a formula from running."""
    return re.sub(r"^'(?='*\s*[-=+@])", "", center["name"] or center["center_id"])


def rounds_to(exact: str, shown: str | None) -> bool:
    if not exact or shown is None:
        return not exact and shown is None
    digits = re.split(r"[\s%]", shown)[0].replace(",", "")
    value = float(exact) * (100 if shown.endswith("%") else 1)
    return abs(value - float(digits)) <= 0.5001 * 10.0 ** -len(digits.partition(".")[2])


def click_zone(page: Page, index: int) -> bool:
    """Clicks the zone of a center, unless it has none or that is hidden at this scale."""
    point = page.evaluate(POINT_IN_ZONE.replace("INDEX", str(index)))
    if point is not None:
        page.drag(point, point)
    return point is not None


def check_zones(page: Page, centers: list[Center]) -> None:
    page.evaluate("document.getElementById('map-section').scrollIntoView()")
    clicked: Center = {}
    hits = (center for index, center in enumerate(centers) if click_zone(page, index))
    for clicked in itertools.islice(hits, MOST_CLICKS):
        shown = page.evaluate(PANEL)
        name = page.evaluate("document.getElementById('panel-name').textContent")
        agrees = all(rounds_to(clicked[field], shown.get(field)) for field in FIELDS)
        expect(agrees and name == label(clicked), f"a click shows the figures of {label(clicked)}")
    expect(bool(clicked), "there are zones to click")

    page.click("#switch button")
    load = page.evaluate(PANEL).get("load")
    expect(rounds_to(clicked.get("nearest_load", ""), load), "the switch shows the nearest plan")
    views = "[...document.querySelectorAll('#zones > g')].map(g => getComputedStyle(g).display)"
    first, *others = (display != "none" for display in page.evaluate(views))
    expect(first and not any(others), "only that plan's zones are drawn")
    page.click("#switch button:last-child")


def check_pan_and_zoom(page: Page) -> None:
    def box() -> list[float]:
        text: str = page.evaluate("document.getElementById('map').getAttribute('viewBox')")
        return [float(number) for number in text.split()]

    whole = box()
    page.click("#zoom-in")
    near = box()
    expect(abs(near[2] / whole[2] - 0.5) < 0.01, "the map zooms")
    page.click("#close")
    page.drag([500, 400], [440, 400])
    expect(box()[0] > near[0] and box()[2] == near[2], "the map pans")
    page.click("#zoom-all")
    expect(box() == whole, "the map returns to the whole")


def check_table(page: Page, centers: list[Center]) -> None:
    def names() -> list[str]:
        cells = "[...document.querySelectorAll('#center-table tbody th')]"
        found: list[str] = page.evaluate(cells + ".map(cell => cell.textContent)")
        return found

    expect(sorted(names()) == sorted(map(label, centers)), "every name appears as text")
    stray = page.evaluate("document.querySelectorAll('img, th b b, #center-table b').length")
    expect(stray == 0, "no name became markup")
    loads = sorted(float(center["load"]) for center in centers)
    rows = "[...document.querySelectorAll('#center-table tbody tr')].map(r => +r.dataset.center)"
    for direction, expected in [("down", loads[::-1]), ("up", loads)]:
        page.click("#center-table thead th:nth-child(3) button")
        shown = [float(centers[index]["load"]) for index in page.evaluate(rows)]
        expect(shown == expected, f"the table sorts {direction} by load")


def check_search(page: Page, run: Path, centers: list[Center]) -> None:
    def search(text: str) -> str:
        page.evaluate("document.getElementById('search').select()")
        page.call("Input.insertText", text=text)
        page.click("#matches button")
        name: str = page.evaluate("document.getElementById('panel-name').textContent")
        return name

    rows = [row for row in read_table(run / "streets.csv") if row["street"] and row["center_id"]]
    uses = Counter(row["street"] for row in rows)
    own = [row for row in rows if uses[row["street"]] == 1]
    street = max(own, key=lambda row: float(row["people"]))
    found = search(street["street"].upper())
    expect(found.startswith(street["street"]), f"the search finds {street['street']}")
    center = next(center for center in centers if center["center_id"] == street["center_id"])
    named = page.evaluate("document.querySelector('#panel dd').textContent")
    expect(named == label(center), "the street is shown with its center")
    is_marked = """(([mark, map]) => mark.width + mark.height > 20 && mark.left > map.left
        && mark.right < map.right && mark.top > map.top && mark.bottom < map.bottom
    )(["found", "map"].map(id => document.getElementById(id).getBoundingClientRect()))"""
    expect(page.evaluate(is_marked), "the map goes to the street")
    expect(search(label(center)) == label(center), "the search finds a center")
    page.click("#close")
    page.click("#zoom-all")


def check_labels(page: Page) -> None:
    boxes = page.evaluate("""[...document.querySelectorAll("#labels > g:not(.street)")]
        .map(name => name.getBoundingClientRect())
        .map(it => [it.left, it.top, it.right, it.bottom])""")
    touching = [
        (one, other)
        for one, other in itertools.combinations(boxes, 2)
        if all(
            min(one[2 + axis], other[2 + axis]) - max(one[axis], other[axis]) > 2 for axis in (0, 1)
        )
    ]
    expect(bool(boxes) and not touching, f"none of {len(boxes)} names covers another")


def check_pages(page: Page, centers: list[Center]) -> None:
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    pages = page.evaluate("""[...document.querySelectorAll("#pages article")].map(page => [
        page.querySelector("h2").textContent,
        page.querySelectorAll(".zones .own").length,
        page.querySelectorAll(".street-list div").length > 0])""")
    wanted = [[label(center), 1, True] for center in centers if float(center["load"]) > 0]
    expect(sorted(pages) == sorted(wanted), "each center has a page with its zone and its streets")
    page.evaluate("dispatchEvent(new Event('afterprint'))")


def check_quiet(page: Page, report: Path) -> None:
    kinds = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]
    messages = [message for kind in kinds for message in page.reported(kind)]
    expect(not messages, f"the console is silent {json.dumps(messages) if messages else ''}")
    urls = {sent["request"]["url"] for sent in page.reported("Network.requestWillBeSent")}
    expect(urls - {"data:,"} == {report.resolve().as_uri()}, "the page requests nothing")


def check(run: Path, pictures: Path | None) -> None:
    centers = read_table(run / "centers.csv")
    report = run / "report.html"
    with launch() as page:
        page.open(report, *DESKTOP)
        check_zones(page, centers)
        if pictures:
            pictures.mkdir(parents=True, exist_ok=True)
            page.save(pictures / "desktop.png")
            page.save(pictures / "print.pdf")
        check_pan_and_zoom(page)
        check_labels(page)
        check_search(page, run, centers)
        check_pages(page, centers)
        check_table(page, centers)
        check_quiet(page, report)

        page.open(report, *PHONE)
        width = page.evaluate("document.documentElement.scrollWidth")
        expect(width <= PHONE[0], "the page fits a phone")
        check_labels(page)
        check_search(page, run, centers)
        check_quiet(page, report)
        if pictures:
            page.save(pictures / "phone.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", type=Path, help="the catchment program, or a run folder")
    parser.add_argument("--pictures", type=Path, help="a folder for screenshots and a PDF")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run = args.subject if args.subject.is_dir() else make_run(args.subject, Path(scratch))
        check(run, args.pictures)
    sys.exit(f"failed: {'; '.join(faults)}" if faults else 0)


if __name__ == "__main__":
    main()
