"""The example workflows for trees."""

import math

from Orange.classification import TreeLearner
from Orange.data import Table

from orangecontrib.riskvis.core.editing.history import History
from orangecontrib.riskvis.core.trees.document import from_json, to_json
from orangecontrib.riskvis.core.trees.inputs import prepare_tree
from orangecontrib.riskvis.core.trees.rectangles import paint_rectangle
from orangecontrib.riskvis.widgets.owloadtree import packed

from .workflows import TUTORIALS, Builder


def remove_missed_cancers() -> Builder:
    flow = Builder(
        "Remove the Missed Cancers",
        "Can a tree be made to miss no cancer, and what does that cost? Data: Breast Cancer "
        "Wisconsin, Diagnostic (W. Wolberg and others; UCI, CC BY 4.0), from scikit-learn.",
    )
    data = flow.file("data/breast-cancer.tab", 70, 270, "Breast Cancer")
    sampler = flow.node(
        "OWDataSampler",
        200,
        270,
        sampleSizePercentage=75,
        stratify=True,
        use_seed=True,
    )
    learner = flow.node("OWTreeLearner", 330, 170, max_depth=3)
    editor = flow.node(
        "OWBendedTree",
        480,
        270,
        panes="side by side",
        equal_arms=False,
        target="malignant",
        aim="no_miss",
    )
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", learner, "Data")
    flow.link(learner, "Model", editor, "Tree")
    flow.link(sampler, "Data Sample", editor, "Data")
    flow.link(sampler, "Remaining Data", editor, "Test Data")
    flow.link(editor, "Evaluation Results", flow.node("OWConfusionMatrix", 640, 210))
    flow.link(editor, "Selected Data", flow.node("OWTable", 640, 330, "Selected Cases"), "Data")
    flow.note(
        "**Can the tree be made to miss no cancer, and how many false alarms does that cost?** "
        "It learned from 75% of the biopsies, and the rest test it.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Bended Tree**. Red triangles are missed cancers. Drag the top knob to the "
        "left until the training data has none, or press *Best*. Do the test cases agree? Move a "
        "little further, and use *Keep Version* to compare your attempts.",
        *(30, 400, 560, 125),
    )
    return flow


def build_a_tree_by_hand() -> Builder:
    flow = Builder(
        "Build a Tree by Hand",
        "How few questions tell three kinds of iris apart? Data: R. A. Fisher's and E. Anderson's "
        "irises, from Orange.",
    )
    data = flow.file("iris.tab", 80, 250, "Iris")
    editor = flow.node("OWBendedTree", 300, 200)
    predictions = flow.node("OWPredictions", 520, 290)
    flow.link(data, "Data", editor)
    flow.link(editor, "Tree", flow.node("OWTreeGraph", 520, 160))
    flow.link(editor, "Tree", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**How few questions tell three kinds of iris apart?** No learner is connected: the tree "
        "begins as one leaf, and you add the splits.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Bended Tree** and click the first suggested split. Click the leaf that is still "
        "mixed, and split it too. Two questions get 144 of the 150 flowers right. **Tree Viewer** "
        "and **Predictions** take your tree like any other.",
        *(30, 370, 560, 125),
    )
    return flow


def _trees_with_a_refusal_zone() -> dict:
    """SPC Tree's stored edit: no decision where the benign zone holds most cancers."""
    learner = TreeLearner(max_depth=4, min_samples_leaf=2, min_samples_split=5)
    start = prepare_tree(learner(Table(str(TUTORIALS / "data" / "breast-cancer.tab"))), None)
    rectangle = {"worst perimeter": (85, 105.9), "worst smoothness": (0.1354, math.inf)}
    history = History({}, to_json, from_json)
    history.begin(start.key, "Tree", bool)
    history.record("", paint_rectangle(start.original, (), rectangle, None))
    return history.store()


def refuse_the_doubtful_cases() -> Builder:
    flow = Builder(
        "Refuse the Doubtful Cases",
        "What if a tree said “I don't know” where the classes mix? Data: Breast Cancer Wisconsin, "
        "Diagnostic (W. Wolberg and others; UCI, CC BY 4.0), from scikit-learn.",
    )
    data = flow.file("data/breast-cancer.tab", 70, 300, "Breast Cancer")
    learner = flow.node("OWTreeLearner", 190, 180, max_depth=4)
    bended = flow.node("OWBendedTree", 340, 180)
    paired = flow.node("OWSPCTree", 490, 180, stored_trees=_trees_with_a_refusal_zone())
    predictions = flow.node("OWPredictions", 640, 300)
    flow.link(data, "Data", learner)
    flow.link(learner, "Model", bended, "Tree")
    flow.link(bended, "Tree", paired)
    flow.link(paired, "Tree", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**What if the tree said “I don't know” where two classes mix?** Some biopsies would go to "
        "an expert, and fewer cancers would be missed.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **SPC Tree**: the striped zone refuses to decide. Drag its borders, or press *Reset* "
        "and use *Draw* to make your own. **Predictions** shows those cases as *refused*. An "
        "edit in **Bended Tree** sends a new tree, and SPC Tree keeps yours as a version.",
        *(30, 390, 560, 125),
    )
    return flow


_WRITTEN_TREE = """\
petal length < 2.45 then iris = Iris-setosa
petal length >= 2.45
    petal width < 1.35 then iris = Iris-versicolor
    petal width >= 1.35 then iris = Iris-virginica
"""


def check_a_written_tree() -> Builder:
    flow = Builder(
        "Check a Written Tree",
        "Does a tree that somebody wrote down fit your data? Data: R. A. Fisher's and "
        "E. Anderson's irises, from Orange.",
    )
    data = flow.file("iris.tab", 80, 290, "Iris")
    loader = flow.node("OWLoadTree", 260, 190, stored_content=packed(_WRITTEN_TREE.encode()))
    paired = flow.node("OWSPCTree", 440, 290)
    flow.link(data, "Data", loader)
    flow.link(loader, "Tree", paired)
    flow.link(data, "Data", paired)
    flow.link(paired, "Evaluation Results", flow.node("OWConfusionMatrix", 620, 290))
    flow.note(
        "**Does a tree that somebody wrote down fit your data?** These four lines could come from "
        "a handbook or another program. One of their numbers is badly chosen.",
        *(30, 20, 560, 95),
    )
    flow.note(
        "Open **Load Tree** to read the text, and **SPC Tree** to see whom it gets wrong. Drag "
        "the border that is out of place, or mend its number in both lines of the text.",
        *(30, 380, 560, 115),
    )
    return flow


def simplify_a_tree() -> Builder:
    flow = Builder(
        "Simplify a Tree",
        "Does a tree that fits on a card do as well as Orange's default one? Data: Cleveland heart "
        "disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 70, 270, "Heart Disease")
    sampler = flow.node("OWDataSampler", 200, 270, sampleSizePercentage=75, use_seed=True)
    learner = flow.node("OWTreeLearner", 340, 170)
    editor = flow.node("OWBendedTree", 500, 270)
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", learner, "Data")
    flow.link(learner, "Model", editor, "Tree")
    flow.link(sampler, "Remaining Data", editor, "Test Data")
    flow.note(
        "**Does a tree that fits on a card do as well as Orange's default one?** The tree learned "
        "from 75% of the patients, and the rest test it. Class 1 means a narrowed artery.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Bended Tree**, read the message on top, and press its button. Drag the size to "
        "five leaves, and press *Round Thresholds*. The message is now the verdict on your tree.",
        *(30, 370, 560, 105),
    )
    return flow


def export_a_card() -> Builder:
    flow = Builder(
        "Export a Card",
        "Can a colleague without Orange use your tree? Data: Breast Cancer Wisconsin, Diagnostic "
        "(W. Wolberg and others; UCI, CC BY 4.0), from scikit-learn.",
    )
    data = flow.file("data/breast-cancer.tab", 70, 290, "Breast Cancer")
    sampler = flow.node(
        "OWDataSampler", 200, 290, sampleSizePercentage=75, stratify=True, use_seed=True
    )
    learner = flow.node("OWTreeLearner", 330, 170)
    editor = flow.node("OWBendedTree", 470, 200, target="malignant")
    exporter = flow.node("OWExportModel", 620, 290)
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", learner, "Data")
    flow.link(learner, "Model", editor, "Tree")
    flow.link(sampler, "Remaining Data", editor, "Test Data")
    flow.link(editor, "Tree", exporter, "Model")
    flow.link(sampler, "Remaining Data", exporter, "Data")
    flow.note(
        "**Can a colleague without Orange use your tree?** Orange's default tree learned from 75% "
        "of the biopsies. The rest test it, and check the export.",
        *(30, 20, 620, 85),
    )
    flow.note(
        "Open **Bended Tree**, simplify the tree to four leaves, and press *Round Thresholds*. "
        "Then open **Export Model** and press *Save*. Open the card in a browser, fill in a case, "
        "and print it.",
        *(30, 380, 620, 115),
    )
    return flow
