"""The keywords of each command, as the engine describes its flags."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from . import _native

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Keyword:
    """One flag of a command, for a program that builds a form from it."""

    name: str
    help: str
    """As `--help` has it. `help_worded` names other flags in your own terms."""
    heading: str | None
    form: str | None
    """The form of its value, such as `FILE` or `ID=N`. A switch has none."""
    choices: list[str]
    default: str | None
    is_path: bool
    is_required: bool
    is_positional: bool
    repeats: bool
    may_be_bare: bool

    def help_worded(self, word: Callable[[str], str]) -> str:
        """The help, with each flag as `word` writes the name of its keyword."""
        return re.sub(r"--([a-z][a-z-]*)", lambda flag: word(flag[1].replace("-", "_")), self.help)


@functools.cache
def _described(command: str) -> tuple[Keyword, ...]:
    return tuple(Keyword(**facts) for facts in _native.keywords_of(command.replace("_", "-")))


def keywords(command: str) -> dict[str, Keyword]:
    """The keywords of `zones`, `solve`, `sites` or `what_if`, in the order of its `--help`."""
    return {keyword.name: keyword for keyword in _described(command)}


def is_switch(name: str) -> bool:
    known = (it for command in ("zones", "sites") for it in _described(command))
    return any(keyword.name == name and keyword.form is None for keyword in known)


def takes_keywords(command: str, without: tuple[str, ...] = ()) -> Callable[[Function], Function]:
    """Lists the keywords in a function's docstring and signature, where notebooks look for them."""

    def describe(function: Function) -> Function:
        listed = [keyword for keyword in _described(command) if keyword.name not in without]
        signature = inspect.signature(function)
        own = [it for it in signature.parameters.values() if it.kind != it.VAR_KEYWORD]
        further = [
            inspect.Parameter(keyword.name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for keyword in listed
            if keyword.name not in signature.parameters
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + further)
        entries = "\n".join(map(_entry, listed))
        opening = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = f"{opening}\n\nOther Parameters\n----------------\n{entries}"
        return function

    return describe


def _entry(keyword: Keyword) -> str:
    form = ", ".join(keyword.choices) or keyword.form or "bool"
    form += ", or several" if keyword.repeats else ""
    form += f" (default: {keyword.default})" if keyword.default else ""
    text = textwrap.fill(keyword.help_worded(lambda name: f"`{name}`"), 84)
    return f"{keyword.name} : {form}\n{textwrap.indent(text, '    ')}"
