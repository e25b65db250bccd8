"""The plot or the table, with a legend and a caption that explains one case."""

from AnyQt.QtCore import QEvent, QSignalBlocker, Qt, QTimer
from AnyQt.QtGui import QResizeEvent
from AnyQt.QtWidgets import QScrollBar, QVBoxLayout

from ...core.rules.scene import RuleScene
from ..legend import LegendStrip
from ..painted import Caption, Painted
from .parallel_plot import ParallelPlot
from .scene_plot import ScenePlot
from .table_plot import TablePlot
from .wording import case_sentence


class RuleFigure(Painted):
    """Shows a scene as parallel coordinates or as a table, and exports as one image."""

    def __init__(self) -> None:
        super().__init__()
        self.plot, self.table = ParallelPlot(), TablePlot()
        self.bar, self.legend, self.caption = QScrollBar(Qt.Horizontal), LegendStrip(), Caption(2)
        self.shown: ScenePlot = self.plot
        policy = self.bar.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.bar.setSizePolicy(policy)
        layout = QVBoxLayout(self, spacing=0)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.plot, self.table, self.bar, self.legend, self.caption):
            layout.addWidget(part, isinstance(part, ScenePlot))
        self.bar.valueChanged.connect(self.plot.scroll_to)
        self.plot.zoomed.connect(self._view_moved)
        self.plot.traced.connect(self._explain_case)
        # The plot has its new size only after this widget does.
        self._after_resize = QTimer(self, singleShot=True, interval=0, timeout=self._view_moved)

    def show_scene(self, scene: RuleScene, as_table: bool) -> None:
        self.shown, hidden = (self.table, self.plot) if as_table else (self.plot, self.table)
        hidden.hide()
        hidden.show_placeholder("")
        self.shown.show_scene(scene)
        self.shown.show()
        self.caption.setVisible(bool(scene.rules))
        if not scene.dragged:
            self._view_moved()
            self._explain_case()

    def show_placeholder(self, text: str) -> None:
        self.shown = self.plot
        for plot in (self.plot, self.table):
            plot.show_placeholder(text)
            plot.setVisible(plot is self.plot)
        self.caption.hide()
        self._view_moved()

    def _view_moved(self) -> None:
        """Update the scroll bar, and the legend, part of which depends on what is in view."""
        if not self.plot.in_gesture:
            self.legend.show_entries(self.shown.legend_entries())
        position, furthest, width = self.plot.scroll_range() if self.plot.scene else (0, 0, 1)
        with QSignalBlocker(self.bar):
            self.bar.setRange(0, int(furthest))
            self.bar.setPageStep(int(width))
            self.bar.setSingleStep(50)
            self.bar.setValue(int(position))
        self.bar.setVisible(furthest >= 2)

    def _explain_case(self) -> None:
        if (scene := self.shown.scene) is not None and scene.rules:
            case = self.shown.traced_case()
            hint = "Point at a line, or click it, to see the rules that match its case."
            hint += " Drag the marks beside an axis to edit the rule." * (scene.edited is not None)
            hint = hint if self.shown is self.plot else ""
            self.caption.setText(hint if case is None else case_sentence(scene, case))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._after_resize.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.PaletteChange:
            self._after_resize.start()
