"""PMML trees, against their programs' answers and against the specification."""

import csv
import random
import re

import numpy as np
import pytest
from Orange.base import Model
from Orange.data import ContinuousVariable, DiscreteVariable, Table
from sklearn.tree import DecisionTreeClassifier

from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.trees.document import TreeFileError, from_json, to_json
from orangecontrib.riskvis.core.trees.nodes import MOST_LEVELS, Groups
from orangecontrib.riskvis.core.trees.reading import load_bytes, load_text
from tests.core.test_printed_trees import rows_in_doubt
from tests.core.test_tree_reading import IRIS_MATRIX, PMML, matrix
from tests.pmml import (
    EXPRESSIONS,
    NOT_FOLLOWED,
    TENTHS,
    among,
    applied,
    compound,
    derived_field,
    document,
    node,
    random_document,
    scored,
    simple,
    stump,
)
from tests.tables import classless, reference_file, table
from tests.trees import mixed, on_thresholds

DATA = mixed(0, 250, missing=0.15)
SMOOTH, TENTH, _, COLOUR, FLAG = DATA.X.T


def real(tree, data):
    data = Table(str(reference_file(f"tree-files/{data}.csv")))
    return load_bytes(reference_file(f"tree-files/{tree}.pmml").read_bytes(), data, ""), data


@pytest.mark.parametrize(
    ("tree", "data", "decision", "share"),
    [
        ("knime-iris", "iris", "Species", "P (Species={})"),
        ("rpart-iris", "iris", "Predicted_Species", "Probability_{}"),
        ("rpart-audit", "audit", "Predicted_Adjusted", "Probability_{}"),
    ],
)
def test_real_files_give_their_programs_answers(tree, data, decision, share):
    loaded, data = real(tree, data)
    with reference_file(f"tree-files/{tree}-expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    classes = loaded.model.domain.class_var.values
    values, shares = loaded.model(data, Model.ValueProbs)
    assert [classes[int(each)] for each in values] == [row[decision] for row in rows]
    expected = [[float(row[share.format(name)]) for name in classes] for row in rows]
    np.testing.assert_allclose(shares, expected, atol=1e-12)
    assert loaded.notes == []


def test_a_real_file_with_nested_predicates():
    loaded, _ = real("spss-titanic", "titanic")
    assert (loaded.model.leaf_count(), loaded.routed.wrong.sum(), loaded.notes) == (8, 493, [])


@pytest.mark.parametrize("seed", range(150))
def test_random_trees_decide_as_the_specification_says(seed):
    text = random_document(random.Random(seed))
    loaded = load_text(text, DATA, "")
    values, shares = loaded.model(classless(DATA), Model.ValueProbs)
    classes, differing = loaded.model.domain.class_var.values, np.zeros(len(DATA), bool)
    for row, answer in enumerate(scored(text, DATA)):
        if answer is None or answer is NOT_FOLLOWED:
            differing[row] = answer is NOT_FOLLOWED or classes[int(values[row])] != "refused"
        else:
            same = answer[0] == classes[int(values[row])] and np.allclose(
                answer[1], shares[row, :3]
            )
            differing[row] = not same
    assert not differing[~np.isnan(DATA.X).any(axis=1)].any()
    assert differing.sum() <= rows_in_doubt(loaded)
    if "surrogate" not in text:
        assert differing.sum() == rows_in_doubt(loaded)
    assert from_json(to_json(loaded.model.tree)) == loaded.model.tree


def compact(source, names):
    """A scikit-learn tree as sklearn2pmml writes it, with right branches merged upwards."""
    tree = source.tree_

    def written(index, predicate):
        children = []
        while tree.children_left[index] >= 0:
            name, threshold = names[tree.feature[index]], float(tree.threshold[index])
            test = simple(f"double({name})", "lessOrEqual", threshold)
            children.append(written(tree.children_left[index], test))
            index = tree.children_right[index]
        counts = [
            f'<ScoreDistribution value="{name}" recordCount="{share}"/>'
            for name, share in zip("abc", tree.value[index, 0], strict=True)
        ]
        return node("abc"[tree.value[index, 0].argmax()], predicate, *counts, *children)

    return document(
        written(0, "<True/>"),
        'missingValueStrategy="nullPrediction" noTrueChildStrategy="returnLastPrediction"',
        fields=dict.fromkeys(names, 'optype="continuous" dataType="float">'),
        derived="".join(derived_field(f'<FieldRef field="{n}"/>', f"double({n})") for n in names),
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_compact_tree_in_single_precision_is_scikit_learns(seed):
    data = mixed(seed, missing=0)
    source = DecisionTreeClassifier(random_state=0, min_samples_leaf=2).fit(data.X[:, :3], data.Y)
    loaded = load_text(compact(source, ["smooth", "tenths", "large"]), data, "")
    probe = on_thresholds(data, loaded.model.tree)
    values, shares = loaded.model(probe, Model.ValueProbs)
    np.testing.assert_array_equal(values, source.predict(probe.X[:, :3]))
    np.testing.assert_allclose(shares, source.predict_proba(probe.X[:, :3]))
    assert loaded.model.tree == loaded.routed.counted(recount=True)
    shape = loaded.model.leaf_count(), loaded.routed.outline.depth
    assert (shape, loaded.notes) == ((source.get_n_leaves(), source.get_depth()), [])


def test_no_prediction_is_a_refusal_for_data_that_has_such_rows():
    below, above = (simple("tenths", each, 3) for each in ("lessThan", "greaterOrEqual"))
    text = document(node("c", "<True/>", node("a", below), node("b", above)))
    loaded, gaps = load_text(text, DATA, ""), np.isnan(TENTH)
    np.testing.assert_array_equal(np.isnan(loaded.model(DATA)), gaps)
    assert loaded.notes == [
        f"The tree refuses {gaps.sum()} rows, for which the file gives no prediction."
    ]
    model = load_text(text, DATA[~gaps], "").model
    assert not model.tree.refuses
    assert f"{gaps.sum()} rows of the test data" in model.misfits(DATA, "the test data")[0]


def test_surrogates_are_counted_and_their_columns_are_not_needed():
    first = compound("surrogate", simple("tenths", "lessThan", 3), simple("gone", "equal", 1))
    loaded = load_text(stump(first), DATA, "")
    assert loaded.model.tree.split == Cut("tenths", 3, True)
    assert rows_in_doubt(loaded) == np.isnan(TENTH).sum()
    assert (
        "“tenths” and takes its majority, whereas the file uses surrogate splits" in loaded.notes[0]
    )


def assert_truths(text, true, unknown=False, data=DATA):
    loaded = load_text(text, data, "")
    np.testing.assert_array_equal(loaded.model(data), np.where(unknown, 2, ~true))
    return loaded


DERIVED_VALUES = {
    "renamed": TENTH,
    "filled": np.nan_to_num(TENTH),
    "imputed": np.nan_to_num(TENTH),
    "scaled": (TENTH - 1.03) / 4,
    "mirrored": 3 - TENTH,
    "normalised": (TENTH - 1.03) / 4,
    "flagged": np.isnan(TENTH) * 1.0,
    "binary": np.where(np.isnan(TENTH), np.nan, TENTH > 3),
    "regrouped": np.where(np.isnan(COLOUR), np.nan, np.isin(COLOUR, [0, 2])),
    "one-hot": np.where(np.isnan(COLOUR), np.nan, COLOUR == 0),
    "coded": np.select([COLOUR == 0, (COLOUR == 2) | np.isnan(COLOUR)], [1, 0], np.nan),
    "binned": np.where(np.isnan(TENTH), np.nan, (TENTH > 2) & (TENTH <= 4)),
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_derived_fields(name):
    values, field = DERIVED_VALUES[name], derived_field(EXPRESSIONS[name])
    for test, true in (("lessOrEqual", values <= 0.5), ("greaterOrEqual", values >= 0.5)):
        assert_truths(stump(simple("d", test, 0.5), derived=field), true, np.isnan(values))
    assert_truths(stump(simple("d", "equal", 1), derived=field), values == 1, np.isnan(values))
    assert_truths(stump(simple("d", "isMissing"), derived=field), np.isnan(values))


def test_a_float_field_is_compared_in_single_precision():
    data = mixed(0, missing=0)
    fields, single = {"tenths": 'optype="continuous" dataType="float">'}, np.float32(data.X[:, 1])
    for test, true in (("lessThan", np.less), ("lessOrEqual", np.less_equal), ("equal", np.equal)):
        text = stump(simple("tenths", test, 1.10000001), fields=fields)
        assert_truths(text, true(single, np.float32(1.1)), data=data)


def test_the_treatment_of_categories():
    listed = '<Value value="blue"/><Value value="red"/><Value value="green" property="missing"/>'
    fields = {"colour": f'optype="ordinal" dataType="string">{listed}'}
    gaps, invalid = np.isnan(COLOUR) | (COLOUR == 1), COLOUR > 2

    def treated(how, test=None):
        test = test or simple("colour", "equal", "red")
        return stump(test, fields=fields, treated={"colour": how})

    assert rows_in_doubt(assert_truths(treated(""), COLOUR == 0, gaps)) == invalid.sum()
    as_is, as_missing = (f'invalidValueTreatment="{each}"' for each in ("asIs", "asMissing"))
    assert not assert_truths(treated(as_is), COLOUR == 0, gaps).notes
    assert_truths(treated(as_missing), COLOUR == 0, gaps | invalid)
    assert_truths(treated(f'{as_missing} missingValueReplacement="red"'), COLOUR != 2)
    as_value = 'invalidValueTreatment="asValue" invalidValueReplacement="red"'
    assert_truths(treated(as_value), (COLOUR == 0) | invalid, gaps)
    before_red = simple("colour", "lessThan", "red")
    assert_truths(treated(as_missing, before_red), COLOUR == 2, gaps | invalid)


def test_the_treatment_of_numbers():
    test, gaps = simple("tenths", "lessThan", 3), np.isnan(TENTH)
    declared = '<Interval closure="closedOpen" leftMargin="1" rightMargin="5"/>'
    declared += '<Value value="2" property="missing"/><Value value="NA" property="missing"/>'
    text = stump(test, fields={"tenths": f'optype="continuous" dataType="double">{declared}'})
    odd = (TENTH < 1) | (TENTH >= 5) | (TENTH == 2)
    assert rows_in_doubt(assert_truths(text, TENTH < 3, gaps)) == odd.sum()
    clamped = stump(test, treated={"tenths": 'outliers="asExtremeValues" highValue="2"'})
    assert_truths(clamped, ~gaps, gaps)
    dropped = stump(test, treated={"tenths": 'outliers="asMissingValues" highValue="2"'})
    assert rows_in_doubt(load_text(dropped, DATA, "")) == (TENTH > 2).sum()


def test_codes_whose_labels_the_data_has():
    def coded(*labels):
        values = (f'<Value value="{i}" displayValue="{each}"/>' for i, each in enumerate(labels, 1))
        return f'optype="categorical" dataType="integer">{"".join(values)}'

    text = stump(
        simple("flag", "equal", 2), fields={"flag": coded("no", "yes"), "kind": coded(*"abc")}
    )
    text = re.sub(r'score="(.)"', lambda found: f'score="{" abc".index(found[1])}"', text)
    assert not assert_truths(text, FLAG == 1, np.isnan(FLAG)).notes


def test_quoted_categories_and_booleans():
    variables = [DiscreteVariable("colour", ('6" nail', "a b", "c")), ContinuousVariable("flag")]
    data = table([[0, 0], [1, 1], [2, 1]], [0, 0, 1], "abc", variables=variables)
    text = stump(among("colour", r'"6\" nail"  "a b"'))
    assert load_text(text, data, "").model.tree.split == Groups(
        "colour", (('6" nail', "a b"), ("c",))
    )
    text = stump(
        simple("flag", "equal", "true"), fields={"flag": 'optype="categorical" dataType="boolean">'}
    )
    assert load_text(text, data, "").model(data).tolist() == [1, 0, 0]


def test_stated_probabilities_overrule_the_counts():
    counts = [
        f'<ScoreDistribution value="{name}" recordCount="{count}" probability="{share}"/>'
        for name, count, share in (("a", 9, 0.25), ("b", 1, 0.75))
    ]
    model = load_text(document(f"<Node><True/>{''.join(counts)}</Node>"), DATA, "").model
    values, shares = model(DATA[:1], Model.ValueProbs)
    assert (values.tolist(), shares.tolist()) == ([1], [[0.25, 0.75, 0]])


def test_hundreds_of_intervals_in_one_split():
    bounds = np.linspace(-2, 2, 300)
    children = [node("ab"[i % 2], simple("smooth", "lessThan", b)) for i, b in enumerate(bounds)]
    text = document(node("c", "<True/>", *children, node("c")))
    places = np.searchsorted(bounds, SMOOTH, "right")
    expected = np.where(places < 300, places % 2, 2)
    np.testing.assert_array_equal(load_text(text, DATA, "").model(DATA), expected)


@pytest.mark.parametrize(
    "text",
    [
        PMML.replace("PMML-4_4", "PMML-3_0").replace('"target"', '"predicted"'),
        re.sub(r"<(/?)(?=[A-Z])", r"<\1pmml:", PMML).replace("xmlns=", "xmlns:pmml="),
        PMML.replace('encoding="UTF-8"', 'encoding="UTF-16"'),
        f"> pmml(fit)\n{PMML}\n> q()",
        PMML.replace("<PMML", "<!-- <PMML> from a program -->\n<PMML"),
        PMML.replace("<False/>", '<Extension><Node score="x"/></Extension><False/>'),
    ],
)
def test_versions_namespaces_and_surroundings(text, iris):
    loaded = load_text(text, iris, "")
    assert (matrix(loaded), loaded.notes) == (IRIS_MATRIX, [])


def nested(levels):
    text = ""
    for level in range(levels):
        text = node("a", simple("smooth", "lessThan", level), text)
    return document(node("b", "<True/>", text), 'noTrueChildStrategy="returnLastPrediction"')


def test_the_deepest_tree_loads():
    assert load_text(nested(MOST_LEVELS), DATA, "").routed.outline.depth == MOST_LEVELS


PLAIN = stump(simple("d", "lessThan", 1), derived=derived_field(TENTHS))
FAULTS = [
    (PLAIN.replace("TreeModel", "MiningModel"), r"Line 8: this is an ensemble \(MiningModel\)"),
    (PLAIN.replace("TreeModel", "NeuralNetwork"), "model is a “NeuralNetwork”"),
    (PLAIN.replace('"classification"', '"regression"'), "this is a regression tree"),
    (PLAIN.replace("</PMML>", "<Scorecard/></PMML>"), "holds 2 models"),
    ("<PMML><Header/></PMML>", "holds no models"),
    ('<?xml version="1.0"?><svg/>', "not PMML: it begins with “svg”"),
    (f'<!DOCTYPE PMML SYSTEM "pmml.dtd">{PLAIN}', "Line 1: XML with a DTD"),
    (f'<?xml version="1.0"?>\n<!DOCTYPE PMML [<!ENTITY a "b">]>{PLAIN}', "Line 2.*or entities"),
    (PLAIN.replace('"a"', '"&a;"'), "not valid XML .undefined entity"),
    (PLAIN[:-30], "it ends too soon"),
    (PLAIN.replace("lastPrediction", "guess"), "no strategy “guess”"),
    (PLAIN.replace("lessThan", "near"), "no operator “near”"),
    (PLAIN.replace(' value="1"', ""), "“SimplePredicate” lacks “value”"),
    (PLAIN.replace("<True/></Node>", "<True/><Regression/></Node>"), "a model of its own"),
    (PLAIN.replace('name="flag" /', 'name="flag" usageType="target"/'), "multi-output"),
    (PLAIN.replace(TENTHS, applied("ln", TENTHS)), "“d” is computed by “ln”"),
    (PLAIN.replace(TENTHS, applied("+", TENTHS, TENTHS)), r"“d” is computed by “\+”"),
    (PLAIN.replace(TENTHS, '<FieldRef field="d"/>'), "“d” is derived in too many steps"),
    (PLAIN.replace('"double"><FieldRef', '"date"><FieldRef'), "of the type “date”"),
    (PLAIN.replace("tenths", "tneths"), "no column “tneths”. The nearest is “tenths”"),
    (stump(among("colour", "rot blau")), "“colour” has no category “blau”"),
    (stump(simple("kind", "equal", "a")), "“kind” is the target"),
    (nested(MOST_LEVELS + 1), "deeper than the limit"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_errors_give_the_place_and_the_cause(text, message):
    with pytest.raises(TreeFileError, match=message):
        load_text(text, DATA, "")
