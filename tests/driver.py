"""Widgets as a user meets them: shown, wired to inputs, and worked with real events."""

import copy
import time

import numpy as np
from AnyQt.QtCore import QEvent, QPoint, QPointF, Qt
from AnyQt.QtGui import QContextMenuEvent, QImage, QMouseEvent, QWheelEvent
from AnyQt.QtTest import QTest
from AnyQt.QtWidgets import QApplication, QMenu
from Orange.widgets.tests.base import WidgetTest
from orangewidget.utils.signals import LazyValue, notify_input_helper

from orangecontrib.riskvis.controllers.options import Options


class _Outputs:
    """Stands in for the Canvas's signal manager."""

    def __init__(self):
        self.values, self.log = {}, []

    def send(self, widget, name, value, *_args, **_kwargs):
        self.values[widget, name] = value
        self.log.append((widget, name))

    def invalidate(self, widget, name):
        pass


class Driver:
    @staticmethod
    def start():
        WidgetTest.setUpClass()
        # The offscreen platform's font size differs between Qt versions; this is a desktop's.
        font = QApplication.font()
        font.setPointSize(9)
        QApplication.setFont(font)
        return QApplication.instance()

    def __init__(self):
        self.widgets, self.outputs = [], _Outputs()
        #: Widgets of a workflow, which are waited for but belong to it.
        self.watched = []

    def make(self, widget_class, settings=None, size=(1100, 700)):
        widget = widget_class.__new__(
            widget_class, signal_manager=self.outputs, stored_settings=settings
        )
        widget.__init__()
        self.widgets.append(widget)
        if size:
            widget.show()
            widget.resize(*size)
        self.wait()
        return widget

    def reopened(self, widget):
        return self.make(type(widget), widget.settingsHandler.pack_data(widget))

    def send(self, widget, wait=True, key=0, **inputs):
        for name, value in inputs.items():
            notify_input_helper(getattr(widget.Inputs, name), widget, value, key=key)
        widget.handleNewSignals()
        if wait:
            self.wait()
        return widget

    def output(self, widget, name):
        value = self.outputs.values.get((widget, getattr(widget.Outputs, name).name))
        return value.get_value() if LazyValue.is_lazy(value) else value

    def wait(self):
        deadline, quiet = time.monotonic() + 120, 0
        # A change of size climbs one layout in each round, and a scroll bar is five above a page.
        while quiet < 6:
            QApplication.processEvents()
            busy = any(
                w.isInvalidated() or w.processingState or getattr(w, "is_loading", False)
                for w in self.widgets + self.watched
            )
            quiet = 0 if busy else quiet + 1
            assert time.monotonic() < deadline, "a widget never finished"
            if busy:
                time.sleep(0.003)

    def delete(self, widget):
        self.widgets.remove(widget)
        widget.onDeleteWidget()
        widget.close()
        widget.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.DeferredDelete)

    def close(self):
        self.watched.clear()
        self.wait()
        for widget in list(self.widgets):
            self.delete(widget)


def messages(widget, *groups):
    groups = groups or ("Error", "Warning", "Information")
    return "\n".join(str(each) for group in groups for each in getattr(widget, group).active)


def mouse(view, kind, at, modifiers=Qt.NoModifier, button=Qt.LeftButton):
    moving, at = kind == QEvent.MouseMove, QPointF(at)
    held = Qt.NoButton if kind == QEvent.MouseButtonRelease else button
    event = QMouseEvent(
        kind,
        at,
        QPointF(view.mapToGlobal(at.toPoint())),
        Qt.NoButton if moving else button,
        held,
        modifiers,
    )
    QApplication.sendEvent(view, event)
    QApplication.processEvents()


def drag(view, *points, modifiers=Qt.NoModifier, button=Qt.LeftButton, release=True):
    QApplication.processEvents()
    mouse(view, QEvent.MouseButtonPress, points[0], modifiers, button)
    for point in points[1:]:
        mouse(view, QEvent.MouseMove, point, modifiers, button)
    if release:
        mouse(view, QEvent.MouseButtonRelease, points[-1], modifiers, button)


def click(view, at=None, modifiers=Qt.NoModifier):
    at = QPoint(10, view.height() // 2) if at is None else at
    drag(view, at, modifiers=modifiers)


def hover(view, at):
    mouse(view, QEvent.MouseMove, at, button=Qt.NoButton)


def double_click(view, at):
    click(view, at)
    mouse(view, QEvent.MouseButtonDblClick, at)
    mouse(view, QEvent.MouseButtonRelease, at)


def choose(menu, text):
    actions = [each for part in (menu, *menu.findChildren(QMenu)) for each in part.actions()]
    next(action for action in actions if action.text().startswith(text)).trigger()
    menu.close()
    QApplication.sendPostedEvents(None, QEvent.DeferredDelete)


def context_menu(view, at, text):
    at = QPointF(at).toPoint()
    QApplication.sendEvent(
        view, QContextMenuEvent(QContextMenuEvent.Mouse, at, view.mapToGlobal(at))
    )
    choose(QApplication.activePopupWidget(), text)


def wheel(view, at, notches):
    at, turn = QPointF(at), QPoint(0, 120 * notches)
    event = QWheelEvent(at, at, QPoint(), turn, Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
    QApplication.sendEvent(view, event)


def type_into(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key_Return)


def pick(box, text):
    index = box.findText(text)
    assert index >= 0, text
    box.setCurrentIndex(index)
    box.activated[int].emit(index)


def in_plot(plot, px, py):
    """A place in a plot's frame, in the widget's coordinates."""
    return QPointF(plot.area.topLeft()) + QPointF(float(px), float(py))


def case_position(plot, case):
    picture = plot.picture()
    (x,), (y,) = picture.locate(np.flatnonzero(picture.shown == case), plot.point.threshold)
    return in_plot(plot, x, y)


def rgb(picture):
    """A pixmap or image as an array shaped (rows, columns, 3)."""
    image = picture if isinstance(picture, QImage) else picture.toImage()
    image = image.convertToFormat(QImage.Format_RGBX8888)
    data = image.constBits().asstring(image.width() * image.height() * 4)
    return np.frombuffer(data, np.uint8).reshape(image.height(), -1, 4)[..., :3].astype(int)


def on_screen(view):
    """What partial repaints have left in the window, unlike `grab`, which paints afresh."""
    window = view.window()
    corner = view.mapTo(window, QPoint())
    screen = QApplication.primaryScreen()
    return rgb(
        screen.grabWindow(window.winId(), corner.x(), corner.y(), view.width(), view.height())
    )


def default_options(widget_class, **changed):
    """A widget's settings as `Options`, to test its controller without a window."""
    settings = widget_class.settingsHandler.provider.settings
    return Options(
        **{name: copy.deepcopy(each.default) for name, each in settings.items()} | changed
    )


def finish(workers):
    """Wait for a controller's background jobs."""
    deadline = time.monotonic() + 120
    while workers.share is not None:
        QApplication.processEvents()
        assert time.monotonic() < deadline, "a job never finished"
        time.sleep(0.003)
