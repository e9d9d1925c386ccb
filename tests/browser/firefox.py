"""Drives headless Firefox over WebDriver BiDi."""

import base64
import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import websocket
from page import PATIENCE_SECONDS, Message, Page, find_program

KEYS = {
    "Tab": "\ue004",
    "Enter": "\ue007",
    "Escape": "\ue00c",
    "ArrowLeft": "\ue012",
    "ArrowRight": "\ue014",
    "ArrowDown": "\ue015",
}
# A request is still reported to the test, but no name is looked up.
PREFERENCES = {"network.dns.disabled": True, "network.proxy.type": 0}


class FirefoxPage(Page):
    def __init__(self, socket: websocket.WebSocket) -> None:
        self._socket = socket
        self._events: list[Message] = []
        self._last_id = 0
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded", "network.beforeRequestSent"])
        self._tab = self._call("browsingContext.create", type="tab")["context"]

    def _call(self, method: str, **params: object) -> Message:
        self._last_id += 1
        self._socket.send(json.dumps({"id": self._last_id, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv())).get("id") != self._last_id:
            self._events.append(reply)
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['message']}")
        result: Message = reply["result"]
        return result

    def _in_tab(self, method: str, **params: object) -> Message:
        return self._call(method, context=self._tab, **params)

    def _act(self, kind: str, actions: list[Message]) -> None:
        source = {"type": kind, "id": kind, "actions": actions}
        self._in_tab("input.performActions", actions=[source])

    def _reported(self, method: str) -> list[Message]:
        return [event["params"] for event in self._events if event["method"] == method]

    def open(self, file: Path, width: int, height: int) -> None:
        self._in_tab("browsingContext.setViewport", viewport={"width": width, "height": height})
        self._events.clear()
        self._in_tab("browsingContext.navigate", url=file.resolve().as_uri(), wait="complete")

    def evaluate(self, expression: str) -> Any:
        as_json = "value => JSON.stringify(value ?? null)"
        reply = self._call(
            "script.evaluate",
            expression=f"Promise.resolve({expression}).then({as_json})",
            target={"context": self._tab},
            awaitPromise=True,
        )
        if "exceptionDetails" in reply:
            raise RuntimeError(f"{expression[:200]}: {reply['exceptionDetails']['text']}")
        return json.loads(reply["result"]["value"])

    def drag(self, start: list[float], end: list[float]) -> None:
        actions: list[Message] = []
        for (x, y), kind in [(start, "pointerDown"), (end, "pointerUp")]:
            actions.append({"type": "pointerMove", "x": round(x), "y": round(y)})
            actions.append({"type": kind, "button": 0})
        self._act("pointer", actions)

    def type(self, text: str) -> None:
        self._act(
            "key", [{"type": it, "value": key} for key in text for it in ("keyDown", "keyUp")]
        )

    def press(self, key: str) -> None:
        self.type(KEYS[key])

    def picture(self) -> bytes:
        reply = self._in_tab("browsingContext.captureScreenshot", origin="document")
        return base64.b64decode(reply["data"])

    def printed(self) -> bytes:
        reply = self._in_tab("browsingContext.print", page={"width": 21.0, "height": 29.7})
        return base64.b64decode(reply["data"])

    def messages(self) -> list[Message]:
        return self._reported("log.entryAdded")

    def requests(self) -> set[str]:
        sent = self._reported("network.beforeRequestSent")
        return {it["request"]["url"] for it in sent if it["context"] == self._tab}


@contextmanager
def launch() -> Iterator[Page]:
    program = find_program("FIREFOX", "firefox-esr", "firefox")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        lines = (f'user_pref("{key}", {json.dumps(it)});' for key, it in PREFERENCES.items())
        Path(profile, "user.js").write_text("\n".join(lines))
        command = [program, "--headless", "--profile", profile, "--remote-debugging-port=0"]
        quiet = subprocess.DEVNULL
        browser = subprocess.Popen(command, stdout=quiet, stderr=subprocess.PIPE, text=True)
        try:
            said = (re.search(r"listening on (ws://\S+)", line) for line in browser.stderr or [])
            address = next(filter(None, said))[1]
            socket = websocket.create_connection(
                f"{address}/session", timeout=PATIENCE_SECONDS, suppress_origin=True
            )
            with closing(socket):
                yield FirefoxPage(socket)
        finally:
            browser.terminate()
            browser.wait()
