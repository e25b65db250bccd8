"""Finding a file's columns, categories and classes in the data."""

import re
from dataclasses import replace
from itertools import chain, compress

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
from .counts import contradiction_notes, name_weights, range_notes, size_notes, spread_errors
from .names import NameIndex
from .parsed import NUMBER, ParsedNode, ParsedTree, quoted, to_number
from .sklearn_text import lacks_class_names
from .thresholds import restore_thresholds

#: An unknown name that is this much like an unused one of the data's is taken for a misspelling.
_MISSPELT = 0.75


class Binding:
    """Matches a parsed tree's names to the data's, and routes the data through it.

    `routed` is the result, and `notes` are what the user should check. A name that cannot be
    matched raises `TreeFileError`.
    """

    def __init__(self, tree: ParsedTree, data: Table) -> None:
        self._tree, self._data = tree, data
        self.notes = list(tree.notes)
        columns = (*data.domain.variables, *data.domain.metas)
        self._variables = {each.name: each for each in columns if each.is_primitive()}
        self._columns = NameIndex(self._variables)
        self._parsed = list(tree.root.walk())
        #: Where the file first names each class.
        self._labels = dict.fromkeys(tree.classes, "The file")
        for parsed in self._parsed[::-1]:
            stated = [*parsed.counts, *([] if parsed.label is None else [parsed.label])]
            self._labels |= dict.fromkeys(stated, parsed.place)
        self._target = self._find_target()
        self._classes = self._find_classes()
        if tree.is_matched:
            self._add_categories()
        root = self._node(tree.root)
        used = set(root.attributes)
        metas = [m for m in data.domain.metas if m.name not in used and m.name != self._target.name]
        kept = used | {each.name for each in data.domain.attributes}
        attributes = [
            variable
            for name, variable in self._variables.items()
            if name != self._target.name and name in kept
        ]
        cases = TrainTestCases(Domain(attributes, self._target, metas), data)
        undecided = RoutedTree(root, cases)
        if any(parsed.printed for parsed in self._parsed):
            root, notes = restore_thresholds(undecided, self._parsed)
            undecided = RoutedTree(root, cases)
            self.notes += notes
        if any(parsed.weights for parsed in self._parsed):
            self._name_weights(undecided)
        if any(parsed.error_rate is not None for parsed in self._parsed):
            self._set_counts(spread_errors(undecided, self._parsed))
        self.routed = RoutedTree(self._decided(undecided, 0), cases, undecided.ends)
        self.notes += [] if tree.places_missing or tree.is_matched else missing_notes(self.routed)
        self.notes += range_notes(self.routed)
        # A program may learn from missing values in another way than it predicts for them.
        is_exact = tree.places_missing and not tree.is_matched
        self.notes += size_notes(self.routed, self._parsed, is_exact)
        self.notes += contradiction_notes(self.routed) if lacks_class_names(tree) else []

    def _find_target(self) -> DiscreteVariable:
        """Find the target: by its name, else the data's own, else a column with its classes."""
        stated, own = self._tree.target, self._data.domain.class_var
        if stated and (name := self._columns.find(stated, "The target")):
            own = self._variables[name]
        elif own is None:
            discrete = [v for v in self._variables.values() if v.is_discrete]
            alike = stated and self._columns.nearest(stated, _MISSPELT)
            fitting = [*filter(self._covers, discrete)] or [v for v in discrete if v.name == alike]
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
        """Whether a variable has every class that the file names."""
        names = NameIndex(variable.values)
        return all(names.find(label, place) for label, place in self._labels.items())

    def _find_classes(self) -> dict[str, str]:
        """Map the file's classes to the target's values, by name or else by number."""
        values, labels = self._target.values, self._labels
        if self._tree.numbered and values and not self._covers(self._target):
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
        """Map stated names to a variable's values, and add to it those that the data lacks."""
        names = NameIndex(variable.values)
        found = {stated: names.find(stated, place) for stated, place in places.items()}
        absent = [stated for stated, name in found.items() if name is None]
        unused = NameIndex(name for name in variable.values if name not in found.values())
        # A program misspells nothing, but the data may have quite other names.
        suspect = not self._tree.is_matched or len(absent) == len(found)
        for stated in absent if variable.values and suspect else ():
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

    def _add_categories(self) -> None:
        """Add to the columns the categories that only the tree has."""
        for parsed in self._parsed:
            if isinstance(split := parsed.split, Groups):
                variable = self._variables[split.attribute]
                values = tuple(dict.fromkeys(chain(variable.values, *split.branches)))
                self._variables[split.attribute] = with_values(variable, values)

    def _column(self, stated: str, place: str) -> Variable:
        """Find the attribute that the file names or numbers."""
        name = self._columns.find(stated, place)
        numbered = self._tree.numbered and re.fullmatch(r"feature_(\d{1,6})", stated)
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
        """Turn a cut on a one-hot column, such as "colour=red", into a split on "colour"."""
        parts_column = cut.asks_if_known or 0 < cut.threshold < 1
        if self._columns.find(cut.attribute, place) or not parts_column:
            return None
        for joint in re.finditer("[=_]", cut.attribute[:200]):
            name = self._columns.find(cut.attribute[: joint.start()], place)
            if not name or name == self._target.name or not self._variables[name].is_discrete:
                continue
            values = self._variables[name].values
            value = NameIndex(values).find(cut.attribute[joint.end() :], place)
            if value is not None and cut.asks_if_known:
                return Groups(name, (values, ()), cut.missing)
            if value is not None:
                others = tuple(each for each in values if each != value)
                return Groups(name, (others, (value,)), cut.missing)
        return None

    def _split(self, split: Split, place: str) -> Split:
        """Restate a split in the data's names and kinds of column."""
        if isinstance(split, Cut) and (groups := self._one_hot(split, place)):
            return groups
        variable = self._column(split.attribute, place)
        name = variable.name
        if self._tree.is_matched or (isinstance(split, Cut) and not variable.is_discrete):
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

    def _node(self, parsed: ParsedNode) -> Node:
        limits = {}
        for stated, ends in parsed.limits.items():
            if (variable := self._column(stated, parsed.place)).is_discrete:
                raise TreeFileError(
                    f"{parsed.place}: “{variable.name}” is not numeric in the data."
                )
            limits[variable.name] = ends
        return Node(
            None if parsed.label is None else self._classes[parsed.label],
            parsed.split and self._split(parsed.split, parsed.place),
            tuple(self._node(child) for child in parsed.children),
            {self._classes[label]: count for label, count in parsed.counts.items()},
            limits,
        )

    def _name_weights(self, routed: RoutedTree) -> None:
        """Turn the leaves' unnamed weights into counts by class, if their order is sure."""
        if (named := name_weights(routed, self._parsed)) is None:
            self.notes.append(
                "The text does not show which class each weight belongs to, so the probabilities "
                "are counted in the data."
            )
            return
        self._set_counts(named)

    def _set_counts(self, named: list[dict[str, float]]) -> None:
        for parsed, counts in zip(self._parsed, named, strict=True):
            parsed.counts = counts

    def _decided(self, routed: RoutedTree, index: int) -> Node:
        """Give each split a class for the cases that stop there.

        It is the majority of the file's weights, or else of its rows, or else of its leaves.
        """
        outline, classes, parsed = routed.outline, routed.cases.classes, self._parsed[index]
        children = tuple(self._decided(routed, child) for child in outline.children[index])
        node = outline.nodes[index]
        node = replace(node, children=children, counts=node.counts or parsed.counts)
        if node.decision is not None or parsed.refuses:
            return node
        weights = np.array([node.counts.get(name, 0.0) for name in classes])
        if not weights.any():
            weights += routed.counts[TRAINING, index, :-1]
        if not weights.any():
            for below in range(index, outline.after[index]):
                if (decision := outline.nodes[below].decision) is not None:
                    weights[classes.index(decision)] += self._parsed[below].size or 1
        return replace(node, decision=classes[int(weights.argmax())])
