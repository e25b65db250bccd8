"""The frame of every plot: heading, axes, legend, notes, and a cache of whatever stands still."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from AnyQt.QtCore import QPointF, QRect, QSize, Qt
from AnyQt.QtGui import QImage, QPaintEngine, QPainter, QRegion
from AnyQt.QtWidgets import QSizePolicy

from ..core.frame import Frame
from .axes import Axes, Axis
from .ink import Ink, colour
from .legend import Entry, Legend, in_figures
from .painted import Painted, plain_tooltip
from .text import Writer, styled, wrap, write

_MARGIN = 12
#: The most lines of one heading, or of the notes, in a figure.
_FIGURE_LINES = 6


class PlotMargins(Protocol):
    """What is drawn around a plot's area, such as its axes."""

    @property
    def area(self) -> QRect: ...

    def draw(self, painter: QPainter, ink: Ink) -> None: ...

    def text_at(self, x: float, y: float) -> str: ...


@dataclass(frozen=True)
class _Layout:
    """Where a plot's parts lie, at one size of the widget."""

    size: QSize
    heading: QRect
    axes: PlotMargins
    frame: Frame
    legend: Legend
    legend_top: int
    notes: list[tuple[QRect, str]]


class Plot(Painted):
    """The base of all plots, which lays out a heading, axes, a legend and notes.

    Subclasses draw in the pixels of `frame`, in two layers. `draw_still` is kept as an image until
    `refresh` is called. `draw_moving` runs at each `repaint_moving`, and is all that a step of a
    drag costs.
    """

    #: Whether the heading is grey, since the window's message stands above it.
    quiet_heading = False

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        self._axes: tuple[Axis, Axis] | None = None
        self._zoom: Frame | None = None
        self._placeholder, self._headings = "", ("", "")
        #: For a small pane in a window that explains its plots together.
        self.compact = False
        #: A plot next to this one, whose area this one's lines up with.
        self.beside: Plot | None = None
        self._layout: _Layout | None = None

    def heading(self) -> str:
        """One line above the plot; it may change during a drag."""
        return ""

    def subheading(self) -> str:
        """A quieter line under the heading. It may change during a drag, but not come or go."""
        return ""

    def figure_headings(self) -> Sequence[str]:
        """What heads it in a figure: no hints, and nothing that the figure's title says."""
        return self.heading(), self.subheading()

    def heading_tooltip(self) -> str:
        return self.heading()

    def legend(self) -> Sequence[Sequence[Entry]]:
        return []

    def notes(self) -> str:
        """Up to three lines under the legend."""
        return ""

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        pass

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        pass

    def covers_area(self) -> bool:
        """Whether `draw_moving` paints every pixel, which spares painting what lies under it."""
        return False

    def describe(self, position: QPointF) -> str:
        """The tooltip, as HTML, for a place in the frame's pixels."""
        return ""

    def set_axes(self, x: Axis, y: Axis, keep_zoom: bool = False) -> None:
        self._axes, self._placeholder = (x, y), ""
        self._zoom = self._zoom if keep_zoom else None
        self.refresh()

    def show_placeholder(self, text: str) -> None:
        """Show words instead of a plot. The zoom is kept for when the plot returns."""
        self._axes, self._placeholder = None, text
        self.refresh()

    @property
    def placeholder(self) -> str:
        return self._placeholder

    @property
    def has_axes(self) -> bool:
        return self._axes is not None

    @property
    def area(self) -> QRect:
        """Where the frame lies in the widget."""
        return self._laid_out().axes.area

    @property
    def frame(self) -> Frame:
        """The mapping between values and the pixels of `area`."""
        return self._laid_out().frame

    def zoom_to(self, frame: Frame | None) -> None:
        """Show another window, or with None the whole. One beyond all precision is ignored."""
        if self._axes is None:
            return
        if frame is not None:
            ends = (frame.left, frame.right), (frame.bottom, frame.top)
            for axis, (low, high) in zip(self._axes, ends, strict=True):
                whole, largest = axis.high - axis.low, max(abs(low), abs(high))
                if not max(whole, largest) * 1e-11 < high - low < whole * 50:
                    return
        self._zoom = frame
        self.refresh()

    def refresh(self) -> None:
        self._layout = None
        super().refresh()

    def repaint_moving(self, part: QRegion | None = None) -> None:
        """Repaint the frame, or only `part` of its pixels, and the heading if it has changed."""
        if not self.has_axes:
            return
        area = self.area
        self.update(area if part is None else part.translated(area.topLeft()).intersected(area))
        if (headings := (self.heading(), self.subheading())) != self._headings:
            self._headings = headings
            self.update(self._laid_out().heading)

    def viewed(self) -> Frame:
        """The range in view, which unlike `frame` is known before the layout is."""
        assert self._axes is not None
        x, y = self._axes
        return self._zoom or Frame(x.low, x.high, y.low, y.high, 1, 1)

    def _laid_out(self) -> _Layout:
        assert self._axes is not None
        if self._layout is None or self._layout.size != self.size():
            line = self.fontMetrics().height()
            self._layout = self._layout_under((line + 2) * (2 if self.subheading() else 1))
            if self.in_figure:  # whose headings may tell what the layout has room for
                self._layout = self._layout_under(line * len(self._wrapped(self.figure_headings())))
        return self._layout

    def _layout_under(self, heading_height: int) -> _Layout:
        metrics, width = self.fontMetrics(), self.width() - 2 * _MARGIN
        line, heading = metrics.height(), QRect(_MARGIN, 6, width, heading_height)
        lines = wrap(self.notes(), metrics, width, 3)
        if self.in_figure:
            lines = self._wrapped([f"{self.notes()} {self._zoom_note()}".strip()])
        notes_top = self.height() - 6 - len(lines) * line
        notes = [
            (QRect(_MARGIN, notes_top + index * line, width, line), text)
            for index, text in enumerate(lines)
        ]
        legend, other = self._legend_laid_out(), self.beside
        beside = other._legend_height() if other and other.in_figure == self.in_figure else 0
        legend_top = notes_top - 2 - max(legend.height, beside)
        top = heading.bottom() + 4
        bounds = QRect(_MARGIN, top, width, legend_top - 4 - top)
        axes, frame = self.framed(bounds)
        return _Layout(self.size(), heading, axes, frame, legend, legend_top, notes)

    def framed(self, bounds: QRect) -> tuple[PlotMargins, Frame]:
        """What surrounds the frame within `bounds`, and the frame."""
        assert self._axes is not None
        axes = Axes(*self._axes, self.viewed(), bounds, self.font())
        return axes, replace(self.viewed(), width=axes.area.width(), height=axes.area.height())

    def _legend_laid_out(self) -> Legend:
        groups = in_figures(self.legend()) if self.in_figure else self.legend()
        return Legend(groups, self.fontMetrics(), self.width() - 2 * _MARGIN)

    def _legend_height(self) -> int:
        return self._legend_laid_out().height if self.has_axes else 0

    def _wrapped(self, texts: Sequence[str]) -> list[str]:
        """A figure has no tooltips, so it wraps what the window would cut short."""
        metrics, width = self.fontMetrics(), self.width() - 2 * _MARGIN
        return [line for text in texts for line in wrap(text, metrics, width, _FIGURE_LINES)]

    def _zoom_note(self) -> str:
        return "" if self._zoom is None else "This is a part of the whole plot."

    def figure_size(self, room: QSize) -> QSize:
        return room

    def sizeHint(self) -> QSize:
        return QSize(500, 400)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 220)

    def tooltip_at(self, position: QPointF) -> str:
        if not self.has_axes:
            return ""
        layout = self._laid_out()
        if self.area.contains(position.toPoint()):
            return self.describe(position - QPointF(self.area.topLeft()))
        if layout.heading.contains(position.toPoint()):
            return plain_tooltip(self.heading_tooltip())
        if layout.notes and position.y() >= layout.notes[0][0].top():
            return plain_tooltip(self.notes())
        in_legend = layout.legend.text_at(position - QPointF(_MARGIN, layout.legend_top))
        return plain_tooltip(in_legend or self.label_at(position))

    def label_at(self, position: QPointF) -> str:
        """The whole text of the axis label or title at a place."""
        return self._laid_out().axes.text_at(position.x(), position.y())

    def draw(self, painter: QPainter, exporting: bool) -> None:
        if not self.has_axes:
            super().draw(painter, exporting)
            return
        layout = self._laid_out()
        inside = not exporting and self.area.contains(self.exposed)
        if exporting or not self.covers_area():
            super().draw(painter, exporting)
        elif not inside:
            painter.setClipRegion(QRegion(self.rect()) - QRegion(self.area))
            super().draw(painter, exporting)
            painter.setClipping(False)
        if self.in_figure:
            self._write_figure_headings(painter, layout.heading)
        elif not inside:
            self._write_headings(painter, layout.heading)
        self._enter_area(painter)
        self.draw_moving(painter, layout.frame, exporting)
        painter.restore()

    def _write_headings(self, painter: QPainter, rect: QRect) -> None:
        first, second = self._headings = self.heading(), self.subheading()
        font, step = self.font(), rect.height() / (2 if second else 1)
        rgb = self.ink.muted if self.quiet_heading else self.ink.text
        for row, text in enumerate(filter(None, (first, second))):
            writer = Writer(painter, font, rgb, bold=bool(second) and not row)
            writer.at(rect.x(), rect.y() + (row + 0.5) * step, rect.width(), text)
        painter.setFont(styled(font))

    def _write_figure_headings(self, painter: QPainter, rect: QRect) -> None:
        rgb = self.ink.muted if self.quiet_heading else self.ink.text
        writer = Writer(painter, self.font(), rgb)
        for row, text in enumerate(self._wrapped(self.figure_headings())):
            writer.at(rect.x(), rect.y() + (row + 0.5) * writer.height, rect.width(), text)

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        if not self.has_axes:
            painter.setPen(colour(self.ink.muted))
            rect = self.rect().adjusted(30, 10, -30, -10)
            painter.drawText(rect, int(Qt.AlignCenter) | int(Qt.TextWordWrap), self._placeholder)
            return
        layout, ink = self._laid_out(), self.ink
        layout.axes.draw(painter, ink)
        for rect, text in layout.notes:
            write(painter, rect, text, ink.muted)
        painter.save()
        painter.translate(_MARGIN, layout.legend_top)
        layout.legend.draw(painter, ink)
        painter.restore()
        self._enter_area(painter)
        if exporting and self.overflows() and painter.paintEngine().type() == QPaintEngine.SVG:
            self._draw_clipped(painter)
        else:
            self.draw_still(painter, self.frame, exporting)
        painter.restore()

    def overflows(self) -> bool:
        """Whether `draw_still` relies on being clipped."""
        return False

    def _draw_clipped(self, painter: QPainter) -> None:
        """Draw the still layer as a fine image, since Orange's SVG files ignore clipping."""
        image = QImage(self.area.size() * 3, QImage.Format_RGB32)
        image.setDotsPerMeterX(round(self.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(round(self.logicalDpiY() / 0.0254))
        image.fill(colour(self.ink.base))
        with QPainter(image) as own:
            own.scale(3, 3)
            own.setFont(painter.font())
            self.draw_still(own, self.frame, exporting=True)
        painter.drawImage(QRect(0, 0, self.frame.width, self.frame.height), image)

    def _enter_area(self, painter: QPainter) -> None:
        painter.save()
        painter.setClipRect(self.area, Qt.IntersectClip)
        painter.translate(self.area.topLeft())
