"""Small controls that behave the same in every widget."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from AnyQt.QtCore import QPoint, QSignalBlocker, QSize, Qt, QTimer
from AnyQt.QtGui import QPalette, QValidator
from AnyQt.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QToolTip,
    QVBoxLayout,
    QWidget,
)
from Orange.widgets import gui
from orangewidget.utils.combobox import ComboBoxSearch

from ..core.wording import counted, parse_number
from .painted import plain_tooltip
from .text import menu_text

_MOST_LISTED = 500
_HINT_TIME = 10_000


def set_available(controls: QWidget | Iterable[QWidget], why_not: str) -> None:
    """Enable controls, or disable them with a tooltip that gives the reason."""
    for control in [controls] if isinstance(controls, QWidget) else controls:
        if control.property("usual tooltip") is None:
            control.setProperty("usual tooltip", control.toolTip())
        control.setEnabled(not why_not)
        control.setToolTip(plain_tooltip(why_not) or control.property("usual tooltip"))


def form(parent: QWidget, title: str | bool) -> QFormLayout:
    """A box with a title, or with True only a frame, for labelled controls."""
    layout = QFormLayout(fieldGrowthPolicy=QFormLayout.AllNonFixedFieldsGrow, verticalSpacing=4)
    gui.widgetBox(parent, title, orientation=layout)
    return layout


def show_row(layout: QFormLayout, field: QWidget, shown: bool) -> None:
    """Show or hide a field with its label."""
    field.setVisible(shown)
    layout.labelForField(field).setVisible(shown)


def row_of(*parts: QWidget) -> QWidget:
    """Controls side by side, at equal widths."""
    row = QWidget()
    layout = QHBoxLayout(row, spacing=4)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        part.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        layout.addWidget(part, 1)
    return row


def packed(kind: type[QBoxLayout], stretches: dict[QWidget, int]) -> QWidget:
    """Views side by side or one above the other, with nothing between them."""
    made = QWidget()
    layout = kind(made, spacing=0)
    layout.setContentsMargins(0, 0, 0, 0)
    for part, stretch in stretches.items():
        layout.addWidget(part, stretch)
    return made


def plain_label() -> QLabel:
    """A wrapping label that never reads its text as HTML, nor widens its window."""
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


class Disclosure(QWidget):
    """Lesser controls, hidden under a title until it is clicked. They go into `form`."""

    def __init__(self, title: str, tooltip: str) -> None:
        super().__init__()
        self.button = QToolButton(text=title, toolTip=tooltip, checkable=True, autoRaise=True)
        self.button.setToolButtonStyle(Qt.ToolButtonTextBesideIcon)
        self.button.setIconSize(QSize(10, 10))
        layout = QVBoxLayout(self, spacing=2)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.button)
        self.form = form(self, True)
        self.button.toggled.connect(self._show)
        self._show(False)

    def _show(self, shown: bool) -> None:
        self.button.setArrowType(Qt.DownArrow if shown else Qt.RightArrow)
        self.form.parentWidget().setVisible(shown)


class ChoiceBox(ComboBoxSearch):
    """A searchable list of labelled values, which reports the value that the user picks."""

    def __init__(self, tooltip: str, chosen: Callable[[Any], object], least: int = 8) -> None:
        """It is at `least` so many characters wide, and long labels do not widen it."""
        super().__init__(toolTip=tooltip)
        self.setSizeAdjustPolicy(QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(least)
        self._values: list[Any] = []
        self._labels: list[Any] = []
        self.activated[int].connect(lambda index: chosen(self._values[index]))

    def show_choices(self, choices: Mapping[Any, str] | Iterable[str], current: Any) -> None:
        """Offer values with their labels, or names that stand for themselves."""
        values = list(choices)
        labels = list(choices.values()) if isinstance(choices, Mapping) else values
        if (values, labels) != (self._values, self._labels):
            self._values, self._labels = values, labels
            self.clear()
            self.addItems(labels)
        self.show_choice(current)

    def show_choice(self, current: Any) -> None:
        """Show a value without reporting it; or nothing, if it is not on offer."""
        self.setCurrentIndex(self._values.index(current) if current in self._values else -1)


class CheckList(QPushButton):
    """A button that opens a menu of names to tick."""

    def __init__(self, tooltip: str, changed: Callable[[list[str]], None], most: int = 0) -> None:
        super().__init__(toolTip=tooltip, autoDefault=False)
        self._changed, self._most = changed, most
        self._names: list[str] = []
        self._ticked: list[str] = []
        self.setMenu(QMenu(self, styleSheet="QMenu { menu-scrollable: 1 }"))
        self.menu().aboutToShow.connect(self._fill)

    def show_items(self, names: Sequence[str], ticked: Sequence[str]) -> None:
        self._names, self._ticked = list(names), [name for name in ticked if name in names]
        count = len(self._ticked)
        self.setText(
            "None" if not count else "All" if count == len(names) else f"{count} of {len(names)}"
        )

    def _fill(self) -> None:
        self.menu().clear()
        for name in self._names[:_MOST_LISTED]:
            action = self.menu().addAction(menu_text(name), lambda own=name: self.toggle_name(own))
            action.setCheckable(True)
            action.setChecked(name in self._ticked)
            action.setEnabled(name in self._ticked or not 0 < self._most <= len(self._ticked))

    def toggle_name(self, name: str) -> None:
        others = [each for each in self._ticked if each != name]
        self.show_items(self._names, others if name in self._ticked else [*others, name])
        self._changed(list(self._ticked))


class Hint(QLabel):
    """A note under a field. Unlike a tooltip, it does not go with the next click."""

    def __init__(self, field: QLineEdit, text: str) -> None:
        window = field.window()
        super().__init__(text, window, textFormat=Qt.PlainText, wordWrap=True, margin=4)
        self.setPalette(QToolTip.palette())
        self.setBackgroundRole(QPalette.ToolTipBase)
        self.setForegroundRole(QPalette.ToolTipText)
        self.setAutoFillBackground(True)
        self.setFrameShape(QLabel.Box)
        self.setAttribute(Qt.WA_TransparentForMouseEvents)
        self.setAttribute(Qt.WA_DeleteOnClose)
        self.adjustSize()
        corner = field.mapTo(window, QPoint(0, field.height() + 2))
        fits = corner.y() + self.height() <= window.height()
        self.move(
            max(0, min(corner.x(), window.width() - self.width())),
            corner.y() if fits else corner.y() - field.height() - self.height() - 4,
        )
        field.textEdited.connect(self.close)
        QTimer(self, singleShot=True, timeout=self.close).start(_HINT_TIME)


def show_hint(field: QLineEdit, text: str) -> None:
    """Say under a field why its text was not taken."""
    for earlier in field.window().findChildren(Hint):
        earlier.close()
    Hint(field, text).show()


class NumberBox(QDoubleSpinBox):
    """A number field that reports a value once it is complete, and reads it as all fields do."""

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
        text = f"{value:.{self.decimals()}f}"
        return text.rstrip("0").rstrip(".") if self.decimals() else text

    def _read(self, text: str) -> float:
        value = parse_number(text.rstrip(self.suffix() + " "))
        if not self.minimum() <= value <= self.maximum():
            low, high = map(self.textFromValue, (self.minimum(), self.maximum()))
            raise ValueError(f"Type a number from {low} to {high}.")
        if value != round(value, places := self.decimals()):
            most = f"at most {counted(places, 'decimal')}" if places else "a whole number"
            raise ValueError(f"Type {most}.")
        return value

    def valueFromText(self, text: str) -> float:
        try:
            return self._read(text)
        except ValueError:
            return self.value()

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """No key is swallowed, since "1,5" without its comma is another number."""
        try:
            self._read(text)
        except ValueError:
            return QValidator.Intermediate, text, position
        return QValidator.Acceptable, text, position

    def fixup(self, text: str) -> str:
        """Qt calls this when a text is finished but not acceptable, and then restores the value."""
        try:
            self._read(text)
        except ValueError as error:
            show_hint(self.lineEdit(), str(error))
        return text

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(value)
