"""From the values of an algorithm's parameters to the engine's keywords."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from .. import words
from ..engine import cz
from . import parameters
from .layers_in import GEOTIFFS, TABLE_FILES, is_file, table_of
from .parameters import parameter_name
from .rasters import raster_file


def sorted_out(
    command: str, values: dict[str, Any], context: QgsProcessingContext
) -> dict[str, Any]:
    """Moves a value that suits the flag, such as DEMAND=people.tif, to its own parameter."""
    values = dict(values)
    if is_file(values.get("DEMAND"), GEOTIFFS):
        values["DEMAND_RASTER"] = values.pop("DEMAND")
    if values.get("CANDIDATES") == "streets":
        # That is the default.
        del values["CANDIDATES"]
    if str(values.get("AREAS")).isdecimal():
        values["AREAS_LEVEL"] = str(values.pop("AREAS"))
    area = values.get("BOUNDARY")
    is_name = isinstance(area, str) and area and not re.search(r"\.[a-z]{2,7}($|\|)", area)
    if is_name and QgsProcessingUtils.mapLayerFromString(area, context) is None:
        values["BOUNDARY_NAME"] = values.pop("BOUNDARY")
    for keyword in cz.keywords(command).values():
        name = parameter_name(keyword.name)
        value = values.get(name)
        if keyword.form is None or not isinstance(value, (str, int)):
            continue
        if "true" in keyword.choices:
            values[name] = {"1": "true", "0": "false"}.get(str(value), str(value).lower())
        elif str(value) in map(str, range(len(keyword.choices))):
            values[name] = keyword.choices[int(value)]
    return values


class Arguments:
    """One call's values."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm = algorithm
        self.command: str = algorithm.command
        self.values = sorted_out(self.command, values, context)
        self.context = context
        self.feedback = feedback
        # Each reading of a temporary folder gives a new one.
        self.folder = Path(algorithm.parameterAsFileOutput(values, "OUTPUT", context))

    def keywords(self) -> dict[str, Any]:
        found = {name: self._of_flag(it) for name, it in cz.keywords(self.command).items()}
        for picker in parameters.pickers(self.command):
            if header := self._text(picker):
                found["column"] = [*(found["column"] or []), f"{picker}={header}"]
        for alternative in parameters.alternatives(self.command):
            value = self._of_alternative(alternative)
            if value is not None and found[alternative.flag] is not None:
                one, other = (
                    words.quoted(self.command, it) for it in (alternative.flag, alternative.name)
                )
                raise QgsProcessingException(f"Give either {one} or {other}, and not both.")
            if value is not None:
                found[alternative.flag] = value
        return found

    def _read(self, reader: Any, name: str) -> Any:
        return reader(self.values, parameter_name(name), self.context)

    def _is_given(self, name: str) -> bool:
        value = self.values.get(parameter_name(name))
        is_null = hasattr(value, "isNull") and value.isNull()  # type: ignore[union-attr]
        return not is_null and value not in (None, "", [])

    def _text(self, name: str) -> str | None:
        if not self._is_given(name):
            return None
        return str(self._read(self.algorithm.parameterAsString, name)).strip() or None

    def _of_flag(self, keyword: cz.Keyword) -> Any:
        name, algorithm = keyword.name, self.algorithm
        if keyword.form is None:
            return self._read(algorithm.parameterAsBoolean, name)
        if not self._is_given(name):
            return None
        if name in parameters.FILE_FILTERS:
            return self._read(algorithm.parameterAsFile, name) or None
        if name == "gtfs":
            return self._read(algorithm.parameterAsFileList, name)
        if name == "elevation":
            return self._rasters(name)
        if name in parameters.RASTERS:
            return self._raster(self._read(algorithm.parameterAsRasterLayer, name))
        if keyword.is_path:
            return self._table(name)
        if name in ("group", "year", "grade"):
            return self._read(
                getattr(algorithm, "parameterAsStrings", algorithm.parameterAsFields), name
            )
        if keyword.repeats:
            return self._several(keyword)
        text = self._text(name)
        # The dialog always gives a choice, which would clash with flags that rule any out.
        return None if text == keyword.default else text

    def _several(self, keyword: cz.Keyword) -> list[str]:
        value = self.values[parameter_name(keyword.name)]
        if isinstance(value, list):
            return [str(item) for item in value]
        has_only_ids = keyword.form in ("ID", "ID=CENTER")
        items = re.split(r"[;,\n]" if has_only_ids else r"[;\n]", self._text(keyword.name) or "")
        return [item.strip() for item in items if item.strip()]

    def _table(self, name: str) -> cz.Table | str:
        value = self.values[parameter_name(name)]
        project = self.context.project()
        open_files = [layer.source() for layer in project.mapLayers().values()] if project else []
        if is_file(value, TABLE_FILES) and value not in open_files:
            return str(value)
        return self._features(name)

    def _features(self, name: str) -> cz.Table:
        source = self._read(self.algorithm.parameterAsSource, name)
        if source is None:
            raise QgsProcessingException(
                f"QGIS cannot open the layer of {words.quoted(self.command, name)}."
            )
        return table_of(source, self.context, self.feedback)

    def _raster(self, layer: Any) -> str:
        return raster_file(layer, self.folder / "rasters", self.context)

    def _rasters(self, name: str) -> list[str]:
        return [self._raster(it) for it in self._read(self.algorithm.parameterAsLayerList, name)]

    def _of_alternative(self, alternative: parameters.Alternative) -> Any:
        name = alternative.name
        if not self._is_given(name):
            return None
        if name == "demand_rasters":
            return self._rasters(name)
        if alternative.flag == "demand":
            return self._raster(self._read(self.algorithm.parameterAsRasterLayer, name))
        if alternative.flag == "close":
            ids = self._features(name).columns.get("center_id")
            if ids is None:
                layer = words.quoted(self.command, name)
                raise QgsProcessingException(
                    f"{layer} has no field center_id; use a layer of the run."
                )
            return ids
        return self._text(name)
