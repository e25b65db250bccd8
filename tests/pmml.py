"""Writing PMML for the columns of `mixed`, and scoring it row by row as the specification says."""

import math
import operator
from xml.etree import ElementTree

from tests.trees import MIXED

COMPARISONS = {
    "lessThan": operator.lt,
    "lessOrEqual": operator.le,
    "greaterThan": operator.gt,
    "greaterOrEqual": operator.ge,
    "equal": operator.eq,
    "notEqual": operator.ne,
}
STRATEGIES = ["none", "lastPrediction", "nullPrediction", "defaultChild", "weightedConfidence"]
#: The answer for a row that meets a surrogate, or is divided among the branches.
NOT_FOLLOWED = "not followed"


def simple(field, operator, value=None):
    value = "" if value is None else f' value="{value}"'
    return f'<SimplePredicate field="{field}" operator="{operator}"{value}/>'


def among(field, values, operator="isIn"):
    array = f'<Array type="string">{values}</Array>'
    return (
        f'<SimpleSetPredicate field="{field}" booleanOperator="{operator}">{array}'
        "</SimpleSetPredicate>"
    )


def compound(operator, *parts):
    return f'<CompoundPredicate booleanOperator="{operator}">{"".join(parts)}</CompoundPredicate>'


def node(score, predicate="<True/>", *content, more=""):
    return f'<Node score="{score}" {more}>{predicate}{"".join(content)}</Node>\n'


def document(root, model="", fields=(), treated=(), derived=""):
    """`fields` and `treated` replace a column's DataField, and add to its MiningField."""
    fields, treated = dict(fields), {"kind": 'usageType="predicted"', **dict(treated)}
    declared = mining = ""
    for each in MIXED.variables:
        kind = ("categorical", "string") if each.is_discrete else ("continuous", "double")
        rest = fields.get(each.name, 'optype="{}" dataType="{}">'.format(*kind))
        declared += f'<DataField name="{each.name}" {rest}</DataField>\n'
        mining += f'<MiningField name="{each.name}" {treated.get(each.name, "")}/>\n'
    return (
        '<PMML xmlns="http://www.dmg.org/PMML-4_4" version="4.4"><Header/>\n'
        f"<DataDictionary>{declared}</DataDictionary>"
        f'<TreeModel functionName="classification" {model}><MiningSchema>{mining}</MiningSchema>'
        f"<LocalTransformations>{derived}</LocalTransformations>{root}</TreeModel></PMML>"
    )


def stump(predicate, **options):
    """Class a where the predicate is true, b where it is false, and c where it is unknown."""
    root = node("c", "<True/>", node("a", predicate), node("b"))
    return document(root, 'missingValueStrategy="lastPrediction"', **options)


def derived_field(expression, name="d", kind="double"):
    optype = "categorical" if kind == "string" else "continuous"
    head = f'name="{name}" optype="{optype}" dataType="{kind}"'
    return f"<DerivedField {head}>{expression}</DerivedField>\n"


def applied(function, *arguments):
    parts = (each if each[0] == "<" else f"<Constant>{each}</Constant>" for each in arguments)
    return f'<Apply function="{function}">{"".join(parts)}</Apply>'


TENTHS = '<FieldRef field="tenths"/>'
EXPRESSIONS = {
    "renamed": TENTHS,
    "filled": '<FieldRef field="tenths" mapMissingTo="0"/>',
    "imputed": applied("if", applied("isMissing", TENTHS), "0", TENTHS),
    "scaled": applied("/", applied("-", TENTHS, "1.03"), "4"),
    "mirrored": applied("-", "3", TENTHS),
    "normalised": '<NormContinuous field="tenths"><LinearNorm orig="1.03" norm="0"/>'
    '<LinearNorm orig="5.03" norm="1"/></NormContinuous>',
    "flagged": applied("isMissing", TENTHS),
    "binary": applied("threshold", TENTHS, "3"),
    "regrouped": applied(
        "if", applied("isIn", '<FieldRef field="colour"/>', "red", "blue"), "1", "0"
    ),
    "one-hot": '<NormDiscrete field="colour" value="red"/>',
    "coded": '<MapValues outputColumn="code" mapMissingTo="0"><FieldColumnPair field="colour" '
    'column="name"/><InlineTable><row><name>red</name><code>1</code></row>'
    "<row><name>blue</name><code>0</code></row></InlineTable></MapValues>",
    "binned": '<Discretize field="tenths" defaultValue="0"><DiscretizeBin binValue="1">'
    '<Interval closure="openClosed" leftMargin="2" rightMargin="4"/></DiscretizeBin></Discretize>',
}
DERIVED_FIELDS = stump(
    compound("or", *(simple(name, "lessOrEqual", 0.5) for name in EXPRESSIONS)),
    derived="".join(derived_field(each, name) for name, each in EXPRESSIONS.items()),
    fields={
        "tenths": 'optype="continuous" dataType="float"><Value value="0" property="missing"/>'
        '<Interval closure="closedOpen" leftMargin="1" rightMargin="5"/>',
        "colour": 'optype="ordinal" dataType="string"><Value value="red"/><Value value="blue"/>',
    },
    treated={
        "tenths": 'outliers="asExtremeValues" lowValue="1" highValue="4"',
        "colour": 'invalidValueTreatment="asMissing" missingValueReplacement="red"',
    },
)


def random_predicate(rng, depth=2):
    kind, field = rng.random(), rng.choice(["smooth", "tenths", "tenths", "colour", "flag"])
    if kind < 0.3 and depth:
        parts = (random_predicate(rng, depth - 1) for _ in range(rng.randint(2, 3)))
        return compound(rng.choice(["and", "or", "xor", "surrogate"]), *parts)
    if kind < 0.36:
        return rng.choice(["<True/>", "<False/>"])
    if kind < 0.44:
        return simple(field, rng.choice(["isMissing", "isNotMissing"]))
    if not MIXED[field].is_discrete:
        return simple(field, rng.choice(list(COMPARISONS)), rng.choice([0, 0.5, 1.2, 3, 4.1]))
    values = MIXED[field].values
    if kind < 0.7:
        return simple(field, rng.choice(["equal", "notEqual"]), rng.choice(values))
    listed = " ".join(rng.choice(['"{}"', "{}"]).format(each) for each in rng.sample(values, 2))
    return among(field, listed, rng.choice(["isIn", "isNotIn"]))


def random_document(rng, depth=2):
    def subtree(name, predicate, levels):
        count = rng.randint(1, 3) if levels == depth or (levels and rng.random() < 0.6) else 0
        below = [subtree(f"{name}.{i}", random_predicate(rng), levels - 1) for i in range(count)]
        counts = [
            f'<ScoreDistribution value="{each}" recordCount="{rng.randint(1, 50)}"/>'
            for each in "abc"
        ]
        default = f'defaultChild="{name}.{rng.randrange(count)}"' if count else ""
        return node(rng.choice("abc"), predicate, *counts, *below, more=f'id="{name}" {default}')

    no_child = rng.choice(["returnNullPrediction", "returnLastPrediction"])
    model = f'missingValueStrategy="{rng.choice(STRATEGIES)}" noTrueChildStrategy="{no_child}"'
    treated = {"tenths": 'missingValueReplacement="3"', "flag": 'missingValueReplacement="no"'}
    treated = {name: each for name, each in treated.items() if rng.random() < 0.3}
    return document(subtree("n", "<True/>", depth), model, treated=treated)


def _truth(predicate, row):
    """True, False, or None for unknown."""
    tag, how = predicate.tag, predicate.get("operator") or predicate.get("booleanOperator")
    if tag in ("True", "False"):
        return tag == "True"
    if tag == "CompoundPredicate":
        truths = [_truth(part, row) for part in predicate]
        if how == "surrogate":
            return next((each for each in truths if each is not None), None)
        if how != "xor" and (how == "or") in truths:
            return how == "or"
        return None if None in truths else sum(truths) % 2 == 1 if how == "xor" else how == "and"
    value = row[predicate.get("field")]
    if how in ("isMissing", "isNotMissing"):
        return (value is None) == (how == "isMissing")
    if value is None:
        return None
    if tag == "SimpleSetPredicate":
        return (value in predicate[0].text.replace('"', "").split()) == (how == "isIn")
    return COMPARISONS[how](value, type(value)(predicate.get("value")))


def _last_node(model, row):
    at, strategy = model.find("Node"), model.get("missingValueStrategy")
    while children := at.findall("Node"):
        for child in children:
            if (truth := _truth(child[0], row)) is None and strategy != "none":
                if strategy != "defaultChild":
                    return {"lastPrediction": at, "nullPrediction": None}.get(
                        strategy, NOT_FOLLOWED
                    )
                child, truth = at.find(f"Node[@id='{at.get('defaultChild')}']"), True
            if truth:
                at = child
                break
        else:
            return at if model.get("noTrueChildStrategy") == "returnLastPrediction" else None
    return at


def scored(text, data):
    """Each row's class and probabilities; None for no prediction, or `NOT_FOLLOWED`."""
    model = ElementTree.fromstring(text.replace(" xmlns=", " x=")).find("TreeModel")
    fills = {m.get("name"): m.get("missingValueReplacement") for m in model.iter("MiningField")}
    answers = []
    for values in data.X.tolist():
        row = {}
        for variable, value in zip(data.domain.attributes, values, strict=True):
            if not math.isnan(value):
                row[variable.name] = variable.values[int(value)] if variable.is_discrete else value
            else:
                fill = fills[variable.name]
                row[variable.name] = fill if fill is None or variable.is_discrete else float(fill)
        if (last := _last_node(model, row)) is not None and last is not NOT_FOLLOWED:
            counts = [float(each.get("recordCount")) for each in last.findall("ScoreDistribution")]
            last = last.get("score"), [each / sum(counts) for each in counts]
        answers.append(last)
    return answers
