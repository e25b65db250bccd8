"""Tree files of every format. The texts written here are synthetic."""

import json
import random
import re

import numpy as np
import pytest
from Orange.base import Model
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor, export_text

from orangecontrib.riskvis import EditableTree, read_tree
from orangecontrib.riskvis.core.editing.cases import TRAINING
from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.trees.document import TreeFileError, to_json
from orangecontrib.riskvis.core.trees.nodes import MOST_LEVELS, Groups, Node
from orangecontrib.riskvis.core.trees.reading import MOST_BYTES, load_bytes, load_text
from tests.pmml import DERIVED_FIELDS, random_document
from tests.tables import table
from tests.trees import mixed, on_thresholds, random_tree, tanagra_data, tanagra_report

REPORT = (
    "<HTML><BODY><TH>Decision tree (ID3) parameters</TH><H3>Decision tree</H3><UL>"
    "<LI>petal length < 2.4500 then iris = <b>Iris-setosa</b> (100.00 % of 50 examples)"
    "<LI>petal length >= 2.4500<UL>"
    "<LI>petal width < 1.8000 then iris = <b>Iris-versicolor</b> (90.74 % of 54 examples)"
    "<LI>petal width >= 1.8000 then iris = <b>Iris-virginica</b> (97.83 % of 46 examples)"
    "</UL></UL><HR>Computation time : 16 ms.</body></html>"
)
BULLETS = """Decision tree
• petal length < 2.4500 then iris = Iris-setosa (100.00 % of 50 examples)
• petal length >= 2.4500
    ◦ petal width < 1.8000 then iris = Iris-versicolor (90.74 % of 54 examples)
    ◦ petal width >= 1.8000 then iris = Iris-virginica (97.83 % of 46 examples)
Computation time : 16 ms.
"""
AUTHORS = json.dumps(
    {
        "tree_root": {
            "attribute": "petal length",
            "threshold": "2.45",
            "child_left": {"leaf_class": "Iris-setosa"},
            "child_right": {
                "attribute": "petal width",
                "operator": ">=",
                "threshold": 1.8,
                "child_left": {"leaf_class": "Iris-virginica"},
                "child_right": {"leaf_class": "Iris-versicolor"},
            },
        }
    },
    indent=1,
)
EXPORT = """|--- petal length <= 2.45
|   |--- class: Iris-setosa
|--- petal length >  2.45
|   |--- petal width <= 1.75
|   |   |--- weights: [0.00, 49.00, 5.00] class: Iris-versicolor
|   |--- petal width >  1.75
|   |   |--- class: Iris-virginica
"""
_INNER = Node(
    "Iris-versicolor", Cut("petal width", 1.75), (Node("Iris-versicolor"), Node("Iris-virginica"))
)
OURS = to_json(
    Node("Iris-setosa", Cut("petal length", 2.45), (Node("Iris-setosa"), _INNER)),
    "",
    "iris",
    pretty=True,
)
RPART = """n= 150

node), split, n, loss, yval, (yprob)
      * denotes terminal node

1) root 150 100 Iris-setosa (0.33333333 0.33333333 0.33333333)
  2) petal.length< 2.45 50   0 Iris-setosa (1.00000000 0.00000000 0.00000000) *
  3) petal.length>=2.45 100  50 Iris-versicolor (0.00000000 0.50000000 0.50000000)
    6) petal.width< 1.75 54   5 Iris-versicolor (0.00000000 0.90740741 0.09259259) *
    7) petal.width>=1.75 46   1 Iris-virginica (0.00000000 0.02173913 0.97826087) *
"""
J48 = """J48 pruned tree
------------------

petal length <= 1.9: Iris-setosa (50.0)
petal length > 1.9
|   petal width <= 1.7: Iris-versicolor (54.0/5.0)
|   petal width > 1.7: Iris-virginica (46.0/1.0)

Number of Leaves  : \t3

Size of the tree : \t5
"""
PMML = """<?xml version="1.0" encoding="UTF-8"?>
<PMML version="4.4" xmlns="http://www.dmg.org/PMML-4_4">
 <DataDictionary>
  <DataField name="petal length" optype="continuous" dataType="float"/>
  <DataField name="petal width" optype="continuous" dataType="double"/>
  <DataField name="iris" optype="categorical" dataType="string"/>
 </DataDictionary>
 <TreeModel functionName="classification" noTrueChildStrategy="returnLastPrediction">
  <MiningSchema>
   <MiningField name="iris" usageType="target"/>
   <MiningField name="petal length"/>
   <MiningField name="petal width" missingValueReplacement="1.3"/>
  </MiningSchema>
  <LocalTransformations>
   <DerivedField name="length" optype="continuous" dataType="double">
    <FieldRef field="petal length"/>
   </DerivedField>
  </LocalTransformations>
  <Node score="Iris-virginica">
   <True/>
   <Node score="Iris-setosa" recordCount="50">
    <SimplePredicate field="length" operator="lessOrEqual" value="2.45"/>
   </Node>
   <Node score="Iris-versicolor" recordCount="54">
    <CompoundPredicate booleanOperator="or">
     <SimplePredicate field="petal width" operator="lessThan" value="1.75"/>
     <False/>
    </CompoundPredicate>
    <ScoreDistribution value="Iris-versicolor" recordCount="49"/>
    <ScoreDistribution value="Iris-virginica" recordCount="5"/>
   </Node>
  </Node>
 </TreeModel>
</PMML>
"""
TEXTS = {"report": REPORT, "bullets": BULLETS, "authors": AUTHORS, "export": EXPORT, "ours": OURS}
TEXTS |= {"rpart": RPART, "J48": J48, "PMML": PMML}
IRIS_MATRIX = [[50, 0, 0], [0, 49, 1], [0, 5, 45]]


def matrix(loaded):
    return loaded.routed.confusion(TRAINING).matrix[:, :-1].tolist()


def real(tree, data):
    return load_bytes(tanagra_report(tree), data, "") if data else None


@pytest.mark.parametrize(
    ("tree", "data", "leaves", "expected"),
    [
        ("wbc_id3_fig9", "breast", 14, [[443, 15], [13, 228]]),
        ("iris_id3_fig26", "iris", 7, [[50, 0, 0], [0, 47, 3], [0, 1, 49]]),
        ("wine_id3_fig30", "wine", 7, [[56, 3, 0], [0, 70, 1], [0, 0, 48]]),
        ("wbc_train_id3_fig34", "breast_train", 7, [[400, 12], [17, 200]]),
        ("wbc_id3_stump", "breast", 2, 0.0758),
        ("wbc_id3_5leaves", "breast", 5, 0.0730),
        ("iris_c45", "iris", 9, 0),
        ("iris_c45_reformatted", "iris", 9, 0),
        ("seeds_id3_a", "seeds", 4, 0.0810),
    ],
)
def test_real_reports_give_the_papers_tables(tree, data, leaves, expected):
    loaded = real(f"{tree}.html", tanagra_data(f"{data}.txt"))
    assert loaded.model.leaf_count() == leaves
    assert not any("counts" in note for note in loaded.notes)
    if isinstance(expected, list):
        assert matrix(loaded) == expected
    else:
        assert round(1 - loaded.routed.confusion(TRAINING).accuracy, 4) == expected


def test_real_reports_with_faults():
    with pytest.raises(TreeFileError, match=r"“uucellshape”\. The nearest is “ucellshape”"):
        real("wbc_train_id3_13leaves.html", tanagra_data("breast_train.txt"))
    assert (
        "do not fit the data"
        in real("wbc_c45_hand_edited.html", tanagra_data("breast.txt")).notes[-1]
    )
    iris = tanagra_data("iris.txt")
    assert (
        real("iris_c45.html", iris).model.tree == real("iris_c45_reformatted.html", iris).model.tree
    )
    model = real("wbc_train_id3_fig34.html", tanagra_data("breast_train.txt")).model
    test = tanagra_data("breast_test.txt")
    size, nuclei = test.get_column("ucellsize"), test.get_column("bnuclei")
    malignant = (size >= 4.5) | ((size >= 2.5) & (nuclei >= 3.5))
    np.testing.assert_array_equal(model(test), malignant)


CHANGES = {
    "as it is": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.replace("◦", "o\t").encode("cp1252"),
    "Windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac lines": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no indentation": lambda text: re.sub(r"(?m)^[ •◦]+", "", text).encode(),
    "from a chat": lambda text: f"```text\n{text}\n```\n".encode(),
    "from a terminal": lambda text: re.sub(r"(.+)", "\x1b[1;32m\\1\x1b[0m", text).encode(),
    "in a script": lambda text: re.sub(r"(?m)^", "# ", text).encode(),
    "in a notebook": lambda text: re.sub(r"(?m)^", "## ", text).encode(),
    "in Java": lambda text: re.sub(r"(?m)^", "  //", text).encode(),
    "from a web page": lambda text: re.sub(r"(?m)^ +|(?<=\|) +", "\xa0 ", text).encode(),
    "other names": lambda text: text.replace("petal ", "Petal_").replace("Iris-", "IRIS ").encode(),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", TEXTS)
def test_every_format_however_it_is_saved(name, change, iris):
    loaded = load_bytes(CHANGES[change](TEXTS[name]), iris, "")
    assert matrix(loaded) == IRIS_MATRIX
    assert len(loaded.notes) == (name == "export")


@pytest.mark.parametrize("text", [REPORT, BULLETS])
def test_decimal_commas(text, iris):
    assert matrix(load_text(re.sub(r"(\d)\.(\d)", r"\1,\2", text), iris, "")) == IRIS_MATRIX


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("größe", "cp1252"), ("давление", "cp1251"), ("血圧", "cp932"), ("âge", "mac_roman")],
)
def test_the_code_page_that_gives_the_datas_names(name, encoding):
    data = table([[-3], [5]], [0, 1], variables=[ContinuousVariable(name)])
    text = f"{name} < -1.5 then class = good\n{name} >= -1.5 then class = bad"
    assert load_bytes(text.encode(encoding), data, "").model.tree.split == Cut(name, -1.5, True)


def test_categorical_branches_and_a_repeated_attribute():
    text = """colour in [red,green,blue]
    colour in [red] then kind = a
    colour in [Green, blue]
    flag in [no] then kind = b
    flag in [yes] then kind = c
    colour in [grey] then kind = b
    colour in [rare] then kind = c"""
    root = load_text(text, mixed(0), "").model.tree
    assert root.split == Groups("colour", (("red", "green", "blue"), ("grey",), ("rare",)))
    assert root.at((0,)).split.branches == (("red",), ("green", "blue"))
    assert root.at((0, 1, 1)).decision == "c"


def test_text_after_a_leafs_count_is_no_part_of_its_class(iris):
    assert matrix(load_text(BULLETS.replace("examples)", "examples)\t;"), iris, "")) == IRIS_MATRIX


def test_a_misspelt_target_leads_to_the_misspelt_class(iris):
    text = BULLETS.replace("iris =", "irises =").replace("setosa", "sentosa")
    with pytest.raises(TreeFileError, match="The nearest is “Iris-setosa”"):
        load_text(text, iris.transform(Domain(iris.domain.variables)), "")


def test_a_threshold_on_numbers_that_orange_read_as_categories():
    data = table([[0], [1]], [0, 1], variables=[DiscreteVariable("sex", ("1", "2"))])
    text = "sex < 1.5 then class = good\nsex >= 1.5 then class = bad"
    assert load_text(text, data, "").model(data).tolist() == [0, 1]


def test_the_target_may_be_an_ordinary_column_or_absent(iris):
    flat = iris.transform(Domain(iris.domain.variables))
    for text in TEXTS.values():
        assert matrix(load_text(text, flat, "")) == IRIS_MATRIX
    bare = iris.transform(Domain(iris.domain.attributes))
    loaded = load_text(REPORT, bare, "")
    assert "no target" in loaded.notes[0]
    assert (loaded.model(iris) == iris.Y).sum() == 144


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("named", [False, True])
def test_export_text_predicts_as_scikit_learn(seed, named):
    data = mixed(seed, missing=0)
    data = data.transform(Domain(data.domain.attributes[:3], data.domain.class_var))
    source = DecisionTreeClassifier(random_state=0).fit(data.X, data.Y)
    names = {"feature_names": ["smooth", "tenths", "large"], "class_names": list("abc")}
    options = {**names, "show_weights": True, "spacing": 1 + seed} if named else {}
    loaded = load_text(export_text(source, max_depth=99, decimals=25, **options), data, "")
    probe = on_thresholds(data, loaded.model.tree)
    np.testing.assert_array_equal(loaded.model(probe), source.predict(probe.X))
    assert len(loaded.notes) == (0 if named else 2)


def test_export_text_with_one_hot_columns():
    data = mixed(0, missing=0)
    colours = data.domain["colour"].values
    x = np.c_[data.X[:, 3:4] == np.arange(5), data.X[:, 4]]
    source = DecisionTreeClassifier(random_state=0).fit(x, data.Y)
    names = [f"colour_{each}" for each in colours] + ["flag=yes"]
    model = load_text(export_text(source, feature_names=names), data, "").model
    np.testing.assert_array_equal(model(data), source.predict(x))


@pytest.mark.parametrize("seed", range(6))
def test_our_file_predicts_as_its_source(seed, tmp_path):
    tree = random_tree(seed)
    source = EditableTree(tree, "Mine")
    text = to_json(source.tree, "Mine", "kind", tree.cases.classes, pretty=True)
    (tmp_path / "tree.txt").write_text(text, encoding="utf-8")
    assert not load_text(text, tree.cases.training, "").notes
    with pytest.warns(UserWarning, match="do not fit the data.*still the file's"):
        model = read_tree(tmp_path / "tree.txt", mixed(99, 20))
    probe = on_thresholds(mixed(seed + 30), tree.root)
    assert (model.name, model.tree) == ("Mine", source.tree)
    for kind in (Model.Value, Model.Probs):
        np.testing.assert_array_equal(model(probe, kind), source(probe, kind))


def chain(levels):
    lines = (
        f"petal width < {n} then iris = Iris-setosa\npetal width >= {n}" for n in range(levels)
    )
    return "\n".join(lines) + " then iris = Iris-virginica"


FAULTS = [
    ("", "empty"),
    ("Dear colleague,\nhere is the tree.", "No tree was found"),
    (
        REPORT.replace("petal width", "petal widht"),
        "Line 1, branch 3.*The nearest is “petal width”",
    ),
    (BULLETS.replace("Iris-setosa", "Iris-sentosa"), "Line 2.*The nearest is “Iris-setosa”"),
    (BULLETS.replace(">= 1.8", ">= 1.9"), "Line 4.*lacks its other branch; line 5"),
    (BULLETS.replace("< 1.8000", "< much"), "Line 4: “petal width < much.* is not a branch"),
    (BULLETS.replace("petal width", "iris"), "Line 4: “iris” is the target"),
    ("\n".join(BULLETS.split("\n")[:3]), "Line 3: the tree ends"),
    ("<html><h3>Results</h3></html>", "no list of branches"),
    (AUTHORS.replace('">="', '"=="'), r"tree_root\.child_right: the operator “==”"),
    (AUTHORS.replace('"2.45"', "\"__import__('os')\""), "is not a number"),
    (AUTHORS.replace("1.8", "NaN"), "must be a finite number"),
    (AUTHORS[:-9], r"Line \d+, column \d+: this is not valid JSON"),
    ("[" * 100_000, "deeper than the limit"),
    ('{"a": 1}', "holds no tree"),
    (OURS.replace('"version": 1', '"version": 2'), "newer Orange3-RiskVis"),
    (EXPORT.replace("class: Iris-setosa", "truncated branch of depth 2"), "Line 2.*max_depth"),
    (export_text(DecisionTreeRegressor().fit([[0], [1]], [0, 1])), "regression tree"),
    (chain(MOST_LEVELS + 1), "deeper than the limit of 150"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_errors_give_the_place_and_the_cause(text, message, iris):
    with pytest.raises(TreeFileError, match=message):
        load_text(text, iris, "")


def test_the_deepest_tree_loads_and_saves(iris):
    model = load_text(chain(MOST_LEVELS), iris, "").model
    again = load_text(to_json(model.tree), iris, "").model
    assert again.tree == model.tree


def test_files_that_cannot_be_read(tmp_path, iris):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    for name, message in (
        ("large", "limit of 20 MB"),
        ("gone", "cannot be opened"),
        ("", "not a file"),
    ):
        with pytest.raises(ValueError, match=message):
            read_tree(tmp_path / name, iris)


def test_notes_reach_scripts_as_warnings(tmp_path, iris):
    (tmp_path / "tree.html").write_text(REPORT.replace("of 54", "of 60"))
    with pytest.warns(UserWarning, match="1 of 3 leaves.*branch 3 says 60, and the data has 54"):
        assert read_tree(tmp_path / "tree.html", iris).name == "tree"


_PIECES = [
    *'<>={}[]",:|-.\n\0 ',
    *(
        "<LI>",
        "</UL>",
        " then ",
        " in [",
        "null",
        "true",
        "1e999",
        "-0",
        '""',
        "[]",
        "{}",
        "9" * 400,
    ),
    *(
        "\\ud800",
        "é",
        "feature_9",
        "iris",
        "Iris-setosa",
        '"limits": {"iris": [1, 2]},',
        '"missing": 1,',
    ),
    *("<True/>", "<Node>", "</Node>", '"surrogate"', '"isMissing"', '"equal"', '"-INF"', "&amp;"),
    *(" (0.0)", "(1 0)", "2) ", " != ", " *", "|   "),
]


CATEGORIES = {
    "categories": "colour in [red,green]\nflag in [no] then kind = a\nflag in [yes] then kind = b\n"
    "colour in [blue] then kind = c",
    "rpart's categories": "1) root 9 4 a (0.6 0.2 0.2)\n2) colour=red,green 5 0 a (1 0 0) *\n"
    "3) colour=blue 4 2 b (0 0.5 0.5)\n6) flag=no 2 0 b (0 1 0) *\n7) flag=yes 2 0 c (0 0 1) *",
    "J48's categories": "colour = red\n|   flag = no: a (3.5/1.0)\n|   flag != no: b (2.0)\n"
    "colour = green: c (4.0/2.0)\ncolour = blue: a (0.0)",
    "PMML of every kind": random_document(random.Random(3), depth=1),
    "PMML's derived fields": DERIVED_FIELDS,
}


def mutated(text, rng):
    tokens = re.findall(r'"[^"\n]*"|[\w.]+|\W', text)
    for _ in range(rng.randint(1, 3)):
        at, size = rng.randrange(len(tokens) + 1), rng.choice([0, 1, 1, 1, 3, 30])
        start = rng.randrange(len(tokens) + 1)
        fillers = [], [rng.choice(_PIECES)], tokens[start : start + max(size, 1)]
        tokens[at : at + size] = rng.choice(fillers)
    content = bytearray("".join(tokens).encode())
    if content and rng.random() < 0.1:
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content)


@pytest.mark.parametrize("name", [*TEXTS, "edited", *CATEGORIES])
def test_fuzzed_files_load_or_give_our_message(name, request):
    data, text = Table("iris"), TEXTS.get(name)
    if name == "edited":
        data, text = mixed(0, 40), to_json(random_tree(2, 12).counted(), "", "kind", "abc")
    elif name in CATEGORIES:
        data, text = mixed(0, 40), CATEGORIES[name]
    rng, loaded = random.Random(name), 0
    for _ in range(request.config.getoption("--mutations")):
        try:
            model = load_bytes(mutated(text, rng), data, "").model
        except TreeFileError as error:
            assert len(str(error).encode()) < 600
        else:
            loaded += len(model(data.transform(Domain(data.domain.attributes)))) == len(data)
    assert loaded
