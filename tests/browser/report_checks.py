"""Checks of report.html."""

import csv
import itertools
import re
from collections import Counter
from pathlib import Path

from common_checks import check_access, check_fit, check_quiet, is_on_screen, printed_pages, search
from page import DESKTOP, PHONE, Page, expect

Center = dict[str, str]

MOST_CLICKS = 12
FIELDS = ["capacity", "load", "overload", "utilization", "mean_cost", "p90_cost", "max_cost"]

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
    rows = [row for row in read_table(run / "streets.csv") if row["street"] and row["center_id"]]
    uses = Counter(row["street"] for row in rows)
    own = [row for row in rows if uses[row["street"]] == 1]
    street = max(own, key=lambda row: float(row["people"]))
    found = search(page, street["street"].upper())
    expect(found.startswith(street["street"]), f"the search finds {street['street']}")
    center = next(center for center in centers if center["center_id"] == street["center_id"])
    named = page.evaluate("document.querySelector('#panel dd').textContent")
    expect(named == label(center), "the street is shown with its center")
    expect(is_on_screen(page, "#panel dd"), "the answer is on the screen")
    page.click("#switch button")
    expect(page.text("#panel-name") == found, "the street stays when the plan is switched")
    page.click("#switch button:last-child")
    is_marked = """(([mark, map]) => mark.width + mark.height > 20 && mark.left > map.left
        && mark.right < map.right && mark.top > map.top && mark.bottom < map.bottom
    )(["found", "map"].map(id => document.getElementById(id).getBoundingClientRect()))"""
    expect(page.evaluate(is_marked), "the map goes to the street")
    expect(search(page, label(center)) == label(center), "the search finds a center")
    page.click("#close")
    page.click("#zoom-all")


def check_labels(page: Page) -> None:
    boxes = page.evaluate("""[...document.querySelectorAll("#labels > g:not(.street)")]
        .map(name => [name.getBBox(), name.getScreenCTM()])
        .map(([box, it]) => [it.e + box.x, it.f + box.y, box.width, box.height])
        .map(([left, top, width, height]) => [left, top, left + width, top + height])""")
    touching = [
        (one, other)
        for one, other in itertools.combinations(boxes, 2)
        if all(
            min(one[2 + axis], other[2 + axis]) - max(one[axis], other[axis]) > 2 for axis in (0, 1)
        )
    ]
    expect(bool(boxes) and not touching, f"none of {len(boxes)} names covers another")


def check_printing(page: Page, centers: list[Center]) -> None:
    sheets = printed_pages(page)
    for center in centers:
        own = [it for it in sheets if f"{float(center['capacity']):,.0f} ·" in it]
        name = label(center).replace(" ", "")
        is_named = len(own) > 1 and all(name in it.replace(" ", "") for it in own)
        expect(is_named, f"each of {len(own)} sheets of {label(center)} has its name")
        expect(bool(own and re.search(r"\b\d+ k?m\b", own[0])), "its map has a scale")
    expect(any("Longest" in it and "How" in it for it in sheets), "the table's heading prints")
    page.click("#switch button")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    plan = page.evaluate("document.querySelector('#switch button').textContent")
    expect(plan in page.texts("#pages .aside")[0], "the plan that is shown is printed")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.click("#switch button:last-child")


def check(page: Page, run: Path) -> None:
    centers = read_table(run / "centers.csv")
    report = run / "report.html"
    page.open(report, *DESKTOP)
    check_zones(page, centers)
    check_pan_and_zoom(page)
    check_labels(page)
    check_search(page, run, centers)
    check_printing(page, centers)
    check_table(page, centers)
    check_quiet(page, run)

    page.open(report, *PHONE)
    check_fit(page)
    check_labels(page)
    check_search(page, run, centers)
    check_access(page)
    check_quiet(page, run)
