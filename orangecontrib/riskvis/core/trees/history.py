"""The edited tree with its undo steps and named versions. No change of input loses an edit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from Orange.data.util import get_unique_names

from .document import TreeFileError, from_json, to_json
from .nodes import Node


@dataclass(frozen=True, eq=False)
class Version:
    name: str
    root: Node
    #: For a version that was set aside when its incoming tree went: that tree's key. The edits
    #: resume when it returns, as it does when a workflow's inputs arrive one by one.
    waits_for: str = ""


class History:
    def __init__(self, stored: dict[str, Any] | None = None) -> None:
        stored = stored or {}
        self._key, self._name = stored.get("key", ""), stored.get("name", "")
        #: None while the tree is as it came in.
        self.edited: Node | None = None
        self.versions: list[Version] = []
        #: Stored trees that this release cannot read are saved again as they are.
        self._unread: list[dict[str, str]] = []
        self._done: list[tuple[str, Node | None]] = []
        self._undone: list[tuple[str, Node | None]] = []
        records = stored.get("versions", [])
        if stored.get("edited"):
            try:
                self.edited = from_json(stored["edited"])
            except TreeFileError:
                own = {"name": self._name, "tree": stored["edited"], "waits_for": self._key}
                records = [*records, own]
        for record in records:
            self._unread.append(record)
            with suppress(TreeFileError):
                root = from_json(record["tree"])
                self.versions.append(Version(record["name"], root, record["waits_for"]))
                self._unread.pop()

    @property
    def unread(self) -> int:
        return len(self._unread)

    def store(self) -> dict[str, Any]:
        """Plain values. Trees are JSON text, since a workflow's literals cannot nest deeply."""
        versions = [
            {"name": each.name, "tree": to_json(each.root), "waits_for": each.waits_for}
            for each in self.versions
        ]
        edited = "" if self.edited is None else to_json(self.edited)
        versions += [dict(record) for record in self._unread]
        return {"key": self._key, "name": self._name, "edited": edited, "versions": versions}

    def begin(self, key: str, name: str, fits: Callable[[Node], bool]) -> Version | None:
        """Turn to an incoming tree. Returns the version in which earlier edits were set aside."""
        aside = None
        if key != self._key or not (self.edited is None or fits(self.edited)):
            if self.edited is not None:
                aside = self.keep(f"{self._name} (edited)", self.edited, self._key)
            self.edited, self._done, self._undone = None, [], []
        for steps in (self._done, self._undone):
            steps[:] = [step for step in steps if step[1] is None or fits(step[1])]
        self._key, self._name = key, name
        waiting = [each for each in self.versions if each.waits_for == key and fits(each.root)]
        if waiting and self.edited is None:
            self.versions.remove(waiting[-1])
            self.edited = waiting[-1].root
        return aside

    def record(self, action: str, root: Node | None) -> None:
        self._done.append((action, self.edited))
        self.edited, self._undone = root, []

    @property
    def to_undo(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def _step(self, source: list, sink: list) -> None:
        if source:
            action, root = source.pop()
            sink.append((action, self.edited))
            self.edited = root

    def keep(self, name: str, root: Node, waits_for: str = "") -> Version:
        name = get_unique_names([each.name for each in self.versions], name)
        self.versions.append(version := Version(name, root, waits_for))
        return version

    def rename(self, index: int, name: str) -> None:
        """A version that the user has named is theirs, and no longer resumes by itself."""
        others = [each.name for place, each in enumerate(self.versions) if place != index]
        name = get_unique_names(others, name)
        self.versions[index] = replace(self.versions[index], name=name, waits_for="")
