import functools
import http.server
import os
import threading
from urllib.parse import quote

import numpy as np
import pytest
from AnyQt.QtCore import QPointF
from AnyQt.QtGui import QColor, QImage
from Orange.data import StringVariable

from orangecontrib.riskvis.controllers import thumbnails
from orangecontrib.riskvis.core import images
from orangecontrib.riskvis.core.images import Address
from orangecontrib.riskvis.widgets.owoperatingpoint import OWOperatingPoint
from orangecontrib.riskvis.widgets.owriskexplorer import OWRiskExplorer
from orangecontrib.riskvis.widgets.owvoronoiscatter import OWVoronoiScatter
from tests.driver import case_position, click, hover, pick, rgb, wheel
from tests.tables import given_scores
from tools.digits import data_uri

GREEN = (0, 200, 0)


@pytest.fixture
def folder(application, tmp_path):
    image = QImage(600, 400, QImage.Format_RGB32)
    image.fill(QColor(*GREEN))
    (tmp_path / "sub").mkdir()
    for name in ("face.png", "sub/Ärztin #1 50%.PNG"):
        image.save(str(tmp_path / name), "PNG")
    (tmp_path / "broken.png").write_bytes((tmp_path / "face.png").read_bytes()[:60])
    return tmp_path


def with_photos(ui, widget_class, values, **attributes):
    """Every case is critical."""
    data, model = given_scores(np.linspace(0.1, 0.9, len(values)), np.arange(len(values)) % 2)
    column = StringVariable("photo")
    column.attributes.update(attributes)
    data = data.add_column(column, np.array(values, dtype=object))
    widget = ui.send(ui.make(widget_class), data=data, model=model)
    widget.set_threshold(1)
    widget.set_threshold(0)
    ui.wait()
    return widget


def green_pixels(view):
    return (rgb(view.grab()) == GREEN).all(axis=2).sum()


def test_addresses_follow_oranges_convention(folder):
    for value, origin in (
        ("face.png", str(folder)),
        (f" {folder / 'face.png'} ", "elsewhere"),
        ("sub\\Ärztin #1 50%.PNG", str(folder)),
        ((folder / "sub/Ärztin #1 50%.PNG").as_uri(), ""),
        ("face.png", folder.as_uri()),
    ):
        image = thumbnails.load(Address.of(value, origin), False).image
        assert (image.width(), image.height()) == (256, 170)
    embedded = thumbnails.load(Address.of(data_uri(np.full((3, 5), 9)), str(folder)), False)
    assert rgb(embedded.image).tolist() == [[[9] * 3] * 5] * 3


def test_problems_name_the_file(folder, monkeypatch):
    def problem(value):
        thumbnail = thumbnails.load(Address.of(value, str(folder)), False)
        assert thumbnail.image is None
        return thumbnail.name, thumbnail.problem

    assert problem("gone.png") == ("gone.png", "not found")
    assert problem("broken.png") == ("broken.png", "unreadable")
    assert problem("sub") == ("sub", "not a file")
    assert problem("nul\0.png")[0] == "nul\0.png"
    assert problem("data:image/png;base64,@@@") == ("embedded photo", "unreadable")
    monkeypatch.setattr(thumbnails, "MOST_PIXELS", 1000)
    assert problem("face.png") == ("face.png", "too large")
    os.truncate(folder / "broken.png", images.MOST_BYTES + 1)
    assert problem("broken.png") == ("broken.png", "too large")


def test_photos_show_in_the_gallery_details_and_tooltips(ui, folder):
    values = ["face.png", "gone<b>.png", "", "face.png"]
    widget = with_photos(ui, OWRiskExplorer, values, type="image", origin=str(folder))
    gallery, details = widget.explorer.critical, widget.explorer.details
    assert green_pixels(gallery) > 3000
    assert green_pixels(details) == 0
    click(gallery, gallery.item_rect(0).center())
    assert green_pixels(details) > 2000
    assert "gone&lt;b&gt;.png not found" in gallery.tooltip_at(
        QPointF(gallery.item_rect(1).center())
    )
    plot = ui.send(ui.make(OWVoronoiScatter), assessment=ui.output(widget, "assessment")).plot
    hover(plot, case_position(plot, 3))
    ui.wait()
    assert "<img src='data:image/png" in plot.tooltip_at(case_position(plot, 3))


def test_an_untagged_column_can_be_picked(ui, folder):
    det = with_photos(ui, OWOperatingPoint, [str(folder / "face.png")] * 4)
    assert green_pixels(det.dashboard.critical) == 0
    pick(det.photo_controls.column, "photo")
    ui.wait()
    assert green_pixels(det.dashboard.critical) > 3000
    assert det.settingsHandler.pack_data(det)["photo_column"] == "column:photo"


def test_only_what_shows_is_loaded_and_the_cache_is_bounded(ui, folder, monkeypatch):
    loads, load = [], thumbnails.load
    monkeypatch.setattr(thumbnails, "CACHED", 30)
    monkeypatch.setattr(
        thumbnails, "load", lambda *a: loads.append(threading.current_thread()) or load(*a)
    )
    det = with_photos(ui, OWOperatingPoint, [f"{row}.png" for row in range(20_000)], type="image")
    gallery = det.dashboard.critical
    assert 0 < len(loads) <= 12
    for _ in range(15):
        wheel(gallery, QPointF(50, 80), -1)
        ui.wait()
    assert 60 < len(loads) < 200
    assert len(det.link.photos) <= 30
    assert threading.current_thread() not in loads


def test_the_web_is_used_only_when_switched_on(ui, folder, monkeypatch):
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_args):
            requests.append(self.path)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        origin = f"http://127.0.0.1:{server.server_port}"
        det = with_photos(
            ui, OWOperatingPoint, ["face.png", f"{origin}/gone.png"], type="image", origin=origin
        )
        gallery = det.dashboard.critical
        assert requests == []
        assert "face.png on the web" in gallery.tooltip_at(QPointF(gallery.item_rect(0).center()))
        click(det.photo_controls.web)
        ui.wait()
        assert sorted(requests) == ["/face.png", "/gone.png"]
        assert green_pixels(gallery) > 1500
        assert not ui.reopened(det).photo_controls.web.isChecked()
    finally:
        server.shutdown()
        server.server_close()


def test_network_shares_count_as_the_web():
    for value in (
        "\\\\host\\share\\a.png",
        "//host/a.png",
        "file://host/a.png",
        "HTTPS://host/a.png",
    ):
        assert Address.of(value, "").is_remote


@pytest.mark.parametrize("slash", ["\\", "/"])
def test_every_windows_spelling_of_a_share_is_remote(slash):
    """The paths are only classed, and never opened."""
    starts = ("??/UNC", "??/unc", "/?/UNC", "/./UNC", "??/GLOBALROOT/Device/Mup", "GLOBAL??/UNC")
    for start in (*starts, "DosDevices/UNC", "device/mup", "Device/LanmanRedirector"):
        for first in "\\/":
            folder = first + f"{start}/host/share".replace("/", slash)
            assert Address.of(f" {folder}{slash}a.png", "photos").is_remote
            assert Address.of("a.png", folder).is_remote
            assert Address.of(f"file:{quote(folder, safe='')}/a.png", "").is_remote
    for path in ("C:/photos/a.png", "/photos/??/a.png", "UNC/a.png", "/device/a.png", "??/a.png"):
        assert not Address.of(path.replace("/", slash), "").is_remote


def test_switching_off_drops_what_waits_to_load(ui, monkeypatch):
    gate, begun = threading.Event(), []

    def slow(address, allow_remote):
        if allow_remote:
            begun.append(address)
            gate.wait(60)
        return thumbnails.Thumbnail(address.name)

    monkeypatch.setattr(thumbnails, "load", slow)
    det = with_photos(ui, OWOperatingPoint, [f"{row}.png" for row in range(8)], type="image")
    det.photo_controls.web.click()
    det.dashboard.critical.grab()
    earlier = det.link.photos
    det.photo_controls.web.click()
    gate.set()
    while earlier.busy:
        ui.wait()
    assert len(begun) <= 2
