"""The formulas and look-up tables with which a workbook decides.

Each value first gets a code: 0 if it is missing, and else the number of its category, or of its
range between the model's thresholds. All tests are then of whole numbers. A tree is walked through
a table, one level in each column, so its formulas are short at any depth.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction

from xlsxwriter.utility import xl_col_to_name

from ...checks import Unsuitable
from ..description import Branch, Criteria, Criterion, Description, Points, Quantity
from ..inputs import InputColumn, after, before
from ..wording import Forms, reason, written

ROWS = 1000
#: Stands for the row's number in a formula, which holds none of the user's text.
ROW = "§"
#: Excel allows 8,192 characters, 64 levels and 16,384 columns. More formulas open too slowly.
_LONGEST, _DEEPEST, _MOST_COLUMNS = 8000, 50, 3000
#: Excel has no smaller numbers but zero.
_TINY = 1e-290
_DAYS_BEFORE_1970 = 25569
_MOST_CODES = 1_000_000

_FORMS: Forms = {
    "-": "{}-{}".format,
    "*": "{}*{}".format,
    "/": "{}/{}".format,
    "share": "(({})/{})".format,
    "exp": "EXP(MAX(MIN(1*({}),700),-700))".format,
    "clip": "MAX(MIN(1*({}),1),0)".format,
    "fill": "IF(ISNUMBER({0}),{0},{1})".format,
    "leads": lambda own, *rivals: "1*AND({})".format(
        ",".join(f"{own}-{each}*0.9999>={each}-{each}*0.9999" for each in rivals)
    ),
}


def _short(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")


def _literal(number: float) -> str:
    """Excel reads only 15 digits, so a longer number is written as a sum."""
    if _short(number, 15) == number:
        return f"{number + 0.0:.15G}" if number >= 0 else f"({number:.15G})"
    return f"({(head := _short(number, 8)):.8G}+{_literal(_short(number - head, 15))})"


def _two_parts(bound: float) -> tuple[float, float]:
    """Numbers of 15 digits, such that x - base >= rest exactly if x >= bound.

    Spreadsheets take numbers for equal that differ only in their last bits. What is left after
    the subtraction is small, so that those bits are no longer its last.
    """
    if abs(bound) < _TINY:
        return 0.0, _TINY if bound > 0 else 0.0
    bound = max(-1e307, min(bound, 1e307))
    base = _short(bound * (1 - 1e-5), 7)
    return base, _short(float((Fraction(bound) + Fraction(before(bound))) / 2 - Fraction(base)), 15)


def _fitting(parts: Iterable[str], most: int) -> list[list[str]]:
    """Parts in their order, in groups that each fit a formula."""
    groups: list[list[str]] = []
    length = 0
    for part in parts:
        size = len(part) + 3 * part.count(ROW) + 2
        if not groups or len(groups[-1]) == most or length + size > _LONGEST - 100:
            groups.append([])
            length = 0
        groups[-1].append(part)
        length += size
    return groups


class Formulas:
    """The columns of the sheets Working and Tables. Raises `Unsuitable` if they are too many."""

    def __init__(self, description: Description) -> None:
        self._description = description
        #: Titles with a formula for every row, and titles with values.
        self.working: list[tuple[str, str]] = []
        self.tables: list[tuple[str, Sequence[str | float]]] = []
        #: The range that lists each column's categories.
        self.categories: dict[str, str] = {}
        self._bounds = self._thresholds()
        self._codes: dict[str, str] = {}
        columns = description.columns
        inputs = f"INDEX(Cases!$A:${xl_col_to_name(max(len(columns) - 1, 0))},{ROW},0)"
        # An empty row above the last case is a case whose values are all missing.
        filled = f'SUMPRODUCT(--({inputs}<>""))' if columns else f"1*({ROW}=2)"
        self.working += [("filled", filled), ("is a case", f"SUM(A{ROW}:A${ROWS + 1})>0")]
        self._values = {
            name: self._add(name, self._reading(column, place))
            for place, (name, column) in enumerate(columns.items())
        }
        #: The columns of Working that give Decision, Risk and Reason.
        self.results = self._results()

    def _add(self, title: str, formula: str) -> str:
        """Add a column to Working, and return its cell."""
        formula = f'IF($B{ROW},{formula},"")'
        too_long = len(formula) + 3 * formula.count(ROW) > _LONGEST
        if too_long or max(len(self.working), len(self.tables)) >= _MOST_COLUMNS:
            raise Unsuitable(
                "The model is too large for a workbook. Simplify it, or export SQL or Python."
            )
        self.working.append((title, formula))
        return f"${xl_col_to_name(len(self.working) - 1)}{ROW}"

    def _table(self, title: str, values: Iterable[str | float]) -> str:
        """Add a column to Tables, and return its range."""
        self.tables.append((title, listed := list(values)))
        letters = xl_col_to_name(len(self.tables) - 1)
        return f"Tables!${letters}$2:${letters}${max(len(listed), 1) + 1}"

    # From cells to codes.

    def _thresholds(self) -> dict[str, list[float]]:
        """For each name that is tested, the least number of each range but the first."""
        description = self._description
        tests = [each.criteria for each in description.root.walk()]
        tests += [c for q in description.quantities if isinstance(q, Points) for c, _ in q.entries]
        found: dict[str, set[float]] = {}
        for each in (each for criteria in tests for each in criteria):
            ends = (end for low, high in each.spans for end in (low, after(high)))
            found.setdefault(each.name, set()).update(filter(math.isfinite, ends))
        return {name: sorted(bounds) for name, bounds in found.items()}

    def _reading(self, column: InputColumn, place: int) -> str:
        """A number or a category's code; else "missing", "unknown" or "invalid"."""
        cell = "INDEX(Cases!${0}:${0},{1})".format(xl_col_to_name(place), ROW)
        is_missing = f'OR(TRIM({cell})="",TRIM({cell})="?",TRIM({cell})="NA")'
        if column.kind == "category":
            code = self._lookup(column, f'{cell}&""')
            return f'IFERROR(IF({code}>0,{code},IF({is_missing},"missing","unknown")),"invalid")'
        value = f'IF(ISNUMBER({cell}),{cell},"invalid")'
        if column.is_time:
            days = f'IF(ISNUMBER({cell}),{cell},VALUE(SUBSTITUTE({cell},"T"," ")))'
            start = 0 if column.kind == "time" else _DAYS_BEFORE_1970
            value = f"ROUND(({days}-{start})*86400-({column.offset}),3)"
        return f'IFERROR(IF({is_missing},"missing",{value}),"invalid")'

    def _lookup(self, column: InputColumn, text: str) -> str:
        """MATCH would ignore letter case, and read * and ? as wildcards."""
        name, codes = column.name, {each: code for code, each in enumerate(column.categories, 1)}
        known = self.categories[name] = self._table(name, column.categories)
        finds = [f"SUMPRODUCT(EXACT({known},{text})*(ROW({known})-1))"]
        if exact := {k: v for k, v in column.exact_spellings.items() if k not in codes}:
            spelled = self._table(f"{name}: spelling", exact)
            code = self._table("its code", map(codes.__getitem__, exact.values()))
            finds.append(f"SUMPRODUCT(EXACT({spelled},{text})*{code})")
        if lower := column.lower_spellings:
            spelled = self._table(f"{name}: in lower case", lower)
            code = self._table("its code", map(codes.__getitem__, lower.values()))
            # TRIM also joins the spaces between words.
            alike = f"EXACT(TRIM({spelled}),TRIM(LOWER({text})))"
            whole = f"ISNUMBER(FIND({spelled},LOWER({text})))"
            finds.append(f"SUMPRODUCT({alike}*{whole}*{code})")
        return f"MAX({','.join(finds)})"

    def _code(self, name: str) -> str:
        if name not in self._codes:
            value, code = self._values[name], self._values[name]
            if name not in self.categories:
                code = "1"
            if parts := [_two_parts(each) for each in self._bounds[name]]:
                bases = self._table(f"{name}: threshold", (base for base, _ in parts))
                rests = self._table("and its rest", (rest for _, rest in parts))
                code = f"1+SUMPRODUCT(--({value}-{bases}>={rests}))"
            self._codes[name] = self._add(f"{name}: code", f"IF(ISNUMBER({value}),{code},0)")
        return self._codes[name]

    def _runs(self, criterion: Criterion) -> list[tuple[int, int]]:
        """The codes that pass, as first and last ones."""
        bounds, column = self._bounds[criterion.name], self._description.columns.get(criterion.name)
        known = enumerate(column.categories if column else (), 1)
        found = [(0, 0)] * criterion.or_missing
        found += [(code, code) for code, name in known if name in criterion.categories]
        found += [
            (bisect_right(bounds, low) + 1, bisect_right(bounds, high) + 1)
            for low, high in criterion.spans
        ]
        runs: list[tuple[int, int]] = []
        for first, last in found:
            joins = runs and runs[-1][1] == first - 1
            runs.append((runs.pop()[0] if joins else first, last))
        return runs

    # From codes to results.

    def _joined(self, function: str, parts: Sequence[str]) -> str:
        if len(parts) < 2:
            return parts[0] if parts else "TRUE"
        texts = [f"{function}({','.join(group)})" for group in _fitting(parts, 250)]
        if len(texts) == 1 and len(texts[0]) < _LONGEST // 4:
            return texts[0]
        return self._joined(function, [self._add("a part of a test", each) for each in texts])

    def _test(self, criterion: Criterion) -> str:
        code = self._code(criterion.name)
        forms = (
            "{0}={1}" if first == last else "AND({0}>={1},{0}<={2})" if first else "{0}<={2}"
            for first, last in self._runs(criterion)
        )
        runs = zip(forms, self._runs(criterion), strict=True)
        return self._joined("OR", [form.format(code, *run) for form, run in runs])

    def _first(self, title: str, entries: Sequence[tuple[Criteria, float]]) -> str:
        """Add the number of the first entry whose criteria hold, or else of the last."""
        *tested, (_, last) = entries
        starts = [
            f"IF({self._joined('AND', [self._test(each) for each in criteria])},{_literal(number)},"
            for criteria, number in tested
        ]
        result = _literal(last)
        for group in reversed(_fitting(starts, _DEEPEST)):
            result = self._add(title, "".join(group) + result + ")" * len(group))
        return result

    def _sum(self, *terms: str) -> str:
        """A long sum goes on from column to column, so that its order stays the same."""
        if len(text := "+".join(terms)) < _LONGEST // 8:
            return text
        total: list[str] = []
        for group in _fitting(terms, 250):
            total = [self._add("a part of a sum", f'IFERROR({"+".join(total + group)},"missing")')]
        return total[0]

    def _compute(self, quantity: Quantity) -> str:
        if isinstance(quantity, Points):
            return self._first(quantity.name, quantity.entries)
        text = written(
            quantity.expression,
            lambda leaf: self._values[leaf] if isinstance(leaf, str) else _literal(leaf),
            {**_FORMS, "+": self._sum},
        )
        return self._add(quantity.name, f'IFERROR({text},"missing")')

    def _walk(self, root: Branch) -> str:
        """Add the number of the end that a case reaches in a tree. Tests have later ones."""
        places = {name: place for place, name in enumerate(self._bounds, 1)}
        codes = [self._code(name) for name in places]
        ends = iter(range(root.size, 0, -1))
        # For each end and test: the place of its code, the next number by code, and its height.
        steps = [(1, {0: number}, 0) for number in range(1, root.size + 1)]

        def step(ways: Sequence[tuple[Criterion, int]], otherwise: int) -> int:
            onward = {0: otherwise}
            for criterion, number in ways:
                for first, last in self._runs(criterion):
                    onward[first] = number
                    onward.setdefault(last + 1, otherwise)
            height = 1 + max(steps[number - 1][2] for number in onward.values())
            steps.append((places[ways[0][0].name], onward, height))
            return len(steps)

        def enter(node: Branch) -> int:
            if not node.branches:
                return next(ends)
            (_, rest), *ways = [(each.criteria, enter(each)) for each in reversed(node.branches)]
            if node.is_split:
                return step([(criteria[0], number) for criteria, number in ways], rest)
            for criteria, number in ways:
                for each in reversed(criteria):
                    number = step([(each, number)], rest)
                rest = number
            return rest

        at = str(enter(root))
        place = self._table("place of the code", (each[0] for each in steps))
        moves = sorted(
            (number * _MOST_CODES + code, target)
            for number, (_, onward, _) in enumerate(steps, 1)
            for code, target in onward.items()
        )
        keys = self._table("test and code", (key for key, _ in moves))
        targets = self._table("next", (target for _, target in moves))
        for level in range(1, steps[int(at) - 1][2] + 1):
            code = f"INDEX({codes[0]}:{codes[-1]},1,INDEX({place},{at}))"
            at = self._add(f"level {level}", f"LOOKUP({at}*{_MOST_CODES}+{code},{keys},{targets})")
        return at

    def _results(self) -> dict[str, str]:
        description, cells = self._description, list(self._values.values())
        for quantity in description.quantities:
            self._values[quantity.name] = self._compute(quantity)
        ends = description.rules
        if description.kind == "tree":
            end = self._walk(description.root)
        else:
            end = self._first("line", [(each.criteria, n) for n, each in enumerate(ends, 1)])

        def stated(title: str, values: Iterable[str | float]) -> str:
            return f"INDEX({self._table(title, values)},{end})"

        def first_that_is(state: str) -> str:
            found = f'INDEX({names},MATCH("{state}",{cells[0]}:{cells[-1]},0))' if cells else '""'
            return self._add(state, f'IFERROR({found},"")')

        names = self._table("column", description.columns)
        invalid, unknown = first_that_is("invalid"), first_that_is("unknown")
        decision = stated("decision", (each.decision or description.refusal for each in ends))
        risk = stated("risk", ("none" if each.risk is None else each.risk for each in ends))
        computed = next((self._values[e.risk] for e in ends if isinstance(e.risk, str)), '""')
        risk = f'IF(ISNUMBER({risk}),{risk},IF({risk}="none","",{computed}))'
        why = stated("reason", (reason(p, description.columns) for p in description.root.paths()))
        why += f'&IF({unknown}="","",". An unknown category of "&{unknown}&" counts as missing")'
        outcomes = {
            "Decision": (decision, '""'),
            "Risk": (risk, '""'),
            "Reason": (why, f'"The value of "&{invalid}&" cannot be read"'),
        }
        return {
            title: "{0}:{0}".format(cell.removesuffix(ROW))
            for title, (usual, instead) in outcomes.items()
            for cell in [self._add(title, f'IF({invalid}="",{usual},{instead})')]
        }
