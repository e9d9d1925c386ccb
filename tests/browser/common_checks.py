"""What every page must do."""

import io
import json
from pathlib import Path

import pypdf
from page import PHONE, Page, expect

# .ci/run installs it.
AXE = Path(__file__).resolve().parents[2] / "target/ci-npm/node_modules/axe-core/axe.min.js"


def search(page: Page, text: str) -> str:
    """Takes the first match by keyboard, and gives the heading of the answer."""
    page.evaluate("(field => (field.focus(), field.select()))(document.getElementById('search'))")
    page.type(text)
    page.press("Enter")
    return page.texts("#panel-name")[0]


def is_on_screen(page: Page, selector: str) -> bool:
    box = f"document.querySelector({json.dumps(selector)}).getBoundingClientRect()"
    test = "box => box.height > 0 && box.top >= 0 && box.bottom <= innerHeight"
    return bool(page.evaluate(f"({test})({box})"))


def printed_pages(page: Page) -> list[str]:
    sheets = pypdf.PdfReader(io.BytesIO(page.printed())).pages
    return [" ".join(sheet.extract_text().split()) for sheet in sheets]


def check_fit(page: Page) -> None:
    width = page.evaluate("document.documentElement.scrollWidth")
    expect(width <= PHONE[0], f"the page is {width} pixels wide on a phone of {PHONE[0]}")


def check_access(page: Page) -> None:
    page.evaluate(f"(() => {{ {AXE.read_text(encoding='utf-8')}\n}}).call(window)")
    brief = "it => [it.id, it.nodes[0].html.slice(0, 100)]"
    found = page.evaluate(f"axe.run().then(result => result.violations.map({brief}))")
    expect(not found, f"axe finds no fault {found or ''}")


def check_quiet(page: Page, folder: Path) -> None:
    messages = page.messages()
    expect(not messages, f"the console is silent {json.dumps(messages) if messages else ''}")
    own = ("data:", f"{folder.resolve().as_uri()}/")
    others = [url for url in page.requests() if not url.startswith(own)]
    expect(not others, f"the page requests nothing from outside {others or ''}")
