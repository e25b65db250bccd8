import numpy as np
import pytest
from Orange.data import Domain, StringVariable, Table
from scipy.ndimage import uniform_filter

from orangecontrib.riskvis.core import selection
from orangecontrib.riskvis.core.contour import Contours
from orangecontrib.riskvis.core.dots import blend_dots
from orangecontrib.riskvis.core.frame import Frame
from orangecontrib.riskvis.core.tables import case_namer
from orangecontrib.riskvis.core.ticks import number_ticks
from orangecontrib.riskvis.core.wording import amount, parse_number, percent
from tests.tables import blobs


def test_contour_of_a_cone_is_a_circle():
    radius = np.hypot(*np.meshgrid(np.arange(60) - 30, np.arange(50) - 20))
    segments = Contours(radius).at(15.2)
    assert np.hypot(*(segments - (30, 20)).T) == pytest.approx(15.2, abs=0.02)
    length = np.hypot(*(segments[:, 0] - segments[:, 1]).T).sum()
    assert length == pytest.approx(2 * np.pi * 15.2, rel=0.01)


def test_every_case_is_counted_in_the_dots():
    px, py = np.random.default_rng(0).random((2, 5000)) * 40
    count, colour = blend_dots(px, py, np.full((3, 5000), 80.0), (40, 40), 1)
    np.testing.assert_array_equal(count, np.histogram2d(py, px, 40, [(0, 40)] * 2)[0])
    assert colour[:, count > 0] == pytest.approx(80)


def test_clipping_keeps_just_the_inside():
    segments = np.array([[(-5, 5), (15, 5)], [(2, 2), (2, 30)], [(11, 0), (11, 9)]], dtype=float)
    clipped, kept = Frame(0, 1, 0, 1, 10, 10).clip(segments)
    assert kept.tolist() == [True, True, False]
    np.testing.assert_allclose(clipped, [[(0, 5), (10, 5)], [(2, 2), (2, 10)]], atol=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_ticks_say_where_they_stand(seed):
    rng = np.random.default_rng(seed)
    size = 10 ** rng.uniform(-12, 12)
    low = rng.normal() * size * 10 ** rng.uniform(-1, 6)
    ticks = number_ticks(low, low + size, 8)
    assert 2 <= len(ticks) <= 9
    for value, text in ticks:
        assert float(text.replace(",", "")) == pytest.approx(value, abs=size * 1e-6, rel=0)


def test_numbers_in_words():
    assert [amount(x) for x in (0, 1234567, 2.5, 12.04, 0.0012)] == [
        "0",
        "1,234,567",
        "2.5",
        "12",
        "0.0012",
    ]
    assert [percent(x) for x in (0, 1e-6, 0.256, 0.99999, 1)] == [
        "0.0%",
        "<0.1%",
        "25.6%",
        ">99.9%",
        "100.0%",
    ]
    assert [parse_number(text) for text in ("0.25", " 0,25 ", "25 %")] == [0.25] * 3
    for text in ("", "nan", "a quarter"):
        with pytest.raises(ValueError, match="not a number"):
            parse_number(text)


def test_selection_returns_only_to_its_own_table():
    rows = np.array([0, 7, 119])
    stored = selection.store(rows, blobs())
    assert selection.restore(stored, blobs()).tolist() == rows.tolist()
    assert not len(selection.restore(stored, blobs(seed=1)))
    assert not len(selection.restore({**stored, "rows": "damaged"}, blobs()))


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_dots_cover_what_a_filter_says(size):
    px, py = np.random.default_rng(size).integers(0, 9, (2, 60))
    counts = np.histogram2d(py, px, bins=9, range=[(0, 9)] * 2)[0]
    expected = uniform_filter(counts, size, mode="constant") * size**2
    found = blend_dots(px, py, np.ones((3, 60)), (9, 9), size)[0]
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ([["/scans/2024/a.png", "C:\\scans\\b.JPG"]], ["a.png", "b.JPG"]),
        ([["https://example.org/x/a.png", ""]], ["a.png", "Row 2"]),
        ([["scans/a.png", "scans/b.png"], ["Ann", "Bo"]], ["Ann", "Bo"]),
        ([["1/scan.png", "2/scan.png"]], ["Row 1", "Row 2"]),
        ([["AC/DC", "a.png"]], ["AC/DC", "a.png"]),
    ],
)
def test_paths_of_untagged_photos_do_not_name_cases(columns, names):
    domain = Domain([], metas=[StringVariable(f"text {n}") for n in range(len(columns))])
    data = Table.from_numpy(domain, np.empty((2, 0)), metas=np.array(columns, object).T)
    assert list(map(case_namer(data), range(2))) == names
