"""A user's hands and eyes. Clicks and keys go through the X server, by xdotool."""

from __future__ import annotations

import os
import subprocess
import sys
import time
import traceback
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QPoint, QTimer
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QWidget
from qgis.utils import iface

Found = TypeVar("Found")
# Exceptions that QGIS would only show in a bar.
faults: list[str] = []


def prepare() -> None:
    sys.excepthook = lambda *fault: faults.append("".join(traceback.format_exception(*fault)))
    iface.mainWindow().setGeometry(0, 0, 1500, 1000)
    iface.newProject()


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_for(find: Callable[[], Found | None], seconds: float = 60) -> Found:
    end = time.monotonic() + seconds
    while not (found := find()):
        assert not faults, faults.pop()
        if time.monotonic() > end:
            screenshot("timeout")
            raise TimeoutError
        pause(0.01)
    return found


def xdotool(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True)
    pause(0.15)


def click_at(pixel: QPoint, button: int = 1) -> None:
    xdotool("mousemove", pixel.x(), pixel.y())
    xdotool("click", button)


def drag(start: QPoint, *way: QPoint) -> None:
    xdotool("mousemove", start.x(), start.y(), "mousedown", 1)
    for pixel in ((start + way[0]) / 2, *way):
        xdotool("mousemove", pixel.x(), pixel.y())
    xdotool("mouseup", 1)


def click(widget: QWidget) -> None:
    wait_for(lambda: widget.isVisible() and widget.isEnabled(), 30)
    middle = widget.rect().center()
    click_at(widget.mapToGlobal(QPoint(min(middle.x(), 30), middle.y())))


def press(text: str, within: QWidget) -> None:
    buttons = within.findChildren(QAbstractButton)
    click(next(it for it in buttons if it.text().replace("&", "") == text and it.isVisible()))


def write(widget: QWidget, text: str) -> None:
    """Replaces what a field holds."""
    # With no window manager, nothing else gives a window the keyboard.
    widget.window().activateWindow()
    click(widget)
    xdotool("key", "ctrl+a")
    xdotool("type", "--delay", 5, text)
    wait_for(lambda: widget.text() == text, 30)


def window(title: str) -> Any:
    def find() -> Any:
        shown = (it for it in QApplication.topLevelWidgets() if it.isVisible())
        return next((it for it in shown if title.lower() in it.windowTitle().lower()), None)

    found = wait_for(find, 60)
    pause(0.3)
    return found


def on_screen(lon: float, lat: float) -> QPoint:
    canvas, lon_lat = iface.mapCanvas(), QgsCoordinateReferenceSystem("EPSG:4326")
    to_map = QgsCoordinateTransform(
        lon_lat, canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    pixel = canvas.getCoordinateTransform().transform(to_map.transform(QgsPointXY(lon, lat)))
    return canvas.viewport().mapToGlobal(QPoint(round(pixel.x()), round(pixel.y())))


def screenshot(name: str) -> None:
    if folder := os.environ.get("SCREENSHOTS"):
        pause(0.5)
        while iface.mapCanvas().isDrawing():
            pause(0.1)
        QApplication.primaryScreen().grabWindow(0).save(str(Path(folder, f"{name}.png")))


class Checks(unittest.TestCase):
    def tearDown(self) -> None:
        for it in QApplication.topLevelWidgets():
            if it is not iface.mainWindow() and it.isVisible():
                it.close()
        for layer in iface.editableLayers():
            layer.rollBack()
        iface.newProject()
        seen = list(faults)
        faults.clear()
        self.assertEqual(seen, [])
