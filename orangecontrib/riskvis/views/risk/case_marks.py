"""How a case looks, in every view: colour for its true class, shape for right or wrong."""

from dataclasses import dataclass, replace

import numpy as np
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.risk.cases import Cases
from ..ink import UNKNOWN, Ink, class_colours, mix
from ..legend import Entry, shortened
from ..marks import Mark

RIGHT, UNJUDGED, WRONG = range(3)
_SHAPES = ("circle", "square", "triangle")


def judgements(cases: Cases, which: np.ndarray, threshold: float) -> np.ndarray:
    actual = cases.scores.actual[which]
    right = cases.decisions(threshold, which) == actual
    return np.where(actual < 0, UNJUDGED, np.where(right, RIGHT, WRONG))


@dataclass(frozen=True)
class CaseMarks:
    ink: Ink
    colours: tuple[Rgb, ...]
    size: float = 8.0

    @classmethod
    def of(cls, cases: Cases, ink: Ink, size: float = 8.0) -> "CaseMarks":
        return cls(ink, class_colours(cases.scores.class_var), size)

    def mark(self, actual: int, judgement: int, hollow: bool = False) -> Mark:
        fill = self.colours[actual]
        if hollow:
            return Mark(_SHAPES[judgement], self.size, None, mix(fill, self.ink.text, 0.25))
        outline = mix(fill, self.ink.text, 0.7 if judgement == WRONG else 0.3)
        return Mark(_SHAPES[judgement], self.size, fill, outline, min(0.8, self.size / 9), 0.92)

    @property
    def critical(self) -> Mark:
        light = self.ink.critical
        return Mark(
            "circle", self.size * 1.35 + 4, light, mix(light, self.ink.text, 0.3), 0.6, 0.85
        )

    @property
    def selected(self) -> Mark:
        return Mark("circle", self.size * 1.35 + 6, None, self.ink.text, 1.8)

    @property
    def snugly_selected(self) -> Mark:
        """For marks that stand in close rows."""
        return Mark("circle", self.size * 1.2 + 1, None, self.ink.text, min(1.8, self.size / 4))

    def sized(self, size: float) -> "CaseMarks":
        return replace(self, size=size)

    def draw(
        self,
        painter: QPainter,
        cases: Cases,
        which: np.ndarray,
        pixels: tuple[np.ndarray, np.ndarray],
        filled: np.ndarray,
        threshold: float,
        exporting: bool,
    ) -> None:
        """The filled ones go on top, and among equals the wrong ones."""
        count = len(self.colours)
        layers = filled * len(_SHAPES) + judgements(cases, which, threshold)
        kinds = layers * count + cases.scores.actual[which] % count
        for kind in np.bincount(kinds).nonzero()[0].tolist():
            layer, actual = divmod(kind, count)
            px, py = (values[kinds == kind] for values in pixels)
            mark = self.mark(actual, layer % len(_SHAPES), hollow=layer < len(_SHAPES))
            mark.draw(painter, px, py, exporting)

    def class_entries(self, cases: Cases) -> list[Entry]:
        scores = cases.scores
        present = np.flatnonzero(np.bincount(scores.actual + 1)) - 1
        names = (*scores.class_var.values, "unknown")
        entries = [
            Entry(names[index], self.mark(index, RIGHT if index >= 0 else UNJUDGED))
            for index in sorted(present, key=lambda index: index < 0)
        ]
        return [Entry(f"True {scores.class_var.name}:"), *shortened(entries)]

    def shape_entries(self) -> list[Entry]:
        plain = CaseMarks(self.ink, (mix(UNKNOWN, self.ink.base, 0.3),))
        return [
            Entry("right", plain.mark(0, RIGHT), "The decision is the true class."),
            Entry("wrong", plain.mark(0, WRONG), "The decision is not the true class."),
        ]
