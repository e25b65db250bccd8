"""The example workflows for risk assessment."""

from .workflows import Builder

_BLENDS = ["(Main direction)", "(Second direction)"]


def choose_a_threshold() -> Builder:
    flow = Builder(
        "Choose a Threshold",
        "Which patients should be sent for further heart tests? Drag the threshold, and see who "
        "changes sides. Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("data/heart-disease.tab", 80, 320, "Heart Disease")
    learner = flow.node("OWLogisticRegression", 80, 190)
    choice = {
        "variable": "heart",
        "target": "ill",
        "costs": {"false_positive": 1.0, "false_negative": 4.0},
    }
    point = flow.node("OWOperatingPoint", 300, 250, stored_choice=choice)
    scatter = flow.node("OWVoronoiScatter", 540, 170, axes=_BLENDS)
    matrix = flow.node("OWConfusionMatrix", 540, 285)
    predictions = flow.node("OWPredictions", 540, 400)
    flow.link(data, "Data", point)
    flow.link(learner, "Learner", point)
    flow.link(point, "Assessment", scatter)
    flow.link(point, "Evaluation Results", matrix)
    flow.link(point, "Model", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**Who should be sent for further heart tests?** “Ill” means a narrowed artery, and "
        "missing one is taken to cost four times as much as a false alarm.",
        *(30, 20, 560, 80),
    )
    flow.note(
        "Open **DET Operating Point** and **Voronoi Boundary Scatter** side by side, and drag the "
        "point on the curve. The patients who change sides light up.",
        *(30, 470, 275, 115),
    )
    flow.note(
        "Then choose *Cheapest*. **Confusion Matrix** shows the same counts, and **Predictions** "
        "applies the model with your threshold.",
        *(315, 470, 275, 115),
    )
    return flow


def compare_models() -> Builder:
    flow = Builder(
        "Compare Models at a Threshold",
        "Which model raises the fewest false alarms if at most a tenth of the patients may be "
        "missed? Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("data/heart-disease.tab", 80, 150, "Heart Disease")
    test = flow.node("OWTestAndScore", 270, 190)
    choice = {
        "variable": "heart",
        "target": "ill",
        "rule": "miss_at_most",
        "miss_limit": 0.1,
        "reference": 0.5,
        "pinned": True,
    }
    point = flow.node("OWOperatingPoint", 440, 330, stored_choice=choice)
    flow.link(data, "Data", test)
    for row, name in enumerate(("OWLogisticRegression", "OWNaiveBayes", "OWTreeLearner")):
        learner = flow.node(name, 80, 260 + 100 * row)
        flow.link(learner, "Learner", test)
        flow.link(learner, "Learner", point)
    flow.link(test, "Evaluation Results", point)
    scatter = flow.node("OWVoronoiScatter", 630, 270, axes=_BLENDS)
    flow.link(point, "Assessment", scatter)
    flow.link(point, "Critical Cases", flow.node("OWTable", 630, 400, "Critical Cases"), "Data")
    flow.note(
        "**Which model raises the fewest false alarms, if at most 10% of the ill may be missed?** "
        "Open DET Operating Point and its tab *Models*. Logistic Regression at the usual 0.5 is "
        "pinned as the reference, so the critical cases are those who are now treated otherwise.",
        *(30, 10, 560, 105),
    )
    return flow


def explore_risk() -> Builder:
    flow = Builder(
        "Explore a Risk Model",
        "Whom does the model get wrong, and what would it cost to catch one more patient? "
        "Data: Cleveland heart disease (R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("data/heart-disease.tab", 80, 320, "Heart Disease")
    choice = {
        "variable": "heart",
        "target": "ill",
        "rule": "miss_at_most",
        "reference": 0.5,
    }
    explorer = flow.node("OWRiskExplorer", 320, 250, stored_choice=choice)
    predictions = flow.node("OWPredictions", 560, 320)
    flow.link(data, "Data", explorer)
    flow.link(flow.node("OWNearestMean", 80, 190), "Learner", explorer)
    flow.link(explorer, "Selected Data", flow.node("OWTable", 560, 190, "Selected Cases"), "Data")
    flow.link(explorer, "Model", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**Whom does the model get wrong, and what would it cost to catch one more patient?** "
        "“Ill” means a narrowed artery.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Risk Explorer**. Shift-click two blue triangles, the false alarms, and compare "
        "their details. Click a miniature to enlarge it. Then right-click a red triangle, a missed "
        "patient, and move that case to the other side.",
        *(30, 410, 560, 125),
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
    point = flow.node("OWOperatingPoint", 300, 250, stored_choice=choice)
    flow.link(flow.file("titanic.tab", 80, 320, "Titanic"), "Data", point)
    flow.link(flow.node("OWLogisticRegression", 80, 190), "Learner", point)
    flow.link(
        point,
        "Assessment",
        flow.node("OWRiskMosaic", 540, 250, axes=["status", "sex"]),
    )
    flow.note(
        "**Which groups does the model expect to survive, and where is it wrong?** Every person "
        "aboard is one mark in **Risk Mosaic**.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Point at a cell for its error rates, and click beside the marks to select one side of it. "
        "Drag the point in **DET Operating Point**: people with the same attributes have nearly "
        "the same score, so they change sides in crowds.",
        *(30, 410, 560, 125),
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
    explorer = flow.node("OWRiskExplorer", 320, 250, stored_choice=choice)
    flow.link(data, "Data", explorer)
    flow.link(flow.node("OWNearestMean", 80, 190), "Learner", explorer)
    flow.link(explorer, "Critical Cases", flow.node("OWTable", 560, 250, "Critical Cases"), "Data")
    flow.note(
        "**Which digits lie between a 1 and an 8?** A picture tells an expert more than a row "
        "number does. Here the scans stand in for patients' photos.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Risk Explorer** and drag the point. The digits that change sides appear as a "
        "gallery; point at one to find it in every plot.",
        *(30, 410, 560, 105),
    )
    return flow


def defend_a_cut_off() -> Builder:
    flow = Builder(
        "Defend a Cut-Off",
        "Below which heart rate should a patient be referred, does that hold for new patients, and "
        "who bears its errors? Data: Cleveland heart disease (R. Detrano and others; UCI), from "
        "Orange.",
    )
    data = flow.file("data/heart-disease.tab", 80, 230, "Heart Disease")
    sampler = flow.node(
        "OWDataSampler", 230, 230, sampleSizePercentage=70, stratify=True, use_seed=True
    )
    choice = {
        "variable": "heart",
        "target": "ill",
        "model": "max HR",
        "column": "max HR",
        "rising": False,
        "rule": "youden",
        "confidence": 0.95,
    }
    point = flow.node(
        "OWOperatingPoint",
        460,
        230,
        stored_choice=choice,
        group_column="age",
        evidence_tab="groups",
    )
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", point, "Data")
    flow.link(sampler, "Remaining Data", point, "Test Data")
    flow.link(point, "Measures", flow.node("OWTable", 640, 170, "Measures"), "Data")
    flow.link(point, "Selected Data", flow.node("OWTable", 640, 290, "Selected Cases"), "Data")
    flow.note(
        "**Below which heart rate should a patient be referred?** No model is needed: the score is "
        "a column, the highest heart rate in an exercise test. “Ill” means a narrowed artery.",
        *(30, 10, 560, 100),
    )
    flow.note(
        "Open **DET Operating Point**. The cut-off is chosen on 70% of the patients, and only "
        "judged on the rest. Go through the tabs, and then choose *Miss at most*.",
        *(30, 350, 560, 100),
    )
    return flow
