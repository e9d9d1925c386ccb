"""What the plugin adds to QGIS."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .panel.dock import Panel
from .toolbox.provider import Provider
from .words import NAME, icon


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.panel: Panel | None = None
        self.actions: list[QAction] = []

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self.iface.mainWindow()
        show = QAction(icon(), "Catchment Zones Panel", window)
        show.triggered.connect(self.show_panel)
        case_study = QAction("Open the Case Study", window)
        case_study.triggered.connect(lambda: self.show_panel().open_case_study())
        self.actions = [show, case_study]
        self.iface.addToolBarIcon(show)
        for action in self.actions:
            self.iface.addPluginToVectorMenu(NAME, action)

    def show_panel(self) -> Panel:
        if self.panel is None:
            self.panel = Panel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)
        return self.panel

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        for action in self.actions:
            self.iface.removeToolBarIcon(action)
            self.iface.removePluginVectorMenu(NAME, action)
            action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
