"""Finding a file's columns, categories and classes in the data."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np
from Orange.data import DiscreteVariable, Domain, Table, Variable
from Orange.data.util import get_unique_names

from ...editing.cases import TRAINING, TrainTestCases
from ...editing.conditions import Cut
from ...refusal import with_values
from ...wording import listed
from ..document import TreeFileError
from ..nodes import Groups, Node, Split
from ..routing import RoutedTree
from ..stops import missing_notes
from .counts import contradiction_notes, name_weights, range_notes, size_notes
from .drafts import NUMBER, Draft, Reading, quoted, to_number
from .names import Names
from .sklearn_text import lacks_class_names
from .thresholds import restored

#: An unknown name that is this much like an unused one of the data's is taken for a misspelling.
_MISSPELT = 0.75


class Binding:
    """`routed` is the tree on the data, and `notes` are what the user should check."""

    def __init__(self, reading: Reading, data: Table) -> None:
        self._reading, self._data = reading, data
        self.notes = list(reading.notes)
        columns = (*data.domain.variables, *data.domain.metas)
        self._variables = {each.name: each for each in columns if each.is_primitive()}
        self._columns = Names(self._variables)
        self._drafts = list(reading.root.walk())
        #: Where the file first names each class.
        self._labels = dict.fromkeys(reading.classes, "The file")
        for draft in self._drafts[::-1]:
            stated = [*draft.counts, *([] if draft.label is None else [draft.label])]
            self._labels |= dict.fromkeys(stated, draft.place)
        self._target = self._find_target()
        self._classes = self._find_classes()
        root = self._node(reading.root)
        used = set(root.attributes)
        metas = [m for m in data.domain.metas if m.name not in used and m.name != self._target.name]
        attributes = [
            variable
            for name, variable in self._variables.items()
            if name != self._target.name and (name in used or variable in data.domain.attributes)
        ]
        cases = TrainTestCases(Domain(attributes, self._target, metas), data)
        undecided = RoutedTree(root, cases)
        if any(draft.printed for draft in self._drafts):
            root, notes = restored(undecided, self._drafts)
            undecided = RoutedTree(root, cases)
            self.notes += notes
        if any(draft.weights for draft in self._drafts):
            self._name_weights(undecided)
        self.routed = RoutedTree(self._decided(undecided, 0), cases, undecided.ends)
        self.notes += [] if reading.places_missing else missing_notes(self.routed)
        self.notes += range_notes(self.routed)
        self.notes += size_notes(self.routed, self._drafts, reading.places_missing)
        self.notes += contradiction_notes(self.routed) if lacks_class_names(reading) else []

    def _find_target(self) -> DiscreteVariable:
        stated, own = self._reading.target, self._data.domain.class_var
        if stated and (name := self._columns.find(stated, "The target")):
            own = self._variables[name]
        elif own is None:
            fitting = [v for v in self._variables.values() if v.is_discrete and self._covers(v)]
            alike = stated and self._columns.nearest(stated, _MISSPELT)
            fitting = fitting or [
                v for v in self._variables.values() if v.is_discrete and v.name == alike
            ]
            own = fitting[-1] if fitting else None
        if own is None:
            taken = [each.name for each in (*self._data.domain.variables, *self._data.domain.metas)]
            own = DiscreteVariable(get_unique_names(taken, stated.strip() or "class"), ())
            self.notes.append("The data has no target, so the tree cannot be checked against it.")
        elif not own.is_discrete:
            raise TreeFileError(
                f"The tree predicts classes, but “{own.name}” is numeric in the data. "
                "Make it categorical in File or Edit Domain."
            )
        elif stated and not name:
            self.notes.append(f"The tree's target {quoted(stated)} is taken to be “{own.name}”.")
        return own

    def _covers(self, variable: DiscreteVariable) -> bool:
        names = Names(variable.values)
        return all(names.find(label, place) for label, place in self._labels.items())

    def _find_classes(self) -> dict[str, str]:
        values, labels = self._target.values, self._labels
        if self._reading.numbered and values and not self._covers(self._target):
            numbers = [re.fullmatch(r"(\d{1,4})(?:\.0*)?", label) for label in labels]
            if all(each and int(each[1]) < len(values) for each in numbers):
                found = {each[0]: values[int(each[1])] for each in numbers if each}
                meanings = ", ".join(f"{label} = {name}" for label, name in sorted(found.items()))
                self.notes.append(
                    f"The tree numbers its classes, and they are taken in the data's order: "
                    f"{meanings}. Export with class_names to be sure."
                )
                return found
        found, self._target = self._find_values(self._target, labels, "class")
        return found

    def _find_values(
        self, variable: DiscreteVariable, places: dict[str, str], kind: str
    ) -> tuple[dict[str, str], DiscreteVariable]:
        """The data's name for each stated one, and the variable with those that the data lacks."""
        names = Names(variable.values)
        found = {stated: names.find(stated, place) for stated, place in places.items()}
        absent = [stated for stated, name in found.items() if name is None]
        unused = Names(name for name in variable.values if name not in found.values())
        for stated in absent if variable.values else ():
            nearest = unused.nearest(stated, 0 if len(absent) == len(found) else _MISSPELT)
            if nearest is not None:
                raise TreeFileError(
                    f"{places[stated]}: “{variable.name}” has no {kind} {quoted(stated)} in the "
                    f"data. The nearest is “{nearest}”."
                )
        if absent and variable.values:
            self.notes.append(f"No row of the data has “{variable.name}” = {listed(absent)}.")
        widened = with_values(variable, (*variable.values, *absent))
        return {stated: stated if name is None else name for stated, name in found.items()}, widened

    def _column(self, stated: str, place: str) -> Variable:
        name = self._columns.find(stated, place)
        numbered = self._reading.numbered and re.fullmatch(r"feature_(\d{1,6})", stated)
        if name is None and numbered:
            features = [v for v in self._data.domain.attributes if v.name != self._target.name]
            if int(numbered[1]) >= len(features):
                raise TreeFileError(f"{place}: the data has too few attributes for “{stated}”.")
            name = features[int(numbered[1])].name
            note = "The tree numbers its attributes, and they are taken in the data's order."
            self.notes += [note] if note not in self.notes else []
        if name is None:
            nearest = self._columns.nearest(stated)
            hint = f" The nearest is “{nearest}”." if nearest else ""
            raise TreeFileError(f"{place}: the data has no column {quoted(stated)}.{hint}")
        if name == self._target.name:
            raise TreeFileError(f"{place}: “{name}” is the target, so it cannot be split on.")
        return self._variables[name]

    def _one_hot(self, cut: Cut, place: str) -> Groups | None:
        """A cut on a 0/1 column such as "colour=red" or "colour_red", if the data has "colour"."""
        parts_column = cut.asks_if_known or 0 < cut.threshold < 1
        if self._columns.find(cut.attribute, place) or not parts_column:
            return None
        for joint in re.finditer("[=_]", cut.attribute[:200]):
            name = self._columns.find(cut.attribute[: joint.start()], place)
            if (
                name
                and name != self._target.name
                and (variable := self._variables[name]).is_discrete
            ):
                value = Names(variable.values).find(cut.attribute[joint.end() :], place)
                if value is not None and cut.asks_if_known:
                    return Groups(name, (variable.values, ()), cut.missing)
                if value is not None:
                    others = tuple(each for each in variable.values if each != value)
                    return Groups(name, (others, (value,)), cut.missing)
        return None

    def _split(self, split: Split, place: str) -> Split:
        if isinstance(split, Cut) and (groups := self._one_hot(split, place)):
            return groups
        variable = self._column(split.attribute, place)
        name = variable.name
        if isinstance(split, Cut) and not variable.is_discrete:
            return replace(split, attribute=name)
        if isinstance(split, Cut) and split.asks_if_known:
            return Groups(name, (variable.values, ()), split.missing)
        if isinstance(split, Cut):
            # Orange reads a column of 0 and 1, or of 1 and 2, as categories.
            if not all(re.fullmatch(NUMBER, value) for value in variable.values):
                raise TreeFileError(f"{place}: “{name}” is categorical in the data, not numeric.")
            numbers = np.array([to_number(value, place) for value in variable.values])
            high = numbers >= split.threshold if split.strict else numbers > split.threshold
            sides = (tuple(compress(variable.values, high == side)) for side in (False, True))
            return Groups(name, tuple(sides), split.missing)
        if not variable.is_discrete:
            raise TreeFileError(f"{place}: “{name}” is numeric in the data, not categorical.")
        stated = {category: place for group in split.branches for category in group}
        found, self._variables[name] = self._find_values(variable, stated, "category")
        branches = tuple(tuple(found[category] for category in group) for group in split.branches)
        if len(set(found.values())) < sum(map(len, branches)):
            raise TreeFileError(f"{place}: a category of “{name}” is given twice.")
        return Groups(name, branches, split.missing)

    def _node(self, draft: Draft) -> Node:
        limits = {}
        for stated, ends in draft.limits.items():
            if (variable := self._column(stated, draft.place)).is_discrete:
                raise TreeFileError(f"{draft.place}: “{variable.name}” is not numeric in the data.")
            limits[variable.name] = ends
        return Node(
            None if draft.label is None else self._classes[draft.label],
            draft.split and self._split(draft.split, draft.place),
            tuple(self._node(child) for child in draft.children),
            {self._classes[label]: count for label, count in draft.counts.items()},
            limits,
        )

    def _name_weights(self, routed: RoutedTree) -> None:
        if (named := name_weights(routed, self._drafts)) is None:
            self.notes.append(
                "The text does not show which class each weight belongs to, so the probabilities "
                "are counted in the data."
            )
            return
        for draft, counts in zip(self._drafts, named, strict=True):
            draft.counts = counts

    def _decided(self, routed: RoutedTree, index: int) -> Node:
        """Give each split a class for the cases that stop there.

        It is the majority of the file's weights, or else of its rows, or else of its leaves.
        """
        outline, classes, draft = routed.outline, routed.cases.classes, self._drafts[index]
        children = tuple(self._decided(routed, child) for child in outline.children[index])
        node = outline.nodes[index]
        node = replace(node, children=children, counts=node.counts or draft.counts)
        if node.decision is not None or draft.refuses:
            return node
        weights = np.array([node.counts.get(name, 0.0) for name in classes])
        if not weights.any():
            weights += routed.counts[TRAINING, index, :-1]
        if not weights.any():
            for below in range(index, outline.after[index]):
                if (decision := outline.nodes[below].decision) is not None:
                    weights[classes.index(decision)] += self._drafts[below].size or 1
        return replace(node, decision=classes[int(weights.argmax())])
