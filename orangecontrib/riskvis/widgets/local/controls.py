"""Local Pattern's controls for the target, the list of cases and the look of the local view."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from AnyQt.QtWidgets import QLineEdit, QWidget
from Orange.widgets import gui

from ...core.local.columns import Column
from ...core.local.listing import active_filters, column_of, limits_of, sort_keys
from ...core.local.phrases import range_text
from ...core.value_parsing import exact_percent, exact_text, parse_value
from ...views.controls import button, combo, form, plain_label, row_of, set_available, show_items

if TYPE_CHECKING:
    from ..owlocalpattern import OWLocalPattern

NO_CASES = "There are no cases yet."
_ANY = "(Any)"
_SCORES = {"surprise": "Surprise", "z": "The paper's z"}
_MEASURES = {"distance": "Distance", "residual": "Residual"}
_LOOKS = {
    "glyph": ("Glyphs:", {"bars": "Comparative bars", "profiles": "Profiles", "stars": "Stars"}),
    "across": ("Axis x:", {"angle": "Angle", **_MEASURES}),
    "up": ("Axis y:", {"difference": "Difference in target", **_MEASURES}),
    "colour": ("Colour:", {"": "More or less", "verdict": "Verdict", **_MEASURES}),
    "size": ("Size:", {"": "(Same)", **_MEASURES}),
}
_LOOK_TIP = (
    "The angle tells how steeply a neighbour leaves the trend through the focal case. The "
    "residual is its target less the local fit's, and the distance is that of its attributes."
)


class TargetBox:
    def __init__(self, widget: "OWLocalPattern") -> None:
        self._widget, layout = widget, form(widget.controlArea, True)
        self.target = combo(
            "A numeric column, or the output of the connected model.",
            lambda index: widget.set_target(widget.targets[index].name),
        )
        layout.addRow("Explain:", self.target)
        self.good = gui.checkBox(
            None,
            widget,
            "high_is_good",
            "A high value is good",
            callback=widget.show_scene,
            tooltip="Leave it off for a price or a risk. Good cases are blue, and bad ones red.",
        )
        layout.addRow(self.good)

    def update(self) -> None:
        target, names = self._widget.target, [each.name for each in self._widget.targets]
        show_items(self.target, names, target.name if target else "")
        set_available(self.target, "" if names else "There is no numeric column and no model.")


class FocusRow:
    def __init__(self, widget: "OWLocalPattern") -> None:
        self._widget, layout = widget, form(widget.controlArea, True)
        self._state: tuple[bool, ...] = ()
        self.back = button("Back", "Return to the previous focal case.", widget.go_back)
        self.reset = button(
            "Reset Slopes",
            "Return to the fitted coefficients.",
            lambda: widget.set_coefficients({}),
        )
        self.add = button(
            "Add to Shortlist",
            "The selected cases, or else the focal one.",
            widget.add_to_shortlist,
        )
        layout.addRow(row_of(self.back, self.reset))
        layout.addRow(self.add)

    def update(self) -> None:
        focus = self._widget.focus
        visited, dragged = bool(focus and self._widget.visited), bool(focus and focus.changes)
        if self._state == (state := (bool(focus), visited, dragged)):
            return
        self._state = state
        set_available(self.add, "" if focus else NO_CASES)
        set_available(self.back, "" if visited else "No other case has been the focus yet.")
        set_available(self.reset, "" if dragged else "No coefficient has been dragged.")


def _parse_limit(text: str, column: Column, present: float | str | None) -> float:
    if column.is_share:
        return parse_value(f"{text.strip('% ')}%", None, (0, 1))
    present = None if isinstance(present, str) else present
    return parse_value(text, column.variable, column.ends, present)


def _limit_text(limit: float, column: Column) -> str:
    if column.categories:
        return column.text(limit)
    return (
        exact_percent(limit) if column.is_share else exact_text(limit, column.variable, column.ends)
    )


class CasePage:
    def __init__(self, widget: "OWLocalPattern", page: QWidget) -> None:
        self._widget, layout = widget, form(page, False)
        self._keys: list[str] = []
        self.score = combo(
            "Surprise is a case's distance from a fit to its neighbours. The paper's z tests their "
            "angles, and marks many ordinary cases too.",
            self._score_chosen,
        )
        self.score.addItems(_SCORES.values())
        self.sort = combo("The order of the stars.", self._sort_chosen)
        layout.addRow("Judge by:", self.score)
        layout.addRow("Sort by:", self.sort)
        for setting, text in (
            ("descending", "Highest first"),
            ("only_anomalies", "Only anomalies"),
        ):
            layout.addRow(gui.checkBox(None, widget, setting, text, callback=widget.list_cases))
        self._add_filters(page)
        gui.rubber(page)

    def _add_filters(self, page: QWidget) -> None:
        layout = form(page, "Filter")
        self.column = combo("Hidden cases still count in the fits.", lambda _: self._show_limits())
        self.numbers = [QLineEdit(placeholderText=text) for text in ("from", "to")]
        self.categories = [
            combo(text, partial(self._limit_chosen, end), 4)
            for end, text in enumerate(("From", "To"))
        ]
        for end, field in enumerate(self.numbers):
            field.editingFinished.connect(partial(self._limit_typed, end))
        self._rows = row_of(*self.numbers), row_of(*self.categories)
        self.summary = plain_label()
        self.clear = button("Clear Filters", "Show every case again.", self._clear)
        for part in (self.column, *self._rows, self.summary, self.clear):
            layout.addRow(part)

    def _score_chosen(self, index: int) -> None:
        self._widget.score = list(_SCORES)[index]
        self._widget.score_changed()

    def _sort_chosen(self, index: int) -> None:
        self._widget.sort_key = self._keys[index]
        self._widget.list_cases()
        self._widget.figure.overview.bar.setValue(0)

    def _filtered(self) -> Column | None:
        study = self._widget.study
        return None if study is None else column_of(study, self.column.currentText())

    def _set_limit(self, column: Column, end: int, limit: float | str | None) -> None:
        limits = list(self._widget.filters.get(column.name, (None, None)))
        limits[end] = limit
        self._widget.set_filter(column.name, *limits)

    def _limit_chosen(self, end: int, index: int) -> None:
        if (column := self._filtered()) is not None:
            self._set_limit(column, end, column.categories[index - 1] if index else None)

    def _limit_typed(self, end: int) -> None:
        field = self.numbers[end]
        if (column := self._filtered()) is None or not field.isModified():
            return
        field.setModified(False)
        present = self._widget.filters.get(column.name, (None, None))[end]
        try:
            limit = _parse_limit(field.text(), column, present) if field.text().strip() else None
        except ValueError as error:
            self._show_limits()
            self.summary.setText(str(error))
        else:
            self._set_limit(column, end, limit)

    def _clear(self) -> None:
        self._widget.filters = {}
        self._widget.list_cases()
        self.update()

    def _show_limits(self) -> None:
        column = self._filtered()
        for row, categorical in zip(self._rows, (False, True), strict=True):
            row.setVisible(categorical == bool(column and column.categories))
        if column is not None:
            limits = limits_of(column, self._widget.filters.get(column.name, (None, None)))
            for limit, field, box in zip(limits, self.numbers, self.categories, strict=True):
                text = _limit_text(limit, column) if np.isfinite(limit) else ""
                field.setText(text)
                word = "to" if field is self.numbers[1] else "from"
                field.setPlaceholderText(f"{word} (%)" if column.is_share else word)
                show_items(box, [_ANY, *column.categories], text or _ANY)

    def update(self) -> None:
        widget, study = self._widget, self._widget.study
        self.score.setCurrentIndex(list(_SCORES).index(widget.score))
        keys = sort_keys(study) if study else {}
        self._keys = list(keys)
        show_items(self.sort, list(keys.values()), "")
        if study is not None:
            self.sort.setCurrentIndex(
                self._keys.index(widget.sort_key if widget.sort_key in keys else "")
            )
        names = [study.space.target.name, *study.space.material.variables] if study else []
        current = self.column.currentText()
        show_items(self.column, names, current if current in names else "".join(names[:1]))
        set_available(
            [self.sort, self.column, *self.numbers, *self.categories], "" if study else NO_CASES
        )
        ranges = (
            [range_text(*each) for each in active_filters(study, widget.filters)] if study else []
        )
        self.summary.setText("; ".join(ranges) or "No range is set.")
        set_available(self.clear, "" if ranges else "No range is set.")
        self._show_limits()


class LookPage:
    def __init__(self, widget: "OWLocalPattern", page: QWidget) -> None:
        self._widget, layout = widget, form(page, False)
        self.boxes = {}
        for field, (label, _) in _LOOKS.items():
            box = self.boxes[field] = combo(
                "" if field == "glyph" else _LOOK_TIP, partial(self._chosen, field)
            )
            layout.addRow(label, box)
        gui.rubber(page)
        self.update()

    def update(self) -> None:
        for field, (_, options) in _LOOKS.items():
            chosen = options.get(getattr(self._widget.look, field), "")
            show_items(self.boxes[field], list(options.values()), chosen)

    def _chosen(self, field: str, index: int) -> None:
        self._widget.set_look(**{field: list(_LOOKS[field][1])[index]})
