"""What a tooltip says about cases."""

from html import escape

import numpy as np

from ...core.risk.cases import Cases
from ...core.tables import value_text
from ...core.wording import counted

OUTCOME_WORDS = ("caught", "false alarm", "cleared", "missed")
OUTCOME_TERMS = ("true positive", "false positive", "true negative", "false negative")

_LISTED_CASES = 6
_VALUES = 16
_LONGEST = 80


def _text(text: str) -> str:
    return escape(text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…")


def verdict(cases: Cases, case: int, threshold: float) -> list[tuple[str, str]]:
    """A case's true class, decision and score."""
    scores, one = cases.scores, np.array([case])
    names = (*scores.class_var.values, "unknown")
    actual, decision = scores.actual[case], cases.decisions(threshold, one)[0]
    rows = [("True class", names[actual]), ("Decision", names[decision])]
    if cases.target is None:
        return [*rows, ("Probability", f"{scores.probabilities[case, decision]:.3f}")]
    rows.append(("Risk", f"{cases.risk[case]:.3f}"))
    if (outcome := cases.outcomes(threshold, one)[0]) >= 0:
        rows.append(("Outcome", f"{OUTCOME_WORDS[outcome]} ({OUTCOME_TERMS[outcome]})"))
    return rows


def _table(rows: list[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td align='right'>{_text(name)}:&nbsp;</td><td>{_text(value)}</td></tr>"
        for name, value in rows
    )
    return f"<table cellspacing='0' style='white-space:pre'>{cells}</table>"


def cases_tooltip(cases: Cases, which: np.ndarray, threshold: float, first: tuple = ()) -> str:
    """The first case in full, with the variables in `first` leading, and the others briefly."""
    if not len(which):
        return ""
    scores, case = cases.scores, int(which[0])
    domain = scores.data.domain
    others = domain.attributes[:_VALUES] + domain.metas[:_VALUES]
    variables = list(dict.fromkeys(first + others))[:_VALUES]
    values = [(var.name, value_text(scores.data, case, var)) for var in variables]
    parts = [
        f"<b>{_text(scores.case_name(case))}</b>{_table(verdict(cases, case, threshold))}",
        _table(values),
    ]
    if more := len(domain.attributes) + len(domain.metas) - len(variables):
        parts[-1] += f"<i>and {counted(more, 'more column')}</i>"
    if len(which) > 1:
        names = ", ".join(_text(scores.case_name(int(c))) for c in which[1 : 1 + _LISTED_CASES])
        rest = "…" if len(which) > 1 + _LISTED_CASES else ""
        parts.append(f"<i>{counted(len(which) - 1, 'more case')} here:</i> {names}{rest}")
    return "<hr>".join(parts)
