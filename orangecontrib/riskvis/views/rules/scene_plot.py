"""What the parallel coordinates and the table share."""

import numpy as np
from AnyQt.QtCore import QSize
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.dots import Rgb
from ...core.editing.cases import TRACED
from ...core.frame import Frame
from ...core.rules.scene import RuleScene
from ...core.selection import Mode
from ..drag_handles import InteractiveDiagram
from ..legend import Entry, Key, shortened
from .strokes import palette


class ScenePlot(InteractiveDiagram):
    """The base of the two views of a `RuleScene`, with their picking and legend."""

    drag_abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: RuleScene | None = None
        #: Its number, if it is one of the strips in which a figure shows many axes.
        self.strip: int | None = None

    def show_scene(self, scene: RuleScene) -> None:
        if self.scene is None or scene.cases is not self.scene.cases:
            self.hovered = None
        self.scene = scene
        self.show_diagram()

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.scene = self.hovered = None

    def figure_headings(self) -> list[str]:
        return [self.heading()] if self.scene and self.scene.sources and not self.strip else []

    def pick(self, cases: np.ndarray, mode: Mode) -> None:
        assert self.scene is not None
        super().pick(cases[cases < self.scene.cases.starts[TRACED]], mode)

    @staticmethod
    def frame_from(room: QSize, x: float, y: float, across: float, down: float) -> Frame:
        """The frame with the drawing's origin at pixel (x, y), given the units for each pixel."""
        width, height = room.width(), room.height()
        left, right = -x * across, (width - x) * across
        return Frame(left, right, (y - height) * down, y * down, width, height)

    def traced_case(self) -> int | None:
        """The case under the pointer, or else the only picked one."""
        assert self.scene is not None
        single = int(self.scene.picked[0]) if len(self.scene.picked) == 1 else None
        return single if self.hovered is None else self.hovered

    def colour_key(self, kind: int, rgb: Rgb) -> Key:
        """The legend's key for one colour of the cases."""
        raise NotImplementedError

    def drawn_kinds(self) -> list[int]:
        """The colours that some case is drawn in."""
        assert self.scene is not None
        return self.scene.kinds_among(self.scene.shown)

    def mark_entries(self) -> list[Entry]:
        """The legend's entries for all but the colours."""
        raise NotImplementedError

    def legend_entries(self) -> list[list[Entry]]:
        if (scene := self.scene) is None:
            return []
        variable, colours = scene.colour_variable, palette(scene, self.ink)
        names = [*variable.values, "unknown" if variable.values else "a case"]
        drawn = self.drawn_kinds()
        entries = shortened([Entry(names[k], self.colour_key(k, colours[k])) for k in drawn])
        if entries and variable.values:
            true = "True " * (bool(scene.rules) and variable == scene.cases.class_var)
            entries.insert(0, Entry(f"{true}{variable.name}:"))
        return [entries, *([entry] for entry in self.mark_entries())]
