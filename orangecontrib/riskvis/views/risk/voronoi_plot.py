"""Cases on two attributes, each in a cell that is filled by its decision."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from AnyQt.QtCore import QPoint, QPointF, QRectF, QTimer
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QPainter

from ...core.frame import Frame
from ...core.risk.casemap import CaseMap
from ...core.risk.cases import Point
from ...core.risk.picture import VECTOR_LIMIT, Colours, Options, Picture, prepare
from ...core.selection import NOTHING, Mode
from ...core.wording import cause, counted, percent
from ..axes import Axis
from ..background import Background
from ..ink import Ink, class_colours, mix
from ..labels import draw_labels
from ..legend import Entry
from ..navigation import InteractivePlot
from ..text import CENTRE, write
from .tooltips import cases_tooltip
from .voronoi_layers import Highlights, Layers, RasterLayers, layers_for
from .voronoi_legend import voronoi_legend

_PICK_RADIUS = 8
_LABEL_ATTEMPTS = 400


@dataclass(frozen=True)
class _Request:
    casemap: CaseMap
    frame: Frame
    options: Options
    ink: Ink
    ratio: float

    @property
    def colours(self) -> Colours:
        classes = class_colours(self.casemap.cases.scores.class_var)
        edge = mix(self.ink.text, self.ink.base, 0.68)
        return Colours(self.ink.base, edge, self.ink.critical, classes)


class VoronoiPlot(InteractivePlot):
    """Large pictures are prepared in the background; until then the last one is stretched."""

    cases_picked = Signal(object, str)
    menu_requested = Signal(int, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.casemap: CaseMap | None = None
        self.point = Point()
        self.previewing = False
        self.background = Background(self)
        self._later = QTimer(self, singleShot=True, interval=0, timeout=self._request)
        self.background.changed.connect(self._show_if_ready)
        self._options = Options()
        self._highlights = Highlights(NOTHING, None)
        self._label: Callable[[int], str] | None = None
        self._label_all = False
        self._requested: _Request | None = None
        self._layers: Layers | None = None

    def set_casemap(self, casemap: CaseMap, keep_zoom: bool) -> None:
        self.background.cancel()
        self.casemap, self._layers = casemap, None
        spans = zip(casemap.variables, casemap.sites.spans, casemap.margins, strict=True)
        x, y = (Axis.of(variable, span.low, span.size, margin) for variable, span, margin in spans)
        self.set_axes(x, y, keep_zoom)
        if self.isVisible():
            self._request()

    def show_placeholder(self, text: str) -> None:
        self.background.cancel()
        super().show_placeholder(text)
        self.casemap = self._layers = self._requested = None

    def set_point(self, point: Point, previewing: bool = False) -> None:
        self.point = point
        if previewing != self.previewing:
            self.previewing = previewing
            self.refresh()
        self.repaint_moving()

    def set_options(self, options: Options) -> None:
        self._options = options
        self.refresh()

    def set_highlights(self, selection: np.ndarray, subset: np.ndarray | None) -> None:
        self._highlights = Highlights(selection, subset)
        self.refresh()

    def set_labels(self, label: Callable[[int], str] | None, label_all: bool) -> None:
        self._label, self._label_all = label, label_all
        self.refresh()

    @property
    def awaits_first_picture(self) -> bool:
        return self.background.busy and self._layers is None

    @property
    def is_complete(self) -> bool:
        """Whether the picture of the present frame is ready."""
        return (
            self._layers is not None
            and not self.background.busy
            and self._wanted() == self._requested
        )

    def picture(self) -> Picture:
        """The picture of the present frame, prepared now if it is not ready."""
        self._request(wait=True)
        assert self._layers is not None
        return self._layers.picture

    def _wanted(self) -> _Request | None:
        if self.casemap is None:
            return None
        return _Request(self.casemap, self.frame, self._options, self.ink, self.devicePixelRatioF())

    def _request(self, wait: bool = False) -> None:
        request = self._wanted()
        if request is None or (request == self._requested and not (wait and self.background.busy)):
            return
        self._requested = request
        job = partial(
            prepare, request.casemap, request.frame, request.options, request.colours, request.ratio
        )
        at_once = wait or len(request.casemap) <= VECTOR_LIMIT
        self.background.run(job, partial(self._prepared, request), self._failed, at_once)

    def _prepared(self, request: _Request, picture: Picture) -> None:
        self._layers = layers_for(picture, request.options, request.colours, request.ink)

    def _show_if_ready(self) -> None:
        if not self.background.busy:
            self.update()

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, MemoryError):
            raise error
        self.show_placeholder(f"There is not enough memory to draw this: {cause(error)}")

    def heading(self) -> str:
        assert self.casemap is not None
        if len(self.casemap) < 2:
            return ""
        share, chance = self.casemap.faithfulness(self.point.threshold)
        return (
            f"{'Preview. ' if self.previewing else ''}{percent(share, 0)} of cases are decided "
            f"like their nearest neighbour here ({percent(chance, 0)} by chance)"
        )

    def legend(self) -> list[list[Entry]]:
        assert self.casemap is not None
        subset = self._highlights.subset is not None
        return voronoi_legend(self.casemap, self.ink, self._options, subset, self.previewing)

    def notes(self) -> str:
        assert self.casemap is not None
        casemap, options = self.casemap, self._options
        notes = [casemap.cases.scores.source]
        if casemap.unplaced:
            notes.append(f"Not drawn: {counted(casemap.unplaced, 'case')} with a missing value.")
        if len(casemap) > VECTOR_LIMIT:
            notes.append(
                f"With over {VECTOR_LIMIT:,} in view, cases are dots, and the line follows the "
                "local majority; zoom in for detail."
            )
        if options.jitter:
            notes.append("Jittered marks may leave their cells.")
        elif options.spread and casemap.sites.coinciding:
            notes.append("Coinciding cases are spread within their cell.")
        if self._label and self._label_all:
            notes.append("Labels that would overlap are left out.")
        return " ".join(notes)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        if self.casemap is not None and (exporting or len(self.casemap) <= VECTOR_LIMIT):
            self._request(wait=True)
        elif self._wanted() != self._requested:
            # Not now: a job shows a progress bar, and widgets must not change while one paints.
            self._later.start()
        super().draw(painter, exporting)

    def covers_area(self) -> bool:
        return isinstance(self._layers, RasterLayers) and self._layers.picture.frame == self.frame

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        assert self.casemap is not None
        if (layers := self._layers) is None:
            waiting = f"Drawing {counted(len(self.casemap), 'case')}…"
            write(painter, QRectF(0, 0, frame.width, frame.height), waiting, self.ink.muted, CENTRE)
            return
        if (old := layers.picture.frame) != frame:
            left, top = frame.px(old.left), frame.py(old.top)
            painter.translate(left, top)
            painter.scale(
                (frame.px(old.right) - left) / old.width, (frame.py(old.bottom) - top) / old.height
            )
        layers.draw(painter, self.point, self._highlights, exporting)
        if self._label is not None and old == frame:
            self._draw_labels(painter, frame, layers, self._label)

    def _draw_labels(
        self, painter: QPainter, frame: Frame, layers: Layers, label: Callable[[int], str]
    ) -> None:
        picture = layers.picture
        run = self.point.critical_run(picture.risk)
        critical = np.arange(run.start, min(run.stop, run.start + _LABEL_ATTEMPTS))
        groups = [layers.selected, critical, layers.in_subset]
        if self._label_all and not isinstance(layers, RasterLayers):
            groups.append(np.argsort(picture.shown))
        places = dict.fromkeys(p for group in groups for p in group[:_LABEL_ATTEMPTS].tolist())
        labels = ((picture.px[p], picture.py[p], label(picture.shown[p])) for p in places)
        draw_labels(painter, frame, labels, self.ink)

    def _near(self, position: QPointF) -> np.ndarray:
        return self.picture().near(position.x(), position.y(), _PICK_RADIUS)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        self.cases_picked.emit(self._near(position)[:1], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        self.cases_picked.emit(self.picture().within(*rect.getCoords()), mode)

    def describe(self, position: QPointF) -> str:
        if self.casemap is None or self.background.busy:
            return ""
        casemap, near = self.casemap, self._near(position)
        return cases_tooltip(casemap.cases, near, self.point.threshold, casemap.variables)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.casemap is not None and len(
            near := self._near(self.in_frame(QPointF(event.pos())))
        ):
            self.menu_requested.emit(int(near[0]), event.globalPos())
