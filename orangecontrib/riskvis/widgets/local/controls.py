"""Local Pattern's controls for the target, the focus, the list of cases and the glyphs."""

from functools import partial

import numpy as np
from AnyQt.QtWidgets import QLineEdit, QWidget
from Orange.widgets import gui

from ...controllers.local.controller import LocalController
from ...core.local.columns import Column, shortened
from ...core.local.filtering import active_filters, column_of, limits_of, sort_keys
from ...core.local.wording import range_text
from ...core.value_parsing import exact_percent, exact_text, parse_value
from ...views.controls import ChoiceBox, button, form, plain_label, row_of, set_available
from ...views.option_controls import option_check, option_choice

NO_CASES = "There are no cases yet."
_SCORES = {"surprise": "Surprise", "z": "The paper's z"}
_GOOD = {None: "(Not set)", True: "Higher", False: "Lower"}
_MEASURES = {"distance": "Distance", "residual": "Residual"}
_STYLES = {
    "glyph": ("Glyphs:", {"bars": "Comparative bars", "profiles": "Profiles", "stars": "Stars"}),
    "across": ("Axis x:", {"angle": "Angle", **_MEASURES}),
    "up": ("Axis y:", {"difference": "Difference in target", **_MEASURES}),
    "colour": ("Colour:", {"": "More or less", "verdict": "Verdict", **_MEASURES}),
    "size": ("Size:", {"": "(Same)", **_MEASURES}),
}
_MEASURE_TOOLTIP = (
    "The angle tells how steeply a neighbour leaves the trend through the focal case. The "
    "residual is its target less the local fit's, and the distance is that of its attributes."
)


class LocalTargetBox:
    """The choice of the target, and of which of its values are good."""

    def __init__(self, controller: LocalController, parent: QWidget) -> None:
        self._controller, layout = controller, form(parent, True)
        tooltip = "A numeric column, or the output of the connected model."
        self.target = ChoiceBox(tooltip, controller.set_target, 11)
        tooltip = "Lower for a price or a risk. Good cases then turn blue, and bad ones red."
        self.good, self.hint = ChoiceBox(tooltip, controller.set_good, 11), plain_label()
        layout.addRow("Explain:", self.target)
        layout.addRow("Good is:", self.good)
        layout.addRow(self.hint)
        controller.options.on_change(self._update, "high_is_good", "stored_good_target")
        controller.analysis_changed.connect(self._update)

    def _update(self) -> None:
        target, names = self._controller.target, [each.name for each in self._controller.targets]
        self.target.show_choices(names, target and target.name)
        set_available(self.target, "" if names else "There is no numeric column and no model.")
        self.good.show_choices(_GOOD, self._controller.high_is_good)
        data, model = self._controller.data, self._controller.model
        lacks_model = data is not None and data.domain.has_discrete_class and model is None
        self.hint.setVisible(lacks_model)
        if data is not None and lacks_model:
            name = shortened(data.domain.class_var.name)
            self.hint.setText(f"To explain “{name}”, connect a Model.")


class FocusButtons:
    """The buttons that act on the focal case."""

    def __init__(self, controller: LocalController, parent: QWidget) -> None:
        self._controller, layout = controller, form(parent, True)
        self._enabled: tuple[bool, ...] = ()
        self.back = button("Back", "Return to the previous focal case.", controller.go_back)
        reset = partial(controller.set_coefficients, {})
        self.reset = button("Reset Slopes", "Return to the fitted coefficients.", reset)
        tooltip = "The selected cases, or else the focal one."
        self.add = button("Add to Shortlist", tooltip, controller.add_to_shortlist)
        layout.addRow(row_of(self.back, self.reset))
        layout.addRow(self.add)
        controller.analysis_changed.connect(self._update)
        controller.state_changed.connect(self._update)

    def _update(self) -> None:
        focus = self._controller.focus
        visited, dragged = bool(focus and self._controller.visited), bool(focus and focus.changes)
        if self._enabled != (enabled := (bool(focus), visited, dragged)):
            self._enabled = enabled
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
    if column.is_share:
        return exact_percent(limit)
    return exact_text(limit, column.variable, column.ends)


class CasePage:
    """The Cases tab: the score behind the verdicts, and the order and filters of the star grid."""

    def __init__(self, controller: LocalController, page: QWidget) -> None:
        self._controller, options, layout = controller, controller.options, form(page, False)
        tooltip = (
            "Surprise is a case's distance from a fit to its neighbours. The paper's z tests their "
            "angles, and marks many ordinary cases too."
        )
        self.score = option_choice(options, "score", tooltip, _SCORES, 11)
        self.sort = ChoiceBox("The order of the stars.", lambda key: options.set(sort_key=key), 11)
        self.descending = option_check(options, "descending", "Reverse order", "")
        self.only_anomalies = option_check(options, "only_anomalies", "Only flagged cases", "")
        layout.addRow("Judge by:", self.score)
        layout.addRow("Sort by:", self.sort)
        layout.addRow(self.descending)
        layout.addRow(self.only_anomalies)
        self._add_filters(page)
        gui.rubber(page)
        controller.analysis_changed.connect(self._update)
        controller.filters_changed.connect(self._update)

    def _add_filters(self, page: QWidget) -> None:
        layout, tooltip = form(page, "Filter"), "Hidden cases still count in the fits."
        self.column = ChoiceBox(tooltip, lambda _: self._show_limits(), 11)
        self.numbers = [QLineEdit(placeholderText=text) for text in ("from", "to")]
        self.categories = [
            ChoiceBox(text, partial(self._set_limit, end), 4)
            for end, text in enumerate(("From", "To"))
        ]
        for end, field in enumerate(self.numbers):
            field.editingFinished.connect(partial(self._limit_typed, end))
        self._rows = row_of(*self.numbers), row_of(*self.categories)
        self.summary, clear = plain_label(), self._controller.clear_filters
        self.clear = button("Clear Filters", "Show every case again.", clear)
        for part in (self.column, *self._rows, self.summary, self.clear):
            layout.addRow(part)

    def _filtered_column(self) -> Column | None:
        analysis = self._controller.analysis
        return None if analysis is None else column_of(analysis, self.column.currentText())

    def _limits(self, column: Column) -> list:
        return list(self._controller.options.filters.get(column.name, (None, None)))

    def _set_limit(self, end: int, limit: float | str | None) -> None:
        """Set the lower (0) or the upper (1) limit of the chosen column."""
        if (column := self._filtered_column()) is not None:
            limits = self._limits(column)
            limits[end] = limit
            self._controller.set_filter(column.name, *limits)

    def _limit_typed(self, end: int) -> None:
        field = self.numbers[end]
        if (column := self._filtered_column()) is None or not field.isModified():
            return
        field.setModified(False)
        present = self._limits(column)[end]
        try:
            limit = _parse_limit(field.text(), column, present) if field.text().strip() else None
        except ValueError as error:
            self._show_limits()
            self.summary.setText(str(error))
        else:
            self._set_limit(end, limit)

    def _show_limits(self) -> None:
        column = self._filtered_column()
        for row, categorical in zip(self._rows, (False, True), strict=True):
            row.setVisible(categorical == bool(column and column.categories))
        if column is not None:
            limits = limits_of(column, self._limits(column))
            labels = {
                each: "(Any)" if each is None else each for each in (None, *column.categories)
            }
            for limit, field, box in zip(limits, self.numbers, self.categories, strict=True):
                text = _limit_text(limit, column) if np.isfinite(limit) else ""
                field.setText(text)
                word = "to" if field is self.numbers[1] else "from"
                field.setPlaceholderText(f"{word} (%)" if column.is_share else word)
                box.show_choices(labels, text or None)

    def _update(self) -> None:
        options, analysis = self._controller.options, self._controller.analysis
        keys = sort_keys(analysis) if analysis else {}
        self.sort.show_choices(keys, options.sort_key if options.sort_key in keys else "")
        names = [analysis.space.target.name, *analysis.space.dataset.variables] if analysis else []
        current = self.column.currentText()
        self.column.show_choices(names, current if current in names else "".join(names[:1]))
        why_not = "" if analysis else NO_CASES
        set_available([self.sort, self.column, *self.numbers, *self.categories], why_not)
        filters = active_filters(analysis, options.filters) if analysis else []
        self.summary.setText("; ".join(range_text(*each) for each in filters) or "No range is set.")
        set_available(self.clear, "" if filters else "No range is set.")
        self._show_limits()


class GlyphStylePage:
    """The View tab: a list for each field of the `GlyphStyle`."""

    def __init__(self, controller: LocalController, page: QWidget) -> None:
        self._controller, self.boxes, layout = controller, {}, form(page, "Angle view")
        for field, (label, _) in _STYLES.items():
            tooltip = "" if field == "glyph" else _MEASURE_TOOLTIP
            box = self.boxes[field] = ChoiceBox(tooltip, partial(controller.set_style, field), 11)
            layout.addRow(label, box)
        gui.rubber(page)
        self._update()
        controller.options.on_change(self._update, "stored_look")

    def _update(self) -> None:
        for field, (_, choices) in _STYLES.items():
            self.boxes[field].show_choices(choices, getattr(self._controller.style, field))
