"""The panel's tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from .scenario import Scenario
from .shelf import Kept

FIGURES = (
    "Mean trip",
    "90th-percentile trip",
    "Over capacity",
    "Unserved",
    "Centers",
    "Places",
    "Moved from today",
    "Above the best, at most",
)
OVER_CAPACITY = QColor("#d9480f")
Resize = QHeaderView.ResizeMode


def whole(number: float) -> str:
    return str(QLocale().toString(float(round(number)), "f", 0))


def people(number: float) -> str:
    return "<1" if 0 < number < 0.5 else whole(number)


def figures_of(summary: dict[str, Any]) -> list[str]:
    unit = summary["cost_unit"]
    gap = 0 if summary["optimal"] else summary.get("gap")

    def trip(key: str) -> str:
        number = QLocale().toString(float(summary[key]), "f", 0 if unit == "m" else 1)
        return f"{number} {unit}" if summary["served"] else "–"

    return [
        trip("mean_cost"),
        trip("p90_cost"),
        people(summary["overload"]),
        people(summary["unserved"]),
        whole(summary["centers"]),
        whole(summary["capacity"]),
        people(summary.get("moved_from_today") or 0),
        "–" if gap is None else f"{QLocale().toString(math.ceil(1000 * gap) / 10, 'f', 1)}%",
    ]


class Grid(QTableWidget):
    """Names in its first columns, which take the spare width, and figures in the others."""

    def __init__(self, headings: Sequence[str], name_columns: int = 1) -> None:
        super().__init__(0, len(headings))
        self.name_columns = name_columns
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for column in range(name_columns):
            self.horizontalHeader().setSectionResizeMode(column, Resize.Stretch)

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                if column < self.name_columns:
                    item.setToolTip(text)
                else:
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self.setItem(row, column, item)
        for column in range(self.name_columns, self.columnCount()):
            self.resizeColumnToContents(column)


class Totals(Grid):
    def __init__(self) -> None:
        super().__init__(["", "As opened", "Before", "Now"])
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        rows = len(FIGURES) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(
            rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        )

    def show_summaries(self, summaries: Sequence[dict[str, Any] | None]) -> None:
        columns = [figures_of(it) if it else [""] * len(FIGURES) for it in summaries]
        self.fill(list(zip(FIGURES, *columns)))


class Loads(Grid):
    """The centers, with those whose load has changed most at the top."""

    def __init__(self) -> None:
        super().__init__(["Center", "Places", "Before", "Now"])
        self.ids: list[str] = []

    def show_scenario(self, now: Scenario) -> None:
        before = now.before.centers if now.before else {}
        centers = {**before, **now.centers}

        def order(id: str) -> tuple[Any, ...]:
            was, has = (side[id].load if id in side else 0 for side in (before, now.centers))
            return (-abs(round(has - was)) if before else 0, centers[id].name.casefold())

        def cells(id: str) -> list[str]:
            was = people(before[id].load) if id in before else "new" if before else ""
            has = people(centers[id].load) if id in now.centers else "closed"
            return [centers[id].name, whole(centers[id].capacity), was, has]

        self.ids = sorted(centers, key=order)
        self.fill([cells(id) for id in self.ids])
        for row, id in enumerate(self.ids):
            if id in now.centers and centers[id].load - centers[id].capacity >= 0.5:
                self.item(row, 3).setForeground(OVER_CAPACITY)
                self.item(row, 3).setToolTip("Over capacity")


class Flows(Grid):
    def __init__(self) -> None:
        super().__init__(["From", "To", "People"], name_columns=2)

    def show_scenario(self, now: Scenario) -> None:
        self.fill([(start, end, people(amount)) for start, end, amount in now.flows])


class Comparison(Grid):
    """A column per scenario."""

    def __init__(self) -> None:
        super().__init__([], name_columns=0)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().show()

    def show_scenarios(self, kept: Sequence[Kept]) -> None:
        self.setColumnCount(len(kept))
        for column, it in enumerate(kept):
            width = 5 * self.fontMetrics().height()
            heading = QTableWidgetItem(
                self.fontMetrics().elidedText(it.name, Qt.TextElideMode.ElideRight, width)
            )
            heading.setToolTip("\n".join([it.name, it.summary["title"], *it.edits]))
            self.setHorizontalHeaderItem(column, heading)
        self.fill(list(zip(*(figures_of(it.summary) for it in kept))))
        self.setVerticalHeaderLabels(FIGURES)
        self.selectColumn(len(kept) - 1)
