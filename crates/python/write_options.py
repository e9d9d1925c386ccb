"""Writes catchment_zones/_options.pyi from the flags of the installed package.

When a flag is added, run `maturin develop` and then this. A test fails until then.
"""

from pathlib import Path

import catchment_zones as cz

STUB = Path(__file__).parent / "catchment_zones" / "_options.pyi"
OPENING = """\
# The keywords of each command, for type checkers. write_options.py writes this file.

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

from typing_extensions import TypeAlias

from ._table import Table

class _Array(Protocol):
    def __array__(self) -> Any: ...

class _Shape(Protocol):
    @property
    def wkb(self) -> bytes: ...

Scalar: TypeAlias = str | float
Source: TypeAlias = (
    str | PathLike[str] | Table | _Array | _Shape | Mapping[str, Any] | Sequence[Any]
)
"""
# Those that take more in Python than their flags do.
WIDER = {"capacity", "penalty", "penalty_step", "candidate_capacity", "candidate_fixed_cost"}


def annotation(command: str, keyword: cz.Keyword) -> str:
    if keyword.form is None or "true" in keyword.choices:
        return "bool"
    if keyword.choices:
        return "Literal[" + ", ".join(f'"{choice}"' for choice in keyword.choices) + "]"
    if keyword.is_path:
        return "Source | int" if "LEVEL" in keyword.form else "Source"
    if keyword.form == "MOMENT":
        return "str | datetime"
    kinds = ["Scalar"]
    if keyword.name in WIDER and command != "what_if":
        kinds += ["Sequence[Scalar]", "_Array"]
    if keyword.repeats:
        kinds.append("Iterable[Scalar]")
    if "=" in keyword.form:
        kinds.append("Mapping[Any, Any]")
    if ".." in keyword.form.replace("...", ""):
        kinds.append("tuple[int, int]")
    return " | ".join(kinds)


def stub() -> str:
    text = OPENING
    for command in ("zones", "solve", "sites", "access", "what_if"):
        text += f"\nclass {command.title().replace('_', '')}Options(TypedDict, total=False):\n"
        for _, keyword in sorted(cz.keywords(command).items()):
            # These are the functions' first parameters.
            if not keyword.is_positional and (command, keyword.name) != ("solve", "costs"):
                text += f"    {keyword.name}: {annotation(command, keyword)} | None\n"
    return text


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8", newline="\n")
