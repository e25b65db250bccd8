"""A workflow's pictures and report."""

import logging
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path

from AnyQt.QtCore import QtMsgType, qInstallMessageHandler
from AnyQt.QtWidgets import QApplication, QWidget
from Orange.canvas.config import Config
from orangecanvas import config, styles
from orangewidget.settings import set_widget_settings_dir_components

from ..widgets import NAME
from .workflow import Workflow, scriptless_registry

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>
body {{ font: 15px/1.5 sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em }}
ul {{ padding: 0 }} section {{ margin-top: 3em }} section h1 {{ font-size: 1.5em }}
h2 {{ font-size: 1.05em; margin: 1.2em 0 .3em; border-bottom: 1px solid; break-after: avoid }}
@media print {{ body {{ font-size: 10pt; margin: 0 }} section + section {{ break-before: page }} }}
td, th {{ padding: .1em 1.2em .1em 0; text-align: left }} .problem {{ color: #b00020 }}
</style></head><body><h1>{title}</h1>
{body}
</body></html>
"""


def render(path: Path, out: Path, dark: bool, timeout: float) -> tuple[list[Path], list[str]]:
    """Run a workflow, and save our widgets' pictures and a report into the folder `out`.

    Returns the files written and the problems met. `timeout` is in seconds. Call it only once in a
    process.
    """
    with _application(dark) as crashes:
        workflow = Workflow(path, scriptless_registry())
        try:
            out.mkdir(parents=True, exist_ok=True)
            written, sections = _save_widgets(workflow, out, time.monotonic() + timeout)
            problems = workflow.problems + workflow.errors() + crashes
            title = workflow.scheme.title or path.stem
        finally:
            workflow.close()
    body = [f"<p class='problem'>{escape(problem)}</p>" for problem in problems] + sections
    report = out / "report.html"
    report.write_text(_PAGE.format(title=escape(title), body="\n".join(body)), encoding="utf-8")
    return [*written, report], problems


def _save_widgets(workflow: Workflow, out: Path, deadline: float) -> tuple[list[Path], list[str]]:
    ours = [(node, w) for node, w in workflow.widgets() if node.description.category == NAME]
    for _, widget in ours:
        widget.show()
        widget.resize(widget.sizeHint())
    workflow.run(deadline)

    written: list[Path] = []
    sections = []
    for node, widget in ours:
        stem = re.sub(r"[\W_]+", "-", node.title.lower()).strip("-")[:60] or "widget"
        views: dict[str, QWidget] = {"": widget}
        if hasattr(widget, "slides"):
            views |= {f"-{name}": slide for name, slide in widget.slides().items()}
        for suffix, view in views.items():
            target = _unused(out, stem + suffix, written)
            if not view.grab().save(str(target)):
                raise OSError(f"Cannot write {target}.")
            written.append(target)
        widget.report_html = ""
        widget.send_report()
        sections.append(f"<section><h1>{escape(node.title)}</h1>\n{widget.report_html}</section>")
    return written, sections


def _unused(folder: Path, stem: str, taken: list[Path]) -> Path:
    names = (f"{stem}-{n}.png" if n > 1 else f"{stem}.png" for n in range(1, len(taken) + 2))
    return next(folder / name for name in names if folder / name not in taken)


@contextmanager
def _application(dark: bool) -> Iterator[list[str]]:
    """Set up Orange with default widget settings, and yield a list of uncaught exceptions."""
    with suppress(ImportError):
        import AnyQt.QtWebEngineWidgets  # noqa: F401 (some widgets need it before the application)
    qInstallMessageHandler(_show_serious)
    if not sys.warnoptions:
        # Libraries warn programmers; what a user must know, the widgets say.
        logging.disable()
        warnings.showwarning = lambda *_args, **_kwargs: None
    application = QApplication.instance() or QApplication(["riskvis"])
    config.set_default(Config())
    config.init()
    # The offscreen platform's font size differs between Qt versions; this is a desktop's.
    font = application.font()
    font.setPointSize(9)
    application.setFont(font)
    if dark:
        application.setPalette(styles.breeze_dark())
    crashes: list[str] = []

    def record(kind: type[BaseException], error: BaseException, _trace: object) -> None:
        owners = (frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__))
        title = next(filter(None, (getattr(o, "captionTitle", "") for o in owners)), "A widget")
        crashes.append(f"“{title}” failed: {kind.__name__}: {error}")

    usual, sys.excepthook = sys.excepthook, record
    with tempfile.TemporaryDirectory() as settings:
        set_widget_settings_dir_components(settings, "")
        try:
            yield crashes
        finally:
            sys.excepthook = usual


def _show_serious(kind: QtMsgType, _context: object, text: str) -> None:
    """Print only Qt's serious messages.

    The offscreen platform warns of every window feature that it lacks.
    """
    if kind in (QtMsgType.QtCriticalMsg, QtMsgType.QtFatalMsg):
        print(text, file=sys.stderr)
