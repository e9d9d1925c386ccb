"""A browser's tab, as the checks use it, and the record of what they find."""

import json
import os
import shutil
import sys
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

Message = dict[str, Any]

PATIENCE_SECONDS = 120
DESKTOP = (1280, 1000)
PHONE = (320, 568)

faults: list[str] = []


def expect(holds: bool, what: str) -> None:
    print("ok  " if holds else "FAIL", what, flush=True)
    if not holds:
        faults.append(what)


def find_program(variable: str, *names: str) -> str:
    found = next(filter(None, map(shutil.which, [os.environ.get(variable, ""), *names])), None)
    return found or sys.exit(f"no {names[0]} found; install it, or set {variable} to its path")


class Page(ABC):
    @abstractmethod
    def open(self, file: Path, width: int, height: int) -> None: ...

    @abstractmethod
    def evaluate(self, expression: str) -> Any:
        """Its value as JSON has it. A promise is awaited."""

    @abstractmethod
    def drag(self, start: list[float], end: list[float]) -> None:
        """Presses the mouse at `start` and lets go at `end`, which is a click if they are equal."""

    @abstractmethod
    def type(self, text: str) -> None: ...

    @abstractmethod
    def press(self, key: str) -> None:
        """`key` is Tab, Enter, Escape or the name of an arrow, such as ArrowDown."""

    @abstractmethod
    def picture(self) -> bytes:
        """The whole page, as PNG."""

    @abstractmethod
    def printed(self) -> bytes:
        """The page on A4, as PDF."""

    @abstractmethod
    def messages(self) -> list[Message]:
        """What the console has shown since `open`."""

    @abstractmethod
    def requests(self) -> set[str]:
        """The addresses that were asked for since `open`."""

    def click(self, selector: str) -> None:
        middle = self.evaluate(f"""(() => {{
            const element = document.querySelector({json.dumps(selector)});
            element.scrollIntoView({{ block: "nearest", inline: "nearest" }});
            const box = element.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }})()""")
        self.drag(middle, middle)

    def text(self, selector: str) -> str:
        found: str = self.evaluate(f"document.querySelector({json.dumps(selector)}).innerText")
        return found

    def texts(self, selector: str) -> list[str]:
        elements = f"[...document.querySelectorAll({json.dumps(selector)})]"
        found: list[str] = self.evaluate(f"{elements}.map(it => it.textContent)")
        return found
