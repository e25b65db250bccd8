"""What is said about a case, and about what is in view."""

from collections.abc import Sequence

import numpy as np

from ...core.editing.cases import SOURCES, TEST, TRACED, TRAINING
from ...core.editing.wording import BRIEF, number
from ...core.rules.coverage import Coverage
from ...core.rules.outputs import rule_name
from ...core.rules.rules import phrase
from ...core.rules.scene import MOST_PANELS, RuleScene
from ...core.wording import counted, percent
from ..tooltips import MOST_VALUES, case_tooltip, few_values


def decision_text(decision: str | None) -> str:
    return "refuse to decide" if decision is None else decision


def explanation_lines(coverage: Coverage, case: int) -> list[tuple[str, str]]:
    """A case's decision, matching rules and nearest miss, as pairs of a heading and a text."""
    rules, cases, explanation = coverage.rules, coverage.cases, coverage.explanation(case)
    matches, decider, nearest = explanation.matches, explanation.decider, explanation.nearest
    decision = (*cases.classes, "refused")[coverage.decisions.decided[case]]
    numbers = ", ".join(str(index + 1) for index in matches[:12]) + "…" * (len(matches) > 12)
    by = rule_name(rules, decider).lower() if decider < len(rules.rules) else "the default (else)"
    voted = not rules.ordered and len(matches) > 1
    lines = [
        ("Decision", f"{decision}, {'by vote, led by' if voted else 'by'} {by}"),
        ("Matching rules", numbers or "none"),
    ]
    if nearest is not None:
        conditions, needs = rules.rules[nearest].conditions, []
        for name in explanation.failing[:3]:
            variable = cases.domain[name]
            value = number(variable, float(cases.column(name)[case]), BRIEF)
            needs.append(f"{phrase(variable, conditions[name], BRIEF)}, not {value}")
        more = f" and {count} more" if (count := len(explanation.failing[3:])) else ""
        lines.append(("Nearest miss", f"rule {nearest + 1} needs {'; '.join(needs)}{more}"))
    return lines


def case_sentence(scene: RuleScene, case: int) -> str:
    """The caption that explains a case's decision."""
    cases, name = scene.cases, scene.cases.name(case)
    if cases.classes:
        name += f", truly {(*cases.classes, 'unknown')[cases.actual[case]]}"
    lines = explanation_lines(scene.coverage, case) if scene.coverage else []
    return " ".join([f"{name}.", *(f"{key}: {text}." for key, text in lines)])


def line_tooltip(scene: RuleScene, case: int, names: list[str]) -> str:
    """The tooltip of a case's line: its class, its decision, and its values on the first axes."""
    cases = scene.cases
    actual = (*cases.classes, "unknown")[cases.actual[case]]
    facts = [("True class", actual)] if cases.classes else []
    facts += explanation_lines(scene.coverage, case) if scene.coverage else []
    values = []
    for name in names[: MOST_VALUES + 1]:
        guessed = " (imputed)" if np.isin(case, scene.axes.get(name, scene.setup).imputed) else ""
        values.append((name, number(cases.domain[name], float(cases.column(name)[case])) + guessed))
    return case_tooltip(cases.name(case), facts, few_values(values, len(scene.names)))


def overview(scene: RuleScene, advice: str = "Drag along an axis to select a range.") -> str:
    """The heading over the picture, which counts the cases that stand out."""
    cases, coverage = scene.cases, scene.coverage
    names = {
        TRAINING: "training case" if scene.rules or cases.size(TEST) else "case",
        TEST: "test case",
    }
    whom = " and ".join(counted(cases.size(each), names[each]) for each in scene.sources)
    panels = MOST_PANELS + scene.left_out
    limit = f" Only the first {MOST_PANELS} of {panels} panels fit." if scene.left_out else ""
    if scene.focus is None:
        return f"{whom}.{limit} {advice}"
    count = np.count_nonzero(scene.focus[: cases.starts[TRACED]])
    if len(scene.sources) > 1:
        whom = f"{sum(map(cases.size, scene.sources)):,} training and test cases"
    among = f"{count:,} of {whom}" + (" within the brushes" if scene.brushes else "")
    if coverage is None or not (scene.chosen or scene.uncovered):
        return f"{among}.{limit}"
    if scene.uncovered is not None:
        return f"{among} are {scene.uncovered}, but match no rule for it.{limit}"
    if len(scene.chosen) > 1:
        return f"{len(scene.chosen)} rules match {among}.{limit}"
    index, rule = scene.chosen[0], coverage.rules.listed[scene.chosen[0]]
    wrong = sum(panel.count("wrong") for panel in scene.panels)
    then = f"{cases.class_var.name}: " * (rule.decision is not None) + decision_text(rule.decision)
    title = f"{rule_name(coverage.rules, index)} ({then})"
    rows = np.flatnonzero(scene.focus)
    matched = np.bincount(cases.actual.take(rows), minlength=len(cases.classes) + 1)[:-1]
    labelled = int(matched.sum())
    others = f".{limit}"
    if labelled and rule.decision is not None:
        share = f"{wrong:,} ({percent(wrong / labelled, 0)})" if wrong else "none"
        others = f", and is wrong for {share}{others}"
    if scene.stepping:
        left = int(np.count_nonzero((coverage.remaining(index) > 0) & scene.shown))
        taken = wrong + sum(panel.count("covered") for panel in scene.panels)
        return f"{title} takes {taken:,} of the {counted(left, 'case')} still in play{others}"
    deciders = coverage.decisions.deciders.take(rows[:count])
    earlier = np.count_nonzero(deciders < index) if coverage.rules.ordered else 0
    shadow = f" Earlier rules decide {earlier:,} of them." if earlier else ""
    return f"{title} matches {among}{others}{shadow or _lost_class(scene, rule.decision, matched)}"


def _lost_class(scene: RuleScene, decision: str | None, matched: np.ndarray) -> str:
    """A sentence on a class that the rule mostly gets wrong. A rare one adds few errors.

    `matched` counts the rule's cases of each class.
    """
    classes = scene.cases.classes
    shown = scene.cases.class_counts[[*scene.sources, TRACED], :-1].sum(axis=0)
    shares = matched / shown.clip(min=1) * [name != decision for name in classes]
    if decision is None or shares[lost := int(shares.argmax())] <= 0.5:
        return ""
    share = "all" if shares[lost] == 1 else f"{percent(shares[lost], 0)} of all"
    return f" Those include {share} “{classes[lost]}” cases."


def accuracy_sentence(now: Coverage, original: Coverage, sources: Sequence[int]) -> str:
    """How many rules there are, how they decide, and their accuracy now and before the edits."""
    parts = []
    for source in sources:
        value, before = now.accuracy(source), original.accuracy(source)
        since = f" (was {percent(before)})" if abs(value - before) > 1e-12 else ""
        parts.append(f"{percent(value)}{since} on {SOURCES[source]} data")
    caution = " New cases are likely to fare worse." * (list(sources) == [TRAINING])
    ordered = now.rules.ordered
    how = "the first that matches decides" if ordered else "all that match vote"
    return f"{counted(len(now.rules.rules), 'rule')}; {how}. Accuracy: {', '.join(parts)}.{caution}"
