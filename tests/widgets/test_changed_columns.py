"""Local Pattern and ClassiMap on columns that were preprocessed or spelled otherwise."""

import ast
import pickle

import numpy as np
import pytest
from Orange.classification import KNNLearner, TreeLearner
from Orange.data import DiscreteVariable, Domain, Table
from Orange.preprocess import Discretize, Normalize
from Orange.preprocess.discretize import EqualFreq

from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from orangecontrib.riskvis.widgets.owlocalpattern import OWLocalPattern
from tests.driver import messages
from tests.project.test_frozen import FROZEN
from tests.widgets.test_classimap import coordinates


def renamed(data, rename):
    """As a file would give it that has other names for the categories, in another order."""
    x, attributes = data.X.copy(), list(data.domain.attributes)
    for index, each in enumerate(attributes):
        if each.is_discrete:
            attributes[index] = DiscreteVariable(each.name, [*map(rename, each.values[::-1])])
            x[:, index] = len(each.values) - 1 - x[:, index]
    return Table.from_numpy(Domain(attributes, data.domain.class_var), x, data.Y.copy())


def reopened(ui, widget):
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    return ui.make(type(widget), settings)


def surprises(ui, widget):
    return ui.output(widget, "annotated_data").get_column("Surprise")


def test_limits_wait_while_their_column_is_normalised(ui):
    data = Table("housing")[::3]
    widget = ui.send(ui.make(OWLocalPattern), data=data)
    widget.set_choices(
        widget.choices.with_width("AGE", 20).with_side("RM", 1).with_width("MEDV", 9)
    )
    widget.set_filter("LSTAT", 10, None)
    ui.wait()
    before, listed = surprises(ui, widget), widget.controller.state.listed

    ui.send(widget, data=Normalize()(data))
    assert "“AGE”, “LSTAT”, “RM” are set aside" in messages(widget, "Warning")
    assert (widget.choices.widths, widget.choices.sides, widget.filters) == ({"MEDV": 9}, {}, {})
    widget.set_filter("LSTAT", 0.5, None)
    assert "“AGE”, “RM” are set aside" in messages(widget, "Warning")

    widget = ui.send(reopened(ui, widget), data=Table("iris"))
    assert "set aside" not in messages(widget)
    ui.send(widget, data=data)
    assert "set aside" not in messages(widget)
    np.testing.assert_array_equal(surprises(ui, widget), before)
    np.testing.assert_array_equal(widget.controller.state.listed, listed)
    assert ui.send(widget, data=Normalize()(data)).filters == {"LSTAT": [0.5, None]}


def test_an_order_waits_while_its_column_has_other_bins(ui):
    three, four = (Discretize(EqualFreq(n))(Table("housing")) for n in (3, 4))
    widget, order = ui.send(ui.make(OWLocalPattern), data=three), three.domain["RM"].values[::-1]
    widget.set_choices(widget.choices.with_order("RM", order))
    assert ui.send(widget, data=four).choices.orders == {}
    assert "“RM” are set aside" in messages(widget, "Warning")
    again = Discretize(EqualFreq(3))(Table("housing"))
    assert ui.send(widget, data=again).choices.orders == {"RM": order}


def test_limits_without_a_signature_belong_to_the_first_data(ui):
    settings = {"__version__": 1, "stored_choices": {"shape": "box", "widths": {"RM": 0.5}}}
    widget = ui.send(ui.make(OWLocalPattern, settings), data=Normalize()(Table("housing")))
    assert widget.choices.widths == {"RM": 0.5}
    assert ui.send(widget, data=Table("housing")).choices.widths == {}


def test_local_pattern_gives_a_model_its_own_spelling(ui, heart):
    model, widget = TreeLearner()(heart), ui.make(OWLocalPattern)
    ui.send(widget, data=renamed(heart, lambda name: f" {name.upper()}"), model=model)
    np.testing.assert_allclose(
        widget.controller.dataset.target.values, model(heart, model.Probs)[:, 1]
    )
    assert "does not know" not in messages(widget)
    ui.send(widget, data=renamed(heart, lambda name: name.replace("female", "f")))
    assert "In 97 rows of the data, “gender”" in messages(widget, "Warning")


@pytest.mark.parametrize("rename", [str, lambda name: f"{name.upper()} "])
def test_classimap_places_new_data_in_any_spelling(ui, heart, rename):
    widget = ui.send(ui.make(OWClassiMap), data=heart[40:], new_data=heart[:40])
    before, sent = (ui.output(widget, name) for name in ("placed_data", "annotated_data"))
    after = ui.output(ui.send(widget, new_data=renamed(heart[:40], rename)), "placed_data")
    np.testing.assert_array_equal(after.metas, before.metas)
    np.testing.assert_array_equal(coordinates(after), coordinates(before))
    assert not messages(widget, "Warning")
    axes = Domain([sent.domain[f"ClassiMap-{axis}"] for axis in "xy"], heart.domain.class_var)
    model = pickle.loads(pickle.dumps(KNNLearner()(sent.transform(axes))))
    np.testing.assert_array_equal(model(renamed(heart, rename), 1), model(heart, 1))
    ui.send(widget, new_data=renamed(heart[:40], lambda name: name.replace("female", "f")))
    assert "rows of New Data, “gender”" in messages(widget, "Warning")


class Series(Table):
    """As add-ons derive their tables."""


@pytest.mark.parametrize("widget_class", [OWLocalPattern, OWClassiMap])
def test_outputs_keep_a_tables_subclass(ui, iris, widget_class):
    data = Series.from_table(iris.domain, iris)
    widget = ui.send(ui.make(widget_class), data=data)
    widget.select([1, 2])
    ui.send(widget, new_data=data) if widget_class is OWClassiMap else widget.set_shortlist([3])
    assert {type(ui.output(widget, name)) for name in vars(widget.Outputs)} == {Series}


def test_local_pattern_workflow_version_2(ui, opened, heart):
    widget = opened(FROZEN / "local-2.ows")["Local Pattern"]
    assert (widget.choices.widths, widget.filters) == ({"cholesterol": 40}, {})
    ui.watched.append(widget)
    ui.send(widget, data=Normalize()(heart))
    assert (widget.choices.widths, widget.filters) == ({"age": 0.5}, {"age": [-1, None]})
