"""A widget's settings as an observable model."""

from collections.abc import Callable
from typing import Any

from AnyQt.QtCore import QObject
from AnyQt.QtCore import pyqtSignal as Signal


class Options(QObject):
    """Named plain values, read as attributes, that signal their changes.

    A widget mirrors its Orange settings in one of these, so that controllers and controls can
    read and change them without knowing the widget. Replace a list or dict; never edit it.
    """

    changed = Signal(str)

    def __init__(self, **values: Any) -> None:
        super().__init__()
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"there is no option {name!r}")

    def set(self, **values: Any) -> None:
        """Change some values, and then emit `changed` for each that differs."""
        changed = [name for name, value in values.items() if _differ(getattr(self, name), value)]
        self.__dict__.update(values)
        for name in changed:
            self.changed.emit(name)

    def on_change(self, slot: Callable[[], object], *names: str) -> None:
        """Call `slot` whenever one of the named values changes."""
        self.changed.connect(lambda name: name in names and slot())


def _differ(old: Any, new: Any) -> bool:
    # The order of a dict tells which entry `with_latest` drops next.
    return old != new or (isinstance(old, dict) and list(old) != list(new))


def with_latest(stored: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Add an entry to an option that is kept for the last four inputs, since those may return."""
    others = [each for each in stored.items() if each[0] != key]
    return dict([*others[-3:], (key, value)])
