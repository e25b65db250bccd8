"""Parsing PMML's TreeModel, of versions 3.0 to 4.4."""

import re

from ...document import TreeFileError, too_deep
from ...nodes import MOST_LEVELS, MOST_NODES
from ..parsed import ParsedNode, ParsedTree, quoted, to_number, too_large
from ..predicates.columns import DataColumns
from ..predicates.converting import converted
from ..predicates.logic import Predicate, Truth, joined, negated
from ..predicates.tree import Ending, PredicateNode, PredicateTree
from .elements import XmlElement, parse_xml
from .fields import MOST_NESTED, PmmlFields

_ROOT = r"<(?:[\w.-]{1,50}:)?PMML[\s>]"
_NO_MODELS = {"Header", "MiningBuildTask", "DataDictionary", "TransformationDictionary"}
_PREDICATES = {"True", "False", "SimplePredicate", "SimpleSetPredicate", "CompoundPredicate"}
#: A quoted value, in which \" stands for a quotation mark, or one without spaces.
_ARRAY_VALUE = re.compile(r'"((?:\\"|[^"])*)"|(\S+)')
_MISSING_VALUE_STRATEGIES = {
    "none": None,
    "lastPrediction": Ending.LAST_PREDICTION,
    "nullPrediction": Ending.NO_PREDICTION,
    "defaultChild": Ending.NO_PREDICTION,  # for a node that names none
    "weightedConfidence": Ending.NOT_FOLLOWED,
    "aggregateNodes": Ending.NOT_FOLLOWED,
}
_NO_TRUE_CHILD_STRATEGIES = {
    "returnNullPrediction": Ending.NO_PREDICTION,
    "returnLastPrediction": Ending.LAST_PREDICTION,
}


def is_pmml(text: str) -> bool:
    """Whether the text is PMML, or other XML that is no web page."""
    is_xml = text.lstrip().startswith("<?xml") and not re.search("<html", text, re.IGNORECASE)
    return is_xml or bool(re.search(_ROOT, text))


def read_pmml(text: str, columns: DataColumns) -> ParsedTree:
    start = re.search(rf"<\?xml|<!--|{_ROOT}", text)
    document = parse_xml(text, start.start() if start else 0)
    model = _tree_model(document)
    fields = PmmlFields(document, model, columns)
    reader = _NodeReader(model, fields)
    root = reader.node(model.one("Node"), 0)
    program = next((each.get("name") for each in document.all("Header", "Application")), None)
    leaves = [each.leaf for each in root.walk() if not each.children]
    divides = reader.if_unknown is Ending.NOT_FOLLOWED
    tree = PredicateTree(
        f"PMML from {quoted(program)[1:-1]}" if program else "PMML",
        root,
        f"the file {'divides a row among the branches' if divides else 'uses surrogate splits'}",
        fields.target,
        invalid=fields.invalid(),
        has_shares=all(abs(sum(each.counts.values()) - 1) < 1e-6 for each in leaves if each.counts),
    )
    return converted(tree, columns)


def _tree_model(document: XmlElement) -> XmlElement:
    """Return the document's classification tree, or refuse what it has instead by name."""
    if document.tag != "PMML":
        raise TreeFileError(f"This XML is not PMML: it begins with {quoted(document.tag)}.")
    models = [each for each in document.content if each.tag not in _NO_MODELS]
    if len(models) != 1:
        raise TreeFileError(f"This PMML holds {len(models) or 'no'} models, and not one tree.")
    model = models[0]
    only = "Only a single classification tree can be read."
    if model.tag == "MiningModel":
        raise TreeFileError(
            f"{model.place}: this is an ensemble (MiningModel), such as a random forest, boosted "
            f"trees or a chain of models. {only}"
        )
    if model.tag != "TreeModel":
        raise TreeFileError(f"{model.place}: this PMML model is a {quoted(model.tag)}. {only}")
    if (function := model.get("functionName") or "classification") != "classification":
        kind = "regression tree" if function == "regression" else f"tree for {quoted(function)}"
        raise TreeFileError(f"{model.place}: this is a {kind}. {only}")
    if model.get("isScorable") in ("false", "0"):
        raise TreeFileError(f"{model.place}: the file says that its tree must not be used.")
    return model


class _NodeReader:
    """Reads the nodes of one TreeModel."""

    def __init__(self, model: XmlElement, fields: PmmlFields) -> None:
        self._fields, self._count = fields, 0
        missing = model.get("missingValueStrategy") or "none"
        no_child = model.get("noTrueChildStrategy") or "returnNullPrediction"
        if missing not in _MISSING_VALUE_STRATEGIES or no_child not in _NO_TRUE_CHILD_STRATEGIES:
            strange = no_child if missing in _MISSING_VALUE_STRATEGIES else missing
            raise TreeFileError(f"{model.place}: PMML has no strategy {quoted(strange)}.")
        self.if_unknown = _MISSING_VALUE_STRATEGIES[missing]
        self._if_none_is_true = _NO_TRUE_CHILD_STRATEGIES[no_child]
        self._has_default_children = missing == "defaultChild"

    def node(self, element: XmlElement, depth: int) -> PredicateNode:
        if depth > MOST_LEVELS:
            raise too_deep(element.place)
        self._count += 1
        if self._count > MOST_NODES:
            raise too_large()
        for each in element.children:
            if each.tag in ("Regression", "DecisionTree"):
                raise TreeFileError(
                    f"{each.place}: a node holds a model of its own ({each.tag}), so it cannot be "
                    "read."
                )
        stated = next((each for each in element.children if each.tag in _PREDICATES), None)
        if stated is None and depth:
            raise TreeFileError(f"{element.place}: a node lacks its predicate.")
        predicate = Truth.TRUE if stated is None else self._predicate(stated, 0)
        below, leaf = list(element.all("Node")), self._leaf(element)
        children = [self.node(each, depth + 1) for each in below]
        node = PredicateNode(leaf, predicate, children, self.if_unknown, self._if_none_is_true)
        if self._has_default_children and below and (default := element.get("defaultChild")):
            if default not in (ids := [each.get("id") for each in below]):
                raise TreeFileError(f"{element.place}: the node has no child {quoted(default)}.")
            node.if_unknown = ids.index(default)
        if leaf.label is None:
            leaf.refuses = not children
            node.if_none_is_true = Ending.NO_PREDICTION
            if node.if_unknown is Ending.LAST_PREDICTION:
                node.if_unknown = Ending.NO_PREDICTION
        return node

    def _leaf(self, element: XmlElement) -> ParsedNode:
        """Read a node's class, and counts in the proportion of its probabilities."""
        stated = {self._fields.class_name(d["value"]): d for d in element.all("ScoreDistribution")}
        counts = {name: _amount(each, "recordCount") for name, each in stated.items()}
        total = sum(counts.values())
        for share in ("probability", *["confidence"] * (not total)):
            if stated and all(each.get(share) for each in stated.values()):
                scaled = {
                    name: _amount(each, share) * (total or 1) for name, each in stated.items()
                }
                if any(abs(scaled[name] - counts[name]) > 1e-9 * total for name in stated):
                    counts = scaled
                break
        counts = {name: count for name, count in counts.items() if count}
        if score := element.get("score"):
            label: str | None = self._fields.class_name(score)
        else:
            label = max(counts, key=counts.__getitem__, default=None)
        size = _amount(element, "recordCount") if element.get("recordCount") else None
        return ParsedNode(element.place, label=label, counts=counts, size=size)

    def _predicate(self, element: XmlElement, depth: int) -> Predicate:
        if element.tag not in _PREDICATES:
            raise TreeFileError(f"{element.place}: {quoted(element.tag)} is not a predicate.")
        if depth > MOST_NESTED:
            raise TreeFileError(f"{element.place}: the predicates are nested too deeply.")
        if element.tag in ("True", "False"):
            return Truth[element.tag.upper()]
        if element.tag == "SimplePredicate":
            return self._fields.comparison(element)
        operator = element["booleanOperator"]
        if element.tag == "SimpleSetPredicate" and operator in ("isIn", "isNotIn"):
            found = _ARRAY_VALUE.findall(element.one("Array").text)
            values = [bare or inside.replace('\\"', '"') for inside, bare in found]
            among = self._fields.membership(element["field"], values, element.place)
            return among if operator == "isIn" else negated(among)
        if element.tag != "CompoundPredicate" or operator not in ("and", "or", "xor", "surrogate"):
            raise TreeFileError(f"{element.place}: PMML has no operator {quoted(operator)}.")
        parts: list[Predicate] = []
        primary = _fields(element.content[0]) if element.content else set()
        for part in element.content:
            if operator == "surrogate" and _fields(part) - primary:
                return joined(operator, [*parts, Truth.SURROGATE])
            parts.append(self._predicate(part, depth + 1))
        return joined(operator, parts)


def _fields(predicate: XmlElement) -> set[str]:
    """Return the names of the fields that a predicate tests."""
    elements = [predicate]
    for element in elements:
        elements += element.children
    return {each["field"] for each in elements if "field" in each.attributes}


def _amount(element: XmlElement, name: str) -> float:
    if (amount := to_number(element.get(name) or "0", element.place)) < 0:
        raise TreeFileError(f"{element.place}: “{name}” cannot be negative.")
    return amount
