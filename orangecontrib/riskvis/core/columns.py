"""Matching a table's columns and categories to those that a model reads.

Orange reads whatever it cannot match as missing, in silence. Here a category also matches in
another letter case or with spaces around it, a column also matches after it was purged or imputed,
and what still does not match is named.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from Orange.data import DiscreteVariable, Domain, Table, Variable
from Orange.preprocess.transformation import Lookup

from .derivation import IMPUTERS, column_signature, keeps_names, sources
from .tables import numbers
from .wording import counted, listed

_FIRST_ROWS = 200
_SAMPLED_ROWS = 500
_LEAST_VALUES = 20


def spellings(names: Sequence[str], known: Sequence[str]) -> list[str]:
    """Each name as `known` spells it. One that matches none of those, or several, stays."""
    exact = set(known)
    if exact.issuperset(names):
        return list(names)
    folded: dict[str, list[str]] = {}
    for name in known:
        folded.setdefault(name.strip().casefold(), []).append(name)
    matches = ([] if n in exact else folded.get(n.strip().casefold(), []) for n in names)
    return [each[0] if len(each) == 1 else n for n, each in zip(names, matches, strict=True)]


def spelled_in(domain: Domain, column: str, names: Iterable[str]) -> list[str]:
    """`spellings` by the categories of a column, if `domain` has it."""
    return spellings(list(names), getattr(domain[column], "values", ()) if column in domain else ())


def counterpart(variable: Variable, domain: Domain) -> Variable | None:
    """The column of `domain` that holds a variable's values, so that it need not be computed."""
    if variable.name not in domain:
        return None
    column, step = domain[variable.name], variable.compute_value
    if column is variable or column == variable:
        return column
    # The model's own imputing must still run, and so must its recoding of a raw column.
    if isinstance(step, IMPUTERS) or (column.compute_value is None and not keeps_names(variable)):
        return None
    alike = type(column) is type(variable)
    return column if alike and column_signature(column) == column_signature(variable) else None


def _inputs(
    variables: Sequence[Variable], domain: Domain
) -> Iterator[tuple[Variable, Variable | None, Variable]]:
    """What is read to get `variables`: each input, its column if any, and what it is read for."""
    waiting, seen = [(variable, variable) for variable in variables], set()
    for variable, wanted in waiting:
        if id(variable) not in seen:
            seen.add(id(variable))
            column = counterpart(variable, domain)
            if column is None and (inputs := sources(variable)):
                waiting += [(each, wanted) for each in inputs]
            else:
                yield variable, column, wanted


def absent_columns(variables: Sequence[Variable], domain: Domain) -> tuple[str, ...]:
    """The raw columns that are needed to get `variables`, and that `domain` lacks."""
    return tuple(
        dict.fromkeys(
            variable.name
            for variable, column, _ in _inputs(variables, domain)
            if column is None and variable.compute_value is None
        )
    )


def shares_a_column(variables: Sequence[Variable], domain: Domain) -> bool:
    """Whether `domain` has any of the columns that are read to get `variables`."""
    return any(column is not None for _, column, _ in _inputs(variables, domain))


def respelled(data: Table, variables: Sequence[Variable]) -> Table:
    """`data` with the columns that `variables` read in the form that they expect."""
    #: By name: the variable that converts the column, and the one that then stands for it.
    changes: dict[str, tuple[Variable, Variable]] = {}
    for variable, column, _ in _inputs(variables, data.domain):
        if column is None or column is variable or column.name in changes:
            continue
        if not column.is_discrete:
            if column != variable:
                changes[column.name] = column, variable
            continue
        names = spellings(column.values, variable.values)
        if column != variable or tuple(names) != column.values:
            changes[column.name] = _recoding(column, names, variable)
    if not changes:
        return data

    def domain(stage: int) -> Domain:
        parts = data.domain.attributes, data.domain.class_vars, data.domain.metas
        return Domain(
            *([changes[v.name][stage] if v.name in changes else v for v in part] for part in parts)
        )

    converted = data.transform(domain(0))
    converted.domain = domain(1)
    return converted


def _recoding(column: Variable, names: list[str], like: Variable) -> tuple[Variable, Variable]:
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    lookup = Lookup(column, np.array([places[name] for name in names], dtype=float))
    converting, final = (
        DiscreteVariable(column.name, places, step, sparse=column.sparse)
        for step in (lookup, like.compute_value)
    )
    final.attributes = dict(column.attributes)
    return converting, final


def conform(data: Table, domain: Domain) -> Table:
    """`data.transform(domain)`, with this module's wider matching."""
    return respelled(data, domain.variables + domain.metas).transform(domain)


def misfits(
    data: Table,
    variables: Sequence[Variable],
    what: str = "the data",
    training: Table | None = None,
) -> list[str]:
    """A sentence on each way in which `data` fails to give values for `variables`.

    With the model's `training` rows it also names the columns that seem to be in other units, and
    passes over those that were empty then too.
    """
    if not len(data):
        return []
    absent: dict[str, None] = {}
    lost: dict[str, None] = {}
    changed: dict[str, None] = {}
    empty: dict[str, None] = {}
    unknown: dict[str, str] = {}
    shifted: dict[str, None] = {}
    sample, learned = (spaced_rows(each) for each in (data, training or data[:0]))
    for variable, column, wanted in _inputs(variables, data.domain):
        name = variable.name
        if column is not None:
            if column.is_primitive() and _is_empty(data, column):
                if training is data or not _was_empty(training, variable):
                    empty[name] = None
            elif column.is_discrete and column is not variable:
                unknown[name] = unknown_categories(data, column, variable.values, what)
            elif (
                column.is_continuous
                and training is not data
                and variable in learned.domain
                and lies_apart(sample.get_column(column), bulk(learned, variable))
            ):
                shifted[name] = None
        elif variable.compute_value is None:
            (changed if name in data.domain else absent)[name] = None
            if _is_formula(wanted):
                lost[wanted.name] = None
        elif variable.is_primitive() and _is_empty(data, variable):
            lost[name] = None

    rows = "its only row" if len(data) == 1 else f"all {len(data):,} rows"
    findings = (
        (absent, f"{what} lacks {{}}, so these values count as missing in {rows}."),
        (
            changed,
            f"{what} has {{}} of another kind, or preprocessed otherwise, than the model knows, "
            f"so these values count as missing in {rows}.",
        ),
        (lost, f"{{}} cannot be computed for {what}, in {rows}."),
        (empty, f"{what} has no value of {{}} in {rows}."),
        (
            shifted,
            f"{what} has values of {{}} far from those that the model learned from, in {rows} or "
            "nearly. Check the units.",
        ),
    )
    sentences = [text.format(listed(list(names))) for names, text in findings if names]
    return [each[0].upper() + each[1:] for each in (*sentences, *unknown.values()) if each]


def spaced_rows(data: Table) -> Table:
    """Evenly spaced rows, enough to tell where a column's values lie."""
    return data[:: len(data) // _SAMPLED_ROWS + 1]


def bulk(data: Table, variable: Variable) -> list[float]:
    """The range of a numeric column's middle nine tenths; empty for times, and for few values."""
    values = np.sort(numbers(data, variable))
    if variable.is_time or (count := int(np.isfinite(values).sum())) < _LEAST_VALUES:
        return []
    return [float(values[count // 20]), float(values[count - 1 - count // 20])]


def lies_apart(values: np.ndarray, ends: Sequence[float]) -> bool:
    """Whether hardly any of enough known `values` lie within another table's `bulk`."""
    known = values[~np.isnan(values)]
    if not ends or len(known) < _LEAST_VALUES:
        return False
    return bool(((known >= ends[0]) & (known <= ends[1])).mean() < 0.02)


def unknown_classes(data: Table, known: Variable, what: str) -> list[str]:
    """A sentence on the rows of a class that the model's target lacks, if there are any."""
    column = counterpart(known, data.domain) if known.is_discrete and known.values else None
    sentence = column is not None and unknown_categories(data, column, known.values, what)
    return [sentence] if sentence else []


def _is_formula(variable: Variable) -> bool:
    return "FeatureFunc" in column_signature(variable)


def _was_empty(training: Table | None, variable: Variable) -> bool:
    return bool(training and variable in training.domain and _is_empty(training, variable))


def _is_empty(data: Table, variable: Variable) -> bool:
    if variable in data.domain and not np.isnan(float(data[0, variable])):
        return False
    return all(
        np.isnan(np.asarray(rows.get_column(variable), dtype=float)).all()
        for rows in (data[:_FIRST_ROWS], data)
    )


def unknown_categories(data: Table, column: Variable, known: Sequence[str], what: str) -> str:
    """A sentence on the rows whose category is none of `known`; empty if there are none."""
    names, exact = spellings(column.values, known), set(known)
    strange = np.flatnonzero([name not in exact for name in names])
    if not len(strange):
        return ""
    values = data.get_column(column)
    sizes = np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(names))
    if not (found := [names[index] for index in strange if sizes[index]]):
        return ""
    return (
        f"In {counted(int(sizes[strange].sum()), 'row')} of {what}, “{column.name}” has a "
        f"category that the model does not know: {listed(found)}."
    )
