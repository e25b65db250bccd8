"""The Load Tree widget."""

import base64
import os
import zlib
from contextlib import suppress
from pathlib import Path

from AnyQt.QtCore import QSignalBlocker, QSize, QTimer
from AnyQt.QtGui import QDragEnterEvent, QDropEvent, QFontDatabase
from AnyQt.QtWidgets import QFileDialog, QPlainTextEdit, QTabWidget
from Orange.base import TreeModel
from Orange.data import Table
from Orange.widgets import gui
from Orange.widgets.settings import Setting
from Orange.widgets.utils.sql import check_sql_input
from Orange.widgets.widget import Input, Msg, Output, OWWidget

from ..core.editing.cases import TRAINING
from ..core.trees.document import TreeFileError
from ..core.trees.reading import MOST_BYTES, LoadedTree, decodings, load_bytes, read_bytes
from ..core.trees.wording import counted_text
from ..core.wording import counted, percent
from ..views.controls import button, plain_label, row_of, set_available
from .shared.base import REFUSALS_ELSEWHERE, RiskVisWidget, explain_error
from .trees.report import report_loaded

#: A longer text is cut short in the window, and cannot be edited there.
_MOST_SHOWN = 200_000
_QUICK = 20_000
_PASTED = "Pasted tree"
_INVITATION = (
    "Open a file, drop one here, or paste a tree:\n\n"
    "•  PMML from KNIME, SPSS, RapidMiner, R or Python\n"
    "•  the text of R's rpart, Weka's J48 or scikit-learn's export_text\n"
    "•  a Tanagra report, or the list copied from one\n"
    "•  JSON from Bended Tree, SPC Tree or the paper's program"
)


def _cut_short(text: str) -> str:
    return text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}\n\n(The rest is not shown.)"


def _read(content: bytes, data: Table, name: str) -> tuple[LoadedTree, str]:
    loaded = load_bytes(content, data, name)
    return loaded, counted_text(loaded.routed, loaded.model.name)


def packed(content: bytes) -> str:
    """A file's content as a workflow stores it."""
    return base64.b64encode(zlib.compress(content)).decode("ascii")


class OWLoadTree(RiskVisWidget):
    """Reads a tree from a file or from pasted text, and keeps that text in the workflow."""

    name = "Load Tree"
    description = "Read a decision tree from a file or from pasted text."
    icon = "icons/LoadTree.svg"
    priority = 60
    keywords = (
        "decision tree, import tree, open tree, pmml, rpart, weka, tanagra, export_text, json"
    )

    class Inputs:
        data = Input("Data", Table)

    class Outputs:
        tree = Output("Tree", TreeModel, dynamic=False)

    class Error(RiskVisWidget.Error):
        unreadable = Msg("{}")
        not_opened = Msg("{}")

    class Warning(RiskVisWidget.Warning):
        notes = Msg("{}")

    class Information(OWWidget.Information):
        refuses = Msg(REFUSALS_ELSEWHERE)

    settings_version = 1
    #: The whole file, compressed and in base 64, so that the workflow opens without it.
    stored_content = Setting("", schema_only=True)
    #: Where it came from; empty for pasted text.
    path = Setting("", schema_only=True)
    #: The same from the workflow's folder, if it lies within, so that the folder can move.
    relative_path = Setting("", schema_only=True)
    folder = Setting("")

    want_main_area = False

    def __init__(self) -> None:
        super().__init__()
        self.data: Table | None = None
        self._reading = self.workers.add()
        self.loaded: LoadedTree | None = None
        self.content = b""
        with suppress(ValueError, zlib.error):
            stored = base64.b64decode(self.stored_content)
            self.content = zlib.decompressobj().decompress(stored, MOST_BYTES + 1)
        self._typing = QTimer(self, singleShot=True, interval=400, timeout=self._take_text)
        self._add_controls()
        self.setAcceptDrops(True)
        self.settingsAboutToBePacked.connect(self._finish_typing)
        self.settingsAboutToBePacked.connect(self._note_relative_path)
        self._follow_workflow()
        self._show_content()
        self._load()

    def _add_controls(self) -> None:
        self.open_button = button(
            "Open File…", "The tree is then kept in the workflow.", self._browse
        )
        self.reload_button = button(
            "Reload", "Read the file again.", lambda: self.open_file(self.path)
        )
        self.source, self.summary = plain_label(), plain_label()
        self.source.setWordWrap(False)
        self.controlArea.layout().addWidget(
            row_of(self.open_button, self.reload_button, self.source)
        )
        self.editor = QPlainTextEdit(placeholderText=_INVITATION, acceptDrops=False)
        self.editor.textChanged.connect(self._typing.start)
        self.rules = QPlainTextEdit(readOnly=True, placeholderText="No tree has been read.")
        self.tabs = QTabWidget()
        for page, title in ((self.editor, "Text"), (self.rules, "Rules")):
            page.setFont(QFontDatabase.systemFont(QFontDatabase.FixedFont))
            self.tabs.addTab(page, title)
        # A tree's text is read by its indentation.
        self.editor.setLineWrapMode(QPlainTextEdit.NoWrap)
        self.editor.setTabStopDistance(self.editor.fontMetrics().horizontalAdvance("  "))
        self.controlArea.layout().addWidget(self.tabs, 1)
        gui.widgetBox(self.controlArea, True).layout().addWidget(self.summary)

    def sizeHint(self) -> QSize:
        return QSize(620, 480)

    @Inputs.data
    @check_sql_input
    def set_data(self, data: Table | None) -> None:
        self.data = data

    def handleNewSignals(self) -> None:
        self._finish_typing()
        self._load()

    # Where the tree comes from.

    @property
    def _file_name(self) -> str:
        """The path's last part, also if the workflow comes from another kind of system."""
        return self.path.replace("\\", "/").rpartition("/")[2]

    def _note_relative_path(self) -> None:
        path, folder = Path(self.path), self.workflow_folder
        within = self.path and folder and path.is_relative_to(folder)
        self.relative_path = path.relative_to(folder).as_posix() if within else ""

    def _follow_workflow(self) -> None:
        if self.relative_path and self.workflow_folder:
            self.path = str(Path(self.workflow_folder, self.relative_path))

    def open_file(self, path: str | os.PathLike) -> None:
        """Read a tree from a file. If it cannot be opened, the present tree stays.

        Parameters
        ----------
        path : str or path-like
        """
        try:
            content = read_bytes(path)
        except TreeFileError as error:
            self.Error.not_opened(str(error))
            return
        self._typing.stop()
        self._keep(content, str(path))
        self._show_content()
        self._load()

    def set_text(self, text: str) -> None:
        """Read a tree from text, as if it were pasted."""
        self.editor.setPlainText(text)
        self._take_text()

    def _finish_typing(self) -> None:
        if self._typing.isActive():
            self._take_text()

    def _take_text(self) -> None:
        self._typing.stop()
        self._keep(self.editor.toPlainText().encode(errors="replace"), "")
        self._load()

    def _keep(self, content: bytes, path: str) -> None:
        self.Error.not_opened.clear()
        self.content, self.path = content, path
        self.stored_content = packed(content)

    def _browse(self) -> None:
        kinds = "Trees (*.pmml *.xml *.json *.html *.htm *.txt *.out *.Rout *.log);;All files (*)"
        path, _ = QFileDialog.getOpenFileName(
            self, "Open Tree", self.folder or str(Path.home()), kinds
        )
        if path:
            self.folder = str(Path(path).parent)
            self.open_file(path)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_file(event.mimeData().urls()[0].toLocalFile())

    # Reading it.

    def _show_content(self, text: str | None = None) -> None:
        text = next(decodings(self.content)) if text is None else text
        with QSignalBlocker(self.editor):
            self.editor.setPlainText(_cut_short(text))
        self.editor.setReadOnly(len(text) > _MOST_SHOWN)

    def _load(self) -> None:
        self.Error.unreadable.clear()
        self.source.setText(self._file_name or _PASTED * bool(self.content))
        set_available(self.reload_button, "" if self.path else "No file has been opened.")
        content, data = self.content, self.data
        name = self._file_name.rpartition(".")[0] or self._file_name or _PASTED
        if data is None or not (content.strip() or self.path):
            self._reading.cancel()
            needs = "Connect Data: the tree's names are looked up in its columns."
            self._show(None, needs if data is None else "Open a file, or paste a tree.")
            return
        self._reading.run(
            lambda _progress: _read(content, data, name),
            lambda result: self._show(result[0], rules=result[1]),
            lambda error: self._show(None, explain_error(self.Error.unreadable, error)),
            at_once=len(content) + len(data) <= _QUICK,
        )

    def _show(self, loaded: LoadedTree | None, summary: str = "", rules: str = "") -> None:
        self.loaded = loaded
        self.Warning.notes(
            "\n".join(loaded.notes) if loaded else "", shown=bool(loaded and loaded.notes)
        )
        self.Information.refuses(shown=bool(loaded and loaded.routed.root.refuses))
        if loaded is not None:
            outline = loaded.routed.outline
            size = counted(outline.leaf_count(), "leaf", "leaves")
            summary = f"{loaded.format}: {size}, {counted(outline.depth, 'level')}."
            if (tally := loaded.routed.confusion(TRAINING)).total:
                rows = counted(tally.total, "row")
                summary += f" Right for {percent(tally.accuracy)} of the {rows} of Data."
            if self.path:
                self._show_content(loaded.text)
        self.rules.setPlainText(_cut_short(rules))
        if self.path:
            self.tabs.setCurrentWidget(self.rules if loaded else self.editor)
        self.summary.setText(summary)
        self.Outputs.tree.send(loaded and loaded.model)

    def send_report(self) -> None:
        if self.loaded is None:
            self.report_lead(self.summary.text())
            self.report_messages()
        else:
            report_loaded(self, self.loaded, self.source.text(), self.summary.text())
