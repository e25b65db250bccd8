"""An edited tree or rule list with its undo steps and named versions. No input loses an edit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from Orange.data.util import get_unique_names

from ..checks import Unsuitable

#: A tree, or a list of rules.
Root = TypeVar("Root")


def edited_name(name: str) -> str:
    return f"{name.removesuffix(' (edited)')} (edited)"


@dataclass(eq=False)
class Version(Generic[Root]):
    name: str
    root: Root
    #: For a version that was set aside when its incoming tree went: that tree's key. The edits
    #: resume when it returns, as it does when a workflow's inputs arrive one by one.
    waits_for: str = ""


@dataclass(frozen=True, eq=False)
class _Step(Generic[Root]):
    action: str
    #: The tree that the step brings back.
    root: Root | None
    #: Or the version that it brings back if it is gone, and else removes.
    version: Version[Root] | None = None


class History(Generic[Root]):
    def __init__(
        self, stored: dict[str, Any], write: Callable[[Root], str], read: Callable[[str], Root]
    ) -> None:
        self._write = write
        self._key, self._name = stored.get("key", ""), stored.get("name", "")
        #: None while the tree is as it came in.
        self.edited: Root | None = None
        self.versions: list[Version[Root]] = []
        #: Stored trees that this release cannot read are saved again as they are.
        self._unread: list[dict[str, str]] = []
        #: The steps to undo and to redo, for each incoming tree.
        self._steps: dict[str, tuple[list[_Step[Root]], list[_Step[Root]]]] = {}
        records = stored.get("versions", [])
        if stored.get("edited"):
            try:
                self.edited = read(stored["edited"])
            except Unsuitable:
                own = {"name": self._name, "tree": stored["edited"], "waits_for": self._key}
                records = [*records, own]
        for record in records:
            self._unread.append(record)
            with suppress(Unsuitable):
                root = read(record["tree"])
                self.versions.append(Version(record["name"], root, record["waits_for"]))
                self._unread.pop()

    @property
    def unread(self) -> int:
        return len(self._unread)

    def store(self) -> dict[str, Any]:
        """Plain values. Trees are JSON text, since a workflow's literals cannot nest deeply."""
        versions = [
            {"name": each.name, "tree": self._write(each.root), "waits_for": each.waits_for}
            for each in self.versions
        ]
        edited = "" if self.edited is None else self._write(self.edited)
        versions += [dict(record) for record in self._unread]
        return {"key": self._key, "name": self._name, "edited": edited, "versions": versions}

    def begin(self, key: str, name: str, fits: Callable[[Root], bool]) -> Version[Root] | None:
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
    def _done(self) -> list[_Step[Root]]:
        return self._steps.setdefault(self._key, ([], []))[0]

    @property
    def _undone(self) -> list[_Step[Root]]:
        return self._steps.setdefault(self._key, ([], []))[1]

    def record(self, action: str, root: Root | None) -> None:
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

    def _step(self, source: list[_Step[Root]], sink: list[_Step[Root]]) -> None:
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

    def keep(self, name: str, root: Root, waits_for: str = "") -> Version[Root]:
        name = get_unique_names([each.name for each in self.versions], name)
        self.versions.append(version := Version(name, root, waits_for))
        return version

    def rename(self, index: int, name: str) -> None:
        """A version that the user has named is theirs, and no longer resumes by itself."""
        others = [each.name for place, each in enumerate(self.versions) if place != index]
        name = get_unique_names(others, name)
        self.versions[index].name, self.versions[index].waits_for = name, ""
