"""ClassiMap's controls: how the map is made, and how it looks."""

from collections.abc import Callable
from functools import partial
from math import log2

from AnyQt.QtCore import QSignalBlocker, Qt
from AnyQt.QtWidgets import QButtonGroup, QCheckBox, QFormLayout, QRadioButton, QSlider, QWidget
from Orange.data import Table
from Orange.widgets import gui

from ...controllers.classimap.controller import COMPARISONS, MapController
from ...controllers.classimap.style import channel_choices
from ...controllers.photos import Photos
from ...core.classimap.optimizer import ADAPTIVE_ROWS, adapts
from ...core.wording import amount
from ...views.controls import ChoiceBox, button, form, plain_label, set_available
from ..shared.photo_controls import PhotoControls

SUPERVISION_NAMES = {"evidence": "Evidence", "labels": "Labels (the paper)", "none": "Nothing"}
METRIC_NAMES = {"euclidean": "Euclidean", "manhattan": "Manhattan", "cosine": "Cosine"}
_EXPLANATIONS = {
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
_BACKGROUNDS = {"": "Hidden", "haze": "Grey haze", "checkviz": "CheckViz"}
_CHANNELS = {"colour": "Colour:", "shape": "Shape:", "size": "Size:", "label": "Label:"}
_SLIDERS = {"symbol": "Symbol size:", "opacity": "Opacity:", "jitter": "Jitter:"}
#: The radius slider's steps for each doubling.
_STEPS = 4


def _check_box(text: str, tooltip: str, clicked: Callable[[bool], None]) -> QCheckBox:
    box = QCheckBox(text, toolTip=tooltip)
    box.clicked.connect(lambda: clicked(box.isChecked()))
    return box


class MapPage:
    """The Map tab: the parameters, Stop and Resume, the comparison and the checks."""

    def __init__(self, page: QWidget, controller: MapController) -> None:
        self._controller, layout, set_params = controller, form(page, False), controller.set_params
        self.supervision = ChoiceBox("", lambda key: set_params(supervision=key), 11)
        tooltip = "How the difference between two cases is measured."
        self.metric = ChoiceBox(tooltip, lambda key: set_params(metric=key), 11)
        self.normalise = _check_box(
            "Normalise attributes",
            "Give all numeric attributes the same spread. Not for pixels, which share a unit.",
            lambda checked: set_params(normalise=checked),
        )
        self.adaptive = _check_box(
            "Favour near neighbours",
            "Keep each case beside those most like it, even if middling distances suffer.",
            lambda checked: set_params(adaptive=checked),
        )
        self.explanation = plain_label()
        self.run = button("Stop", "Stop the map as it is, or let it go on.", self._stop_or_resume)
        layout.addRow("Guided by:", self.supervision)
        layout.addRow(self.explanation)
        layout.addRow("Distance:", self.metric)
        layout.addRow(self.normalise)
        layout.addRow(self.adaptive)
        layout.addRow(self.run)
        self._add_comparisons(form(page, "Compare with"))
        self._add_checks(form(page, "Show"))
        gui.rubber(page)
        controller.changed.connect(self._show_params)
        controller.changed.connect(self._show_checks)

    def _add_comparisons(self, layout: QFormLayout) -> None:
        self.comparisons, self._group = {}, QButtonGroup(layout)
        for key, (text, tooltip) in zip(COMPARISONS, _COMPARISONS, strict=True):
            radio = self.comparisons[key] = QRadioButton(text, toolTip=tooltip)
            radio.clicked.connect(lambda _=False, own=key: self._controller.set_comparison(own))
            self._group.addButton(radio)
            layout.addRow(radio)

    def _add_checks(self, layout: QFormLayout) -> None:
        set_style = self._controller.set_style
        self.background = ChoiceBox(
            "How to show where the map's distances differ from the data's.",
            lambda key: set_style(background=bool(key), checkviz=key == "checkviz"),
            11,
        )
        self.radius = QSlider(Qt.Horizontal, minimum=-2 * _STEPS, maximum=2 * _STEPS, pageStep=2)
        self.radius.valueChanged.connect(lambda at: self._controller.set_radius(2 ** (at / _STEPS)))
        self.mark_doubtful = _check_box(
            "Mark the listed cases",
            "Those at the top of the list on the right.",
            lambda checked: set_style(mark_doubtful=checked),
        )
        self.quality_table = _check_box(
            "Quality figures",
            "Trustworthiness, continuity and class agreement.",
            lambda checked: set_style(quality_table=checked),
        )
        layout.addRow("Distortions:", self.background)
        layout.addRow("Radius:", self.radius)
        layout.addRow(self.mark_doubtful)
        layout.addRow(self.quality_table)

    def _stop_or_resume(self) -> None:
        (self._controller.stop if self._controller.is_running else self._controller.resume)()

    def _show_params(self) -> None:
        controller = self._controller
        params, inputs, run = controller.params, controller.inputs, controller.run
        supervision = inputs.supervision(params.supervision) if inputs else params.supervision
        self.supervision.show_choices(SUPERVISION_NAMES, supervision)
        self.metric.show_choices(METRIC_NAMES, params.metric)
        self.explanation.setText(_EXPLANATIONS[supervision])
        self.normalise.setChecked(params.normalise)
        can_adapt = adapts(supervision, True, len(inputs.data) if inputs else ADAPTIVE_ROWS)
        self.adaptive.setChecked(can_adapt and params.adaptive)
        why_not = f"Not when guided by labels, nor with under {ADAPTIVE_ROWS} rows."
        set_available(self.adaptive, "" if can_adapt else why_not)
        unlabelled = "" if inputs is None or inputs.has_classes else "The data has no two classes."
        set_available([self.supervision, self.comparisons["shuffled"]], unlabelled)
        given = "" if controller.distances is None else "The Distances input decides this."
        set_available([self.metric, self.normalise], given)
        self.run.setText("Resume" if controller.is_stopped else "Stop")
        running = controller.is_running and run is not None and not run.stopping
        set_available(self.run, "" if controller.is_stopped or running else "No map is settling.")

    def _show_checks(self) -> None:
        controller, radius = self._controller, self._controller.options.radius
        self.comparisons[controller.comparison].setChecked(True)
        style = controller.style
        shown = ("checkviz" if style.checkviz else "haze") * style.background
        self.background.show_choices(_BACKGROUNDS, shown)
        self.mark_doubtful.setChecked(style.mark_doubtful)
        self.quality_table.setChecked(style.quality_table)
        compared = "A comparison has the figures, and no list." * bool(controller.comparison)
        set_available([self.mark_doubtful, self.quality_table], compared)
        with QSignalBlocker(self.radius):
            self.radius.setValue(round(_STEPS * log2(radius)))
        reach = "" if controller.result is None else f": {amount(controller.result.reach)}"
        self.radius.setToolTip(
            "Distortions are measured among cases within this distance.\n"
            f"{radius:.2g} × the usual distance to the fifth neighbour{reach}"
        )


class MapStylePage:
    """The View tab: a control for each field of `MapStyle`, and the column of photos."""

    def __init__(
        self, page: QWidget, controller: MapController, set_photos: Callable[[Photos | None], None]
    ) -> None:
        self._controller, layout = controller, form(page, False)
        self._choices: dict[str, dict[str, str]] = {}
        self.boxes = {field: ChoiceBox("", partial(self._set, field), 11) for field in _CHANNELS}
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
            self.sliders[field].valueChanged.connect(partial(self._set, field))
            layout.addRow(title, self.sliders[field])
        self.photos = PhotoControls(layout, controller.options, set_photos)
        gui.rubber(page)
        controller.options.on_change(self._show_style, "stored_look")

    def _set(self, field: str, value: object) -> None:
        self._controller.set_style(**{field: value})

    def set_data(self, data: Table | None, folder: str) -> None:
        """Offer a table's columns. Relative paths of photos start in `folder`."""
        self._choices = {field: channel_choices(field, data) for field in _CHANNELS}
        set_available(self.boxes.values(), "There are no cases yet." if data is None else "")
        self.photos.set_data(data, folder)
        self._show_style()

    def _show_style(self) -> None:
        style = self._controller.style
        for field, choices in self._choices.items():
            key = getattr(style, field)
            self.boxes[field].show_choices(choices, key if key in choices else "")
        for field, check in self.checks.items():
            check.setChecked(getattr(style, field))
        labelled = self.boxes["label"].currentIndex()
        set_available(self.checks["label_all"], "" if labelled else "Choose a label first.")
        for field, slider in self.sliders.items():
            with QSignalBlocker(slider):
                slider.setValue(getattr(style, field))
