"""The neighbours' glyphs in the local view: where they go, and how they look."""

from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.selection import includes
from ..ink import Ink, colour, mix, pen
from ..legend import Entry, Swatch
from ..marks import Mark, draw_boxes, draw_curves
from .badges import draw_badges
from .glyphs import BarKey, bar_boxes, draw_stars, outlines, rays, star_tips
from .scene import Scene, verdict_colours

_SHADES = 5
_DOT = 3
#: In lines of text.
_LONGEST_LEAD = 5


def _relative(values: np.ndarray) -> np.ndarray:
    largest = np.abs(values).max(axis=0)
    return values / np.where(largest > 0, largest, 1)


def _touching(
    first: np.ndarray, first_halves: np.ndarray, second: np.ndarray, second_halves: np.ndarray
) -> np.ndarray:
    """Which boxes around the `first` points meet which around the `second`."""
    across, up = (
        np.abs(first[:, [axis]] - second[:, axis])
        < first_halves[..., [axis]] + second_halves[..., axis]
        for axis in (0, 1)
    )
    return across & up


def _palette(scene: Scene, ink: Ink) -> Sequence[Rgb]:
    low, high, grey = ink.series(1), ink.series(0), mix(ink.text, ink.base, 0.55)
    if scene.look.colour == "verdict":
        return verdict_colours(ink)
    if scene.look.colour == "distance":
        return [mix(high, ink.faint, share) for share in np.linspace(0, 1, _SHADES).tolist()]
    if scene.look.colour == "residual":
        return [low, mix(low, grey, 0.5), grey, mix(high, grey, 0.5), high]
    return [low, grey, high]


def colour_entries(scene: Scene, ink: Ink) -> list[Entry]:
    """The verdicts' colours are in the figure's own legend."""
    look, (low, *_, high) = scene.look, _palette(scene, ink)
    if not look.colour:
        keys = (BarKey(high, 1), BarKey(low, -1)) if look.glyph == "bars" else None
        more, less = keys or (Swatch(high), Swatch(low))
        return [Entry("more than the focus", more), Entry("less", less)]
    words = {"distance": ("near", "far"), "residual": ("below the fit", "above it")}
    ends = zip(words.get(look.colour, ()), (low, high), strict=False)
    return [Entry(text, Swatch(each)) for text, each in ends]


def dot(ink: Ink, filtered: bool = False) -> Mark:
    return (
        Mark("circle", 5, None, ink.faint) if filtered else Mark("circle", 5, ink.muted, ink.base)
    )


class Crowd:
    """The focal case is the first. A glyph that would cover another case gives way to a dot."""

    def __init__(self, scene: Scene, frame: Frame, line: int) -> None:
        self.scene, look, focus = scene, scene.look, scene.focus
        self.rows = np.r_[focus.row, focus.neighbours]
        self.centres = np.c_[frame.px(scene.measure(look.across)), frame.py(scene.measure(look.up))]
        self.differences = np.r_[np.zeros((1, focus.offsets.shape[1])), focus.offsets[0].T]
        count = self.differences.shape[1]
        pitch = round(line * (0.36 if count <= 6 else 0.22))
        half = (0.9 * line,) * 2 if look.glyph == "stars" else (pitch * count / 2 + 2, 0.8 * line)
        sizes = np.ones(len(self.rows))
        if look.size:
            strength = np.abs(_relative(scene.measure(look.size)))
            sizes = 0.65 + 0.85 * (1 - strength if look.size == "distance" else strength)
        self.halves = np.maximum(
            np.outer(sizes, half), (count + 2 if look.glyph != "stars" else 0, 0)
        )
        self.passes = scene.passes[self.rows] | (self.rows == focus.row)
        self.in_view = ((self.centres >= 0) & (self.centres <= (frame.width, frame.height))).all(
            axis=1
        )
        if look.glyph != "profiles":
            self.halves[0] = 0.95 * line
        alone = self._alone()
        dotted = self.in_view.copy()
        dotted[alone] = False
        self.dots = np.flatnonzero(dotted)
        #: Where each glyph is drawn, which for a dot's is beside it.
        self.places = self.centres.copy()
        called, slots = self._called_out(alone, frame, 1.1 * line)
        self.places[called], self.shown = slots, np.r_[alone, called]

    def _alone(self) -> np.ndarray:
        """The focal case, and those whose glyphs have room where they lie."""
        unit = self.halves[-1] + _DOT
        gaps = cdist(self.centres / unit, self.centres / unit, "chebyshev")
        covers = gaps < ((self.halves + _DOT) / unit).max(axis=1, keepdims=True)
        free = self.passes & self.in_view & (np.count_nonzero(covers, axis=1) == 1)
        free[0], alone = self.in_view[0], []
        for index in np.flatnonzero(free).tolist():
            if free[index]:
                alone.append(index)
                free &= ~_touching(
                    self.centres[[index]], self.halves[index] + 2, self.centres, self.halves
                )[0]
        return np.array(alone, np.intp)

    def _called_out(
        self, alone: np.ndarray, frame: Frame, margin: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The dots whose glyphs find a free place nearby in their quadrant, and those places."""
        waiting = self.dots[self.passes[self.dots]]
        if not len(waiting):
            return waiting, np.empty((0, 2))
        half, size = self.halves[waiting].max(axis=0) + 2, np.array([frame.width, frame.height])
        centre = self.centres[0].clip(0, size)
        steps = (
            np.arange(-length // (2 * own), length // (2 * own) + 1)
            for length, own in zip(size, half, strict=True)
        )
        slots = centre + (np.stack(np.meshgrid(*steps), axis=2).reshape(-1, 2) + 0.5) * 2 * half
        # The margin keeps clear of the quadrants' names.
        slots = slots[(np.abs(slots - size / 2) <= size / 2 - half - (0, margin)).all(axis=1)]
        taken = _touching(slots, half, self.centres[alone], self.halves[alone]).any(axis=1)
        unit = half + _DOT
        taken |= cdist(slots / unit, self.centres[self.dots] / unit, "chebyshev").min(axis=1) < 1
        slots, points = slots[~taken], self.centres[waiting]
        gains = (_LONGEST_LEAD * margin) ** 2 - cdist(points, slots, "sqeuclidean")
        # A case on a dividing line belongs to the quadrants on both sides.
        sides = np.sign(points - centre)
        gains[sides @ np.sign(slots - centre).T < np.abs(sides).sum(axis=1, keepdims=True)] = 0
        near = (gains > 0).any(axis=0)
        gains, slots = gains[:, near].clip(min=0), slots[near]
        scene, rows = self.scene, self.rows[waiting]
        gains[includes(scene.shortlist, rows) | includes(scene.selection, rows)] *= 2
        cases, chosen = linear_sum_assignment(gains, maximize=True)
        worth = gains[cases, chosen] > 0
        return waiting[cases[worth]], slots[chosen[worth]]

    def at(self, x: float, y: float) -> int | None:
        """A dot right under the mouse goes before a glyph."""
        distances, dots = np.hypot(*(self.centres - (x, y)).T), self.dots
        inside = self.shown[(np.abs(self.places - (x, y)) <= self.halves).all(axis=1)[self.shown]]
        for which in (dots[distances[dots] <= _DOT], inside, dots[distances[dots] <= 8]):
            if len(which):
                return int(which[distances[which].argmin()])
        return None

    def within(self, low: tuple[float, float], high: tuple[float, float]) -> np.ndarray:
        """The rows whose dots or glyphs lie between two corners."""
        both = np.stack([self.centres, self.places])
        return self.rows[((both >= low) & (both <= high)).all(axis=2).any(axis=0) & self.passes]

    def _kinds(self) -> np.ndarray:
        """For each value of each case, its colour's place in the palette."""
        scene, by = self.scene, self.scene.look.colour
        if not by:
            return np.sign(self.differences).astype(np.intp) + 1
        if by == "verdict":
            kinds = scene.kinds(self.rows)
        else:
            shares = _relative(scene.measure(by))
            kinds = np.rint((shares if by == "distance" else (shares + 1) / 2) * (_SHADES - 1))
        return np.broadcast_to(kinds[:, None], self.differences.shape)

    def draw(self, painter: QPainter, ink: Ink, exporting: bool) -> None:
        dots, scene, focal = self.dots, self.scene, self.shown[self.shown == 0]
        moved = (self.places[dots] != self.centres[dots]).any(axis=1)
        called, bare = dots[moved], dots[~moved]
        leads = np.stack([self.centres[called], self.places[called]], axis=1)
        draw_curves(painter, leads, ink.muted, 0.4, 0.7, exporting)
        self.draw_glyphs(painter, self.shown[self.shown > 0], ink, exporting)
        if scene.look.glyph == "profiles":
            self.draw_glyphs(painter, focal, ink, exporting)
        elif len(focal):
            self._draw_focal(painter, ink, exporting)
        for filtered in (True, False):
            x, y = self.centres[dots[self.passes[dots] != filtered]].T
            dot(ink, filtered).draw(painter, x, y, exporting)
        boxes = np.c_[self.centres[bare] - 4, np.full((len(bare), 2), 8)]
        draw_badges(painter, scene, self.rows[bare], boxes, ink)

    def _draw_focal(self, painter: QPainter, ink: Ink, exporting: bool) -> None:
        """As its star, since it does not differ from itself."""
        scene, rows, centres, halves = self.scene, self.rows[:1], self.centres[:1], self.halves[:1]
        boxes = np.c_[centres - halves, 2 * halves]
        painter.fillRect(QRectF(*boxes[0]).adjusted(1, 1, -1, -1), colour(ink.base))
        tips = star_tips(centres, scene.space.shares(rows), halves[0, 0] - 3)
        own = verdict_colours(ink)[scene.kinds(rows)[0]]
        draw_stars(painter, centres, tips, own, np.array([False]), exporting, True)
        draw_badges(painter, scene, rows, boxes, ink)

    def draw_hovered(self, painter: QPainter, index: int, ink: Ink) -> None:
        if index:
            self.draw_glyphs(painter, np.array([index]), ink, False, 1.8)
        if (self.places[index] != self.centres[index]).any():
            x, y = self.centres[index]
            Mark("circle", 8, ink.text, ink.base).draw_one(painter, x, y, False)

    def draw_glyphs(
        self, painter: QPainter, which: np.ndarray, ink: Ink, exporting: bool, scale: float = 1
    ) -> None:
        scene, centres, halves = self.scene, self.places[which], scale * self.halves[which]
        boxes = np.c_[np.rint(centres - halves) - 0.5, np.rint(2 * halves) + 1]
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(pen(ink.text if scale > 1 else mix(ink.faint, ink.base, 0.35), 0))
        painter.setBrush(colour(ink.base))
        for box in boxes.astype(int).tolist():
            painter.drawRect(*box)
        shares, kinds = scene.space.shares(self.rows[which]), self._kinds()[which]
        if scene.look.glyph == "stars":
            tips = star_tips(centres, shares, halves[:, 0] - 1)
            draw_curves(painter, outlines(tips), ink.muted, 1, 0.8, exporting)
            spokes = rays(centres, tips[:, : kinds.shape[1]])
            for kind, each in enumerate(_palette(scene, ink)):
                draw_curves(painter, spokes[kinds == kind], each, 1, 1.8, exporting)
        else:
            compared = scene.look.glyph == "bars"
            heights = _relative(self.differences)[which] if compared else 0.1 + 0.9 * shares
            bars = bar_boxes(centres, np.where(np.isnan(heights), 0, heights), halves, compared)
            for kind, each in enumerate(_palette(scene, ink)):
                draw_boxes(painter, bars[kinds == kind], colour(each), tiny=True)
        draw_badges(painter, scene, self.rows[which], np.add(boxes, (-1, -1, 2, 2)), ink)
