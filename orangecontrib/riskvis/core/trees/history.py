"""The edited tree with its undo steps and named versions. No change of input loses an edit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from Orange.data.util import get_unique_names

from .document import TreeFileError, from_json, to_json
from .nodes import Node


@dataclass(eq=False)
class Version:
    name: str
    root: Node
    #: For a version that was set aside when its incoming tree went: that tree's key. The edits
    #: resume when it returns, as it does when a workflow's inputs arrive one by one.
    waits_for: str = ""


@dataclass(frozen=True, eq=False)
class _Step:
    action: str
    #: The tree that the step brings back.
    root: Node | None
    #: Or the version that it brings back if it is gone, and else removes.
    version: Version | None = None


class History:
    def __init__(self, stored: dict[str, Any] | None = None) -> None:
        stored = stored or {}
        self._key, self._name = stored.get("key", ""), stored.get("name", "")
        #: None while the tree is as it came in.
        self.edited: Node | None = None
        self.versions: list[Version] = []
        #: Stored trees that this release cannot read are saved again as they are.
        self._unread: list[dict[str, str]] = []
        #: The steps to undo and to redo, for each incoming tree.
        self._steps: dict[str, tuple[list[_Step], list[_Step]]] = {}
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
            self.edited = None
        self._key, self._name = key, name
        for steps in (self._done, self._undone):
            steps[:] = [step for step in steps if step.root is None or fits(step.root)]
        waiting = [each for each in self.versions if each.waits_for == key and fits(each.root)]
        if waiting and self.edited is None:
            self.versions.remove(waiting[-1])
            self.edited = waiting[-1].root
        return aside

    @property
    def _done(self) -> list[_Step]:
        return self._steps.setdefault(self._key, ([], []))[0]

    @property
    def _undone(self) -> list[_Step]:
        return self._steps.setdefault(self._key, ([], []))[1]

    def record(self, action: str, root: Node | None) -> None:
        self._done.append(_Step(action, self.edited))
        self._undone.clear()
        self.edited = root

    def delete(self, index: int) -> None:
        self._done.append(_Step("Delete Version", None, self.versions.pop(index)))
        self._undone.clear()

    @property
    def to_undo(self) -> str:
        return self._done[-1].action if self._done else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1].action if self._undone else ""

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def _step(self, source: list[_Step], sink: list[_Step]) -> None:
        if not source:
            return
        step = source.pop()
        if step.version is None:
            sink.append(replace(step, root=self.edited))
            self.edited = step.root
            return
        sink.append(step)
        if step.version in self.versions:
            self.versions.remove(step.version)
        else:
            self.versions.append(step.version)

    def keep(self, name: str, root: Node, waits_for: str = "") -> Version:
        name = get_unique_names([each.name for each in self.versions], name)
        self.versions.append(version := Version(name, root, waits_for))
        return version

    def rename(self, index: int, name: str) -> None:
        """A version that the user has named is theirs, and no longer resumes by itself."""
        others = [each.name for place, each in enumerate(self.versions) if place != index]
        name = get_unique_names(others, name)
        self.versions[index].name, self.versions[index].waits_for = name, ""
