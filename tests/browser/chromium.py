"""Drives headless Chromium over its DevTools pipe, with the standard library alone."""

import base64
import json
import os
import select
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from page import PATIENCE_SECONDS, Message, Page, find_program

KEY_CODES = {
    "Tab": 9,
    "Enter": 13,
    "Escape": 27,
    "ArrowLeft": 37,
    "ArrowRight": 39,
    "ArrowDown": 40,
}
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--hide-scrollbars",
    "--no-first-run",
    # A request is still reported to the test, but reaches nothing.
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


class ChromiumPage(Page):
    """One tab. `events` holds all that the browser has reported since `open`."""

    def __init__(self, commands: int, replies: int) -> None:
        self.events: list[Message] = []
        self._commands, self._replies = commands, replies
        self._unread = b""
        self._last_id = 0
        self._address: Message = {}
        target = self.call("Target.createTarget", url="about:blank")
        self._address = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def _receive(self) -> Message:
        while b"\0" not in self._unread:
            ready = select.select([self._replies], [], [], PATIENCE_SECONDS)[0]
            more = os.read(self._replies, 1 << 20) if ready else b""
            if not more:
                raise RuntimeError("Chromium does not answer")
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message: Message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: object) -> Message:
        self._last_id += 1
        command = {"id": self._last_id, "method": method, "params": params, **self._address}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._last_id:
            pass
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        result: Message = reply["result"]
        return result

    def reported(self, method: str) -> list[Message]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, file: Path, width: int, height: int) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.call("Page.navigate", url=file.resolve().as_uri())
        while not self.reported("Page.loadEventFired"):
            self._receive()

    def evaluate(self, expression: str) -> Any:
        options = {"returnByValue": True, "awaitPromise": True}
        reply = self.call("Runtime.evaluate", expression=expression, **options)
        if "exceptionDetails" in reply:
            raise RuntimeError(f"{expression}: {reply['result'].get('description')}")
        return reply["result"].get("value")

    def drag(self, start: list[float], end: list[float]) -> None:
        for kind, (x, y) in [("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)]:
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def type(self, text: str) -> None:
        self.call("Input.insertText", text=text)

    def press(self, key: str) -> None:
        which = {"key": key, "code": key, "windowsVirtualKeyCode": KEY_CODES[key]}
        self.call("Input.dispatchKeyEvent", type="keyDown", text="\r" * (key == "Enter"), **which)
        self.call("Input.dispatchKeyEvent", type="keyUp", **which)

    def picture(self) -> bytes:
        reply = self.call("Page.captureScreenshot", captureBeyondViewport=True)
        return base64.b64decode(reply["data"])

    def printed(self) -> bytes:
        reply = self.call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)
        return base64.b64decode(reply["data"])

    def messages(self) -> list[Message]:
        kinds = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]
        return [message for kind in kinds for message in self.reported(kind)]

    def requests(self) -> set[str]:
        return {sent["request"]["url"] for sent in self.reported("Network.requestWillBeSent")}


@contextmanager
def launch() -> Iterator[Page]:
    program = find_program("CHROMIUM", "chromium", "chromium-browser", "google-chrome")
    # Chromium will not start as root, which CI containers are, with its sandbox on.
    flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
    (their_commands, commands), (replies, their_replies) = os.pipe(), os.pipe()
    # It reads commands from descriptor 3 and answers on 4.
    redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        browser = subprocess.Popen(
            [*redirect, program, *flags, f"--user-data-dir={profile}"],
            stdin=their_commands,
            stdout=their_replies,
            stderr=subprocess.DEVNULL,
        )
        os.close(their_commands)
        os.close(their_replies)
        try:
            yield ChromiumPage(commands, replies)
        finally:
            browser.terminate()
            browser.wait()
            os.close(commands)
            os.close(replies)
