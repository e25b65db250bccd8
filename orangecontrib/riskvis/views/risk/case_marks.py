"""How a case looks, in every view: colour for its true class, shape for right or wrong."""

from dataclasses import dataclass, replace

import numpy as np
from AnyQt.QtGui import QPainter

from ...core.dots import Rgb
from ...core.risk.cases import RankedCases
from ..ink import UNKNOWN, Ink, class_colours, mix
from ..legend import Entry, shortened
from ..marks import Mark

RIGHT, UNLABELLED, WRONG = range(3)
_SHAPES = ("circle", "square", "triangle")


def correctness(cases: RankedCases, which: np.ndarray, threshold: float) -> np.ndarray:
    """`RIGHT`, `WRONG` or `UNLABELLED` for each of some cases."""
    actual = cases.scores.actual[which]
    right = cases.decisions(threshold, which) == actual
    return np.where(actual < 0, UNLABELLED, np.where(right, RIGHT, WRONG))


@dataclass(frozen=True)
class CaseMarks:
    """The marks of cases, `size` pixels wide, with `colours` by true class."""

    ink: Ink
    colours: tuple[Rgb, ...]
    size: float = 8.0

    @classmethod
    def of(cls, cases: RankedCases, ink: Ink, size: float = 8.0) -> "CaseMarks":
        return cls(ink, class_colours(cases.scores.class_var), size)

    def mark(self, actual: int, shape: int, hollow: bool = False) -> Mark:
        fill = self.colours[actual]
        if hollow:
            return Mark(_SHAPES[shape], self.size, None, mix(fill, self.ink.text, 0.25))
        outline = mix(fill, self.ink.text, 0.7 if shape == WRONG else 0.3)
        return Mark(_SHAPES[shape], self.size, fill, outline, min(0.8, self.size / 9), 0.92)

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
    def close_ring(self) -> Mark:
        """The ring of a selected case, for marks that stand in close rows."""
        return Mark("circle", self.size * 1.2 + 1, None, self.ink.text, min(1.8, self.size / 4))

    def sized(self, size: float) -> "CaseMarks":
        return replace(self, size=size)

    def draw(
        self,
        painter: QPainter,
        cases: RankedCases,
        which: np.ndarray,
        pixels: tuple[np.ndarray, np.ndarray],
        filled: np.ndarray,
        threshold: float,
        exporting: bool,
    ) -> None:
        """Draw some cases. The filled ones go on top, and among equals the wrong ones."""
        count = len(self.colours)
        layers = filled * len(_SHAPES) + correctness(cases, which, threshold)
        kinds = layers * count + cases.scores.actual[which] % count
        for kind in np.bincount(kinds).nonzero()[0].tolist():
            layer, actual = divmod(kind, count)
            px, py = (values[kinds == kind] for values in pixels)
            mark = self.mark(actual, layer % len(_SHAPES), hollow=layer < len(_SHAPES))
            mark.draw(painter, px, py, exporting)

    def class_entries(self, cases: RankedCases) -> list[Entry]:
        scores = cases.scores
        present = np.flatnonzero(np.bincount(scores.actual + 1)) - 1
        names = (*scores.class_var.values, "unknown")
        entries = [
            Entry(names[index], self.mark(index, RIGHT if index >= 0 else UNLABELLED))
            for index in sorted(present, key=lambda index: index < 0)
        ]
        return [Entry(f"True {scores.class_var.name}:"), *shortened(entries)]

    def shape_entries(self) -> list[Entry]:
        plain = CaseMarks(self.ink, (mix(UNKNOWN, self.ink.base, 0.3),))
        return [
            Entry("right", plain.mark(0, RIGHT), "The decision is the true class."),
            Entry("wrong", plain.mark(0, WRONG), "The decision is not the true class."),
        ]
