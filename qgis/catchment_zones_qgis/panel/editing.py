"""Turns clicks on the map into edits."""

from __future__ import annotations

import itertools

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QPushButton

from . import dialogs
from .form import Form
from .map_layers import MapLayers
from .map_tools import AreaTool, CenterTool, LassoTool, PointTool, Tool
from .scenario import Center, Edit
from .session import Session


class Editing:
    def __init__(
        self, canvas: QgsMapCanvas, form: Form, session: Session, layers: MapLayers
    ) -> None:
        self.form = form
        self.session = session
        self.layers = layers
        self._new_numbers = itertools.count(1)
        change = CenterTool(canvas, self._centers)
        change.clicked.connect(self._change_center)
        change.dragged.connect(self._move_center)
        add = PointTool(canvas)
        add.placed.connect(self._add_center)
        pin = AreaTool(canvas)
        pin.drawn.connect(self._pin_area)
        send = LassoTool(canvas)
        send.drawn.connect(self._send_blocks)
        estate = PointTool(canvas)
        estate.placed.connect(self._add_estate)
        self.tools: dict[QPushButton, Tool] = {
            form.change: change,
            form.add: add,
            form.pin: pin,
            form.send: send,
            form.estate: estate,
        }
        form.loads.cellDoubleClicked.connect(self._change_listed_center)
        form.move_cost.clicked.connect(self._set_move_cost)
        form.solve_again.clicked.connect(self._solve_again)
        session.opened.connect(self._count_anew)

    def _count_anew(self) -> None:
        self._new_numbers = itertools.count(1)

    def _centers(self) -> list[Center]:
        return list(self.session.now.centers.values()) if self.session.now else []

    def _edit(self, edit: Edit) -> None:
        self.form.say("")
        self.session.edit(edit)

    def _change_center(self, center: Center) -> None:
        dialogs.change_center(self.form, center, self._edit)

    def _change_listed_center(self, row: int) -> None:
        for center in self._centers():
            if center.id == self.form.loads.ids[row]:
                self._change_center(center)

    def _move_center(self, center: Center, to: QgsPointXY) -> None:
        self._edit(Edit(f"Move {center.name}", {"set_position": {center.id: (to.x(), to.y())}}))

    def _add_center(self, position: QgsPointXY) -> None:
        taken = {center.id for center in self._centers()}
        number = next(it for it in self._new_numbers if f"new-{it}" not in taken)
        dialogs.add_center(self.form, number, position, self._centers(), self._edit)

    def _pin_area(self, area: QgsGeometry) -> None:
        dialog = dialogs.pin_area(self.form, area, self._centers(), self._edit)
        dialog.finished.connect(lambda: self.tools[self.form.pin].sketch([]))

    def _send_blocks(self, shape: QgsGeometry) -> None:
        if blocks := self.layers.select_blocks(shape):
            dialog = dialogs.send_blocks(self.form, blocks, self._centers(), self._edit)
            dialog.finished.connect(self.layers.deselect_blocks)

    def _add_estate(self, position: QgsPointXY) -> None:
        if (now := self.session.now) is not None:
            dialogs.add_estate(self.form, position, now.measures, self._edit)

    def _set_move_cost(self) -> None:
        if (now := self.session.now) is not None:
            dialogs.set_move_cost(self.form, now.run.summary["cost_unit"], self._edit)

    def _solve_again(self) -> None:
        self._edit(Edit("Solve again", {"solve_again": True}))
