"""What an edit did to a rule list, in words for the log."""

from collections.abc import Iterator

from Orange.data import Domain

from ..editing.log import LogEntry, edit_sentence, effect_sentence
from ..wording import counted
from .coverage import Coverage
from .rules import Rule, RuleList, phrase, sentence


def log_entry(action: str, before: Coverage, after: Coverage) -> LogEntry:
    """Describe an edit and its effect."""
    old, new = len(before.rules.rules), len(after.rules.rules)
    changes = (
        []
        if action == "Simplify"
        else list(changes_of(before.rules, after.rules, after.cases.domain))
    )
    if old != new:
        changes.append(f"from {old:,} to {counted(new, 'rule')}")
    effect = effect_sentence(after.cases, before.decisions.decided, after.decisions.decided)
    return LogEntry(edit_sentence(action, changes), effect)


def limit_phrases(coverage: Coverage) -> list[str]:
    """Word all conditions on numbers, from the first rule on."""
    domain = coverage.cases.domain
    conditions = (each for rule in coverage.rules.rules for each in rule.conditions.items())
    return [phrase(domain[name], each) for name, each in conditions if not domain[name].is_discrete]


def _then(rule: Rule) -> str:
    return "refuse" if rule.decision is None else f"decide {rule.decision}"


def changes_of(before: RuleList, after: RuleList, domain: Domain) -> Iterator[str]:
    """Describe the rules that came, went, moved or changed."""
    old, new = (
        {id(rule): place for place, rule in enumerate(each.rules)} for each in (before, after)
    )
    if len(before.rules) != len(after.rules):
        for verb, rules, others in (("without", before.rules, new), ("with", after.rules, old)):
            for rule in (each for each in rules if id(each) not in others):
                yield f"{verb} “if {sentence(rule.conditions, domain)}, {_then(rule)}”"
    elif old.keys() == new.keys() and old != new:
        moved = max(new, key=lambda key: abs(new[key] - old[key]))
        yield f"rule {old[moved] + 1} becomes rule {new[moved] + 1}"
    else:
        for number, (was, now) in enumerate(zip(before.rules, after.rules, strict=True), 1):
            if was.decision != now.decision:
                yield f"in rule {number}, {_then(now)}"
            for name in dict.fromkeys([*was.conditions, *now.conditions]):
                if (pair := (was.conditions.get(name), now.conditions.get(name)))[0] != pair[1]:
                    texts = (phrase(domain[name], c) if c else f"any {name}" for c in pair)
                    yield f"in rule {number}, {' becomes '.join(texts)}"
    if before.default.decision != after.default.decision:
        yield f"else {_then(after.default)}"
