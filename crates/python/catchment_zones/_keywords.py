"""From a call's keywords to the few kinds of value that the engine takes."""

from __future__ import annotations

import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from ._catalog import keywords
from ._notices import Setting, wrong_call
from ._table import crs_text, is_a, is_array, is_series, text, values_of


def plain(command: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out whatever is `None`. The engine checks the rest as it checks flags."""
    known = keywords(command)
    return {
        name: _plain(name, value, known[name].is_path) if name in known else ""
        for name, value in given.items()
        if value is not None or name not in known
    }


def _plain(name: str, value: Any, is_path: bool) -> Any:
    table = values_of(name, value) if is_path else None
    if table is not None:
        return table
    if is_a(value, "numpy", "timedelta64"):
        return f"{value / sys.modules['numpy'].timedelta64(1, 's')}s"
    if isinstance(value, datetime):
        return str(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()}s"
    if is_a(value, "pyproj", "CRS"):
        return crs_text(value)
    if is_a(value, "numpy", "bool_") or (is_array(value) and value.ndim == 0):
        value = value.item()
    if isinstance(value, (bool, str)):
        return value
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (numbers.Real, Decimal)):
        return text(value) or "NaN"
    if is_a(value, "shapely", "Point"):
        return [text(value.x), text(value.y)]
    if isinstance(value, Mapping) or (
        is_series(value) and name.startswith(("set_", "pin_", "bar_"))
    ):
        return {text(key): _plain(name, item, False) for key, item in value.items()}
    if isinstance(value, Iterable):
        items = sorted(value, key=text) if isinstance(value, (set, frozenset)) else value
        return [_plain(name, item, is_path) for item in items]
    raise wrong_call(Setting(name), f" takes no {type(value).__name__}")
