"""An edited tree or rule list with its undo steps and named versions. No input loses an edit."""

import copy
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

from Orange.data.util import get_unique_names

from ..checks import Unsuitable
from ..undo import UndoStack
from .cases import TrainTestCases
from .log import Log, LogEntry, restored_log, stored_log
from .profiles import Profiles, changed_columns, profiles_of


class _Editable(Protocol):
    @property
    def attributes(self) -> list[str]: ...


#: A tree, or a list of rules.
Root = TypeVar("Root", bound=_Editable)


def edited_name(name: str) -> str:
    return f"{name.removesuffix(' (edited)')} (edited)"


@dataclass(eq=False)
class Version(Generic[Root]):
    """A root that is kept under a name."""

    name: str
    root: Root
    #: For a version that was set aside when its incoming tree went: that tree's key. The edits
    #: resume when it returns, as it does when a workflow's inputs arrive one by one.
    waits_for: str = ""
    #: The columns that it reads, as they were.
    columns: Profiles = field(default_factory=dict)
    #: For one that was set aside: the edits that led to it.
    log: Log = ()


@dataclass(frozen=True, eq=False)
class _Snapshot(Generic[Root]):
    """What a step of undo brings back: a root with its columns and its log."""

    root: Root | None
    columns: Profiles
    log: Log = ()
    #: Or the version that it brings back if it is gone, and else removes.
    version: Version[Root] | None = None


class History(Generic[Root]):
    """The edited root, its log, its undo steps and its named versions, for each incoming model.

    `stored` is what `store` gave. `write` and `read` turn a root into text and back.
    """

    def __init__(
        self, stored: dict[str, Any], write: Callable[[Root], str], read: Callable[[str], Root]
    ) -> None:
        self._write = write
        self._key, self._name = stored.get("key", ""), stored.get("name", "")
        #: None while the tree is as it came in.
        self.edited: Root | None = None
        self._columns: Profiles = stored.get("columns", {})
        #: The edits that lead from the incoming root to the edited one.
        self.log = restored_log(stored.get("log", ()))
        self._cases: TrainTestCases | None = None
        self.versions: list[Version[Root]] = []
        #: Stored trees that this release cannot read are saved again as they are.
        self._unread: list[dict[str, Any]] = []
        #: The steps to undo and to redo, for each incoming tree.
        self._stacks: defaultdict[str, UndoStack[_Snapshot[Root]]] = defaultdict(UndoStack)
        records = stored.get("versions", [])
        if stored.get("edited"):
            try:
                self.edited = read(stored["edited"])
            except Unsuitable:
                own = {"name": self._name, "tree": stored["edited"], "waits_for": self._key}
                records, self.log = [*records, own | stored_log(self.log)], ()
        for record in records:
            self._unread.append(record)
            with suppress(Unsuitable):
                root = read(record["tree"])
                kept = record.get("columns", {}), restored_log(record.get("log", ()))
                self.versions.append(Version(record["name"], root, record["waits_for"], *kept))
                self._unread.pop()

    @property
    def unread(self) -> int:
        """How many stored roots are from a later release."""
        return len(self._unread)

    def store(self) -> dict[str, Any]:
        """All as plain values, with roots as text: literals cannot nest deeply."""
        versions = [
            {"name": each.name, "tree": self._write(each.root), "waits_for": each.waits_for}
            | _stored_columns(each.columns)
            | stored_log(each.log)
            for each in self.versions
        ]
        edited = "" if self.edited is None else self._write(self.edited)
        versions += [dict(record) for record in self._unread]
        stored = {"key": self._key, "name": self._name, "edited": edited, "versions": versions}
        return stored | _stored_columns(self._columns if edited else {}) | stored_log(self.log)

    def begin(
        self, key: str, name: str, fits: Callable[[Root], bool], cases: TrainTestCases | None = None
    ) -> Version[Root] | None:
        """Turn to an incoming tree. Returns the version in which earlier edits were set aside.

        Edits apply only where they `fit`, and where the columns of `cases` mean what they did.
        """

        def applies(root: Root | None, columns: Profiles) -> bool:
            return root is None or (fits(root) and not (cases and changed_columns(columns, cases)))

        aside = None
        if self.edited is not None and not (
            key == self._key and applies(self.edited, self._columns)
        ):
            aside = self._add(
                Version(f"{self._name} (edited)", self.edited, self._key, self._columns, self.log)
            )
            self.edited, self.log = None, ()
        self._key, self._name, self._cases = key, name, cases
        self._stacks[key].revise(lambda step: step if applies(step.root, step.columns) else None)
        waiting = [v for v in self.versions if v.waits_for == key and applies(v.root, v.columns)]
        if waiting and self.edited is None:
            self.versions.remove(waiting[-1])
            self.edited, self._columns = waiting[-1].root, waiting[-1].columns
            self.log = waiting[-1].log
        # Edits from version 1 of the settings have no profiles, and take those of their first data.
        self._columns = self._profiles(self.edited) | self._columns if self.edited else {}
        return aside

    def rewrite(self, change: Callable[[Root], Root]) -> None:
        """Apply a change that keeps their meaning to the edits, their steps and all versions."""
        self.edited = self.edited and change(self.edited)
        for version in self.versions:
            version.root = change(version.root)
        for stack in self._stacks.values():
            stack.revise(lambda step: replace(step, root=step.root and change(step.root)))

    def record(self, action: str, root: Root | None, entry: LogEntry | None = None) -> None:
        """Make `root` the edited one, as a step that can be undone. None is the original."""
        self._stacks[self._key].push(action, _Snapshot(self.edited, self._columns, self.log))
        self.edited, self._columns = root, self._profiles(root)
        self.log = () if root is None else self.log + ((entry,) if entry else ())

    def retract(self) -> None:
        """Take back the last step for good."""
        self.undo()
        self._stacks[self._key].forget_undone()

    def _profiles(self, root: Root | None) -> Profiles:
        if root is None or self._cases is None:
            return {}
        return profiles_of(self._cases, root.attributes)

    def delete(self, index: int) -> None:
        """Delete a version, as a step that can be undone."""
        step = _Snapshot(None, {}, (), self.versions.pop(index))
        self._stacks[self._key].push("Delete Version", step)

    @property
    def to_undo(self) -> str:
        return self._stacks[self._key].to_undo

    @property
    def to_redo(self) -> str:
        return self._stacks[self._key].to_redo

    def undo(self) -> None:
        self._stacks[self._key].undo(self._swap)

    def redo(self) -> None:
        self._stacks[self._key].redo(self._swap)

    def _swap(self, step: _Snapshot[Root]) -> _Snapshot[Root]:
        if step.version is None:
            left = _Snapshot(self.edited, self._columns, self.log)
            self.edited, self._columns, self.log = step.root, step.columns, step.log
            return left
        if step.version in self.versions:
            self.versions.remove(step.version)
        else:
            self.versions.append(step.version)
        return step

    def keep(self, name: str, root: Root) -> Version[Root]:
        return self._add(Version(name, root, columns=self._profiles(root)))

    def _add(self, version: Version[Root]) -> Version[Root]:
        version.name = get_unique_names([each.name for each in self.versions], version.name)
        self.versions.append(version)
        return version

    def rename(self, index: int, name: str) -> None:
        """Rename a version. It is then the user's, and no longer resumes by itself."""
        others = [each.name for place, each in enumerate(self.versions) if place != index]
        name = get_unique_names(others, name)
        self.versions[index].name, self.versions[index].waits_for = name, ""


def _stored_columns(columns: Profiles) -> dict[str, Profiles]:
    # A copy, since Orange pickles settings in which one object stands twice.
    return {"columns": copy.deepcopy(columns)} if columns else {}
