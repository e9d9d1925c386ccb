"""The ZIP, held to the rules of the QGIS plugin repository."""

import ast
import configparser
import re
import sys
import zipfile

import catchment_zones as cz
from launch import ZIP

FOLDER = "catchment_zones_qgis"


def own_sources() -> dict[str, str]:
    with zipfile.ZipFile(ZIP) as archive:
        names = [it for it in archive.namelist() if it.endswith(".py") and "/engines/" not in it]
        assert len(names) > 10
        return {name: archive.read(name).decode() for name in names}


def test_it_has_one_folder_with_whole_metadata() -> None:
    with zipfile.ZipFile(ZIP) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read(f"{FOLDER}/metadata.txt").decode())
    general = metadata["general"]
    assert {name.split("/")[0] for name in names} == {FOLDER}
    assert not [name for name in names if "__pycache__" in name or "/." in name]
    assert {f"{FOLDER}/{it}" for it in ("__init__.py", "LICENSE", general["icon"])} <= set(names)
    needed = "name qgisMinimumVersion description about author email repository tracker homepage"
    assert all(general[key] and "{" not in general[key] for key in needed.split())
    assert general["version"] == cz.__version__


def test_it_imports_only_qgis_and_the_standard_library() -> None:
    # The engine's name is imported only for the type checker.
    allowed = {*sys.stdlib_module_names, "qgis", "osgeo", "catchment_zones"}
    for name, source in own_sources().items():
        for node in ast.walk(ast.parse(source, feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= allowed, name
            if isinstance(node, ast.ImportFrom) and node.level == 0:
                assert str(node.module).split(".")[0] in allowed, name


def test_it_uses_nothing_that_qt_6_has_dropped() -> None:
    # Qt 6 has each constant only within its enumeration, as in Qt.MouseButton.LeftButton.
    enumerations = {"ButtonRole", "GeometryType", "ResizeMode", "SourceType", "StandardButton"}
    for name, source in own_sources().items():
        assert set(re.findall(r"\bQ\w+\.([A-Z]\w*)(?![\w.(])", source)) <= enumerations, name
        assert not re.findall(r"\.exec_\(|QVariant|QRegExp", source), name
