"""The example workflows for local patterns."""

import math

from orangecontrib.riskvis.core.local.choices import Choices

from .workflows import Builder


def buy_a_diamond() -> Builder:
    flow = Builder(
        "Buy a Diamond",
        "Which diamond is the best buy? After section 6 of Z. Guo and others' paper on local "
        "patterns. Data: ggplot2's diamonds (H. Wickham; MIT licence), from plotnine.",
    )
    data = flow.file("data/diamonds.tab", 80, 250, "Diamonds")
    widths = {"carat": 0.15, "color": 1, "clarity": math.inf, "cut": math.inf, "price": 500}
    local = flow.node(
        "OWLocalPattern",
        300,
        250,
        stored_choices=Choices("box", widths=widths).store(),
        high_is_good=False,
        filters={
            "price": [6000, 7000],
            "carat": [1.1, None],
            "color": ["H", None],
            "clarity": ["SI1", None],
        },
    )
    flow.link(data, "Data", local)
    flow.link(local, "Shortlist", flow.node("OWTable", 530, 190, "Candidates"), "Data")
    flow.link(local, "Neighbours", flow.node("OWTable", 530, 310, "Similar Diamonds"), "Data")
    flow.note(
        "**Which diamond is the best buy?** The buyer has $6,000 to $7,000, and wants at least 1.1 "
        "carat, colour H and clarity SI1. To him, diamonds are alike within 0.15 carat, one colour "
        "grade and $500.",
        *(30, 20, 560, 115),
    )
    flow.note(
        "Open **Local Pattern**. A blue star costs less than similar diamonds suggest: click one, "
        "and press *Add to Shortlist*. Neighbours far below the line are good buys too: "
        "double-click one to go there. Compare your candidates under *Shortlist*. The *Angle view* "
        "is the paper's own picture.",
        *(30, 380, 560, 145),
    )
    return flow


def explain_a_risk() -> Builder:
    flow = Builder(
        "Explain a Risk",
        "What drives a model's risk for one patient? Data: Cleveland heart disease (R. Detrano and "
        "others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 80, 290, "Heart Disease")
    learner = flow.node("OWLogisticRegression", 260, 190)
    local = flow.node("OWLocalPattern", 440, 290, sort_key="", descending=True, high_is_good=False)
    flow.link(data, "Data", learner)
    flow.link(learner, "Model", local)
    flow.link(data, "Data", local)
    flow.link(local, "Neighbours", flow.node("OWTable", 620, 290, "Similar Patients"), "Data")
    flow.note(
        "**What drives the model's risk for this patient?** The target is the predicted "
        "probability of a narrowed artery. The slopes describe the model, not a treatment.",
        *(30, 20, 560, 105),
    )
    flow.note(
        "Open **Local Pattern** and point at the stars, which run from the highest risk down. "
        "Under *Sensitivity*, compare a patient near 50% with one near 0%: the same change "
        "matters more to the first. Hollow dots are slopes that may well be zero.",
        *(30, 380, 560, 125),
    )
    return flow
