"""The panel's widgets, and where they are."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from .figures import Comparison, Flows, Loads, Totals

WELCOME = (
    "Open a study, and then close, move or add centers on the map, and see who moves.\n\n"
    "The case study has the schools of the Isle of Wight, and needs no data of your own."
)


def _button(text: str, tip: str, icon: str | None = None) -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tip)
    if icon is not None:
        button.setIcon(QgsApplication.getThemeIcon(icon))
    return button


def _text(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _box(layout: QHBoxLayout | QVBoxLayout, *widgets: QWidget) -> QWidget:
    box = QWidget()
    box.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return box


def _row(*widgets: QWidget) -> QWidget:
    return _box(QHBoxLayout(), *widgets)


def _column(*widgets: QWidget) -> QWidget:
    return _box(QVBoxLayout(), *widgets)


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.case_study = _button("Open the case study", "The schools of the Isle of Wight")
        self.open_run = _button("Open a run…", "Choose the study.toml in a run folder")
        self.new_study = _button(
            "New study…", "Draw zones from your own layers, and open them here"
        )
        self.welcome = _text(WELCOME)
        self.progress = QProgressBar()
        self.cancel = _button("Cancel", "Stop, and keep the plan as it was")
        self.message = _text()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # On a small screen only this scrolls, so that messages stay in sight.
        self.study = QScrollArea()
        self.study.setWidgetResizable(True)
        self.study.setFrameShape(QScrollArea.Shape.NoFrame)
        self.study.setWidget(self._study())
        bar_width = self.study.verticalScrollBar().sizeHint().width()
        self.setMinimumWidth(self.study.widget().minimumSizeHint().width() + 3 * bar_width)

        self.working = _row(self.progress, self.cancel)
        # The tables would jump at each edit if this row came and went.
        policy = self.working.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.working.setSizePolicy(policy)
        layout = QVBoxLayout(self)
        layout.addWidget(_row(self.case_study, self.open_run, self.new_study))
        layout.addWidget(self.welcome)
        layout.addWidget(self.study, 1)
        layout.addWidget(self.message)
        layout.addWidget(self.working)
        layout.addStretch()

    def _study(self) -> QWidget:
        self.title = _text()
        self.title.setStyleSheet("font-weight: bold")
        self.caveat = _text()
        self.change = _button(
            "Change a center",
            "Click a center to close it or change its places. Drag it to move it.",
            "/mActionMoveFeaturePoint.svg",
        )
        self.add = _button(
            "Add a center", "Click where the new center goes.", "/mActionCapturePoint.svg"
        )
        self.pin = _button(
            "Pin an area",
            "Click each corner of the area, and right-click to end it.",
            "/mActionCapturePolygon.svg",
        )
        self.send = _button(
            "Send blocks",
            "Click a block, or drag a line round several, to send them to a center.",
            "/mActionSelectFreehand.svg",
        )
        self.estate = _button(
            "Add an estate", "Click where the new homes go.", "/mActionCapturePoint.svg"
        )
        self.move_cost = _button("Move cost…", "Set what it costs to leave today's center")
        self.solve_again = _button(
            "Solve again", "Look for the best plan that keeps what you set by hand"
        )
        for tool in (self.change, self.add, self.pin, self.send, self.estate):
            tool.setCheckable(True)
        self.hint = _text()
        self.undo = _button("Undo", "Take back the last edit", "/mActionUndo.svg")
        self.redo = _button("Redo", "Make that edit again", "/mActionRedo.svg")
        self.keep = _button("Keep…", "Keep this plan as a scenario, to compare it with others")
        self.save = _button("Save…", "Save this plan as a run folder", "/mActionFileSave.svg")
        self.last_edit = _text()
        self.show_now = QRadioButton("now")
        self.show_now.setChecked(True)
        self.show_before = QRadioButton("before the last edit")
        self.totals = Totals()
        self.plan = _column(
            self.title,
            self.caveat,
            _row(self.change, self.add, self.pin),
            _row(self.send, self.estate, self.move_cost),
            self.hint,
            _row(self.undo, self.redo, self.keep, self.save),
            self.last_edit,
            self.solve_again,
            self.totals,
            _row(QLabel("The map shows the plan"), self.show_now, self.show_before),
        )
        return _column(self.plan, self._tabs())

    def _tabs(self) -> QTabWidget:
        self.loads = Loads()
        self.flows = Flows()
        self.comparison = Comparison()
        self.go_to = _button("Show", "Go on from the selected scenario")
        self.save_kept = _button("Save…", "Save the selected scenario as a run folder")
        self.forget = _button("Remove", "Take the selected scenario off this list")
        self.compare = _button("Compare", "Open a page that sets these scenarios side by side")
        self.notes = QPlainTextEdit()
        self.notes.setReadOnly(True)
        self.tabs = QTabWidget()
        self.tabs.setMinimumHeight(12 * self.fontMetrics().height())
        self.tabs.addTab(self.loads, "Loads")
        self.tabs.addTab(self.flows, "Who moves")
        buttons = _row(self.go_to, self.save_kept, self.forget, self.compare)
        self.tabs.addTab(_column(self.comparison, buttons), "Scenarios")
        self.tabs.addTab(self.notes, "Notes")
        return self.tabs

    def say(self, text: str, is_fault: bool = False) -> None:
        self.message.setText(text[:1].upper() + text[1:] if text.split(" ")[0].isalpha() else text)
        color = "rgba(217, 72, 15, 50)" if is_fault else "rgba(119, 170, 221, 60)"
        self.message.setStyleSheet(f"background: {color}; padding: 4px")
        self.message.setVisible(bool(text))
