"""Small controls that behave the same in every widget."""

from collections.abc import Callable, Iterable

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QWidget,
)
from Orange.widgets import gui
from orangewidget.utils.combobox import ComboBoxSearch

from .painted import plain_tooltip


def set_available(controls: QWidget | Iterable[QWidget], why_not: str) -> None:
    """Enable controls, or disable them with a tooltip that gives the reason."""
    for control in [controls] if isinstance(controls, QWidget) else controls:
        if control.property("usual tooltip") is None:
            control.setProperty("usual tooltip", control.toolTip())
        control.setEnabled(not why_not)
        control.setToolTip(plain_tooltip(why_not) or control.property("usual tooltip"))


def form(parent: QWidget, title: str | bool) -> QFormLayout:
    layout = QFormLayout(fieldGrowthPolicy=QFormLayout.AllNonFixedFieldsGrow, verticalSpacing=4)
    gui.widgetBox(parent, title, orientation=layout)
    return layout


def row_of(*parts: QWidget) -> QWidget:
    """Controls side by side, at equal widths."""
    row = QWidget()
    layout = QHBoxLayout(row, spacing=4)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        part.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        layout.addWidget(part, 1)
    return row


def plain_label() -> QLabel:
    label = QLabel(textFormat=Qt.PlainText, wordWrap=True)
    policy = label.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Ignored)
    label.setSizePolicy(policy)
    return label


def button(text: str, tooltip: str, action: Callable[[], None]) -> QPushButton:
    """A button that Enter in a neighbouring field does not press."""
    made = QPushButton(text, toolTip=tooltip, autoDefault=False)
    made.clicked.connect(lambda: action())
    return made


def combo(tooltip: str, chosen: Callable[[int], None], least: int = 11) -> QComboBox:
    """A searchable list that long names do not widen."""
    made = ComboBoxSearch(toolTip=tooltip)
    made.setSizeAdjustPolicy(QComboBox.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(least)
    made.activated[int].connect(chosen)
    return made


def show_variable(box: QComboBox, name: str) -> None:
    """By name, since comparing variables is slow in a table with thousands of them."""
    box.setCurrentIndex([variable.name for variable in box.model()].index(name))


def show_items(box: QComboBox, items: list[str], current: str) -> None:
    if items != [box.itemText(index) for index in range(box.count())]:
        box.clear()
        box.addItems(items)
    box.setCurrentIndex(items.index(current) if current in items else -1)


class NumberBox(QDoubleSpinBox):
    """Reports a value once it is complete, and shows no trailing zeros."""

    def __init__(
        self,
        limits: tuple[float, float],
        decimals: int,
        changed: Callable[[float], None],
        suffix: str = "",
        tooltip: str = "",
    ) -> None:
        super().__init__(keyboardTracking=False, alignment=Qt.AlignRight, suffix=suffix)
        self.setToolTip(tooltip)
        self.setDecimals(decimals)
        self.setRange(*limits)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9) + 24)
        self.valueChanged[float].connect(changed)

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint()) if self.decimals() else text

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(value)
