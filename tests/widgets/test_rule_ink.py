"""The pixels of Rule Parallel Coords: each class's ink follows its count."""

import numpy as np
import pytest
from Orange.classification import CN2Learner
from Orange.data import ContinuousVariable, DiscreteVariable, Domain, Table

from orangecontrib.riskvis.core.editing.conditions import Condition
from orangecontrib.riskvis.views.rules.axis_painter import AxisPainter
from orangecontrib.riskvis.views.rules.strokes import StrokePainter
from orangecontrib.riskvis.widgets.owruleparallel import OWRuleParallel
from tests.driver import click, rgb


def ink(widget, monkeypatch):
    """How much of each class's colour the covered cases add to each pixel, shape (y, x, classes).

    The plot is painted with and without them, on white, and the difference is unmixed.
    """
    draw = StrokePainter.draw

    def painted(styles):
        def only(self, panel, wanted):
            draw(self, panel, tuple(each for each in wanted if each in styles))

        with monkeypatch.context() as patched:
            patched.setattr(StrokePainter, "draw", only)
            patched.setattr(AxisPainter, "draw_area", lambda *_: None)
            widget.plot.refresh()
            return rgb(widget.plot.grab()).astype(float)

    under, colours = painted(()), widget.data.domain.class_var.colors
    added = (painted(("covered", "wrong", "plain")) - under) * (under == 255).all(axis=2)[..., None]
    return added @ np.linalg.pinv(colours - 255.0)


def ink_shares(widget, monkeypatch):
    sums = ink(widget, monkeypatch).sum(axis=(0, 1))
    return sums / sums.sum()


def rule_on(ui, count, share, axes, spread=1):
    """A widget with a rule on `count` cases, of which a `share` are red and `spread` times as wide.

    As many cases again lie outside the rule, and most of those are red.
    """
    rng, rows = np.random.default_rng(count), np.arange(2 * count)
    inside = rows < count
    y = np.where(inside, rows < round(share * count), rng.random(2 * count) < 0.8)
    numbers = rng.normal(size=(2 * count, 5)) * np.where(y, spread, 1)[:, None]
    variables = [ContinuousVariable(f"x{n}") for n in range(5)]
    for n in {"numeric": (), "mixed": (0, 3), "categorical": range(5)}[axes]:
        variables[n] = DiscreteVariable(f"x{n}", ("low", "middle", "high"))
        numbers[:, n] = np.digitize(numbers[:, n], (-1.5, 1.5))
    group, target = (DiscreteVariable(name, ("no", "yes")) for name in ("group", "ill"))
    order = rng.permutation(rows)
    x = np.c_[inside, numbers][order]
    data = Table.from_numpy(Domain([group, *variables], target), x, y[order])
    widget = ui.send(ui.make(OWRuleParallel, size=(1366, 700)), data=data)
    widget.controller.add_rule({"group": Condition(("yes",), False)})
    widget.set_decision(0, "no")
    ui.wait()
    return widget


@pytest.mark.parametrize("axes", ["numeric", "mixed", "categorical"])
@pytest.mark.parametrize("count", [20, 150, 1500, 20_000])
@pytest.mark.parametrize(("share", "spread"), [(0.2, 1), (0.2, 5), (0.05, 5), (0.6, 0.2)])
def test_each_class_has_its_share_of_the_ink(ui, monkeypatch, count, share, spread, axes):
    widget = rule_on(ui, count, share, axes, spread)
    assert f"is wrong for {round(share * count):,} ({share:.0%})" in widget.plot.heading()
    red = ink_shares(widget, monkeypatch)[1]
    assert red == pytest.approx(share, abs=0.1)
    assert red > share / 3


def test_learned_rules_have_their_share_of_the_ink(ui, monkeypatch, heart):
    widget = ui.make(OWRuleParallel, size=(1366, 700))
    ui.send(widget, model=CN2Learner()(heart[:60]), data=heart)
    for index in range(len(widget.controller.coverage.rules.rules)):
        widget.choose_rules([index])
        share = ui.output(widget, "selected_data").Y.mean()
        assert ink_shares(widget, monkeypatch)[1] == pytest.approx(share, abs=0.1)


def test_a_class_has_its_share_of_a_category_among_the_rules_cases(ui, monkeypatch):
    widget = rule_on(ui, 1500, 0.2, "categorical")
    picture = widget.plot.picture()
    column = ink(widget, monkeypatch)[:, widget.plot.area.left() + round(picture.xs[0]) + 5]
    inked = column[column.sum(axis=1) > 0.3]
    assert inked.argmax(axis=1).mean() == pytest.approx(0.2, abs=0.05)


def test_the_heading_names_a_rare_class_that_a_rule_loses(ui, heart):
    data = heart[np.r_[np.flatnonzero(heart.Y == 0), np.flatnonzero(heart.Y == 1)[:5]]]
    widget = ui.send(ui.make(OWRuleParallel), data=data)
    widget.controller.add_rule({"gender": Condition(("male",), False)})
    widget.set_decision(0, "0")
    share = data.get_column("gender")[data.Y == 1].mean()
    assert widget.plot.heading().endswith(f"Those include {share:.0%} of all “1” cases.")
    widget.controller.set_conditions(0, {"gender": Condition(("female",), False)})
    assert "Those include" not in widget.plot.heading()


def legend(widget):
    return [entry.label for group in widget.figure.legend.groups for entry in group]


def test_errors_are_emphasised_by_choice_and_the_legend_says_so(ui, monkeypatch):
    widget = rule_on(ui, 360, 0.2, "mixed")
    assert "errors, emphasised" not in legend(widget)
    click(widget.rule_page.bold_errors)
    assert "errors, emphasised" in legend(widget)
    assert ink_shares(widget, monkeypatch)[1] > 0.35
    assert ui.reopened(widget).bold_errors
    assert ui.make(OWRuleParallel, {"__version__": 1}).bold_errors


def test_the_legend_lists_only_what_is_drawn(ui):
    widget = rule_on(ui, 20, 0, "numeric")
    click(widget.rule_page.bold_errors)
    assert legend(widget)[:3] == ["True ill:", "no", "not matched"]
    widget.choose_rules([])
    assert legend(widget) == ["True ill:", "no", "yes"]
