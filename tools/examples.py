"""Writes the example workflows."""

from pathlib import Path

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
    scatter = flow.node("OWVoronoiScatter", 540, 170, axes=["max HR", "ST by exercise"], __version__=1)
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
    scatter = flow.node("OWVoronoiScatter", 630, 270, axes=["max HR", "ST by exercise"], __version__=1)
    flow.link(point, "Assessment", scatter)
    flow.link(point, "Critical Cases", flow.node("OWTable", 630, 400, "Critical Cases"), "Data")
    flow.note(
        "**Which model raises the fewest false alarms, if at most 10% of the ill may be missed?** "
        "Open DET Operating Point and switch the *Model*. The usual threshold of 0.5 is pinned as "
        "the reference, so the critical cases are those whom the rule treats otherwise.",
        *(30, 10, 670, 90),
    )
    return flow


def write_all() -> None:
    for number, example in enumerate((choose_a_threshold, compare_models), 1):
        example().save(FOLDER / f"{number}0-{example.__name__.replace('_', '-')}.ows")
