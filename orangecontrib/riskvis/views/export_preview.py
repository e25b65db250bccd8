"""The preview of an export: its own text, or the model in words for a card or a workbook."""

from html import escape

from AnyQt.QtGui import QFontDatabase
from AnyQt.QtWidgets import QPlainTextEdit, QStackedWidget, QTextBrowser

from ..core.export.description import Description
from ..core.export.wording import in_words

_MOST_LETTERS, _MOST_LINES = 100_000, 200
_CUT = "(The file has the rest.)"
_LINE = "<tr><td width='45%'>{}</td><td>{}</td></tr>"


class ExportPreview(QStackedWidget):
    """Shows the start of a long export only."""

    def __init__(self) -> None:
        super().__init__()
        self.words = QTextBrowser(openLinks=False)
        self.words.document().setDocumentMargin(10)
        self.code = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.NoWrap)
        self.code.setFont(QFontDatabase.systemFont(QFontDatabase.FixedFont))
        self.addWidget(self.words)
        self.addWidget(self.code)

    def text(self) -> str:
        return self.currentWidget().toPlainText()

    def show_nothing(self) -> None:
        self.words.clear()
        self.setCurrentWidget(self.words)

    def show_code(self, text: str) -> None:
        self.code.setPlainText(text[:_MOST_LETTERS] + f"\n\n{_CUT}" * (len(text) > _MOST_LETTERS))
        self.setCurrentWidget(self.code)

    def show_words(self, description: Description) -> None:
        parts = []
        for title, lines in in_words(description, _MOST_LINES + 1):
            shown = lines[:_MOST_LINES] + [(_CUT, "")] * (len(lines) > _MOST_LINES)
            rows = "".join(_LINE.format(*map(escape, line)) for line in shown)
            parts.append(
                f"<h4>{escape(title)}</h4><table width='100%' cellpadding=3>{rows}</table>"
            )
        self.words.setHtml("".join(parts))
        self.setCurrentWidget(self.words)
