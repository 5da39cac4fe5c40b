from datetime import UTC, datetime
from fractions import Fraction

import pytest

from allocation.models import Round
from allocation.templatetags.components import bar_chart
from allocation.text.chances import chance
from allocation.text.times import when
from allocation.views.charts import Bar

TINY = Fraction(1, 10**5000)


@pytest.mark.parametrize(
    ("probability", "text"),
    [
        ("0", "0%"),
        pytest.param(TINY, "under 0.1%", id="tiny"),
        ("1/1000", "0.1%"),
        ("1/250", "0.4%"),
        ("999/100000", "1%"),
        ("1/3", "33%"),
        ("99/100", "99%"),
        ("249/250", "99.6%"),
        ("999/1000", "99.9%"),
        pytest.param(1 - TINY, "over 99.9%", id="all but tiny"),
        ("1", "100%"),
    ],
)
def test_only_the_impossible_is_0_and_only_the_certain_is_100(probability, text):
    assert chance(probability) == text


def test_times_follow_the_rounds_clocks_across_a_change():
    round_ = Round(time_zone="America/New_York")
    before, after = (datetime(2027, 11, 7, hour, 30, tzinfo=UTC) for hour in (5, 6))
    assert when(before, round_) == "Sun 7 Nov 2027, 01:30 EDT"
    assert when(after, round_) == "Sun 7 Nov 2027, 01:30 EST"
    assert when(after, Round(time_zone="Europe/Istanbul")) == "Sun 7 Nov 2027, 09:30 UTC+03"
    assert (when(after), when(None, round_)) == ("Sun 7 Nov 2027, 06:30 UTC", "")


def test_small_bar_is_visible_and_an_empty_one_is_not():
    bars = [Bar("none", 0, ""), Bar("tiny", TINY, ""), Bar("half", 2, "", mark=4)]
    assert [row[1:] for row in bar_chart(bars)["rows"]] == [("0.00%", ""), ("0.60%", ""), ("50.00%", "100.00%")]
