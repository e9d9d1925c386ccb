"""Work for the engine, done in order on another thread, so that QGIS never waits for it."""

from __future__ import annotations

import threading
import traceback
from collections import deque
from collections.abc import Callable
from typing import Any

from qgis.core import QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from .. import words
from ..engine import cz

Report = Callable[[str, float], None]
Work = Callable[[Report], Any]


class Worker(QObject):
    """Each piece of work starts when the last one's result has been taken on the main thread."""

    busy_changed = pyqtSignal()
    progressed = pyqtSignal(str, float)
    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._queue: deque[tuple[Work, Callable[[Any], None]]] = deque()
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._ended.connect(self._take, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def submit(self, work: Work, then: Callable[[Any], None]) -> None:
        self._queue.append((work, then))
        if not self.is_busy:
            self._start_next()

    def cancel(self) -> None:
        """Stops the present work, and drops what waits."""
        self._queue.clear()
        self._stop.set()

    def wait(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _start_next(self) -> None:
        self._thread = None
        if self._queue:
            self._stop.clear()
            self._thread = threading.Thread(target=self._do, args=self._queue.popleft())
            self._thread.start()
        self.busy_changed.emit()

    def _report(self, doing: str, share: float) -> None:
        if self._stop.is_set():
            raise cz.Cancelled
        self.progressed.emit(doing, share)

    def _do(self, work: Work, then: Callable[[Any], None]) -> None:
        try:
            self._ended.emit(then, work(self._report))
        except cz.Error as error:
            self._ended.emit(None, words.worded(error.notice, "what_if"))
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), words.NAME)
            self._ended.emit(
                None, f"The plugin has a fault of its own ({error}). The log has more."
            )

    def _take(self, then: Callable[[Any], None] | None, result: Any) -> None:
        try:
            if self._stop.is_set():
                return
            if then is None:
                self.failed.emit(result)
            else:
                then(result)
        finally:
            self._start_next()
