"""Typed numbers and times."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from Orange.data import ContinuousVariable, TimeVariable

from orangecontrib.riskvis.core.editing.conditions import Cut
from orangecontrib.riskvis.core.editing.wording import number, side
from orangecontrib.riskvis.core.value_parsing import exact_percent, exact_text, parse_value
from orangecontrib.riskvis.core.wording import parse_number
from orangecontrib.riskvis.views.axes import ticker_of

PLAIN = ContinuousVariable("x")
EAST = timezone(timedelta(hours=2))
ZONES = [UTC, EAST, timezone(-timedelta(hours=3, minutes=30))]
BERLIN = pd.Timestamp("2021-01-01", tz="Europe/Berlin").tz
READ = {
    "0,15": 0.15, "5,25": 5.25, "5.250": 5.25, "0,250": 0.25, "1500,250": 1500.25, ",5": 0.5,
    "1 500": 1500, "1\u202f500,250": 1500.25, "1'500.5": 1500.5, "1,500.5": 1500.5,
    "1.500,5": 1500.5, "1,500,000": 1.5e6, "1.500.000": 1.5e6, "12,34,567": 1234567,
    " −2,5 ": -2.5, "1e-3": 0.001, "7%": 0.07, "2,5 %": 0.025, "５": 5, "5,2500": 5.25,
}  # fmt: skip


def clocked(zone, have_date=1, have_time=1):
    variable = TimeVariable("when", have_date=have_date, have_time=have_time)
    variable.timezone = zone
    return variable


def at(*parts, zone=EAST):
    return datetime(*parts, tzinfo=zone).timestamp()


def test_numbers_with_one_reading():
    assert {text: parse_number(text) for text in READ} == READ


@pytest.mark.parametrize(
    ("text", "advice"),
    [("5,250", "5.25 or 5250"), ("-1,000", "-1 or -1000"), ("12,345%", "12.345% or 12345%")],
)
def test_two_readings_are_both_offered(text, advice):
    with pytest.raises(ValueError, match=f"two ways. Type {advice}.$"):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    ["", ".", "%", "nan", "inf", "1e999", "1 5", "1_000", "1,2,3", "1.5.5", "1,50.5", "1,500,5"],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(text)


def test_a_percentage_on_a_column_that_may_be_in_percent():
    assert parse_value("25%", PLAIN, (0, 1)) == 0.25
    with pytest.raises(ValueError, match=r"Type 0\.25 or 25\."):
        parse_value("25%", PLAIN, (0, 100))


def test_offered_numbers_read_back():
    rng = np.random.default_rng(0)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-20, 20, 500)
    for value in [*values, *values.round(3), 5250, 5.25]:
        assert parse_value(exact_text(value, PLAIN, (0, 9)), PLAIN, (0, 9)) == value
        assert parse_number(exact_percent(value)) == value


def test_a_time_is_in_its_column_s_zone():
    variable = TimeVariable("when")
    ends = variable.parse("2021-03-01 08:00:00+02:00"), variable.parse("2021-03-09 08:00:00+02:00")
    for text in ("2021-03-04 20:00", "2021-03-04T18:00Z", "2021-03-04 19:00+01:00", "20:00"):
        value = parse_value(text, variable, ends, at(2021, 3, 4, 1))
        assert variable.str_val(value) == "2021-03-04 20:00:00+0200"
    assert parse_value("20210304", variable, ends) == at(2021, 3, 4)
    assert parse_value("2021", variable, ends) == at(2021, 1, 1)
    for text in ("20:00", "2021-02-30", "4/3/2021", "5,250", "20", "?", ""):
        with pytest.raises(ValueError, match="not a date such as"):
            parse_value(text, variable, ends)


@pytest.mark.parametrize("text", ["2021-01-10 20:00", "2021-07-10 20:00", "2021-03-28 03:30"])
def test_summer_time(text):
    assert parse_value(text, clocked(BERLIN), (0, 2e9)) == pd.Timestamp(text, tz=BERLIN).timestamp()


@pytest.mark.parametrize("zone", [*ZONES, BERLIN], ids=str)
@pytest.mark.parametrize("parts", [(1, 1), (1, 0), (0, 1), (0, 0)], ids=str)
def test_offered_times_read_back(zone, parts):
    variable, rng = clocked(zone, *parts), np.random.default_rng(0)
    values = np.r_[rng.uniform(-2e9, 2e9, 100), rng.uniform(0, 86400, 50)]
    repeated_hour = at(2021, 10, 31, 2, 30), at(2021, 10, 31, 3, 30)
    for value in [*values, *values.round(), *values // 3600 * 3600, *repeated_hour, 1e15]:
        for ends in ((0, 80_000), (-2e9, 2e9)):
            assert parse_value(exact_text(value, variable, ends), variable, ends, value) == value


def test_times_are_shown_as_they_were_typed():
    assert exact_text(at(2021, 3, 4, 20), clocked(EAST), (0, 2e9)) == "2021-03-04 20:00"
    assert number(clocked(EAST), at(2021, 3, 4, 20)).startswith("2021-03-04 20:00")
    noon = Cut("when", at(2021, 3, 4, 12), strict=True)
    assert side(noon, 0, clocked(EAST, have_time=0)) == ("≤", "2021-03-04")


@pytest.mark.parametrize("zone", ZONES, ids=str)
def test_ticks_follow_the_column_s_clocks(ui, zone):
    ticks = ticker_of(clocked(zone))(at(2021, 3, 4, 9, zone=zone), at(2021, 3, 4, 21, zone=zone), 8)
    assert len(ticks) > 2
    for value, text in ticks:
        assert text == f"{datetime.fromtimestamp(value, zone):%Hh}"
