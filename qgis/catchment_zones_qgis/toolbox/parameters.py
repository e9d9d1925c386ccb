"""A parameter for each of a command's flags, and some that only QGIS needs."""

from __future__ import annotations

import html
from dataclasses import dataclass

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .. import words
from ..engine import cz

SourceType = QgsProcessing.SourceType
FILE_FILTERS = {
    "map": "OpenStreetMap (*.pbf *.osm)",
    "profile": "Travel profile (*.toml)",
    "bus_profile": "Travel profile (*.toml)",
}
AREAS = ("boundary", "current_zones", "pin", "bar", "candidate_area", "feeders", "splits", "areas")
RASTERS = ("land_cover", "friction")
# The layer whose field each of these flags names.
LAYERS_OF_FIELDS = {
    "demand_column": "demand",
    "group": "demand",
    "year": "demand",
    "grade": "demand",
    "current_column": "current_zones",
}
ADDED = {"centers": "open", "demand": "add_demand"}
# These are short for the flag `column`.
PICKERS = (
    "centers.id",
    "centers.name",
    "centers.capacity",
    "candidates.capacity",
    "demand.id",
    "pin.center_id",
    "bar.center_id",
)


@dataclass(frozen=True)
class Alternative:
    """A parameter for what a flag also takes, but its own parameter cannot hold."""

    name: str
    flag: str
    help: str


ALTERNATIVES = (
    Alternative("demand_raster", "demand", "People per cell, as WorldPop and GHSL have them"),
    Alternative("demand_rasters", "demand", "Rasters with the same cells are added up"),
    Alternative("areas_level", "areas", "The admin_level of the districts in OpenStreetMap"),
    Alternative("boundary_name", "boundary", "The name or id of an administrative area in the map"),
    Alternative(
        "close_features",
        "close",
        "Select centers in the run's layer Centers, and tick “Selected features only”",
    ),
)


def parameter_name(name: str) -> str:
    return name.replace(".", "_").upper()


def _layer_of(command: str, role: str) -> str | None:
    """The flag that gives this command its centers, demand or other input."""
    name = ADDED.get(role, role) if command == "what_if" else role
    return name if name in cz.keywords(command) else None


def pickers(command: str) -> list[str]:
    return [name for name in PICKERS if _layer_of(command, name.split(".")[0])]


def alternatives(command: str) -> list[Alternative]:
    # In `sites`, `close` is a number of centers.
    flags = cz.keywords(command).keys() - ({"close"} if command == "sites" else set())
    return [alternative for alternative in ALTERNATIVES if alternative.flag in flags]


def definitions(command: str) -> list[QgsProcessingParameterDefinition]:
    """In the order of the dialog."""
    found = {name: _of_flag(command, keyword) for name, keyword in cz.keywords(command).items()}
    found.update({name: _picker(command, name) for name in pickers(command)})
    found.update({it.name: _alternative(command, it) for it in alternatives(command)})
    ranks = {key: rank for rank, key in enumerate(words.LABELS)}
    ordered = []
    for name in sorted(found, key=lambda name: ranks.get(words.key_of(command, name), len(ranks))):
        definition = found[name]
        if words.key_of(command, name) not in words.MAIN:
            advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
            definition.setFlags(definition.flags() | advanced)
        ordered.append(definition)
    return ordered


def _of_flag(command: str, keyword: cz.Keyword) -> QgsProcessingParameterDefinition:
    definition = _typed(
        command, keyword, parameter_name(keyword.name), words.label(command, keyword.name)
    )
    text = keyword.help_worded(lambda name: words.quoted(command, name))
    if keyword.repeats and isinstance(definition, QgsProcessingParameterString):
        text += ". Put a semicolon between several"
    definition.setHelp(html.escape(text, quote=False))
    return definition


def _typed(
    command: str, keyword: cz.Keyword, name: str, label: str
) -> QgsProcessingParameterDefinition:
    if keyword.form is None:
        return QgsProcessingParameterBoolean(name, label, False)
    if keyword.choices:
        return QgsProcessingParameterEnum(
            name,
            label,
            keyword.choices,
            defaultValue=keyword.default,
            optional=keyword.default is None,
            usesStaticStrings=True,
        )
    if keyword.name in FILE_FILTERS:
        files = f"{FILE_FILTERS[keyword.name]};;All files (*.*)"
        return QgsProcessingParameterFile(
            name, label, optional=not keyword.is_required, fileFilter=files
        )
    if keyword.name == "gtfs":
        return QgsProcessingParameterMultipleLayers(name, label, SourceType.TypeFile, optional=True)
    if keyword.name == "elevation":
        return QgsProcessingParameterMultipleLayers(
            name, label, SourceType.TypeRaster, optional=True
        )
    if keyword.name in RASTERS:
        return QgsProcessingParameterRasterLayer(name, label, optional=True)
    if keyword.is_path:
        kind = SourceType.TypeVectorPolygon if keyword.name in AREAS else SourceType.TypeVector
        return QgsProcessingParameterFeatureSource(name, label, [kind], optional=True)
    if keyword.name in LAYERS_OF_FIELDS:
        layer = str(_layer_of(command, LAYERS_OF_FIELDS[keyword.name]))
        return QgsProcessingParameterField(
            name,
            label,
            parentLayerParameterName=parameter_name(layer),
            allowMultiple=keyword.repeats,
            optional=True,
        )
    if keyword.name == "population":
        double = QgsProcessingParameterNumber.Type.Double
        number = QgsProcessingParameterNumber(name, label, double, optional=True, minValue=0)
        number.setMetadata({"widget_wrapper": {"decimals": 0}})
        return number
    return QgsProcessingParameterString(name, label, optional=True)


def _picker(command: str, name: str) -> QgsProcessingParameterDefinition:
    definition = QgsProcessingParameterField(
        parameter_name(name),
        words.label(command, name),
        parentLayerParameterName=parameter_name(str(_layer_of(command, name.split(".")[0]))),
        optional=True,
    )
    definition.setHelp("Leave it empty if the field has a usual name")
    return definition


def _alternative(command: str, alternative: Alternative) -> QgsProcessingParameterDefinition:
    name, label = parameter_name(alternative.name), words.label(command, alternative.name)
    if alternative.name == "demand_rasters":
        definition = QgsProcessingParameterMultipleLayers(
            name, label, SourceType.TypeRaster, optional=True
        )
    elif alternative.flag == "demand":
        definition = QgsProcessingParameterRasterLayer(name, label, optional=True)
    elif alternative.flag == "close":
        definition = QgsProcessingParameterFeatureSource(
            name, label, [SourceType.TypeVector], optional=True
        )
    else:
        definition = QgsProcessingParameterString(name, label, optional=True)
    definition.setHelp(alternative.help)
    return definition
