"""An open study."""

from __future__ import annotations

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._arrays import prepared
from ._catalog import takes_keywords
from ._job import Job, Progress
from ._keywords import plain
from ._notices import Setting, warn, wrong_call
from ._run import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import SitesOptions, WhatIfOptions, ZonesOptions


class Workbench:
    """An open study, which keeps its map and its costs, takes changes, and can undo them.

    Each change gives a new `Run`, and leaves the earlier ones as they were. A change that fails or
    is stopped leaves the workbench as it was. Changes from several threads wait for each other.
    """

    history: list[Run]
    """The runs that `undo` goes back through, oldest first. Delete early ones to free memory."""

    @takes_keywords("zones")
    def __init__(
        self,
        map: str | os.PathLike[str] | None = None,
        *,
        progress: Progress = None,
        **options: Unpack[ZonesOptions],
    ) -> None:
        """Takes what `zones` takes, or without a map what `solve` takes."""
        threads = options.pop("threads", None)
        command, given = (
            ("solve", {**options}) if map is None else ("zones", {"map": map, **options})
        )
        with Job(progress, threads) as job:
            self._begin(_native.open(command, prepared(command, given, job), job), threads)

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], *, progress: Progress = None, threads: int | None = None
    ) -> Workbench:
        """Opens a run folder with the plan that it holds, or solves a `study.toml` of your own."""
        bench = cls.__new__(cls)
        with Job(progress, threads) as job:
            bench._begin(_native.load(path, job), threads)
        return bench

    @classmethod
    def case_study(cls, out: str | os.PathLike[str], *, progress: Progress = None) -> Workbench:
        """Opens the Isle of Wight's schools, whose map it first unpacks into `out`/inputs."""
        bench = cls.__new__(cls)
        with Job(progress) as job:
            bench._begin(_native.open_case_study(out, job), None)
        return bench

    def _begin(self, engine: _native.Run, threads: object) -> None:
        self.history = [Run(engine, threads)]
        self._turn = threading.RLock()
        warn(self.run.warnings)

    @property
    def run(self) -> Run:
        """The plan as it stands."""
        return self.history[-1]

    @property
    def summary(self) -> dict[str, Any]:
        """The figures of that plan, as in `summary.json`."""
        return self.run.summary

    @takes_keywords("what_if", without=("write_costs",))
    def what_if(self, *, progress: Progress = None, **changes: Unpack[WhatIfOptions]) -> Run:
        """Makes the changes, and returns the plan that follows.

        Among equally good plans, it is one that moves the fewest people from the last.
        """
        if changes.get("write_costs"):
            raise wrong_call("give ", Setting("write_costs"), " when the workbench is opened")
        return self._change("what_if", {**changes}, progress)

    def sites(self, *, progress: Progress = None, **question: Unpack[SitesOptions]) -> Run:
        """Chooses sites, and takes the answer as a change.

        It has those keywords of `catchment_zones.sites` that make up the question, such as `open`
        and `candidates`, and those about reading files.
        """
        return self._change("sites", {**question}, progress)

    def _change(self, command: str, given: dict[str, Any], progress: Progress) -> Run:
        with self._turn:
            last = self.run
            with Job(progress, given.pop("threads", None) or last._threads) as job:
                run = Run(last._engine.changed(command, plain(command, given), job), last._threads)
            warn(warning for warning in run.warnings if warning not in last.warnings)
            self.history.append(run)
        return run

    def undo(self) -> bool:
        """Takes back the last change or `restore`, and says whether there was one."""
        with self._turn:
            if len(self.history) == 1:
                return False
            self.history.pop()
            return True

    def restore(self, run: Run) -> None:
        """Goes on from an earlier run of this workbench, even one that was undone.

        Of the runs since then, the history keeps only the last, for `undo`.
        """
        with self._turn:
            place = next((at for at, it in enumerate(self.history) if it is run), None)
            if place is not None:
                del self.history[place + 1 : -1]
            self.history.append(run)

    def write(self, out: str | os.PathLike[str], *, progress: Progress = None) -> Path:
        """Writes the plan as it stands, as `Run.write` does."""
        return self.run.write(out, progress=progress)

    def __repr__(self) -> str:
        return f"<Workbench at {self.run!r}>"

    def _repr_html_(self) -> str:
        return self.run._repr_html_()
