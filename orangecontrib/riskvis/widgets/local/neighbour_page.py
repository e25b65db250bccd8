"""The controls that say who a case's neighbours are."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from AnyQt.QtCore import QSignalBlocker, QSize, Qt, QTimer
from AnyQt.QtWidgets import QLabel, QLineEdit, QListWidget, QWidget

from ...core.local.choices import Role
from ...core.local.columns import Column
from ...core.local.focus import Focus
from ...core.local.material import orders_by_effect
from ...core.local.neighbours import Shape
from ...core.local.phrases import limit_text, neighbour_count
from ...views.controls import (
    NumberBox,
    button,
    combo,
    form,
    plain_label,
    row_of,
    set_available,
    show_items,
)
from ...views.text import one_line
from .controls import NO_CASES

if TYPE_CHECKING:
    from ..owlocalpattern import OWLocalPattern

_SHAPES: dict[Shape, str] = {"nearest": "The nearest", "box": "In a box", "sphere": "In a sphere"}
_ROLES: dict[Role, str] = {"attribute": "Attribute", "match": "Must match", "ignore": "Ignore"}
_SIDES = {0: "Both ways", -1: "Only lower", 1: "Only higher"}
_MOST_NEIGHBOURS = 2000


class _ShortList(QListWidget):
    def __init__(self, tooltip: str) -> None:
        super().__init__(toolTip=tooltip, uniformItemSizes=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        return QSize(150, 6 * self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(100, 3 * self.fontMetrics().height())

    def show_texts(self, texts: list[str]) -> None:
        """Keeps the current row and the scroll position."""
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
    def __init__(self, widget: "OWLocalPattern", page: QWidget) -> None:
        self._widget = widget
        self._names: list[str] = []
        self._name = ""
        #: The width as it was shown. It is rounded, so typing it again must change nothing.
        self._offered_width = ""
        layout = form(page, False)
        self.shape = combo(
            "A sphere has the same limits as a box, without the corners.", self._shape_chosen, 8
        )
        self.shape.addItems(_SHAPES.values())
        self.most = NumberBox((1, _MOST_NEIGHBOURS), 0, self._most_typed)
        self.count, self._most_label = plain_label(), QLabel()
        layout.addRow("Shape:", self.shape)
        layout.addRow(self._most_label, self.most)
        layout.addRow(self.count)
        self.columns = _ShortList("Choose a column, and say below how it is used.")
        self.columns.currentRowChanged.connect(self._column_chosen)
        page.layout().addWidget(self.columns, 1)
        self._add_editor(page)

    def _add_editor(self, page: QWidget) -> None:
        layout, widget = form(page, False), self._widget
        self.role = combo(
            "An attribute gets a slope. If a column must match, neighbours have the same value.",
            lambda index: widget.set_choices(
                widget.choices.with_role(self._name, list(_ROLES)[index])
            ),
            5,
        )
        self.side = combo(
            "Whether neighbours may lie on one side only.",
            lambda index: widget.set_choices(
                widget.choices.with_side(self._name, list(_SIDES)[index])
            ),
            5,
        )
        self.role.addItems(_ROLES.values())
        self.side.addItems(_SIDES.values())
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
        self._ordering = (
            QLabel("Order, lowest first:"),
            self.order,
            row_of(self.up, self.down, self.guess),
        )
        for part in self._ordering:
            page.layout().addWidget(part)

    def _column(self) -> Column | None:
        material, orders = self._widget.material, self._widget.choices.orders
        if material is None or self._name not in self._names:
            return None
        return material.column(self._name, orders.get(self._name, ()))

    def _shape_chosen(self, index: int) -> None:
        self._widget.set_choices(replace(self._widget.choices, shape=list(_SHAPES)[index]))

    def _most_typed(self, value: float) -> None:
        choices, count = self._widget.choices, int(value)
        nearest = choices.shape == "nearest"
        self._widget.set_choices(
            replace(choices, nearest=count) if nearest else replace(choices, most=count)
        )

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
            self._widget.set_choices(self._widget.choices.with_width(column.name, width))

    def _set_order(self, order: tuple[str, ...]) -> None:
        self._widget.set_choices(self._widget.choices.with_order(self._name, order))

    def _order_dragged(self) -> None:
        items = (self.order.item(index) for index in range(self.order.count()))
        self._set_order(tuple(item.data(Qt.UserRole) for item in items))

    def _move(self, shift: int) -> None:
        column, place = self._column(), self.order.currentRow()
        if column is not None and place >= 0 and 0 <= place + shift < len(column.categories):
            order = list(column.categories)
            order.insert(place + shift, order.pop(place))
            self._set_order(tuple(order))
            self.order.setCurrentRow(place + shift)

    def _guess(self) -> None:
        column, study = self._column(), self._widget.study
        if column is not None and study is not None:
            others = [each for each in study.space.attributes if each.name != column.name]
            self._set_order(orders_by_effect([column, *others], study.space.target)[column.name])

    def show_count(self, focus: Focus | None) -> None:
        self.count.setText("" if focus is None else f"Focus: {neighbour_count(focus)}")

    def _summary(self, name: str) -> str:
        material, study, choices = self._widget.material, self._widget.study, self._widget.choices
        assert material is not None
        is_target = name == material.target.name
        if not is_target and (role := choices.role(material, name)) != "attribute":
            return f"{name}: {'ignored' if role == 'ignore' else 'must match'}"
        column = study and next((c for c in study.space.shown if c.name == name), None)
        limit = limit_text(study.space, column, choices) if study and column else "used"
        return f"{name}{' (target)' if is_target else ''}: {limit}"

    def _show_width(self, column: Column | None) -> None:
        study, choices, text = self._widget.study, self._widget.choices, ""
        if study is not None and column in study.space.shown and choices.shape != "nearest":
            assert column is not None
            width = study.space.width(column, choices) / column.period[1]
            text = f"{width:.10g}" if math.isfinite(width) else ""
        self.width.setText(text)
        self._offered_width = text
        self.width.setPlaceholderText("type a limit" if choices.shape == "nearest" else "any")
        unit = column.period[0] if column else ""
        self._width_label.setText(f"Within ({unit}s):" if unit else "Within:")

    def _show_column(self) -> None:
        column, material, choices = self._column(), self._widget.material, self._widget.choices
        is_target = material is not None and column is material.target
        role = choices.role(material, self._name) if material and not is_target else "attribute"
        why_not = NO_CASES if column is None else ""
        set_available(self.role, why_not or ("This is the target." if is_target else ""))
        why_not = why_not or ("" if role == "attribute" else "Only an attribute has limits.")
        set_available([self.side, self.width], why_not)
        show_items(self.role, list(_ROLES.values()), "" if is_target else _ROLES[role])
        show_items(self.side, list(_SIDES.values()), _SIDES[choices.sides.get(self._name, 0)])
        self._show_width(column)
        categories = list(column.categories) if column and not why_not else []
        self.order.show_texts(categories)
        for index, category in enumerate(categories):
            self.order.item(index).setData(Qt.UserRole, category)
        for part in self._ordering:
            part.setVisible(bool(categories))

    def update(self) -> None:
        widget, material, choices = self._widget, self._widget.material, self._widget.choices
        self.shape.setCurrentIndex(list(_SHAPES).index(choices.shape))
        nearest = choices.nearest or (widget.study.space.usual_count if widget.study else 30)
        self.most.show_value(nearest if choices.shape == "nearest" else choices.most)
        self._most_label.setText("How many:" if choices.shape == "nearest" else "At most:")
        self._names = [*material.variables, material.target.name] if material else []
        self.columns.show_texts([self._summary(name) for name in self._names])
        if self._names:
            self._name = self._name if self._name in self._names else self._names[0]
            with QSignalBlocker(self.columns):
                self.columns.setCurrentRow(self._names.index(self._name))
        self.show_count(widget.focus)
        self._show_column()
