"""What a tooltip says about cases."""

from html import escape

import numpy as np

from ...controllers.thumbnails import Thumbnail
from ...core.confusion import ConfusionMatrix
from ...core.risk.cases import FN, FP, TN, TP, RankedCases
from ...core.wording import amount, counted, percent
from ..tooltips import case_tooltip, tooltip_table, tooltip_text, values_table

OUTCOME_NAMES = ("caught", "false alarm", "cleared", "missed")
OUTCOME_TERMS = ("true positive", "false positive", "true negative", "false negative")

_LISTED_CASES, _LISTED_CLASSES = 6, 16


def decision_facts(
    cases: RankedCases, case: int, threshold: float, brief: bool = False
) -> list[tuple[str, str]]:
    """A case's true class, decision and score, and with a target its outcome."""
    scores, one = cases.scores, np.array([case])
    names = (*scores.class_var.values, "unknown")
    actual, decision = scores.actual[case], cases.decisions(threshold, one)[0]
    rows = [("True class", names[actual]), ("Decision", names[decision])]
    if cases.target is None:
        return [*rows, ("Probability", f"{scores.probabilities[case, decision]:.3f}")]
    outcome = cases.outcomes(threshold, one)[0]
    text = (*OUTCOME_NAMES, "unknown")[outcome]
    if outcome >= 0 and not brief:
        text += f" ({OUTCOME_TERMS[outcome]})"
    return [*rows, (cases.risk_name, cases.risk_text(case)), ("Outcome", text)]


def outcome_counts(cases: RankedCases, which: np.ndarray, threshold: float) -> str:
    """How many of some cases have each outcome, the commonest first."""
    counts = np.bincount(cases.outcomes(threshold, which) % 5, minlength=5).tolist()
    names = ("caught", "false alarm" + "s" * (counts[FP] > 1), "cleared", "missed", "unknown")
    ranked = sorted(zip(counts, names, strict=True), reverse=True)
    return ", ".join(f"{count:,} {name}" for count, name in ranked if count)


def cases_tooltip(
    cases: RankedCases,
    which: np.ndarray,
    threshold: float,
    first: tuple = (),
    photo: Thumbnail | None = None,
) -> str:
    """The tooltip of some cases: the first in full, and the others by name.

    The variables in `first` lead.
    """
    scores, case = cases.scores, int(which[0])
    parts = [values_table(scores.data, case, first)]
    if len(which) > 1:
        names = ", ".join(
            tooltip_text(scores.case_name(int(c))) for c in which[1 : 1 + _LISTED_CASES]
        )
        rest = "…" if len(which) > 1 + _LISTED_CASES else ""
        parts.append(f"<i>{counted(len(which) - 1, 'more case')} here:</i> {names}{rest}")
    facts = decision_facts(cases, case, threshold)
    return case_tooltip(scores.case_name(case), facts, *parts, photo=photo)


def cell_tooltip(cases: RankedCases, name: str, members: np.ndarray, threshold: float) -> str:
    """The counts and error rates among some cases. Like the statistics, they are weighted."""
    scores, weights = cases.scores, cases.scores.weights[members]
    if cases.target is None:
        actual, decided = scores.actual[members], cases.fallback[members]
        totals = enumerate(np.bincount(decided, weights))
        names = scores.class_var.values
        rows = [(f"decided {names[i]}", amount(n)) for i, n in totals if n][:_LISTED_CLASSES]
        known = actual >= 0
        errors, total = weights[known & (actual != decided)].sum(), weights[known].sum()
        rows.append(("error rate", percent(errors / total if total else np.nan)))
    else:
        unknown, *count = np.bincount(cases.outcomes(threshold, members) + 1, weights, 5)
        rows = [(OUTCOME_NAMES[kind], amount(count[kind])) for kind in (TP, FN, FP, TN)]
        rows += [("unknown class", amount(unknown))] * bool(unknown)
        matrix = ConfusionMatrix.binary(*count)
        rows.append(("miss rate", percent(matrix.miss_rate(0))))
        rows.append(("false alarm rate", percent(matrix.miss_rate(1))))
    title = f"<b>{escape(name[:300])}</b><br>{counted(len(members), 'case')}"
    return title + (tooltip_table(rows) if len(members) else "")
