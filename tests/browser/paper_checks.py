"""Checks of a comparison, and of the pages for the public."""

from pathlib import Path

from common_checks import (
    check_access,
    check_fit,
    check_quiet,
    is_on_screen,
    printed_pages,
    search,
)
from page import DESKTOP, PHONE, Page, expect

SIGHTS = "[...document.querySelectorAll('#stage .map')].map(map => map.getAttribute('viewBox'))"


def check_comparison(page: Page, folder: Path, names: list[str]) -> None:
    page.open(folder / "report.html", *DESKTOP)
    expect(page.texts(".pane-name") == names, "each plan has a map")
    whole = page.evaluate(SIGHTS)
    page.click("#zoom-in")
    near = page.evaluate(SIGHTS)
    expect(len(set(near)) == 1 and near != whole, "the maps move together")
    search(page, "pelham rd cowes")
    expect(page.texts("#panel dt")[0].startswith(names[0]), "a street has an answer for each plan")
    table, *options = printed_pages(page)
    expect(all(name in table for name in names) and "Longest" in table, "the table fills one page")
    is_each = len(options) == len(names) and all(map(str.startswith, options, names))
    expect(is_each, f"each plan prints on a page of its own, in {len(options)} pages")
    expect(all("OpenStreetMap" in option for option in options), "each of those has a map")
    check_access(page)
    check_quiet(page, folder)
    page.open(folder / "report.html", *PHONE)
    check_fit(page)


def check_keyboard(page: Page, names: list[str]) -> None:
    def focus() -> str:
        return str(page.evaluate("document.activeElement.id"))

    def tab_to(id: str) -> None:
        for _ in range(12):
            if focus() != id:
                page.press("Tab")

    tab_to("search")
    page.type("high street")
    page.press("ArrowDown")
    page.press("ArrowDown")
    locality = page.evaluate("document.activeElement.querySelector('small').textContent")
    page.press("Enter")
    expect(page.text("#panel-name") == f"High Street, {locality}", "the keys choose a match")
    expect(focus() == "panel", "the answer has the focus")
    tab_to("map")
    before = page.evaluate(SIGHTS)
    page.press("ArrowLeft")
    page.press("Enter")
    expect(page.evaluate(SIGHTS) != before, "the keys move the map")
    expect(page.texts("#panel dt") == names, "Enter answers for the middle of the map")


def check_public(page: Page, folder: Path, names: list[str]) -> None:
    page.open(folder / "index.html", *DESKTOP)
    check_keyboard(page, names)
    check_access(page)

    page.open(folder / "index.html", *PHONE)
    check_fit(page)
    for typed, street in [
        ("pelham rd", "Pelham Road"),
        ("saint boniface road", "Boniface Road"),
        ("marlborough road ryde", "Marlborough Road"),
        ("Pelham Road, East Cowes, PO32 6AA", "Pelham Road"),
    ]:
        expect(street in search(page, typed), f"the search finds {typed}")
        expect(is_on_screen(page, "#panel dd:last-child"), "all answers are on the screen")
    page.click("#close")
    page.click("#map")
    expect(page.texts("#panel dt") == names, "a tap has an answer for each plan")
    check_access(page)
    check_quiet(page, folder)

    name = page.texts(".sheets a")[0]
    sheet = page.evaluate("document.querySelector('.sheets a').getAttribute('href')")
    page.open(folder / sheet, *DESKTOP)
    sheets = printed_pages(page)
    expect(all(name in it for it in sheets) and "OpenStreetMap" in sheets[0], "a zone's map prints")
    check_access(page)
    check_quiet(page, folder)
