"""What the parallel coordinates and the table share."""

import numpy as np
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.dots import Rgb
from ...core.editing.cases import TRACED
from ...core.rules.scene import RuleScene
from ...core.selection import Mode
from ..drag_handles import InteractiveDiagram
from ..legend import Entry, Key, shortened
from .strokes import palette


class ScenePlot(InteractiveDiagram):
    drag_abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: RuleScene | None = None

    def show_scene(self, scene: RuleScene) -> None:
        if self.scene is None or scene.cases is not self.scene.cases:
            self.hovered = None
        self.scene = scene
        self.show_sheet()

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.scene = self.hovered = None

    def pick(self, cases: np.ndarray, mode: Mode) -> None:
        assert self.scene is not None
        super().pick(cases[cases < self.scene.cases.starts[TRACED]], mode)

    def colour_key(self, kind: int, rgb: Rgb) -> Key:
        raise NotImplementedError

    def mark_entries(self) -> list[Entry]:
        raise NotImplementedError

    def legend_entries(self) -> list[list[Entry]]:
        if (scene := self.scene) is None:
            return []
        variable, colours = scene.colour_variable, palette(scene, self.ink)
        names = [*variable.values, "unknown" if variable.values else "a case"]
        *named, unknown = (Entry(n, self.colour_key(k, colours[k])) for k, n in enumerate(names))
        true = "True " * (bool(scene.rules) and variable == scene.cases.class_var)
        entries = [Entry(f"{true}{variable.name}:"), *shortened(named)] if named else []
        entries += [unknown] if (scene.kinds == len(named)).any() else []
        return [entries, *([entry] for entry in self.mark_entries())]
