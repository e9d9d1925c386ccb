"""Calls into the engine, with their progress and their errors."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Callable
from types import TracebackType
from typing import Union

from . import _native
from ._notices import InternalError, Notice, error_of

Progress = Union[Callable[[str, float], object], bool, None]


class Bar:
    """A line on standard error, which appears only if the work takes a while."""

    QUIET_SECONDS = 0.5
    CELLS = 16

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.line = ""

    def __call__(self, doing: str, share: float) -> None:
        seconds = time.monotonic() - self.start
        if seconds >= self.QUIET_SECONDS:
            line = f"[{'=' * int(share * self.CELLS):{self.CELLS}}] {seconds:.0f}s {doing}"
            self.show(line[: shutil.get_terminal_size((120, 0)).columns - 1])

    def show(self, line: str) -> None:
        if line != self.line:
            end = "" if line else "\r"
            print(f"\r{line:{len(self.line)}}", end=end, file=sys.stderr, flush=True)
            self.line = line


def _is_watched() -> bool:
    is_terminal = getattr(sys.stderr, "isatty", lambda: False)()
    return is_terminal or "ipykernel" in sys.modules


class Job:
    """Surrounds calls into the engine, each of which is given the job."""

    def __init__(self, progress: Progress = False, threads: object = None) -> None:
        self.threads = None if threads is None else str(threads)
        self.report: Callable[[str, float], object] = lambda doing, share: None
        if callable(progress):
            self.report = progress
        elif progress or (progress is None and _is_watched()):
            self.report = Bar()

    def __enter__(self) -> Job:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(self.report, Bar):
            self.report.show("")
        if isinstance(error, _native.Failure):
            raise error_of(Notice._from_engine(error.args[0])) from None
        # PyO3 does not export this class.
        if kind is not None and kind.__name__ == "PanicException":
            words = f"catchment has a fault of its own ({error}); please report it"
            raise InternalError(Notice("internal", (words,), {"cause": str(error)})) from None
