"""The entry in the Processing toolbox."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..words import NAME, icon
from .access import Access
from .algorithms import Sites, WhatIf, Zones
from .papers import Compare, Publish


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "catchment_zones"

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Zones, Sites, Access, WhatIf, Compare, Publish):
            self.addAlgorithm(algorithm())
