"""Errors and warnings, with their facts."""

from __future__ import annotations

import json
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ._catalog import is_switch


@dataclass(frozen=True)
class Setting:
    """A keyword that a message names, perhaps with a key and a value. It prints as in a call."""

    name: str
    key: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        if self.key is not None:
            return f"{self.name}={{{_literal(self.key)}: {_literal(self.value or '')}}}"
        if self.value is not None:
            return f"{self.name}={_literal(self.value)}"
        return f"{self.name}=True" if is_switch(self.name) else f"{self.name}="


def _literal(value: str) -> str:
    is_bare = re.fullmatch(r'-?(0|[1-9]\d*)(\.\d+)?|N|".*"', value)
    return value if is_bare else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class Notice:
    """An error or a warning. It prints as a whole message, with the remedy in keywords."""

    kind: str
    """Such as `faulty_records` or `unknown_id`."""
    parts: tuple[str | Setting, ...]
    facts: dict[str, Any] = field(default_factory=dict, compare=False)
    """What it is about, such as `path`, `row`, `header` and `value`."""

    @classmethod
    def _from_engine(cls, plain: dict[str, Any]) -> Notice:
        parts: list[str | Setting] = [plain["texts"][0]]
        for setting, text in zip(plain["settings"], plain["texts"][1:]):
            parts += [Setting(*setting), text]
        facts: dict[str, Any] = {}
        for name, fact in plain["facts"]:
            has_lines = isinstance(fact, list) and any(isinstance(line, dict) for line in fact)
            facts.setdefault(name, list(map(cls._from_engine, fact)) if has_lines else fact)
        return cls(re.sub("(?<=.)([A-Z])", r"_\1", plain["kind"]).lower(), tuple(parts), facts)

    def worded(self, word: Callable[[Setting], str]) -> str:
        """The message, with each setting as `word` writes it."""
        return "".join(part if isinstance(part, str) else word(part) for part in self.parts)

    def __str__(self) -> str:
        return self.worded(str)

    def __repr__(self) -> str:
        return f"<Notice {self.kind}: {self}>"


class _Carrier(Exception):
    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice
        self.kind = notice.kind
        self.facts = notice.facts


class CatchmentWarning(_Carrier, UserWarning):
    """Something to know about the inputs or the plan. It has a `kind` and `facts`."""


class Error(_Carrier):
    """Why there is no result. It has a `kind` and `facts`."""


class OptionError(Error, ValueError, TypeError):
    """A keyword is unknown, out of range or at odds with another, whatever the inputs hold."""


class InputError(Error, ValueError):
    """An input is missing, faulty or ambiguous, or does not fit the others."""


class NoPlanError(Error):
    """The inputs are sound, but allow no plan."""


class OutputError(Error):
    """The folder cannot be written. An earlier result in it is still whole."""


class Cancelled(Error):
    """For a progress function to raise, which stops the work."""

    def __init__(self, notice: Notice | None = None) -> None:
        super().__init__(notice or Notice("cancelled", ("the work was cancelled",)))


class InternalError(Error):
    """The program is at fault."""


_ERRORS: dict[str, type[Error]] = {
    "options": OptionError,
    "no_plan": NoPlanError,
    "shortfall": NoPlanError,
    "output": OutputError,
    "cancelled": Cancelled,
    "internal": InternalError,
}


def error_of(notice: Notice) -> Error:
    return _ERRORS.get(notice.kind, InputError)(notice)


def wrong_call(*parts: str | Setting) -> Error:
    return OptionError(Notice("options", parts))


def warn(notices: Iterable[Notice]) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for notice in notices:
        warnings.warn(CatchmentWarning(notice), stacklevel=level)
