"""ClassiMap's controls: how the map is made, and how it looks."""

from functools import partial
from math import log2
from typing import TYPE_CHECKING

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtWidgets import QButtonGroup, QCheckBox, QFormLayout, QRadioButton, QSlider, QWidget
from Orange.data import Table
from Orange.widgets import gui

from ...core.classimap.atlas import MEASURES
from ...core.images import is_image
from ...core.wording import amount
from ...views.controls import button, combo, form, plain_label, set_available, show_items
from ..shared.photo_controls import PhotoControls
from .mapper import COMPARISONS

if TYPE_CHECKING:
    from ..owclassimap import OWClassiMap

SUPERVISION_NAMES = {"evidence": "Evidence", "labels": "Labels (the paper)", "none": "Nothing"}
METRIC_NAMES = {"euclidean": "Euclidean", "manhattan": "Manhattan", "cosine": "Cosine"}
_SUPERVISION_TIPS = {
    "evidence": "Cases count as alike if the classes around them are. A case's own label does not "
    "move it, so a wrong one stands out.",
    "labels": "Cases count as alike if their labels are. With more than two attributes, this "
    "separates even random classes, and hides wrong labels.",
    "none": "The classes play no part in the map.",
}
_COMPARISONS = (
    ("Nothing", "Show the cases to check instead."),
    ("Shuffled labels", "Whatever separation that map shows is invented."),
    ("PCA and LDA", "Two flat projections: one without the classes, and one with them."),
)
_CHANNELS = {"colour": "Colour:", "shape": "Shape:", "size": "Size:", "label": "Label:"}
_SLIDERS = {"symbol": "Symbol size:", "opacity": "Opacity:", "jitter": "Jitter:"}
#: The radius slider's steps for each doubling.
_STEPS = 4


def _check_box(text: str, tooltip: str, clicked: partial) -> QCheckBox:
    box = QCheckBox(text, toolTip=tooltip)
    box.clicked.connect(lambda: clicked(box.isChecked()))
    return box


class MapPage:
    def __init__(self, widget: "OWClassiMap", page: QWidget) -> None:
        self._widget, layout = widget, form(page, False)
        self.supervision = combo("", partial(self._chosen, "supervision", list(SUPERVISION_NAMES)))
        self.metric = combo(
            "How the difference between two cases is measured.",
            partial(self._chosen, "metric", list(METRIC_NAMES)),
        )
        self.normalise = _check_box(
            "Normalise attributes",
            "Give all numeric attributes the same spread. Not for pixels, which share a unit.",
            partial(self._set, "normalise"),
        )
        self.explanation = plain_label()
        self.run = button("Stop", "Stop the map as it is, or let it go on.", self._stop_or_resume)
        layout.addRow("Guided by:", self.supervision)
        layout.addRow(self.explanation)
        layout.addRow("Distance:", self.metric)
        layout.addRow(self.normalise)
        layout.addRow(self.run)
        self._add_comparisons(form(page, "Compare with"))
        self._add_background(form(page, "Background"))
        gui.rubber(page)

    def _add_comparisons(self, layout: QFormLayout) -> None:
        self.comparisons, self._group = {}, QButtonGroup(layout)
        for key, (text, tooltip) in zip(COMPARISONS, _COMPARISONS, strict=True):
            radio = self.comparisons[key] = QRadioButton(text, toolTip=tooltip)
            radio.clicked.connect(lambda _=False, own=key: self._widget.set_comparison(own))
            self._group.addButton(radio)
            layout.addRow(radio)

    def _add_background(self, layout: QFormLayout) -> None:
        self.background = _check_box(
            "Show distortions",
            "Colour each case's cell by how much the map misleads there (CheckViz).",
            partial(lambda shown: self._widget.set_look(background=shown)),
        )
        self.radius = QSlider(Qt.Horizontal, minimum=-2 * _STEPS, maximum=2 * _STEPS, pageStep=2)
        self.radius.setToolTip("Cases within this distance count as neighbours.")
        self.radius.valueChanged.connect(lambda at: self._widget.set_radius(2 ** (at / _STEPS)))
        self.reach = plain_label()
        layout.addRow(self.background)
        layout.addRow("Radius:", self.radius)
        layout.addRow(self.reach)

    def _set(self, field: str, value: object) -> None:
        self._widget.set_recipe(**{field: value})

    def _chosen(self, field: str, keys: list[str], index: int) -> None:
        self._set(field, keys[index])

    def _stop_or_resume(self) -> None:
        (self._widget.stop if self._widget.is_settling else self._widget.resume)()

    def update(self) -> None:
        widget = self._widget
        recipe, study, atlas = widget.recipe, widget.study, widget.atlas
        supervision = recipe.supervision if study is None else study.supervision(recipe.supervision)
        show_items(
            self.supervision, list(SUPERVISION_NAMES.values()), SUPERVISION_NAMES[supervision]
        )
        show_items(self.metric, list(METRIC_NAMES.values()), METRIC_NAMES[recipe.metric])
        self.explanation.setText(_SUPERVISION_TIPS[supervision])
        self.normalise.setChecked(recipe.normalise)
        unlabelled = "" if study is None or study.has_classes else "The data has no two classes."
        set_available([self.supervision, self.comparisons["shuffled"]], unlabelled)
        given = "" if widget.distances is None else "The Distances input decides this."
        set_available([self.metric, self.normalise], given)
        stopped = atlas is not None and not atlas.has_settled
        self.run.setText("Resume" if stopped else "Stop")
        running = widget.is_settling and widget.run is not None and not widget.run.stopping
        set_available(self.run, "" if stopped or running else "No map is settling.")
        self.comparisons[widget.comparison if study is None else widget.compared].setChecked(True)
        self.background.setChecked(widget.look.background)
        with QSignalBlocker(self.radius):
            self.radius.setValue(round(_STEPS * log2(widget.radius)))
        text = f"{widget.radius:.2g} × the usual distance to the fifth neighbour"
        if atlas is not None:
            text += f": {amount(atlas.chart.reach * atlas.study.space.unit)}"
        self.reach.setText(text)


class LookPage:
    def __init__(self, widget: "OWClassiMap", page: QWidget) -> None:
        self._widget, layout = widget, form(page, False)
        self._data: Table | None = None
        self._options = {field: _options(field, None) for field in _CHANNELS}
        self.boxes = {field: combo("", partial(self._chosen, field)) for field in _CHANNELS}
        for field, title in _CHANNELS.items():
            layout.addRow(title, self.boxes[field])
        self.checks = {
            field: _check_box(text, tooltip, partial(self._set, field))
            for field, text, tooltip in (
                ("label_all", "Label all cases", "Not only the selected and the subset."),
                ("class_names", "Name the classes", "On the map, where a class lies together."),
            )
        }
        for box in self.checks.values():
            layout.addRow(box)
        layout = form(page, True)
        self.sliders = {field: QSlider(Qt.Horizontal, maximum=10, pageStep=2) for field in _SLIDERS}
        for field, title in _SLIDERS.items():
            self.sliders[field].setValue(getattr(widget.look, field))
            self.sliders[field].valueChanged.connect(partial(self._set, field))
            layout.addRow(title, self.sliders[field])
        self.photos = PhotoControls(form(page, True), widget.options, widget.set_photos)
        gui.rubber(page)

    def _set(self, field: str, value: object) -> None:
        self._widget.set_look(**{field: value})

    def _chosen(self, field: str, index: int) -> None:
        self._set(field, list(self._options[field])[index])

    def update(self) -> None:
        look, study = self._widget.look, self._widget.study
        if (data := None if study is None else study.data) is not self._data:
            self._data = data
            self._options = {field: _options(field, data) for field in _CHANNELS}
            self.photos.set_data(data, self._widget.workflow_folder)
        look = look if data is None else look.fitted(data)
        for field, box in self.boxes.items():
            keys, key = list(self._options[field]), getattr(look, field)
            show_items(box, list(self._options[field].values()), "")
            box.setCurrentIndex(keys.index(key) if key in keys else 0)
        set_available(self.boxes.values(), "There are no cases yet." if data is None else "")
        for field, check in self.checks.items():
            check.setChecked(getattr(look, field))
        labelled = self.boxes["label"].currentIndex()
        set_available(self.checks["label_all"], "" if labelled else "Choose a label first.")
        for field, slider in self.sliders.items():
            with QSignalBlocker(slider):
                slider.setValue(getattr(look, field))


def _options(field: str, data: Table | None) -> dict[str, str]:
    """The keys that a channel may take, with their names."""
    options = {"": "(None)", "name": "(Case name)"} if field == "label" else {"": "(Same)"}
    if data is None:
        return options
    kinds = {"shape": "is_discrete", "size": "is_continuous"}
    domain = data.domain
    for variable in (*domain.class_vars, *domain.metas, *domain.attributes):
        if field == "label":
            suits = not is_image(variable)
        else:
            suits = getattr(variable, kinds[field]) if field in kinds else variable.is_primitive()
        if suits:
            key = "class" if variable is domain.class_var else f"column:{variable.name}"
            options[key] = variable.name
    measures = {f"measure:{name}": f"({name})" for name in MEASURES if field in ("colour", "size")}
    first = dict(list(options.items())[: 1 + ("class" in options)])
    return first | measures | options
