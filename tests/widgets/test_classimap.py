import ast
import pickle
import threading

import numpy as np
import pytest
from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtTest import QTest
from Orange.classification import KNNLearner
from Orange.data import Domain, Table
from Orange.distance import Euclidean, Manhattan
from Orange.misc import DistMatrix
from Orange.widgets.data.owtransform import OWTransform
from scipy.spatial.distance import cdist, pdist
from sklearn.neighbors import KNeighborsClassifier

from orangecontrib.riskvis import ClassiMap
from orangecontrib.riskvis.core.classimap import inputs
from orangecontrib.riskvis.core.classimap.fixed import FixedMap
from orangecontrib.riskvis.core.classimap.optimizer import Optimizer
from orangecontrib.riskvis.core.wording import percent
from orangecontrib.riskvis.widgets.owclassimap import OWClassiMap
from tests.core.test_classimap import noise
from tests.driver import click, drag, hover, in_plot, messages, on_screen, pick, rgb, wheel
from tests.tables import AWKWARD, blobs, table
from tools.workflows import TUTORIALS

RAW = {"stored_recipe": {"normalise": False}}


@pytest.fixture
def widget(ui, iris):
    return ui.send(ui.make(OWClassiMap, RAW), data=iris)


def coordinates(data):
    return np.column_stack([data.get_column(f"ClassiMap-{axis}") for axis in "xy"])


def position(plot, place):
    return in_plot(plot, *plot.frame.to_pixels(place))


def test_the_output_is_the_estimators_map(ui, widget, iris):
    fitted, sent = ClassiMap().fit(iris.X, iris.Y), ui.output(widget, "annotated_data")
    np.testing.assert_array_equal(coordinates(sent), fitted.embedding_)
    np.testing.assert_array_equal(sent.get_column("Label Doubt"), fitted.label_doubt_)
    for name in ("Tear Pressure", "False Neighbour Pressure"):
        assert sent.get_column(name).max() > 0
    assert not messages(widget)
    frame = widget.plot.frame
    assert frame.px(1) - frame.px(0) == pytest.approx(frame.py(0) - frame.py(1))


def test_the_controls_make_other_maps(ui, widget, iris):
    page, standard = widget.map_page, (iris.X - iris.X.mean(axis=0)) / iris.X.std(axis=0)
    pick(page.supervision, "Labels (the paper)")
    pick(page.metric, "Manhattan")
    click(page.normalise)
    ui.wait()
    expected = ClassiMap("labels", metric="manhattan").fit_transform(standard, iris.Y)
    found = coordinates(ui.output(widget, "annotated_data"))
    np.testing.assert_allclose(pdist(found), pdist(expected), atol=0.05)


def test_labels_on_noise_raise_the_warning(ui):
    widget = ui.send(ui.make(OWClassiMap), data=table(*noise()))
    assert not messages(widget)
    pick(widget.map_page.supervision, "Labels (the paper)")
    ui.wait()
    assert "better than the data does" in messages(widget, "Warning")
    pick(widget.map_page.supervision, "Evidence")
    ui.wait()
    assert not messages(widget)


def legend(widget):
    return [entry.label for group in widget.figure.legend.groups for entry in group]


def test_the_verdict_is_on_top_and_true(ui):
    rng = np.random.default_rng(0)
    y = np.arange(400) < 40
    x = rng.normal(size=(400, 2))
    widget = ui.make(OWClassiMap, RAW)
    for shift, words in ((0, "are mixed"), (2.5, "partly overlap"), (12, "lie apart")):
        moved = x + np.outer(y, [shift, 0])
        text = ui.send(widget, data=table(moved, y)).figure.headline.text()
        agreeing = y[cdist(moved, moved).argsort()[:, 1:11]] == y[:, None]
        assert text.startswith(f"The classes {words}: {percent(agreeing.mean(), 0)} of")
        assert f"the rare “bad” it is {percent(agreeing[y].mean(), 0)}, where" in text
        assert "chance gives 10%. The map" in text
    widget.set_recipe(supervision="labels")
    ui.send(widget, data=table(*noise()))
    assert widget.figure.headline.text().startswith("⚠ Do not trust the gaps")


def test_distortions_are_a_pale_grey_until_checkviz_is_chosen(ui, heart):
    widget = ui.send(ui.make(OWClassiMap, size=(1366, 700)), data=heart)
    pictures = {}
    for name in ("Hidden", "CheckViz", "Grey haze"):
        pick(widget.map_page.background, name)
        ui.wait()
        assert ("distances mislead most here" in legend(widget)) == (name == "Grey haze")
        assert widget.figure.key.isVisible() == (name == "CheckViz")
        pictures[name] = rgb(widget.plot.grab()).astype(int)
        if name == "CheckViz":
            assert pictures[name].std(axis=2).mean() > 1.5 * pictures["Hidden"].std(axis=2).mean()
    haze = pictures["Grey haze"][(pictures["Hidden"] == 255).all(axis=2)]
    assert 220 < haze.min() < 245
    assert np.ptp(haze, axis=1).max() <= 1
    pressures, plot = widget.plot.embedding.pressures, widget.plot
    x, y = np.add(plot.frame.to_pixels(plot.places), (plot.area.left(), plot.area.top() + 7)).T
    darker = (pictures["Hidden"] - pictures["Grey haze"])[y.astype(int), x.astype(int), 0]
    worst = np.maximum(pressures.tears, pressures.false)
    assert darker[worst > np.median(worst)].mean() > darker[worst < np.median(worst)].mean() + 2


def test_the_listed_cases_are_marked_on_the_map(ui, heart):
    widget = ui.send(ui.make(OWClassiMap), data=heart)
    plot, doubt = widget.plot, ui.output(widget, "annotated_data").get_column("Label Doubt")

    def outlined(rows):
        black = rgb(plot.grab()).max(axis=2) < 60
        spots = (position(plot, plot.places[row]).toPoint() for row in rows)
        return [black[p.y() - 8 : p.y() + 9, p.x() - 8 : p.x() + 9].any() for p in spots]

    widget.controller.set_style(class_names=False)
    most = np.argsort(-doubt, kind="stable")[: min(30, (doubt >= 0.7).sum())]
    assert all(outlined(most))
    assert legend(widget)[3].startswith("doubtful label")
    assert "selected" not in legend(widget)
    widget.figure.tabs.setCurrentIndex(2)
    assert all(outlined(widget.figure.doubtful.listed[:30].ravel()))
    click(widget.map_page.mark_doubtful)
    widget.select([int(doubt.argmin())])
    assert legend(widget)[3:] == ["distances mislead most here", "selected"]
    widget.select([])
    assert not any(outlined(most))


def test_a_far_case_does_not_squeeze_the_map(ui):
    x = np.random.default_rng(0).normal(size=(700, 2))
    x[5] = 60
    data = table(x, x[:, 0] > 0)
    widget = ui.send(ui.make(OWClassiMap, RAW), data=data)
    plot = widget.plot
    assert np.flatnonzero(~plot.frame.contains(*plot.places.T)).tolist() == [5]
    assert "1 case out of view" in plot.heading()
    plot.zoom_to(None)
    assert "out of view" not in plot.heading()
    old = ui.send(ui.make(OWClassiMap, {"__version__": 1}), data=data)
    assert old.plot.frame.contains(*old.plot.places.T).all()
    assert old.figure.key.isVisible()
    assert old.figure.quality_table.isVisible()
    assert not len(old.figure.state.doubtful)


def test_each_case_of_a_rare_class_shows_in_a_crowd(ui):
    x, y = np.random.default_rng(0).normal(size=(10_000, 2)), np.arange(10_000) < 20
    data = table(x, y)
    widget = ui.make(OWClassiMap, {"stored_look": {"mark_doubtful": False}}, size=(1366, 700))
    plot = ui.send(widget, data=data).plot
    red = np.abs(rgb(plot.grab()).astype(int) - data.domain.class_var.colors[1]).max(axis=2) < 40
    for place in plot.places[y]:
        spot = position(plot, place).toPoint()
        assert red[spot.y() - 3 : spot.y() + 4, spot.x() - 3 : spot.x() + 4].sum() >= 9


def test_a_tooltip_is_short(ui, heart):
    plot = ui.send(ui.make(OWClassiMap), data=heart).plot
    tooltip = plot.tooltip_at(position(plot, plot.places[0]))
    assert tooltip.count("<tr>") <= 8
    assert "and 8 more columns" in tooltip


def test_one_click_compares(ui, widget):
    sent, figure = len(ui.outputs.log), widget.figure
    for key, titles in (
        ("shuffled", ["Shuffled labels"]),
        ("projections", ["PCA", "LDA"]),
        ("", []),
    ):
        click(widget.map_page.comparisons[key])
        ui.wait()
        assert [plot.heading() for plot in figure.plots[1:] if plot.isVisible()] == titles
        assert [embedding.title for embedding in figure.quality_table.embeddings] == [
            "ClassiMap",
            *titles,
        ]
        assert figure.doubtful.isVisible() == (not key)
    assert widget.controller.baselines["shuffled"][0].quality.map_agreement < 0.42
    assert len(ui.outputs.log) == sent


def test_pointing_links_a_case_to_its_true_neighbours(ui, heart):
    widget = ui.send(ui.make(OWClassiMap, {"stored_look": {"background": False}}), data=heart)
    plot, values = widget.plot, widget.controller.inputs.space.values
    row = int(widget.controller.result.embedding.pressures.tears.argmax())
    before = on_screen(plot)
    hover(plot, position(plot, plot.places[row]))
    changed = (on_screen(plot) != before).any(axis=2)
    for other in cdist(values[[row]], values)[0].argsort()[1:11]:
        middle = position(plot, plot.places[[row, other]].mean(axis=0)).toPoint()
        assert changed[middle.y() - 1 : middle.y() + 2, middle.x() - 1 : middle.x() + 2].any()
    assert f"Row {row + 1}<" in plot.tooltip_at(position(plot, plot.places[row]))
    hover(plot, QPointF(1, 1))
    np.testing.assert_array_equal(on_screen(plot), before)


def test_selecting_with_the_mouse(ui, widget, iris):
    plot = widget.plot
    corners = plot.places[:50].min(axis=0) - 0.01, plot.places[:50].max(axis=0) + 0.01
    drag(plot, *(position(plot, corner) for corner in corners))
    assert ui.output(widget, "selected_data").ids.tolist() == iris.ids[:50].tolist()
    click(plot, position(plot, plot.places[101]))
    assert widget.selection.tolist() == [101, 142]  # these two flowers are equal
    click(plot, position(plot, plot.places[60]), Qt.ShiftModifier)
    assert widget.selection.tolist() == [60, 101, 142]
    click(plot, in_plot(plot, 1, 1))
    assert ui.output(widget, "selected_data") is None


def test_the_radius_changes_the_background_and_the_pressures_only(ui, widget):
    before, picture = ui.output(widget, "annotated_data"), rgb(widget.plot.grab())
    QTest.keyClick(widget.map_page.radius, Qt.Key_End)
    ui.wait()
    after = ui.output(widget, "annotated_data")
    assert widget.radius == 4
    assert after.domain == before.domain
    np.testing.assert_array_equal(coordinates(after), coordinates(before))
    assert (after.get_column("Tear Pressure") != before.get_column("Tear Pressure")).any()
    assert (rgb(widget.plot.grab()) != picture).any()


def test_the_lists_show_images_and_select(ui):
    digits = Table(str(TUTORIALS / "data" / "digits-1-8.tab"))
    with digits.unlocked():
        digits.Y[7] = 1 - digits.Y[7]
    widget = ui.send(ui.make(OWClassiMap, RAW), data=digits)
    view = widget.figure.doubtful
    first = QPointF(20, view.header_height() + view.row_height() / 2)
    assert 7 in view.listed[:2]
    assert "<img" in view.tooltip_at(first)
    assert (rgb(view.grab())[view.header_height() :, 12:40].max(axis=2) < 10).sum() > 50
    hover(view, first)
    assert widget.plot.hovered == view.listed[0, 0]
    widget.figure.tabs.setCurrentIndex(2)
    click(view, first)
    assert sorted(ui.output(widget, "selected_data").Y) == [0, 1]
    QTest.keyClick(view, Qt.Key_Down)
    assert widget.selection.tolist() == sorted(view.listed[1])


def test_colour_shape_size_and_label(ui, heart):
    widget = ui.send(ui.make(OWClassiMap), data=heart)
    boxes, sent = widget.style_page.boxes, len(ui.outputs.log)
    widget.tabs.setCurrentIndex(1)
    for change in (
        lambda: pick(boxes["colour"], "age"),
        lambda: pick(boxes["shape"], "thal"),
        lambda: pick(boxes["size"], "(Label Doubt)"),
        lambda: (pick(boxes["label"], "gender"), click(widget.style_page.checks["label_all"])),
        *(lambda own=own: own.setValue(2) for own in widget.style_page.sliders.values()),
    ):
        before = rgb(widget.plot.grab())
        change()
        ui.wait()
        assert not np.array_equal(rgb(widget.plot.grab()), before)
    legend = [[entry.label for entry in group] for group in widget.figure.legend.groups]
    assert legend[0] == ["age:", "29", "53", "77"]
    assert legend[1] == ["thal:", *heart.domain["thal"].values, "unknown"]
    assert len(ui.outputs.log) == sent
    ui.send(widget, data=blobs())
    assert boxes["colour"].currentText() == "class"
    assert widget.figure.state.is_coloured_by_class


def test_new_data_is_placed_and_voted_on_without_its_labels(ui, heart):
    known, new = heart[40:], heart[:40].copy()
    widget = ui.send(ui.make(OWClassiMap), data=known)
    places = widget.controller.result.embedding.places
    placed = ui.output(ui.send(widget, new_data=new), "placed_data")
    assert widget.controller.result.embedding.places is places
    encoded = [widget.controller.inputs.encoding(each)[0] for each in (known, new)]
    drawn = coordinates(ui.output(widget, "annotated_data")), coordinates(placed)
    for name, (old, fresh) in (("Vote", encoded), ("Vote on Map", drawn)):
        voters = KNeighborsClassifier(10).fit(old, known.Y)
        tied = voters.predict_proba(fresh)[:, 0] == 0.5
        nearest = known.Y[voters.kneighbors(fresh)[1][:, 0]]
        assert tied.any()
        expected = np.where(tied, nearest, voters.predict(fresh))
        np.testing.assert_array_equal(placed.get_column(name), expected)
    assert "New: Row 4<" in widget.plot.tooltip_at(
        position(widget.plot, widget.controller.new_cases.places[3])
    )
    with new.unlocked():
        new.Y[:] = 1 - new.Y
    np.testing.assert_array_equal(
        coordinates(ui.output(ui.send(widget, new_data=new), "placed_data")), drawn[1]
    )
    assert ui.output(ui.send(widget, new_data=None), "placed_data") is None


def test_new_data_that_does_not_fit(ui, widget, iris, heart):
    ui.send(widget, new_data=heart)
    assert "no value of “sepal length”" in messages(widget, "Warning")
    partial = iris[:3].transform(Domain(iris.domain.attributes[1:])).copy()
    with partial.unlocked():
        partial.X[1] = np.nan
    ui.send(widget, new_data=partial)
    assert "lacks “sepal length”" in messages(widget, "Warning")
    assert "Not placed: 1 new case" in messages(widget, "Warning")
    assert np.isnan(ui.output(widget, "placed_data").get_column("Vote")).tolist() == [0, 1, 0]
    assert not messages(ui.send(widget, new_data=iris[:3]))


def test_apply_domain_and_saved_models_carry_the_coordinates(ui, heart):
    widget = ui.send(ui.make(OWClassiMap), data=heart[40:], new_data=heart[:40])
    sent, placed = (ui.output(widget, name) for name in ("annotated_data", "placed_data"))
    applier = ui.send(ui.make(OWTransform), data=heart, template_data=sent)
    carried = coordinates(ui.output(applier, "transformed_data"))
    np.testing.assert_allclose(carried, np.vstack([coordinates(placed), coordinates(sent)]))
    axes = Domain([sent.domain[f"ClassiMap-{axis}"] for axis in "xy"], heart.domain.class_var)
    model = KNNLearner()(sent.transform(axes))
    saved = pickle.loads(pickle.dumps(model))
    assert saved.original_domain == axes
    np.testing.assert_array_equal(saved(heart), model(heart))
    assert (saved(heart[:40]) == heart.Y[:40]).mean() > 0.7


def test_distances(ui, iris, heart):
    distances, widget = Manhattan(iris), ui.make(OWClassiMap)
    sent = ui.output(ui.send(widget, distances=distances), "annotated_data")
    expected = ClassiMap(metric="precomputed").fit_transform(np.array(distances), iris.Y)
    np.testing.assert_array_equal(coordinates(sent), expected)
    assert sent.ids.tolist() == iris.ids.tolist()
    assert not widget.map_page.metric.isEnabled()
    click(widget.map_page.comparisons["projections"])
    ui.send(widget, new_data=iris[:3])
    assert widget.figure.plots[1].heading() == "Classical scaling"
    assert "cannot be placed" in messages(widget, "Warning")
    assert "has 303 rows" in messages(ui.send(widget, data=heart), "Error")
    assert "another order" in messages(ui.send(widget, data=iris[::-1]), "Error")
    for bare in (
        Euclidean(heart[:, [0, 3, 4, 7]], axis=0),
        DistMatrix(cdist(iris.X[:4], iris.X[:4])),
    ):
        ui.send(widget, data=None, distances=bare, new_data=None)
        assert len(ui.output(widget, "annotated_data")) == 4
        assert "unsupervised" in messages(widget)
    assert "missing" in messages(ui.send(widget, distances=DistMatrix(np.eye(4) * np.nan)), "Error")


@pytest.fixture
def gate(monkeypatch):
    """Holds any map at its 20th step."""
    opened, after = threading.Event(), Optimizer.after

    def held(optimizer, checkpoint, progress):
        assert checkpoint.step < 20 or opened.wait(60)
        return after(optimizer, checkpoint, progress)

    monkeypatch.setattr(Optimizer, "after", held)
    yield opened
    opened.set()


def held_widget(ui, data):
    widget = ui.send(ui.make(OWClassiMap, RAW), data=data, wait=False)
    for _ in range(3000):
        if widget.plot.has_axes and widget.controller.run.checkpoint.step == 20:
            return widget
        QTest.qWait(10)
    raise AssertionError("the map was never shown")


def test_the_map_is_shown_as_it_settles_and_can_be_stopped(ui, gate):
    data = blobs(400)
    widget = held_widget(ui, data)
    assert "is settling" in widget.plot.heading()
    assert np.isnan(widget.plot.places).any()
    assert widget.isInvalidated()
    assert 0 < widget.progressBarValue < 50
    click(widget.map_page.run)
    gate.set()
    ui.wait()
    assert "stopped" in messages(widget, "Warning")
    stopped = coordinates(ui.output(widget, "annotated_data"))
    assert np.isfinite(stopped).all()

    again = ui.send(ui.reopened(widget), data=data)
    np.testing.assert_array_equal(coordinates(ui.output(again, "annotated_data")), stopped)
    for each in (widget, again):
        assert each.map_page.run.text() == "Resume"
        click(each.map_page.run)
        ui.wait()
        assert not messages(each)
    whole = ClassiMap().fit_transform(data.X, data.Y)
    np.testing.assert_array_equal(coordinates(ui.output(widget, "annotated_data")), whole)


def test_inputs_may_vanish_and_the_widget_go_while_the_map_settles(ui, gate):
    widget = held_widget(ui, blobs(400))
    wheel(widget.plot, in_plot(widget.plot, 50, 50), 1)
    drag(widget.plot, in_plot(widget.plot, 5, 5), in_plot(widget.plot, 300, 300))
    assert len(widget.selection)
    assert not ui.send(widget, data=None).plot.has_axes
    ui.delete(held_widget(ui, blobs(400)))
    sent = len(ui.outputs.log)
    gate.set()
    QTest.qWait(200)
    assert len(ui.outputs.log) == sent


def test_a_workflow_keeps_the_map_itself(ui, widget, iris, monkeypatch):
    settings = ast.literal_eval(repr(widget.settingsHandler.pack_data(widget)))
    sent = coordinates(ui.output(widget, "annotated_data"))
    with monkeypatch.context() as patched:
        patched.delattr(Optimizer, "after")
        again = ui.send(ui.make(OWClassiMap, settings), data=Table("iris"))
        np.testing.assert_array_equal(coordinates(ui.output(again, "annotated_data")), sent)
    changed = iris.copy()
    with changed.unlocked():
        changed.Y[75] = 2
    assert (coordinates(ui.output(ui.send(again, data=changed), "annotated_data")) != sent).any()
    next(iter(settings["stored_maps"].values()))["places"] = "damaged"
    again = ui.send(ui.make(OWClassiMap, settings), data=iris)
    np.testing.assert_array_equal(coordinates(ui.output(again, "annotated_data")), sent)


@pytest.mark.parametrize("name", AWKWARD)
def test_any_table_can_be_compared_and_placed(ui, name):
    data = AWKWARD[name][0]
    widget = ui.send(ui.make(OWClassiMap, {"comparison": "projections"}), data=data, new_data=data)
    widget.set_comparison("shuffled")
    ui.wait()
    assert not any(each.tb for each in (*widget.Error.active, *widget.Warning.active))
    if (sent := ui.output(widget, "annotated_data")) is not None:
        np.testing.assert_allclose(coordinates(ui.output(widget, "placed_data")), coordinates(sent))
        assert widget.controller.baselines["projections"]


def test_too_many_rows_are_refused_at_once(ui, widget, monkeypatch):
    monkeypatch.setattr(inputs, "MOST_ROWS", 100)
    assert "up to 100 rows" in messages(ui.send(widget, data=blobs()), "Error")


def test_equal_cases_are_drawn_side_by_side(ui):
    titanic = Table("titanic")
    widget = ui.send(ui.make(OWClassiMap), data=titanic)
    sent, plot = coordinates(ui.output(widget, "annotated_data")), widget.plot
    spots = np.unique(sent, axis=0)
    assert (len(spots), len(np.unique(plot.places, axis=0))) == (14, len(titanic))
    nearest = cdist(plot.places * widget.controller.inputs.space.unit, spots).argmin(axis=1)
    np.testing.assert_array_equal(spots[nearest], sent)
    picture = rgb(plot.grab())
    lost, saved = (
        (np.abs(picture - each).max(axis=2) < 30).sum() for each in titanic.domain.class_var.colors
    )
    assert 1.2 < lost / saved < 3  # in truth 1,490 to 711
    click(plot, position(plot, plot.places[-1]))
    assert (
        widget.selection.tolist()
        == np.flatnonzero((titanic.X[-1] == titanic.X).all(axis=1)).tolist()
    )


def test_a_rare_class_cut_out_of_noise_raises_the_warning(ui):
    data = table(np.random.default_rng(1).normal(size=(1000, 30)), np.arange(1000) < 10)
    widget = ui.send(ui.make(OWClassiMap), data=data)
    assert not messages(widget)
    widget.set_recipe(supervision="labels")
    ui.wait()
    assert "separates “bad” better" in messages(widget, "Warning")


def test_doubtful_new_cases_are_named(ui, widget, iris):
    new, frame = iris[:3].copy(), widget.plot.frame
    with new.unlocked():
        new.X[0, 0], new.X[1, 0] = np.nan, 510
    ui.send(widget, new_data=new)
    assert "in 1 new case count as average" in messages(widget, "Warning")
    assert "doubtful vote: “Row 2”." in messages(widget, "Warning")
    assert widget.plot.frame.right < frame.right + 1


def test_send_waits_for_a_map_that_is_settling(ui, widget):
    widget.controls.auto_send.click()
    before = coordinates(ui.output(widget, "annotated_data"))
    widget.set_recipe(supervision="none")
    widget.commit.now()
    ui.wait()
    assert (coordinates(ui.output(widget, "annotated_data")) != before).any()


def test_a_picture_from_the_background_is_the_one_drawn_at_once(ui, widget, monkeypatch):
    plot = widget.plot

    def pictures():
        widget.select([])
        plot.zoom_to(None)
        for act in (
            lambda: widget.select(range(40)),
            lambda: plot.zoom_to(plot.frame.cropped(50, 50, 400, 400)),
        ):
            act()
            ui.wait()
            yield plot.grab().toImage()

    at_once = list(pictures())
    assert plot.loader.picture is None
    monkeypatch.setattr("orangecontrib.riskvis.views.classimap.map_plot._DRAWN_AT_ONCE", 100)
    assert list(pictures()) == at_once
    assert plot.loader.picture is not None
    assert at_once[0] != at_once[1]


def test_the_outputs_do_not_place_the_maps_own_cases_again(ui, widget, monkeypatch):
    placed, place = [], FixedMap.place
    monkeypatch.setattr(FixedMap, "place", lambda *given: placed.append(1) or place(*given))
    widget.select([3, 4])
    sent = ui.output(widget, "selected_data")
    assert not placed
    np.testing.assert_allclose(
        coordinates(widget.controller.data[3:5].transform(sent.domain)), coordinates(sent)
    )
    assert placed
