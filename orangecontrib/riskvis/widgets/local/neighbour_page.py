"""The controls that say who a case's neighbours are."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from AnyQt.QtCore import QSignalBlocker, QSize, Qt, QTimer
from AnyQt.QtWidgets import QLabel, QLineEdit, QListWidget, QWidget

from ...controllers.local.controller import LocalController
from ...core.local.choices import Choices, Role
from ...core.local.columns import Column
from ...core.local.dataset import orders_by_effect
from ...core.local.focus import Focus
from ...core.local.neighbours import Shape
from ...core.local.wording import limit_text, neighbour_count
from ...views.controls import ChoiceBox, NumberBox, button, form, plain_label, row_of, set_available
from ...views.text import one_line
from .controls import NO_CASES

_SHAPES: dict[Shape, str] = {"nearest": "The nearest", "box": "In a box", "sphere": "In a sphere"}
_ROLES: dict[Role, str] = {"attribute": "Attribute", "match": "Must match", "ignore": "Ignore"}
_SIDES = {0: "Both ways", -1: "Only lower", 1: "Only higher"}
_MOST_NEIGHBOURS = 2000


class _ShortList(QListWidget):
    """A list of a few lines' height."""

    def __init__(self, tooltip: str) -> None:
        super().__init__(toolTip=tooltip, uniformItemSizes=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        return QSize(150, 6 * self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(100, 3 * self.fontMetrics().height())

    def show_texts(self, texts: list[str]) -> None:
        """Replace the texts, and keep the current row and the scroll position."""
        with QSignalBlocker(self):
            if len(texts) != self.count():
                self.clear()
                self.addItems(texts)
            for index, text in enumerate(texts):
                self.item(index).setText(one_line(text))


def _parse_width(text: str, column: Column) -> float:
    if "%" in text and not column.is_share:
        raise ValueError(f"Type the limit in the units of “{column.name}”, not in percent.")
    return column.parse_gap(text)


class NeighbourPage:
    """The Neighbours tab: the shape, a list of columns, and an editor for the chosen column."""

    def __init__(self, controller: LocalController, page: QWidget) -> None:
        self._controller = controller
        self._names: list[str] = []
        self._name = ""
        #: The width as it was shown. It is rounded, so typing it again must change nothing.
        self._offered_width = ""
        layout = form(page, False)
        tooltip = "A sphere has the same limits as a box, without the corners."
        self.shape = ChoiceBox(tooltip, lambda shape: self._set(shape=shape))
        self.most = NumberBox((1, _MOST_NEIGHBOURS), 0, self._most_typed)
        self.count, self._most_label = plain_label(), QLabel()
        layout.addRow("Shape:", self.shape)
        layout.addRow(self._most_label, self.most)
        layout.addRow(self.count)
        self.columns = _ShortList("Choose a column, and say below how it is used.")
        self.columns.currentRowChanged.connect(self._column_chosen)
        page.layout().addWidget(self.columns, 1)
        self._add_editor(page)
        controller.analysis_changed.connect(self._update)
        controller.choices_changed.connect(self._update)
        controller.state_changed.connect(self._follow_state)

    def _add_editor(self, page: QWidget) -> None:
        layout = form(page, False)
        tooltip = (
            "An attribute gets a slope. If a column must match, neighbours have the same value."
        )
        self.role = ChoiceBox(tooltip, partial(self._edit, Choices.with_role), 5)
        tooltip = "Whether neighbours may lie on one side only."
        self.side = ChoiceBox(tooltip, partial(self._edit, Choices.with_side), 5)
        self.width = QLineEdit(toolTip="How far a neighbour may lie. Leave it empty for any value.")
        self.width.editingFinished.connect(self._width_typed)
        self._width_label = QLabel()
        layout.addRow(row_of(self.role, self.side))
        layout.addRow(row_of(self._width_label, self.width))
        self.order = _ShortList("The categories from the lowest to the highest. Drag to reorder.")
        self.order.setDragDropMode(QListWidget.InternalMove)
        # Qt is still moving the row when it tells of it.
        self._dropped = QTimer(self.order, singleShot=True, interval=0, timeout=self._order_dragged)
        self.order.model().rowsMoved.connect(lambda *_: self._dropped.start())
        self.up = button("Up", "Move the category towards the lowest.", lambda: self._move(-1))
        self.down = button("Down", "Move the category towards the highest.", lambda: self._move(1))
        self.guess = button("Guess", "Order by the effect on the target.", self._guess)
        buttons = row_of(self.up, self.down, self.guess)
        self._ordering = QLabel("Order, lowest first:"), self.order, buttons
        for part in self._ordering:
            page.layout().addWidget(part)

    def _column(self) -> Column | None:
        dataset, orders = self._controller.dataset, self._controller.choices.orders
        if dataset is None or self._name not in self._names:
            return None
        return dataset.column(self._name, orders.get(self._name, ()))

    def _edit(self, change: Callable[[Choices, str, Any], Choices], value: Any) -> None:
        """Apply one of the `with_*` methods of `Choices` to the chosen column."""
        self._controller.set_choices(change(self._controller.choices, self._name, value))

    def _set(self, **fields: Any) -> None:
        self._controller.set_choices(replace(self._controller.choices, **fields))

    def _most_typed(self, value: float) -> None:
        field = "nearest" if self._controller.choices.shape == "nearest" else "most"
        self._set(**{field: int(value)})

    def _column_chosen(self, index: int) -> None:
        if index >= 0:
            self._name = self._names[index]
            self._show_column()

    def _width_typed(self) -> None:
        if (column := self._column()) is None or not self.width.isModified():
            return
        self.width.setModified(False)
        if (text := self.width.text().strip()) == self._offered_width and text:
            return
        try:
            width = math.inf if text.lower() in ("", "any") else _parse_width(text, column)
        except ValueError as error:
            self._show_width(column)
            self.count.setText(str(error))
        else:
            self._edit(Choices.with_width, width)

    def _order_dragged(self) -> None:
        items = (self.order.item(index) for index in range(self.order.count()))
        self._edit(Choices.with_order, tuple(item.data(Qt.UserRole) for item in items))

    def _move(self, shift: int) -> None:
        column, place = self._column(), self.order.currentRow()
        if column is not None and place >= 0 and 0 <= place + shift < len(column.categories):
            order = list(column.categories)
            order.insert(place + shift, order.pop(place))
            self._edit(Choices.with_order, tuple(order))
            self.order.setCurrentRow(place + shift)

    def _guess(self) -> None:
        column, analysis = self._column(), self._controller.analysis
        if column is not None and analysis is not None:
            others = [each for each in analysis.space.attributes if each.name != column.name]
            orders = orders_by_effect([column, *others], analysis.space.target)
            self._edit(Choices.with_order, orders[column.name])

    def _follow_state(self) -> None:
        """Count the pinned case's neighbours, also during a drag, but not a hovered case's."""
        if (state := self._controller.state) is not None and state.focus.row == state.pinned:
            self._show_count(state.focus)

    def _show_count(self, focus: Focus | None) -> None:
        self.count.setText("" if focus is None else f"Focus: {neighbour_count(focus)}")

    def _summary(self, name: str) -> str:
        controller = self._controller
        dataset, analysis, choices = controller.dataset, controller.analysis, controller.choices
        assert dataset is not None
        is_target = name == dataset.target.name
        if not is_target and (role := choices.role(dataset, name)) != "attribute":
            return f"{name}: {'ignored' if role == 'ignore' else 'must match'}"
        column = analysis and next((c for c in analysis.space.shown if c.name == name), None)
        limit = limit_text(analysis.space, column, choices) if analysis and column else "used"
        return f"{name}{' (target)' if is_target else ''}: {limit}"

    def _show_width(self, column: Column | None) -> None:
        analysis, choices, text = self._controller.analysis, self._controller.choices, ""
        if analysis is not None and column in analysis.space.shown and choices.shape != "nearest":
            assert column is not None
            width = analysis.space.width(column, choices) / column.period[1]
            text = f"{width:.10g}" if math.isfinite(width) else ""
        self.width.setText(text)
        self._offered_width = text
        self.width.setPlaceholderText("type a limit" if choices.shape == "nearest" else "any")
        unit = column.period[0] if column else ""
        self._width_label.setText(f"Within ({unit}s):" if unit else "Within:")

    def _show_column(self) -> None:
        dataset, choices = self._controller.dataset, self._controller.choices
        column = self._column()
        is_target = dataset is not None and column is dataset.target
        role = choices.role(dataset, self._name) if dataset and not is_target else "attribute"
        why_not = NO_CASES if column is None else ""
        set_available(self.role, why_not or ("This is the target." if is_target else ""))
        why_not = why_not or ("" if role == "attribute" else "Only an attribute has limits.")
        set_available([self.side, self.width], why_not)
        self.role.show_choices(_ROLES, None if is_target else role)
        self.side.show_choices(_SIDES, choices.sides.get(self._name, 0))
        self._show_width(column)
        categories = list(column.categories) if column and not why_not else []
        self.order.show_texts(categories)
        for index, category in enumerate(categories):
            self.order.item(index).setData(Qt.UserRole, category)
        for part in self._ordering:
            part.setVisible(bool(categories))

    def _update(self) -> None:
        controller = self._controller
        dataset, analysis, choices = controller.dataset, controller.analysis, controller.choices
        self.shape.show_choices(_SHAPES, choices.shape)
        nearest = choices.nearest or (analysis.space.default_count if analysis else 30)
        self.most.show_value(nearest if choices.shape == "nearest" else choices.most)
        self._most_label.setText("How many:" if choices.shape == "nearest" else "At most:")
        self._names = [*dataset.variables, dataset.target.name] if dataset else []
        self.columns.show_texts([self._summary(name) for name in self._names])
        if self._names:
            self._name = self._name if self._name in self._names else self._names[0]
            with QSignalBlocker(self.columns):
                self.columns.setCurrentRow(self._names.index(self._name))
        self._show_count(controller.focus)
        self._show_column()
