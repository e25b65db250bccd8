"""Writes the example workflows."""

import math
from pathlib import Path

from Orange.classification import TreeLearner
from Orange.data import Table

from orangecontrib.riskvis.core.trees.history import History
from orangecontrib.riskvis.core.trees.inputs import bring_together
from orangecontrib.riskvis.core.trees.rectangles import paint_rectangle

from .breast_cancer import write_breast_cancer
from .digits import write_digits
from .workflows import Builder

FOLDER = Path(__file__).parents[1] / "orangecontrib" / "riskvis" / "tutorials"


def choose_a_threshold() -> Builder:
    flow = Builder(
        "Choose a Threshold",
        "Which patients should be sent for further heart tests? Drag the threshold, and see who "
        "changes sides. Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 80, 320, "Heart Disease")
    learner = flow.node("OWLogisticRegression", 80, 190)
    choice = {
        "variable": "diameter narrowing",
        "target": "1",
        "costs": {"false_positive": 1.0, "false_negative": 4.0},
    }
    point = flow.node("OWOperatingPoint", 300, 250, stored_choice=choice, __version__=1)
    scatter = flow.node(
        "OWVoronoiScatter", 540, 170, axes=["max HR", "ST by exercise"], __version__=1
    )
    matrix = flow.node("OWConfusionMatrix", 540, 285)
    predictions = flow.node("OWPredictions", 540, 400)
    flow.link(data, "Data", point)
    flow.link(learner, "Learner", point)
    flow.link(point, "Assessment", scatter)
    flow.link(point, "Evaluation Results", matrix)
    flow.link(point, "Model", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**Who should be sent for further heart tests?** Class 1 means a narrowed artery, and "
        "missing one is taken to cost four times as much as a false alarm.",
        *(30, 20, 560, 80),
    )
    flow.note(
        "Open **DET Operating Point** and **Voronoi Boundary Scatter** side by side, and drag the "
        "point on the curve. The patients who change sides light up.",
        *(30, 470, 320, 100),
    )
    flow.note(
        "Then choose *Cheapest*. **Confusion Matrix** shows the same counts, and **Predictions** "
        "applies the model with your threshold.",
        *(380, 470, 320, 100),
    )
    return flow


def compare_models() -> Builder:
    flow = Builder(
        "Compare Models at a Threshold",
        "Which model raises the fewest false alarms if at most a tenth of the patients may be "
        "missed? Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 80, 150, "Heart Disease")
    test = flow.node("OWTestAndScore", 270, 190)
    choice = {
        "variable": "diameter narrowing",
        "target": "1",
        "rule": "miss_at_most",
        "miss_limit": 0.1,
        "reference": 0.5,
        "pinned": True,
    }
    point = flow.node("OWOperatingPoint", 440, 330, stored_choice=choice, __version__=1)
    flow.link(data, "Data", test)
    for row, name in enumerate(("OWLogisticRegression", "OWNaiveBayes", "OWTreeLearner")):
        learner = flow.node(name, 80, 260 + 100 * row)
        flow.link(learner, "Learner", test)
        flow.link(learner, "Learner", point)
    flow.link(test, "Evaluation Results", point)
    scatter = flow.node(
        "OWVoronoiScatter", 630, 270, axes=["max HR", "ST by exercise"], __version__=1
    )
    flow.link(point, "Assessment", scatter)
    flow.link(point, "Critical Cases", flow.node("OWTable", 630, 400, "Critical Cases"), "Data")
    flow.note(
        "**Which model raises the fewest false alarms, if at most 10% of the ill may be missed?** "
        "Open DET Operating Point and switch the *Model*. The usual threshold of 0.5 is pinned as "
        "the reference, so the critical cases are those whom the rule treats otherwise.",
        *(30, 10, 670, 90),
    )
    return flow


def explore_risk() -> Builder:
    flow = Builder(
        "Explore a Risk Model",
        "Whom does the model get wrong, and what would it cost to catch one more patient? "
        "Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 80, 320, "Heart Disease")
    choice = {
        "variable": "diameter narrowing",
        "target": "1",
        "rule": "miss_at_most",
        "reference": 0.5,
    }
    explorer = flow.node("OWRiskExplorer", 320, 250, stored_choice=choice, __version__=1)
    predictions = flow.node("OWPredictions", 560, 320)
    flow.link(data, "Data", explorer)
    flow.link(flow.node("OWNearestMean", 80, 190), "Learner", explorer)
    flow.link(explorer, "Selected Data", flow.node("OWTable", 560, 190, "Selected Cases"), "Data")
    flow.link(explorer, "Model", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**Whom does the model get wrong, and what would it cost to catch one more patient?** "
        "Class 1 means a narrowed artery.",
        *(30, 20, 620, 70),
    )
    flow.note(
        "Open **Risk Explorer**. Shift-click two blue triangles, the false alarms, and compare "
        "their details. Click a miniature to enlarge it. Then right-click a red triangle, a missed "
        "patient, and move that case to the other side.",
        *(30, 410, 620, 110),
    )
    return flow


def categories_in_a_mosaic() -> Builder:
    flow = Builder(
        "Categories in a Mosaic",
        "Which groups on the Titanic does a model give up on, and which does it split? "
        "Data: the Board of Trade's inquiry, compiled by R. Dawson, from Orange.",
    )
    choice = {
        "variable": "survived",
        "target": "yes",
        "rule": "manual",
        "threshold": 0.3,
        "reference": 0.5,
    }
    point = flow.node("OWOperatingPoint", 300, 250, stored_choice=choice, __version__=1)
    flow.link(flow.file("titanic.tab", 80, 320, "Titanic"), "Data", point)
    flow.link(flow.node("OWLogisticRegression", 80, 190), "Learner", point)
    flow.link(
        point,
        "Assessment",
        flow.node("OWRiskMosaic", 540, 250, axes=["status", "sex"], __version__=1),
    )
    flow.note(
        "**Which groups does the model expect to survive, and where is it wrong?** Every person "
        "aboard is one mark in **Risk Mosaic**.",
        *(30, 20, 620, 70),
    )
    flow.note(
        "Point at a cell for its error rates, and click beside the marks to select one side of it. "
        "Drag the point in **DET Operating Point**: people with the same attributes have nearly "
        "the same score, so they change sides in crowds.",
        *(30, 410, 620, 110),
    )
    return flow


def photos_of_critical_cases() -> Builder:
    flow = Builder(
        "Photos of Critical Cases",
        "Which handwritten digits lie between a 1 and an 8? Data: Optical Recognition of "
        "Handwritten Digits (E. Alpaydin and C. Kaynak; UCI, CC BY 4.0), from scikit-learn.",
    )
    data = flow.file("data/digits-1-8.tab", 80, 320, "Ones and Eights")
    choice = {
        "variable": "digit",
        "target": "8",
        "rule": "miss_at_most",
        "miss_limit": 0.01,
        "reference": 0.6,
    }
    explorer = flow.node("OWRiskExplorer", 320, 250, stored_choice=choice, __version__=1)
    flow.link(data, "Data", explorer)
    flow.link(flow.node("OWNearestMean", 80, 190), "Learner", explorer)
    flow.link(explorer, "Critical Cases", flow.node("OWTable", 560, 250, "Critical Cases"), "Data")
    flow.note(
        "**Which digits lie between a 1 and an 8?** A picture tells an expert more than a row "
        "number does. Here the scans stand in for patients' photos.",
        *(30, 20, 620, 70),
    )
    flow.note(
        "Open **Risk Explorer** and drag the point. The digits that change sides appear as a "
        "gallery; point at one to find it in every plot.",
        *(30, 410, 620, 90),
    )
    return flow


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
        __version__=2,
    )
    learner = flow.node("OWTreeLearner", 330, 170, max_depth=3)
    editor = flow.node(
        "OWBendedTree",
        480,
        270,
        panes="side by side",
        target="malignant",
        aim="no_miss",
        __version__=1,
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
        *(30, 20, 660, 70),
    )
    flow.note(
        "Open **Bended Tree**. Red triangles are missed cancers. Drag the top knob to the "
        "left until the training data has none, or press *Best*. Do the test cases agree? Move a "
        "little further, and use *Keep Version* to compare your attempts.",
        *(30, 400, 660, 110),
    )
    return flow


def build_a_tree_by_hand() -> Builder:
    flow = Builder(
        "Build a Tree by Hand",
        "How few questions tell three kinds of iris apart? Data: R. A. Fisher's and E. Anderson's "
        "irises, from Orange.",
    )
    data = flow.file("iris.tab", 80, 250, "Iris")
    editor = flow.node("OWBendedTree", 300, 200, __version__=1)
    predictions = flow.node("OWPredictions", 520, 290)
    flow.link(data, "Data", editor)
    flow.link(editor, "Tree", flow.node("OWTreeGraph", 520, 160))
    flow.link(editor, "Tree", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**How few questions tell three kinds of iris apart?** No learner is connected: the tree "
        "begins as one leaf, and you add the splits.",
        *(30, 20, 620, 70),
    )
    flow.note(
        "Open **Bended Tree** and click the first suggested split. Click the leaf that is still "
        "mixed, and split it too. Two questions get 144 of the 150 flowers right. **Tree Viewer** "
        "and **Predictions** take your tree like any other.",
        *(30, 370, 620, 110),
    )
    return flow


def _trees_with_a_refusal_zone() -> dict:
    """SPC Tree's stored edit: no decision where the benign zone holds most cancers."""
    learner = TreeLearner(max_depth=4, min_samples_leaf=2, min_samples_split=5)
    start = bring_together(learner(Table(str(FOLDER / "data" / "breast-cancer.tab"))), None)
    rectangle = {"worst perimeter": (85, 105.9), "worst smoothness": (0.1354, math.inf)}
    history = History()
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
    bended = flow.node("OWBendedTree", 340, 180, __version__=1)
    paired = flow.node(
        "OWSPCTree", 490, 180, stored_trees=_trees_with_a_refusal_zone(), __version__=1
    )
    predictions = flow.node("OWPredictions", 640, 300)
    flow.link(data, "Data", learner)
    flow.link(learner, "Model", bended, "Tree")
    flow.link(bended, "Tree", paired)
    flow.link(paired, "Tree", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**What if the tree said “I don't know” where two classes mix?** Some biopsies would go to "
        "an expert, and fewer cancers would be missed.",
        *(30, 20, 660, 70),
    )
    flow.note(
        "Open **SPC Tree**: the striped zone refuses to decide. Drag its borders, or press *Reset* "
        "and use *Draw* to make your own. **Predictions** shows those cases as *refused*. An "
        "edit in **Bended Tree** sends a new tree, and SPC Tree keeps yours as a version.",
        *(30, 390, 660, 110),
    )
    return flow


EXAMPLES = (
    choose_a_threshold,
    compare_models,
    explore_risk,
    categories_in_a_mosaic,
    photos_of_critical_cases,
    remove_missed_cancers,
    build_a_tree_by_hand,
    refuse_the_doubtful_cases,
)


def write_all() -> None:
    write_digits(FOLDER / "data" / "digits-1-8.tab", (1, 8))
    write_breast_cancer(FOLDER / "data" / "breast-cancer.tab")
    for number, example in enumerate(EXAMPLES, 1):
        example().save(FOLDER / f"{number}0-{example.__name__.replace('_', '-')}.ows")
