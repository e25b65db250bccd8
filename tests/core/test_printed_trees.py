"""The printed trees of R's rpart and Weka's J48, against those programs' own predictions."""

import re

import numpy as np
import pytest
from Orange.base import Model
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table

from orangecontrib.riskvis.core.trees.document import TreeFileError
from orangecontrib.riskvis.core.trees.nodes import MOST_LEVELS, Groups
from orangecontrib.riskvis.core.trees.reading import load_bytes, load_text
from tests.core.test_tree_reading import IRIS_MATRIX, J48, RPART, matrix
from tests.programs import j48, rpart, weka, write_arff
from tests.tables import blobs, table
from tests.trees import mixed


def complete(name):
    data = Table(name)
    data = data.transform(Domain(data.domain.attributes, data.domain.class_var))
    return data[~np.isnan(data.X).any(axis=1)]


def awkward_names():
    """Names with the marks that the two programs use themselves."""
    rng = np.random.default_rng(0)
    variables = [
        DiscreteVariable("age band", ("(0,18]", "(18,65]", "65 or 70", "ratio: 1 = 2")),
        DiscreteVariable("balance", ("<0", "0<=X<200", ">=200", "no checking")),
        DiscreteVariable("code", ("0", "1", "2", "10")),
        ContinuousVariable("2nd dose (mg/l)"),
    ]
    x = np.c_[rng.integers(0, 4, (400, 3)), rng.normal(size=400).round(2)]
    y = (x[:, 0] % 2 + (x[:, 1] > 1) + (x[:, 2] < 2) + (x[:, 3] > 0)) % 3
    return table(x, y, ("1 to 5", "6", "stage: late"), variables=variables)


def fine_numbers():
    """Values that differ only beyond the digits that are printed."""
    rng = np.random.default_rng(1)
    steps = rng.integers(0, 40, (300, 2))
    y = (steps[:, 0] > 12) ^ (steps[:, 1] > 23)
    return table(np.c_[1.6e9 + 7 * steps[:, 0], 0.1234564 + steps[:, 1] / 977], y)


TABLES = {
    "iris": lambda: complete("iris"),
    "heart": lambda: complete("heart_disease"),
    "titanic": lambda: complete("titanic"),
    "zoo": lambda: complete("zoo"),
    "mixed": lambda: mixed(0, missing=0),
    "six classes": lambda: blobs(1500, 6),
    "awkward names": awkward_names,
    "fine numbers": fine_numbers,
}


def decided(model, data):
    return np.array(data.domain.class_var.values)[model(data).astype(int)]


def rows_in_doubt(loaded):
    counts = (
        re.match(r"([\d,]+) rows? .* may be decided otherwise", note) for note in loaded.notes
    )
    return sum(int(each[1].replace(",", "")) for each in counts if each)


def assert_same(printed, data, tolerance):
    loaded = load_text(printed.text, data, "")
    assert loaded.notes == []
    assert decided(loaded.model, data).tolist() == printed.classes
    np.testing.assert_allclose(
        loaded.model(data, Model.Probs), printed.probabilities, atol=tolerance
    )
    return loaded


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, "cp=0.002, minsplit=6") for name in TABLES),
        ("iris", "cp=1"),
        ("heart", "parms=list(prior=c(0.8, 0.2))"),
        ("heart", "parms=list(loss=matrix(c(0, 9, 1, 0), 2))"),
    ],
)
def test_rpart_gives_its_own_predictions(name, options, tmp_path):
    data = TABLES[name]()
    printed = rpart(data, data, tmp_path, options)
    assert assert_same(printed, data, 1e-6).model.leaf_count() == printed.text.count(") *")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, "") for name in TABLES),
        ("heart", "-U"),
        ("mixed", "-B"),
        ("awkward names", "-B -U"),
        ("iris", "-M 100"),
    ],
)
def test_j48_gives_its_own_predictions(name, options, tmp_path):
    data = TABLES[name]()
    printed = j48(data, data, tmp_path, options)
    leaves = re.search(r"Number of Leaves\s*:\s*(\d+)", printed.text)[1]
    assert assert_same(printed, data, 6e-4).model.leaf_count() == int(leaves)


@pytest.mark.parametrize("program", [rpart, j48])
def test_new_rows_go_as_in_the_program(program, tmp_path):
    data, probe = mixed(1, missing=0), mixed(2, 2000, missing=0)
    with probe.unlocked():
        probe.X[::2, 1] += 0.05  # midway between two training values
    printed = program(data, probe, tmp_path)
    differ = decided(load_text(printed.text, data, "").model, probe) != printed.classes
    # rpart takes a category that a node has not seen for missing.
    assert not differ[probe.X[:, 3] != 4].any()
    on_probe = load_text(printed.text, probe, "")
    assert (decided(on_probe.model, probe) != printed.classes).sum() <= rows_in_doubt(on_probe)


@pytest.mark.parametrize(("program", "words"), [(rpart, "surrogate"), (j48, "divides a row")])
def test_rows_with_missing_values_are_counted(program, words, tmp_path):
    data = mixed(3, 600)
    with data.unlocked():
        data.X[:, 2] //= 1e6  # so that no row is near a rounded threshold
    printed = program(data, data, tmp_path)
    loaded = load_text(printed.text, data, "")
    stopped = ~np.isin(loaded.routed.ends, loaded.routed.outline.leaves)
    differ = decided(loaded.model, data) != printed.classes
    assert differ.any()
    assert not differ[~stopped].any()
    assert rows_in_doubt(loaded) == stopped.sum()
    assert words in loaded.notes[0]
    assert not any("do not fit" in note for note in loaded.notes)
    assert "of the test data" in loaded.model.misfits(mixed(4), "the test data")[0]


def test_few_digits_are_restored_from_the_training_rows_or_else_counted(tmp_path):
    data, probe = blobs(400), blobs(3000, seed=1)
    printed = rpart(data, probe, tmp_path, printing="digits=2")
    assert decided(load_text(printed.text, data, "").model, probe).tolist() == printed.classes
    loaded = load_text(printed.text, probe, "")
    assert 0 < (decided(loaded.model, probe) != printed.classes).sum() <= rows_in_doubt(loaded)
    assert "digits=17" in loaded.notes[0]


@pytest.mark.parametrize("program", [rpart, j48])
def test_categories_that_orange_read_as_numbers(program, tmp_path):
    data = awkward_names()
    printed = program(data, data, tmp_path)
    variables = list(data.domain.attributes)
    x, variables[2] = data.X.copy(), ContinuousVariable("code")
    x[:, 2] = np.array([0, 1, 2, 10])[x[:, 2].astype(int)]
    assert_same(printed, table(x, data.Y, data.domain.class_var.values, variables=variables), 6e-4)


def test_terms_of_a_formula(tmp_path):
    data = complete("heart_disease")
    printed = rpart(data, data, tmp_path, formula="age + factor(major.vessels.colored)")
    assert "factor(major.vessels.colored)=" in printed.text
    assert_same(printed, data, 1e-6)


@pytest.mark.parametrize(
    ("classifier", "message"),
    [
        ("trees.RandomForest", "ensemble “Random forest”"),
        ("trees.REPTree", "model “REPTree”"),
        ("trees.RandomTree", "model “RandomTree”"),
        ("rules.PART", "model “PART decision list”"),
        ("meta.Bagging -W weka.classifiers.trees.J48", "10 trees, as an ensemble"),
        ("bayes.NaiveBayes", "only a single J48 tree"),
    ],
)
def test_wekas_other_models_are_refused_by_name(classifier, message, iris, tmp_path):
    write_arff(iris, tmp_path / "iris.arff")
    name, *options = classifier.split()
    with pytest.raises(TreeFileError, match=message):
        load_text(weka(tmp_path, name, "-t", "iris.arff", "-no-cv", *options), iris, "")


# The rest needs neither program.


@pytest.mark.parametrize(
    "text",
    [
        f'> fit <- rpart(iris ~ ., d)\n> print("a")\n[1] "a"\n> fit\n{RPART}> plot(fit)',
        f'[1] "my tree"\n{RPART}',
        RPART[RPART.index("1) root") :],
        f"Scheme: weka.classifiers.trees.J48 -C 0.25\n=== Classifier model ===\n{J48}\n"
        "=== Confusion Matrix ===\n  a  b  c   <-- classified as\n 49  1  0 |  a = Iris-setosa",
        J48[J48.index("petal") : J48.index("Number")],
        f"with n = 150 it gave\n{J48[J48.index('petal') : J48.index('Number')]}so p = 0.96",
    ],
)
def test_with_and_without_what_surrounds_the_tree(text, iris):
    loaded = load_text(text, iris, "")
    assert (matrix(loaded), loaded.notes) == (IRIS_MATRIX, [])


def test_a_column_whose_name_begins_like_a_comment():
    data = table([[1], [3]], [0, 1], variables=[ContinuousVariable("# of loans")])
    text = "# of loans <= 1: good (1.0)\n# of loans > 1: bad (1.0)"
    assert load_text(text, data, "").model(data).tolist() == [0, 1]


def test_the_files_probabilities_hold_on_other_rows(iris):
    for text in (RPART, J48):
        shares = load_text(text, iris[::7], "").model(iris[60:61], Model.Probs)
        assert shares[0, 1] == pytest.approx(49 / 54, abs=1e-12)


def test_a_category_without_a_branch_is_counted():
    data = mixed(0, missing=0)
    text = "colour = red: a (9.0)\ncolour = green: b (9.0/1.0)\ncolour = pink: c (0.0)"
    loaded = load_text(text, data, "")
    assert loaded.model.tree.split == Groups("colour", (("red",), ("green",), ("pink",)))
    assert rows_in_doubt(loaded) == (data.X[:, 3] > 1).sum()
    assert "“pink”. Check that this is not another spelling of “blue”" in loaded.notes[1]


def test_wekas_binary_columns():
    data = mixed(0, missing=0)
    model = load_text("colour=red <= 0: a (9.0)\ncolour=red > 0: b (9.0)", data, "").model
    np.testing.assert_array_equal(model(data), data.X[:, 3] == 0)


def deep_j48(levels):
    lines = [
        f"{'|   ' * n}petal width <= {n}: Iris-setosa (1.0)\n{'|   ' * n}petal width > {n}"
        for n in range(levels)
    ]
    return "\n".join(lines) + ": Iris-virginica (1.0)"


def test_the_deepest_tree_loads(iris):
    assert load_text(deep_j48(MOST_LEVELS), iris, "").model.leaf_count() == MOST_LEVELS + 1


FAULTS = [
    ("node), split, n, deviance, yval\n1) root 32 1126.047 20.09 *", "Line 2.*regression tree"),
    (RPART.replace("loss", "deviance"), "package “tree”"),
    (RPART + RPART, "holds 2 of rpart's trees"),
    (RPART.replace("1) root", "root"), "lacks the line “1\\) root”"),
    (RPART[: RPART.index("    7)")], "Line 8: node 3 lacks its child, node 7"),
    (RPART[: RPART.index("    6)")], "Line 8: node 3 lacks its child, node 6"),
    (RPART[:-12], "Line 10.*does not end with its probabilities"),
    (RPART.replace(">=1.75", ">=1.8"), "Line 10.*is not the other side"),
    (RPART.replace("petal.width", "petal.widht"), "Line 9.*The nearest is “petal width”"),
    (RPART.replace("Iris-", "").replace("setosa", "s"), "has no class"),
    (J48.replace("> 1.7", "> 1.8"), "Line 6.*lacks its other branches"),
    (J48.replace("|   petal width >", "|   |   petal width >"), "Line 7.*too many “|”"),
    (J48[: J48.index("|")], "Line 5: the branch has no class"),
    (J48.replace("1.9\n", "1.9\npage 2\n"), "Line 6: “page 2” is not a branch"),
    (J48.replace("54.0/5.0", "5.0/54.0"), "Line 6.*54 errors in 5 cases"),
    (J48.replace("petal width", "iris"), "Line 6: “iris” is categorical"),
    ("petal width = a: Iris-setosa (1.0)\npetal width = b: Iris-setosa (1.0)", "is numeric"),
    (deep_j48(MOST_LEVELS + 1), "deeper than the limit"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_errors_give_the_place_and_the_cause(text, message, iris):
    with pytest.raises(TreeFileError, match=message):
        load_text(text, iris, "")


@pytest.mark.parametrize(("name", "encoding"), [("grün", "cp850"), ("да", "cp1251")])
def test_the_code_page_that_gives_the_datas_categories(name, encoding):
    data = table([[0], [1]], [0, 1], variables=[DiscreteVariable("x", (name, "no"))])
    loaded = load_bytes(f"x = {name}: good (1.0)\nx = no: bad (1.0)".encode(encoding), data, "")
    assert (loaded.model.tree.split, loaded.notes) == (Groups("x", ((name,), ("no",))), [])
