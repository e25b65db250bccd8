"""Users' names stay text in the places where Orange reads a widget's words as HTML."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from AnyQt.QtCore import Qt
from Orange.base import Learner, Model
from Orange.widgets.widget import Msg, OWWidget
from orangewidget.utils.messagewidget import Message
from orangewidget.utils.signals import PartialSummary, summarize

from ...core.models import predictor_name

_BoundMsg: Any = type(Msg("").bind(None))


def keep_text_plain(widget: OWWidget) -> None:
    """For a widget's constructor, so that we hear of each message before the Canvas does."""
    widget.messageActivated.connect(_make_plain)
    if (bar := widget.message_bar) is not None:
        bar.summarize = partial(_plain_summary, bar.summarize)


class _PlainMsg(_BoundMsg):
    """A message whose `str` is text, and whose `formatted` is HTML for the node's tooltip."""

    def __str__(self) -> str:
        return self.__dict__["formatted"]

    @property
    def formatted(self) -> str:
        # Qt guesses whether a tooltip is HTML, and the tag leaves no doubt.
        return f"<span style='white-space:pre-wrap'>{escape(str(self), quote=False)}</span>"

    @formatted.setter
    def formatted(self, text: str) -> None:
        self.__dict__["formatted"] = text


def _make_plain(message: Msg) -> None:
    # Orange makes the messages itself, some of them only when they are first needed.
    message.__class__ = _PlainMsg


class _PlainSummary(Message):
    """Several messages in the status bar: the leading one as text, and all in HTML as details."""

    def asHtml(self, includeShortText: bool = True) -> str:
        rich = Message(
            self.severity, self.icon, escape(self.text), "", self.detailedText, Qt.RichText
        )
        return rich.asHtml(includeShortText)


def _plain_summary(summarise: Callable[[], Message]) -> Message:
    summary = summarise()
    if summary.textFormat == Qt.PlainText:
        return summary
    return _PlainSummary(summary.severity, summary.icon, summary.text, "", summary.detailedText)


def _escape_names(kind: type) -> None:
    """In every widget's signal summaries, since our models take their names downstream."""
    usual = summarize.dispatch(kind)

    def summary(predictor: Model | Learner) -> PartialSummary:
        details = f"<nobr>{escape(predictor_name(predictor))}</nobr>"
        return usual(predictor)._replace(details=details)

    summarize.register(kind, summary)


_escape_names(Model)
_escape_names(Learner)
