"""How PMML treats the values of the data before a tree tests them."""

from dataclasses import replace

from ..predicates.columns import DataColumns, as_number
from ..predicates.logic import (
    Among,
    Below,
    IsMissing,
    Predicate,
    Test,
    Truth,
    compared,
    either_way,
    joined,
    negated,
    truth_of,
)
from .elements import XmlElement
from .values import declared_values, equal_to_any, holds, is_numeric, number_of, within


class InputField:
    """A field of the data, with the file's treatment of its missing and invalid values."""

    def __init__(
        self, name: str, given: XmlElement | None, treated: XmlElement | None, columns: DataColumns
    ) -> None:
        given, treated = given or XmlElement("", {}, 0), treated or XmlElement("", {}, 0)
        self._name, self._treated = name, treated
        variable, place = columns.find(name, given.place), given.place
        #: SPSS states codes, whose labels the data may have instead.
        self.labels = {
            each["value"]: label
            for each in given.all("Value")
            if columns.category(variable, each["value"], place) is None
            if (label := each.get("displayValue")) and columns.category(variable, label, place)
        }
        how = treated.get("invalidValueTreatment") or "returnInvalid"
        missing, invalid = (self._among(given, kind) for kind in ("missing", "invalid"))
        valid = [within(name, each) for each in given.all("Interval")]
        if valid or declared_values(given, "valid"):
            allowed = joined("or", [*valid, self._among(given, "valid"), missing])
            invalid = joined("or", [invalid, negated(allowed)])
        self._missing: Predicate = Truth.FALSE
        self._replaced: Predicate = Truth.FALSE
        self.not_followed = invalid if how == "returnInvalid" else Truth.FALSE
        if variable is not None and variable.is_discrete:
            self._missing = joined("or", [missing, invalid if how == "asMissing" else Truth.FALSE])
            self._replaced = invalid if how == "asValue" else Truth.FALSE
            return
        # To follow these in a numeric column, each of its splits would need several more.
        others = [missing, Truth.FALSE if how == "asIs" else invalid]
        if treated.get("outliers") == "asMissingValues":
            others += [compared(name, sign, bound) for sign, bound in self._extremes()]
        self.not_followed = joined("or", others)

    def _among(self, given: XmlElement, kind: str) -> Predicate:
        values = declared_values(given, kind)
        if is_numeric(given):
            return equal_to_any(self._name, (n for n in map(as_number, values) if n is not None))
        if given.get("dataType") != "string":
            values = [each for each in values if as_number(each) is not None]
        names = frozenset(self.labels.get(each, each) for each in values if each)
        return Among(self._name, names) if names else Truth.FALSE

    def _extremes(self) -> list[tuple[str, float]]:
        ends = (("<", self._treated.get("lowValue")), (">", self._treated.get("highValue")))
        return [(sign, number_of(end, self._treated.place)) for sign, end in ends if end]

    def restated(self, test: Test) -> Predicate:
        treated, name = self._treated, self._name
        known: Predicate = replace(test, field=name)
        if isinstance(test, Among):
            known = Among(name, frozenset(self.labels.get(str(v), v) for v in test.values))
        if treated.get("outliers") == "asExtremeValues" and isinstance(test, Below):
            for sign, bound in self._extremes():
                known = either_way(compared(name, sign, bound), truth_of(test, bound), known)
        replacement = treated.get("missingValueReplacement")
        if replacement is None and self._missing is self._replaced is Truth.FALSE:
            return known
        instead = holds(test, treated.get("invalidValueReplacement"), treated.place)
        known = either_way(self._replaced, instead, known)
        missing = joined("or", [IsMissing(name), self._missing])
        return either_way(missing, holds(test, replacement, treated.place), known)
