"""Placing and drawing the neighbours' glyphs in the local plot."""

from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QPainter
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...controllers.local.view_state import LocalViewState
from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.selection import includes
from ..ink import Ink, colour, mix, pen
from ..legend import Entry, Swatch
from ..marks import Mark, draw_boxes, draw_curves
from .badges import draw_badges, draw_tiles
from .glyphs import BarKey, bar_boxes, draw_stars, outlines, rays, star_tips, verdict_colours

_SHADES = 5
_DOT = 3
#: In lines of text.
_LONGEST_LEADER = 5


def _relative(values: np.ndarray) -> np.ndarray:
    """Scale each column so that its largest magnitude is 1."""
    largest = np.abs(values).max(axis=0)
    return values / np.where(largest > 0, largest, 1)


def _touching(
    first: np.ndarray, first_radii: np.ndarray, second: np.ndarray, second_radii: np.ndarray
) -> np.ndarray:
    """Which boxes around the `first` points meet which around the `second`."""
    across, up = (
        np.abs(first[:, [axis]] - second[:, axis])
        < first_radii[..., [axis]] + second_radii[..., axis]
        for axis in (0, 1)
    )
    return across & up


def _palette(state: LocalViewState, ink: Ink) -> Sequence[Rgb]:
    low, high, grey = ink.series(1), ink.series(0), mix(ink.text, ink.base, 0.55)
    if state.style.colour == "verdict":
        return verdict_colours(ink, state.high_is_good)
    if state.style.colour == "distance":
        return [mix(high, ink.faint, share) for share in np.linspace(0, 1, _SHADES).tolist()]
    if state.style.colour == "residual":
        return [low, mix(low, grey, 0.5), grey, mix(high, grey, 0.5), high]
    return [low, grey, high]


def colour_entries(state: LocalViewState, ink: Ink) -> list[Entry]:
    """The legend of the glyphs' colours. Those of the verdicts are in the figure's legend."""
    style, (low, *_, high) = state.style, _palette(state, ink)
    if not style.colour:
        keys = (BarKey(high, 1), BarKey(low, -1)) if style.glyph == "bars" else None
        more, less = keys or (Swatch(high), Swatch(low))
        return [Entry("more than the focus", more), Entry("less", less)]
    labels = {"distance": ("near", "far"), "residual": ("below the fit", "above it")}
    ends = zip(labels.get(style.colour, ()), (low, high), strict=False)
    return [Entry(text, Swatch(each)) for text, each in ends]


def dot(ink: Ink, filtered: bool = False) -> Mark:
    """The mark of a case that has no room for its glyph, or is filtered out."""
    fill, edge = (None, ink.faint) if filtered else (ink.muted, ink.base)
    return Mark("circle", 5, fill, edge)


class GlyphLayout:
    """The glyphs of the focal case and its neighbours, placed so that none overlap.

    A glyph that would cover another case gives way to a dot, and is drawn nearby on a leader line
    if there is room. `centres`, `places` and `radii` (half the width and height) have shape
    (1 + neighbours, 2), in pixels, with the focal case first. `shown` and `dots` index them.
    """

    def __init__(self, state: LocalViewState, frame: Frame, line: int) -> None:
        self.state, self.frame, style, focus = state, frame, state.style, state.focus
        self.rows = np.r_[focus.row, focus.neighbours]
        across, up = state.measure(style.across), state.measure(style.up)
        self.centres = np.c_[frame.px(across), frame.py(up)]
        self.differences = np.r_[np.zeros((1, focus.offsets.shape[1])), focus.offsets[0].T]
        count = self.differences.shape[1]
        pitch = round(line * (0.36 if count <= 6 else 0.22))
        half = (0.9 * line,) * 2 if style.glyph == "stars" else (pitch * count / 2 + 2, 0.8 * line)
        sizes = np.ones(len(self.rows))
        if style.size:
            strength = np.abs(_relative(state.measure(style.size)))
            sizes = 0.65 + 0.85 * (1 - strength if style.size == "distance" else strength)
        narrowest = 0 if style.glyph == "stars" else count + 2
        self.radii = np.maximum(np.outer(sizes, half), (narrowest, 0))
        self.passes = state.passes[self.rows] | (self.rows == focus.row)
        inside = (self.centres >= 0) & (self.centres <= (frame.width, frame.height))
        self.in_view = inside.all(axis=1)
        if style.glyph != "profiles":
            self.radii[0] = 0.95 * line
        alone = self._alone()
        dotted = self.in_view.copy()
        dotted[alone] = False
        self.dots = np.flatnonzero(dotted)
        #: Where each glyph is drawn, which for a dot's is beside it.
        self.places = self.centres.copy()
        callouts, slots = self._callouts(alone, 1.1 * line)
        self.places[callouts], self.shown = slots, np.r_[alone, callouts]

    def _alone(self) -> np.ndarray:
        """The focal case, and those whose glyphs have room where they lie."""
        unit = self.radii[-1] + _DOT
        gaps = cdist(self.centres / unit, self.centres / unit, "chebyshev")
        covers = gaps < ((self.radii + _DOT) / unit).max(axis=1, keepdims=True)
        free = self.passes & self.in_view & (np.count_nonzero(covers, axis=1) == 1)
        free[0], alone = self.in_view[0], []
        for index in np.flatnonzero(free).tolist():
            if free[index]:
                alone.append(index)
                centre, padded = self.centres[[index]], self.radii[index] + 2
                free &= ~_touching(centre, padded, self.centres, self.radii)[0]
        return np.array(alone, np.intp)

    def _callouts(self, alone: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
        """The dots whose glyphs find a free place nearby in their quadrant, and those places."""
        waiting, frame = self.dots[self.passes[self.dots]], self.frame
        if not len(waiting):
            return waiting, np.empty((0, 2))
        half, size = self.radii[waiting].max(axis=0) + 2, np.array([frame.width, frame.height])
        centre = self.centres[0].clip(0, size)
        steps = (
            np.arange(-length // (2 * own), length // (2 * own) + 1)
            for length, own in zip(size, half, strict=True)
        )
        slots = centre + (np.stack(np.meshgrid(*steps), axis=2).reshape(-1, 2) + 0.5) * 2 * half
        # The margin keeps clear of the quadrants' names.
        slots = slots[(np.abs(slots - size / 2) <= size / 2 - half - (0, margin)).all(axis=1)]
        taken = _touching(slots, half, self.centres[alone], self.radii[alone]).any(axis=1)
        unit = half + _DOT
        taken |= cdist(slots / unit, self.centres[self.dots] / unit, "chebyshev").min(axis=1) < 1
        slots, points = slots[~taken], self.centres[waiting]
        gains = (_LONGEST_LEADER * margin) ** 2 - cdist(points, slots, "sqeuclidean")
        # A case on a dividing line belongs to the quadrants on both sides.
        sides = np.sign(points - centre)
        gains[sides @ np.sign(slots - centre).T < np.abs(sides).sum(axis=1, keepdims=True)] = 0
        near = (gains > 0).any(axis=0)
        gains, slots = gains[:, near].clip(min=0), slots[near]
        state, rows = self.state, self.rows[waiting]
        gains[includes(state.shortlist, rows) | includes(state.selection, rows)] *= 2
        cases, chosen = linear_sum_assignment(gains, maximize=True)
        worth = gains[cases, chosen] > 0
        return waiting[cases[worth]], slots[chosen[worth]]

    def at(self, x: float, y: float) -> int | None:
        """The index of the case at a point, if any. A dot right there goes before a glyph."""
        distances, dots = np.hypot(*(self.centres - (x, y)).T), self.dots
        inside = self.shown[(np.abs(self.places - (x, y)) <= self.radii).all(axis=1)[self.shown]]
        for which in (dots[distances[dots] <= _DOT], inside, dots[distances[dots] <= 8]):
            if len(which):
                return int(which[distances[which].argmin()])
        return None

    def within(self, low: tuple[float, float], high: tuple[float, float]) -> np.ndarray:
        """The rows whose dots or glyphs lie between two corners."""
        both = np.stack([self.centres, self.places])
        return self.rows[((both >= low) & (both <= high)).all(axis=2).any(axis=0) & self.passes]

    def _shades(self) -> np.ndarray:
        """For each value of each case, its colour's place in the palette."""
        state, by = self.state, self.state.style.colour
        if not by:
            return np.sign(self.differences).astype(np.intp) + 1
        if by == "verdict":
            shades = state.ratings(self.rows)
        else:
            shares = _relative(state.measure(by))
            shades = np.rint((shares if by == "distance" else (shares + 1) / 2) * (_SHADES - 1))
        return np.broadcast_to(shades[:, None], self.differences.shape)

    def draw(self, painter: QPainter, ink: Ink, exporting: bool) -> None:
        dots, state, focal = self.dots, self.state, self.shown[self.shown == 0]
        moved = (self.places[dots] != self.centres[dots]).any(axis=1)
        callouts, bare = dots[moved], dots[~moved]
        leaders = np.stack([self.centres[callouts], self.places[callouts]], axis=1)
        draw_curves(painter, leaders, ink.muted, 0.4, 0.7, exporting)
        self.draw_glyphs(painter, self.shown[self.shown > 0], ink, exporting)
        if state.style.glyph == "profiles":
            self.draw_glyphs(painter, focal, ink, exporting)
        elif len(focal):
            self._draw_focal(painter, ink, exporting)
        for filtered in (True, False):
            x, y = self.centres[dots[self.passes[dots] != filtered]].T
            dot(ink, filtered).draw(painter, x, y, exporting)
        boxes = np.c_[self.centres[bare] - 4, np.full((len(bare), 2), 8)]
        draw_badges(painter, state, self.rows[bare], boxes, ink)

    def _draw_focal(self, painter: QPainter, ink: Ink, exporting: bool) -> None:
        """Draw the focal case as its star, since it does not differ from itself."""
        state, rows, centres, radii = self.state, self.rows[:1], self.centres[:1], self.radii[:1]
        boxes = np.c_[centres - radii, 2 * radii]
        painter.fillRect(QRectF(*boxes[0]).adjusted(1, 1, -1, -1), colour(ink.base))
        draw_tiles(painter, state, rows, boxes, ink)
        tips = star_tips(centres, state.space.normalised(rows), radii[0, 0] - 3)
        own = verdict_colours(ink, state.high_is_good)[state.ratings(rows)[0]]
        draw_stars(painter, centres, tips, own, np.array([False]), exporting, True)
        draw_badges(painter, state, rows, boxes, ink)

    def draw_hovered(self, painter: QPainter, index: int, ink: Ink) -> None:
        if index:
            self.draw_glyphs(painter, np.array([index]), ink, False, 1.8)
        if (self.places[index] != self.centres[index]).any():
            x, y = self.centres[index]
            Mark("circle", 8, ink.text, ink.base).draw_one(painter, x, y, False)

    def draw_glyphs(
        self, painter: QPainter, which: np.ndarray, ink: Ink, exporting: bool, scale: float = 1
    ) -> None:
        """Draw the glyphs with the indices `which`, each in its frame."""
        state, centres, radii = self.state, self.places[which], scale * self.radii[which]
        boxes = np.c_[np.rint(centres - radii) - 0.5, np.rint(2 * radii) + 1]
        painter.setRenderHint(QPainter.Antialiasing, False)
        painter.setPen(pen(ink.text if scale > 1 else mix(ink.faint, ink.base, 0.35), 0))
        painter.setBrush(colour(ink.base))
        for box in boxes.astype(int).tolist():
            painter.drawRect(*box)
        shares, shades = state.space.normalised(self.rows[which]), self._shades()[which]
        if state.style.glyph == "stars":
            tips = star_tips(centres, shares, radii[:, 0] - 1)
            draw_curves(painter, outlines(tips), ink.muted, 1, 0.8, exporting)
            spokes = rays(centres, tips[:, : shades.shape[1]])
            for shade, each in enumerate(_palette(state, ink)):
                draw_curves(painter, spokes[shades == shade], each, 1, 1.8, exporting)
        else:
            compared = state.style.glyph == "bars"
            heights = _relative(self.differences)[which] if compared else 0.1 + 0.9 * shares
            bars = bar_boxes(centres, np.where(np.isnan(heights), 0, heights), radii, compared)
            for shade, each in enumerate(_palette(state, ink)):
                draw_boxes(painter, bars[shades == shade], colour(each), tiny=True)
        draw_badges(painter, state, self.rows[which], np.add(boxes, (-1, -1, 2, 2)), ink)
