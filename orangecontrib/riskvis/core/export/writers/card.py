"""One offline web page: a form for a case, and the model as a flowchart or a list.

The page holds the description as JSON, and `card.js` follows it. Branches are numbered as in
`Branch.walk`, by which the script lights up a case's way.
"""

import json
import math
from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from html import escape
from importlib.resources import files
from typing import Any

from ...editing.wording import either
from ...wording import counted, percent
from ..description import Branch, Criteria, Description, Formula, Span
from ..inputs import InputColumn
from ..wording import branch_phrase, computing_lines, support_phrase

#: With more ends, a flowchart's boxes would be too narrow to read.
_MOST_CHARTED = 9
_FIELD_TYPES = {"date": "date", "date and time": "datetime-local", "time": "time"}

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}</title>
<style>{style}</style></head>
<body><main>
<h1>{name}</h1>
<p class="lead">{lead}</p>
<div class="case">
<form id="form" autocomplete="off" novalidate>
<div class="fields">
{fields}
</div>
<p class="buttons"><button type="submit">Decide</button> <button type="reset">Clear</button>
<button type="button" id="print">Print</button></p>
</form>
<section id="result" aria-live="polite">
<p id="hint">Fill in what is known of the case.</p>
<noscript><p>The form needs JavaScript. Without it, follow the model below.</p></noscript>
<p id="outcome" hidden>{target}: <b id="decision"></b></p>
<p id="risk"></p><p id="note"></p><ul id="reasons"></ul>
</section>
</div>
<section id="model">
{model}
</section>
<p id="unprinted">The model is too large for one page. Simplify it, or read it on the screen.</p>
<footer>
{facts}
</footer>
</main>
<script type="application/json" id="description">{data}</script>
<script>{script}</script>
</body></html>
"""


def _asset(name: str) -> str:
    return "\n" + files(__package__).joinpath(name).read_text(encoding="utf-8")


def _field(place: int, column: InputColumn, usual: Span | None) -> str:
    named, label = f'id="field-{place}" name="{escape(column.name)}"', escape(column.name)
    if column.kind == "category":
        options = (f'<option value="{escape(c)}">{escape(c)}</option>' for c in column.categories)
        control = f'<select {named}><option value=""></option>{"".join(options)}</select>'
    elif column.is_time:
        control = f'<input {named} type="{_FIELD_TYPES[column.kind]}" step="1">'
        label += f" ({escape(str(column.variable.timezone))})" * (column.kind != "date")
    else:
        hint = f' placeholder="mostly {usual[0]:.10g} to {usual[1]:.10g}"' if usual else ""
        control = f'<input {named} type="text" inputmode="decimal"{hint}>'
    return f'<div><label for="field-{place}">{label}</label>{control}</div>'


def _table(rows: Iterable[str], kind: str = "") -> str:
    return f'<div class="lines {kind}">\n' + "\n".join(rows) + "\n</div>"


class _Card:
    def __init__(self, description: Description) -> None:
        self.description = description
        self.numbers = {id(each): number for number, each in enumerate(description.root.walk())}

    def phrase(self, branch: Branch) -> str:
        return branch_phrase(branch, self.description.columns)

    def tone(self, branch: Branch) -> str:
        if branch.decision is None:
            return "refused"
        return "flagged" if branch.decision == self.description.risk_class else "cleared"

    def outcome(self, branch: Branch) -> str:
        name = self.description.refusal if branch.decision is None else branch.decision
        return f'<b class="{self.tone(branch)}">{escape(name)}</b>'

    def figures(self, end: Branch) -> str:
        risk = f"risk {percent(end.risk, 0)}" if isinstance(end.risk, float) else ""
        cases = counted(total, "case") if (total := sum(n for _, n in end.counts)) >= 1 else ""
        return "".join(f" <small>{escape(each)}</small>" for each in (risk, cases) if each)

    def stop(self, branch: Branch) -> str:
        """A note on the cases that a split has no branch for."""
        stops = [each for each in branch.branches if each.is_stop]
        return "".join(
            f'<small class="stop" id="branch-{self.numbers[id(each)]}">'
            f"if {escape(self.answer(each, branch))} → {self.outcome(each)}</small>"
            for each in stops
        )

    def answer(self, branch: Branch, parent: Branch) -> str:
        """A branch's phrase below the box that names its column."""
        phrase = self.phrase(branch)
        if not parent.is_split:
            return phrase
        name = branch.criteria[0].name
        return phrase.removeprefix(f"{name} is ").removeprefix(f"{name} ")

    def chart(self, branch: Branch, parent: Branch | None) -> str:
        edge = f'<span class="edge">{escape(self.answer(branch, parent))}</span>' if parent else ""
        if not branch.branches:
            box = f'<div class="end">{self.outcome(branch)}{self.figures(branch)}</div>'
        else:
            question = branch.branches[0].criteria[0].name if branch.is_split else "Limits"
            below = "".join(self.chart(b, branch) for b in branch.branches if not b.is_stop)
            box = f'<div class="test">{escape(question)}{self.stop(branch)}</div><ul>{below}</ul>'
        return f'<li id="branch-{self.numbers[id(branch)]}">{edge}{box}</li>\n'

    def lines(self, branch: Branch, level: int) -> Iterable[str]:
        """A line for each branch below one. They are not nested, since browsers limit that."""
        for each in branch.branches:
            if each.is_stop:
                continue
            end = "" if each.branches else f" → {self.outcome(each)}{self.figures(each)}"
            stop = self.stop(branch) if each is branch.branches[0] else ""
            yield (
                f'<p id="branch-{self.numbers[id(each)]}" style="--level:{level}">'
                f"<span>{escape(self.phrase(each))}{end} {stop}</span></p>"
            )
            yield from self.lines(each, level + 1)

    def model(self) -> str:
        description, root = self.description, self.description.root
        ends = sum(not (each.branches or each.is_stop) for each in root.walk())
        if not root.branches or (description.kind == "tree" and ends <= _MOST_CHARTED):
            return f'<h2>How it decides</h2>\n<ul class="chart">{self.chart(root, None)}</ul>'
        parts = []
        if sums := computing_lines(description):
            rows = (f"<p><span>{escape(a)}: <b>{escape(b)}</b></span></p>" for a, b in sums)
            parts += ["<h2>What it computes</h2>", _table(rows)]
        how = "from left to right" if description.kind == "tree" else "the first line that applies"
        parts += [
            f"<h2>How it decides <small>{how}</small></h2>",
            _table(self.lines(root, 0), description.kind),
        ]
        return "\n".join(parts)

    def branch_data(self, branch: Branch) -> dict[str, Any]:
        data = {"when": _criteria_data(branch.criteria), "why": self.phrase(branch)}
        if branch.branches:
            return {**data, "branches": [self.numbers[id(each)] for each in branch.branches]}
        name = self.description.refusal if branch.decision is None else branch.decision
        told = {"decision": name, "tone": self.tone(branch), "support": support_phrase(branch)}
        return {**data, **told, "risk": branch.risk}

    def data(self) -> str:
        description = self.description
        data = {
            "riskOf": f"{description.target} = {description.risk_class}",
            "columns": [
                {
                    "name": name,
                    "kind": each.kind,
                    "categories": each.categories,
                    "usual": description.usual.get(name),
                    "offset": each.offset if each.is_time else 0,
                }
                for name, each in description.columns.items()
            ],
            "quantities": [
                {"name": each.name, "formula": each.expression}
                if isinstance(each, Formula)
                else {
                    "name": each.name,
                    "entries": [(_criteria_data(c), n) for c, n in each.entries],
                }
                for each in description.quantities
            ],
            "terms": [
                (each.name, each.term.column)
                for each in description.quantities
                if description.kind == "score" and each.term and each.term.group == "points"
            ],
            "branches": [self.branch_data(each) for each in description.root.walk()],
        }
        # No name can end the script element if it has no "<".
        return json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _criteria_data(criteria: Criteria) -> list[tuple]:
    """JSON has no infinity, so an open end is null."""
    return [
        (
            each.name,
            [[end if math.isfinite(end) else None for end in span] for span in each.spans],
            each.categories,
            each.or_missing,
        )
        for each in criteria
    ]


def write_card(description: Description) -> str:
    card, script = _Card(description), _asset("card.js")
    facts = [each for each in description.facts if each[0] not in ("Model", "Target")]
    return _PAGE.format(
        name=escape(description.name),
        target=escape(description.target),
        lead=escape(f"Decides {description.target}: {either(description.classes)}."),
        fields="\n".join(
            _field(place, each, description.usual.get(name))
            for place, (name, each) in enumerate(description.columns.items())
        ),
        model=card.model(),
        facts="\n".join(f"<p><b>{escape(name)}:</b> {escape(text)}</p>" for name, text in facts),
        data=card.data(),
        style=_asset("card.css"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )
