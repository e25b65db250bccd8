"""The example workflows for rules."""

from orangecontrib.riskvis.core.editing.conditions import Condition
from orangecontrib.riskvis.core.editing.history import History
from orangecontrib.riskvis.core.rules.document import from_json, to_json
from orangecontrib.riskvis.core.rules.rules import Rule, RuleList

from .workflows import Builder

#: The five rules of Mladenić and Solina's section 2.2.
_PAPER = (
    ({"outlook": "sunny", "humidity": "high"}, "no"),
    ({"outlook": "rain", "windy": "yes"}, "no"),
    ({"outlook": "sunny", "humidity": "normal"}, "yes"),
    ({"outlook": "overcast"}, "yes"),
    ({"outlook": "rain", "windy": "no"}, "yes"),
)


def _papers_rules() -> dict:
    rules = tuple(
        Rule({name: Condition((value,), False) for name, value in tests.items()}, decision)
        for tests, decision in _PAPER
    )
    history = History({}, to_json, from_json)
    history.begin("nothing:suitable", "Rules by hand", bool)
    history.record("", RuleList(rules, Rule({}, "yes")))
    return history.store()


def saturday_mornings() -> Builder:
    flow = Builder(
        "Saturday Mornings",
        "What does it mean that a rule covers a case? Data: J. R. Quinlan's 14 mornings, with the "
        "rules of D. Mladenić and F. Solina.",
    )
    data = flow.file("data/saturday-mornings.tab", 80, 250, "Mornings")
    choice = {"key": "nothing:suitable", "rules": [0], "uncovered": None, "stepping": False}
    rules = flow.node(
        "OWRuleParallel",
        300,
        200,
        stored_rules=_papers_rules(),
        stored_choice=choice,
    )
    predictions = flow.node("OWPredictions", 530, 290)
    flow.link(data, "Data", rules)
    flow.link(rules, "Rules", flow.node("OWTable", 530, 160, "Rule List"), "Data")
    flow.link(rules, "Model", predictions, "Predictors")
    flow.link(data, "Data", predictions)
    flow.note(
        "**What does it mean that a rule covers a case?** Each morning is a line, and each rule an "
        "area. Five rules cover 3, 2, 2, 4 and 3 mornings, all correctly.",
        *(30, 20, 560, 95),
    )
    flow.note(
        "Open **Rule Parallel Coords** and click the rules in turn, or press *Play*. Switch a "
        "category on with its little square, and see a wrong morning come in. Then try the view "
        "*Table of categories*.",
        *(30, 370, 560, 125),
    )
    return flow


def read_learned_rules() -> Builder:
    flow = Builder(
        "Read Learned Rules",
        "Which of a learner's rules hold for new patients? Data: Cleveland heart disease "
        "(R. Detrano and others; UCI), from Orange.",
    )
    data = flow.file("heart_disease.tab", 70, 270, "Heart Disease")
    sampler = flow.node("OWDataSampler", 200, 270, stratify=True, use_seed=True)
    options = {"min_covered_examples": 15, "max_rule_length": 3, "evaluation_measure": 1}
    learner = flow.node("OWRuleLearner", 330, 170, **options)
    rules = flow.node("OWRuleParallel", 480, 270)
    flow.link(data, "Data", sampler)
    flow.link(sampler, "Data Sample", learner, "Data")
    flow.link(learner, "Model", rules)
    flow.link(sampler, "Data Sample", rules, "Data")
    flow.link(sampler, "Remaining Data", rules, "Test Data")
    flow.link(rules, "Selected Data", flow.node("OWTable", 640, 270, "Covered Cases"), "Data")
    flow.note(
        "**Which of the learned rules hold for new patients?** CN2 saw 70% of them, and the rest "
        "test its rules. Class 1 means a narrowed artery.",
        *(30, 20, 560, 85),
    )
    flow.note(
        "Open **Rule Parallel Coords**, and sort the list by *Test precision*. Select a weak rule: "
        "dashed lines are the patients that it gets wrong. Drag its black triangles, or delete it, "
        "and watch the accuracy.",
        *(30, 400, 560, 125),
    )
    return flow
