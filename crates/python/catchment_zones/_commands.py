"""The commands, as functions."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._arrays import prepared
from ._catalog import takes_keywords
from ._job import Job, Progress
from ._keywords import plain
from ._notices import Notice, warn
from ._run import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import SitesOptions, SolveOptions, Source, WhatIfOptions, ZonesOptions


def _finished(engine: _native.Run, threads: object, out: Any, progress: Progress) -> Run:
    run = Run(engine, threads)
    warn(run.warnings)
    if out is not None:
        run.write(out, progress=progress)
    return run


def _run(command: str, given: Mapping[str, Any], out: Any, progress: Progress) -> Run:
    given = dict(given)
    threads = given.pop("threads", None)
    with Job(progress, threads) as job:
        engine = _native.run_once(command, prepared(command, given, job), out, job)
    return _finished(engine, threads, out, progress)


@takes_keywords("zones")
def zones(
    map: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = None,
    **options: Unpack[ZonesOptions],
) -> Run:
    """Draws optimal zones on a map.

    Wherever a keyword takes a file, it also takes a DataFrame or a GeoDataFrame.

    Parameters
    ----------
    out
        A folder to write the run to.
    progress
        Whether to show progress. By default it shows in a terminal or a notebook. A function is
        called with what is being done and the share that is finished, and may raise to stop.
    """
    return _run("zones", {"map": map, **options}, out, progress)


@takes_keywords("solve")
def solve(
    costs: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = None,
    **options: Unpack[SolveOptions],
) -> Run:
    """Allots demand to centers from a cost matrix, with no map.

    `costs` is a file, a table of pairs, or an array with a row per demand point and a column per
    center, where NaN or infinity forbids a pair. With an array, `demand` may be the people of each
    row, and `capacity`, `penalty` and `penalty_step` may have a value for each column. Ids are then
    the labels of a DataFrame or Series, or else count up from 0.

    `out` and `progress` are as in `zones`.
    """
    return _run("solve", {"costs": costs, **options}, out, progress)


@takes_keywords("sites")
def sites(
    map: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = None,
    **options: Unpack[SitesOptions],
) -> Run:
    """Chooses where to build and what to close, with a proven gap, and draws the zones.

    The answer is in `run.sites` and `run.summary["sites"]`. Ctrl-C during the search keeps the best
    choice so far. A range of counts is a pair, as in `open=(1, 5)`.

    `costs` may take the place of the map, as in `solve`. The columns of an array are the centers
    and then the candidates. With neither table, each column is a candidate, and
    `candidate_capacity` and `candidate_fixed_cost` may have a value for each.

    `out` and `progress` are as in `zones`.
    """
    return _run("sites", {"map": map, **options}, out, progress)


@takes_keywords("what_if")
def what_if(
    run_dir: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = None,
    **changes: Unpack[WhatIfOptions],
) -> Run:
    """Changes the run in a folder once. For several changes, a `Workbench` is quicker.

    `out` and `progress` are as in `zones`.
    """
    threads = changes.pop("threads", None)
    write_costs = bool(changes.get("write_costs"))
    with Job(progress, threads) as job:
        engine = _native.change_once(run_dir, plain("what_if", changes), write_costs, out, job)
    return _finished(engine, threads, out, progress)


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if the run is verified, and prints as the command does."""

    confirmed: list[str]
    faults: list[str]
    unchecked: list[str]
    is_outdated: bool
    """Whether the run fails only by what this version corrects in an earlier one."""
    text: str = field(repr=False)

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.text.rstrip()


def verify(
    run: Run | str | os.PathLike[str], *, progress: Progress = None, threads: int | None = None
) -> Verdict:
    """Checks a run, its proof and all its files against its inputs.

    `run` is a folder, or a `Run`, which is then written to a temporary one.
    """
    if isinstance(run, Run):
        with tempfile.TemporaryDirectory() as folder:
            return verify(run.write(folder, progress=progress), progress=progress, threads=threads)
    with Job(progress, threads) as job:
        return Verdict(**_native.verify(run, job))


def case_study(
    study: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] = "case-study",
    progress: Progress = None,
    threads: int | None = None,
) -> dict[str, Run]:
    """Compares the runs `nearest`, `soft` and `hard`, and writes them to `out` with a report.

    `study` is the `study.toml` of any run. The default is the Isle of Wight, which is built in. If
    the study asks about sites, as that one does, the run `sites` has the answer. The built-in one
    also writes a review of one town to the folder `review`.
    """
    with Job(progress, threads) as job:
        compared = _native.case_study(study, out, job)
    runs = {name: Run(engine, threads) for name, engine in compared["runs"]}
    warn(dict.fromkeys(warning for run in runs.values() for warning in run.warnings))
    warn(Notice("set_aside", (words,)) for words in compared["set_aside"])
    return runs


def unpack_case_study(out: str | os.PathLike[str]) -> Path:
    """Writes the built-in map, boundary and `case-study.toml` to `out`/inputs, and returns that."""
    with Job() as job:
        _native.unpack_case_study(out, job)
    return Path(out, "inputs")
