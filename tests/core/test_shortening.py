import itertools

import numpy as np
import pytest

from orangecontrib.riskvis.core.shortening import shorten

WARDS = [
    f"Department of {field}, {wing} wing, ward {number}"
    for field, wing, number in itertools.product(
        ("Medicine", "Surgery"), ("north", "south"), (1, 12)
    )
]


@pytest.mark.parametrize("room", range(12, 45, 4))
@pytest.mark.parametrize(
    "names",
    [
        WARDS,
        [f"Regional hospital number {number} of the county" for number in range(120)],
        ["Married-civ-spouse", "Married-spouse-absent", "Married-AF-spouse", "Never-married"],
        ["Self-employed in a firm", "Self-employed in a firm of one", "Self-employed"],
    ],
)
def test_names_that_begin_alike_stay_distinct(names, room):
    short = [shorten(name, room, names) for name in names]
    assert len(set(short)) == len(names)
    assert max(map(len, short)) <= room


def test_the_end_goes_first_and_the_middle_if_no_others_are_known():
    assert shorten("Craft-repair", 12, ["Sales"]) == "Craft-repair"
    assert shorten("Machine-op-inspct", 8, ["Sales", "Manager"]) == "Machine…"
    assert shorten("photos/2024/a17.png", 11) == "photo…7.png"
    assert "Surg" in shorten("Department of Surgery", 9, ["Department of Medicine"])


def test_random_names_fit_and_keep_their_letters_in_order():
    random = np.random.default_rng(0)
    for _ in range(200):
        names = ["".join(random.choice(list("ab "), random.integers(1, 30))) for _ in range(5)]
        room = int(random.integers(1, 20))
        short, letters = shorten(names[0], room, names), iter(names[0])
        assert len(short) <= room
        assert all(letter in letters for letter in short.replace("…", ""))
