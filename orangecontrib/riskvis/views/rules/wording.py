"""What is said about a case, and about what is in view."""

import numpy as np

from ...core.editing.cases import SOURCES, TEST, TRACED, TRAINING
from ...core.editing.wording import BRIEF, number
from ...core.images import is_image
from ...core.rules.coverage import Coverage
from ...core.rules.outputs import rule_name
from ...core.rules.rules import phrase
from ...core.rules.scene import MOST_PANELS, RuleScene
from ...core.tables import value_text
from ...core.wording import counted, percent
from ..tooltips import tooltip_table, tooltip_text

_LINES = 16


def verdict(decision: str | None) -> str:
    return "refuse to decide" if decision is None else decision


def account_lines(coverage: Coverage, case: int) -> list[tuple[str, str]]:
    rules, cases, account = coverage.rules, coverage.cases, coverage.account(case)
    decision = (*cases.classes, "refused")[coverage.verdicts.decided[case]]
    numbers = ", ".join(str(index + 1) for index in account.matches[:12]) + (
        "…" if len(account.matches) > 12 else ""
    )
    by = (
        rule_name(rules, account.decider).lower()
        if account.decider < len(rules.rules)
        else "the default (else)"
    )
    voted = not rules.ordered and len(account.matches) > 1
    lines = [
        ("Decision", f"{decision}, {'by vote, led by' if voted else 'by'} {by}"),
        ("Matching rules", numbers or "none"),
    ]
    if account.nearest is not None:
        conditions, needs = rules.rules[account.nearest].conditions, []
        for name in account.failing[:3]:
            variable = cases.domain[name]
            value = number(variable, float(cases.column(name)[case]), BRIEF)
            needs.append(f"{phrase(variable, conditions[name], BRIEF)}, not {value}")
        more = len(account.failing[3:])
        text = f"rule {account.nearest + 1} needs {'; '.join(needs)}" + (
            f" and {more} more" if more else ""
        )
        lines.append(("Nearest miss", text))
    return lines


def case_sentence(scene: RuleScene, case: int) -> str:
    cases = scene.cases
    name = cases.name(case) + (
        f", truly {(*cases.classes, 'unknown')[cases.actual[case]]}" if cases.classes else ""
    )
    lines = account_lines(scene.coverage, case) if scene.coverage else []
    return " ".join([f"{name}.", *(f"{key}: {text}." for key, text in lines)])


def case_tooltip(scene: RuleScene, case: int, names: list[str]) -> str:
    """With the values on some axes."""
    cases, (table, row) = scene.cases, scene.cases.locate(case)
    facts = (
        [("True class", (*cases.classes, "unknown")[cases.actual[case]])] if cases.classes else []
    )
    facts += account_lines(scene.coverage, case) if scene.coverage else []
    values = []
    for name in names[:_LINES]:
        guessed = " (imputed)" if np.isin(case, scene.axes.get(name, scene.setup).imputed) else ""
        values.append((name, number(cases.domain[name], float(cases.column(name)[case])) + guessed))
    texts = (each for each in table.domain.metas[:_LINES] if each.is_string and not is_image(each))
    values += [(each.name, value_text(table, row, each)) for each in texts][:3]
    return (
        f"<b>{tooltip_text(cases.name(case))}</b>{tooltip_table(facts)}<hr>{tooltip_table(values)}"
    )


def overview(scene: RuleScene, advice: str = "Drag along an axis to select a range.") -> str:
    """The line over the picture."""
    cases, coverage = scene.cases, scene.coverage
    names = {
        TRAINING: "training case" if scene.rules or cases.size(TEST) else "case",
        TEST: "test case",
    }
    whom = " and ".join(counted(cases.size(each), names[each]) for each in scene.sources)
    limit = (
        f" Only the first {MOST_PANELS} of {MOST_PANELS + scene.left_out} panels fit."
        if scene.left_out
        else ""
    )
    if scene.focus is None:
        return f"{whom}.{limit} {advice}"
    count = int(scene.focus[: cases.starts[TRACED]].sum())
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
    wrong = sum(len(panel.lines.get("wrong", ())) for panel in scene.panels)
    title = f"{rule_name(coverage.rules, index)} (then {verdict(rule.decision)})"
    labelled = (cases.actual[scene.shown] < len(cases.classes)).any()
    others = f"; {wrong:,} of another class.{limit}" if labelled else f".{limit}"
    if scene.stepping:
        left = int((coverage.remaining(index)[scene.shown] > 0).sum())
        taken = sum(
            len(panel.lines.get(tone, ()))
            for panel in scene.panels
            for tone in ("covered", "wrong")
        )
        return f"{title} takes {taken:,} of the {counted(left, 'case')} still in play{others}"
    earlier = int(
        (coverage.verdicts.deciders[scene.focus & (cases.source != TRACED)] < index).sum()
    )
    shadow = (
        f" Earlier rules decide {earlier:,} of them." if earlier and coverage.rules.ordered else ""
    )
    return f"{title} matches {among}{others}{shadow}"


def accuracy_sentence(now: Coverage, original: Coverage) -> str:
    parts = []
    for source in now.cases.judged:
        value, before = now.accuracy(source), original.accuracy(source)
        since = f" (was {percent(before)})" if abs(value - before) > 1e-12 else ""
        parts.append(f"{percent(value)}{since} on {SOURCES[source]} data")
    how = (
        "The first rule that matches decides" if now.rules.ordered else "All rules that match vote"
    )
    return f"{how}. Accuracy: {', '.join(parts)}."
