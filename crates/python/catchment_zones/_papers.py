"""Papers that are made of finished runs."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Union

from . import _native
from ._job import Job, Progress
from ._notices import Notice, warn
from ._run import Run

RunOrFolder = Union[Run, str, "os.PathLike[str]"]


def _paper(
    command: str,
    runs: RunOrFolder | Iterable[RunOrFolder],
    out: str | os.PathLike[str],
    title: str | None,
    job: Job,
) -> None:
    listed = [runs] if isinstance(runs, (Run, str, os.PathLike)) else runs
    with tempfile.TemporaryDirectory() as scratch:
        # The folder's name stands for a run that has no title of its own.
        folders = [
            run.write(Path(scratch, f"Option {place}"), progress=job.report)
            if isinstance(run, Run)
            else run
            for place, run in enumerate(listed, 1)
        ]
        with job:
            notices = _native.paper(command, folders, out, title, job)
    warn(map(Notice._from_engine, notices))


def compare(
    runs: Iterable[RunOrFolder],
    *,
    out: str | os.PathLike[str],
    title: str | None = None,
    progress: Progress = None,
    threads: int | None = None,
) -> Path:
    """Sets runs of one area side by side in the folder `out`, and returns the path of its page.

    Each is a run folder or a `Run`. `progress` is as in `zones`.
    """
    _paper("compare", runs, out, title, Job(progress, threads))
    return Path(out, "report.html")


def publish(
    runs: RunOrFolder | Iterable[RunOrFolder],
    *,
    out: str | os.PathLike[str],
    title: str | None = None,
    progress: Progress = None,
    threads: int | None = None,
) -> Path:
    """Writes pages for the public to the folder `out`, and returns the path of the first.

    With several runs, an address gets an answer for each. `progress` is as in `zones`.
    """
    _paper("publish", runs, out, title, Job(progress, threads))
    return Path(out, "index.html")
