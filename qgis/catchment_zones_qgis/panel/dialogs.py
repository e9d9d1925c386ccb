"""The small questions that follow a click. None of them holds up QGIS while it is open."""

from __future__ import annotations

import statistics
import uuid
from collections.abc import Callable, Collection
from pathlib import Path

from qgis.core import QgsDistanceArea, QgsFeature, QgsGeometry, QgsPointXY
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from ..engine import cz
from .figures import people, whole
from .scenario import Center, Edit

Button = QDialogButtonBox.StandardButton
Role = QDialogButtonBox.ButtonRole
MakeEdit = Callable[[Edit], None]


class Question(QDialog):
    def __init__(self, parent: QWidget, title: str, action: str, rows: dict[str, QWidget]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(26 * self.fontMetrics().height())
        form = QFormLayout(self)
        for label, widget in rows.items():
            form.addRow(label, widget)
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.ok = self.buttons.button(Button.Ok)
        self.ok.setText(action)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        form.addRow(self.buttons)


def _plain(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _places(value: float) -> QSpinBox:
    box = QSpinBox()
    box.setRange(0, 1_000_000_000)
    box.setSingleStep(10)
    box.setValue(min(round(value), box.maximum()))
    box.selectAll()
    return box


def change_center(parent: QWidget, center: Center, make: MakeEdit) -> None:
    places = _places(center.capacity)
    rows = {"Center": _plain(center.name), "People": _plain(whole(center.load)), "Places": places}
    dialog = Question(parent, "Change a center", "Change the places", rows)
    close = dialog.buttons.addButton("Close this center", Role.DestructiveRole)
    close.setAutoDefault(False)

    def close_center() -> None:
        make(Edit(f"Close {center.name}", {"close": [center.id]}))
        dialog.reject()

    def set_places() -> None:
        if places.value() != center.capacity:
            description = f"Give {center.name} {whole(places.value())} places"
            make(Edit(description, {"set_capacity": {center.id: places.value()}}))

    close.clicked.connect(close_center)
    dialog.accepted.connect(set_places)
    dialog.open()


def add_center(
    parent: QWidget, number: int, position: QgsPointXY, others: Collection[Center], make: MakeEdit
) -> None:
    name = QLineEdit(f"New center {number}")
    places = _places(statistics.median(center.capacity for center in others))
    dialog = Question(parent, "Add a center", "Add", {"Name": name, "Places": places})
    name.selectAll()

    def add() -> None:
        row = {"id": f"new-{number}", "name": name.text(), "capacity": places.value()}
        row.update(lon=position.x(), lat=position.y())
        make(Edit(f"Add {name.text()} with {whole(places.value())} places", {"open": [row]}))

    dialog.accepted.connect(add)
    dialog.open()


def add_estate(parent: QWidget, position: QgsPointXY, measures: list[str], make: MakeEdit) -> None:
    """`measures` are the years or grades of the study, if it has any."""
    counts = {column: _places(100) for column in measures or ["population"]}
    rows = {f"People in {it}" if measures else "People": box for it, box in counts.items()}
    dialog = Question(parent, "Add an estate", "Add", rows)

    def add() -> None:
        row = {"id": f"estate-{uuid.uuid4().hex[:6]}", "lon": position.x(), "lat": position.y()}
        row.update({column: box.value() for column, box in counts.items()})
        sizes = ", ".join(whole(box.value()) for box in counts.values())
        make(Edit(f"Add an estate of {sizes} people", {"add_demand": [row]}))

    dialog.accepted.connect(add)
    dialog.open()


def set_move_cost(parent: QWidget, unit: str, make: MakeEdit) -> None:
    cost = QDoubleSpinBox()
    cost.setRange(0, 1_000_000)
    cost.setSuffix(f" {unit}")
    cost.selectAll()
    hint = _plain("People leave today's center only if that saves more than this for each of them.")
    dialog = Question(parent, "Set the move cost", "Apply", {"Move cost": cost, "": hint})
    dialog.accepted.connect(
        lambda: make(Edit(f"Set the move cost to {cost.text()}", {"move_cost": cost.value()}))
    )
    dialog.open()


def _nearest_first(centers: Collection[Center], area: QgsGeometry) -> list[Center]:
    middle = area.centroid().asPoint()
    earth = QgsDistanceArea()
    earth.setEllipsoid("WGS84")
    return sorted(centers, key=lambda it: earth.measureLine(middle, QgsPointXY(*it.position or ())))


def send_blocks(
    parent: QWidget, blocks: list[QgsFeature], centers: Collection[Center], make: MakeEdit
) -> QDialog:
    owners = {block["center_id"] for block in blocks}
    others = [center for center in centers if {center.id} != owners]
    nearest_first = _nearest_first(others or centers, blocks[0].geometry())
    choice = QComboBox()
    choice.addItems([center.name for center in nearest_first])
    count = f"{len(blocks)} blocks" if len(blocks) > 1 else "1 block"
    chosen = _plain(f"{count}. People: {people(sum(block['people'] for block in blocks))}")
    dialog = Question(parent, "Send blocks", "Send", {"Selected": chosen, "Center": choice})

    def send() -> None:
        center = nearest_first[choice.currentIndex()]
        pairs = {block["block_id"]: center.id for block in blocks}
        make(Edit(f"Send {count} to {center.name}", {"assign": pairs}))

    dialog.accepted.connect(send)
    dialog.open()
    return dialog


def pin_area(
    parent: QWidget, area: QgsGeometry, centers: Collection[Center], make: MakeEdit
) -> QDialog:
    nearest_first = _nearest_first(centers, area)
    rule, choice = QComboBox(), QComboBox()
    rule.addItem("must go to", "pin")
    rule.addItem("must not go to", "bar")
    choice.addItems([center.name for center in nearest_first])
    dialog = Question(
        parent, "Pin an area", "Apply", {"People in this area": rule, "Center": choice}
    )

    def apply() -> None:
        center, keyword = nearest_first[choice.currentIndex()], rule.currentData()
        table = cz.Table({"center_id": [center.id]}, [bytes(area.asWkb())])
        verb = "Pin an area to" if keyword == "pin" else "Bar an area from"
        make(Edit(f"{verb} {center.name}", {keyword: table}, area))

    dialog.accepted.connect(apply)
    dialog.open()
    return dialog


def name_scenario(parent: QWidget, suggestion: str, keep: Callable[[str], None]) -> None:
    name = QLineEdit(suggestion)
    name.selectAll()
    dialog = Question(parent, "Keep this scenario", "Keep", {"Name": name})
    dialog.accepted.connect(lambda: keep(name.text().strip() or suggestion))
    dialog.open()


def choose_folder(
    parent: QWidget, name: str, suggestion: Path, save: Callable[[Path], None]
) -> None:
    folder = QgsFileWidget()
    folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    folder.setFilePath(str(suggestion))
    folder.lineEdit().selectAll()
    rows = {
        "Scenario": _plain(name),
        "Run folder": folder,
        "": _plain(
            "The folder gets the layers, tables and report. A run that is in it is replaced."
        ),
    }
    dialog = Question(parent, "Save as a run", "Save", rows)
    folder.lineEdit().setFocus()
    folder.fileChanged.connect(lambda path: dialog.ok.setEnabled(bool(path.strip())))
    # A path that is not absolute starts beside the suggestion, and not where QGIS was started.
    dialog.accepted.connect(lambda: save(suggestion.parent / Path(folder.filePath()).expanduser()))
    dialog.open()


def confirm_discarding(parent: QWidget, discard: Callable[[], None]) -> None:
    text = _plain("This plan is neither kept nor saved. Opening another study discards it.")
    dialog = Question(parent, "Discard the edits?", "Discard", {"": text})
    dialog.buttons.button(Button.Cancel).setDefault(True)
    dialog.accepted.connect(discard)
    dialog.open()
