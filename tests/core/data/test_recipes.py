import random

import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.remarks import remarks
from nowcast_core.data.series import Correction, Recipe, SeriesInfo, parse_corrections
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit
from nowcast_core.reading import File
from nowcast_core.reading.load import load
from nowcast_core.reading.series_table import read_table, write_table
from nowcast_core.specification import Specification

MONTHS = pd.period_range("2010-01", "2019-12", freq="M")


def walk(seed, pace=0.004):
    steps = np.random.default_rng(seed).normal(pace, 0.01, len(MONTHS))
    return pd.Series(100 * np.exp(steps.cumsum()), MONTHS)


SALES, PRICES, RATE = walk(1), walk(2), walk(3, 0)
SERIES = {
    "sales": (SALES, {}),
    "prices": (PRICES, {"delay": 1}),
    "rate": (RATE, {}),
    "total": (SALES.groupby(MONTHS.year).cumsum(), {"form": "ytd"}),
    "monthly": (100 * PRICES / PRICES.shift(), {"form": "pop100"}),
    "yearly": (100 * PRICES.pct_change(12), {"form": "yoy"}),
    "interest": (RATE / 20, {"form": "rate"}),
    "gdp": (SALES.groupby(MONTHS.asfreq("Q")).sum(), {"frequency": "Q", "block": "target"}),
    "old": (1.7 * SALES[:"2015-12"] * walk(4, 0)[:"2015-12"] ** 0.1, {}),
    "new": (SALES["2015-01":], {}),
}


def economy(**replaced):
    rows = [SeriesInfo(series=n, **{"block": "real"} | row) for n, (_, row) in SERIES.items()]
    return Dataset.from_series({n: values for n, (values, _) in SERIES.items()} | replaced, rows)


def yearly(values):
    return 100 * values.pct_change(12)


@pytest.mark.parametrize(
    ("recipe", "form", "right"),
    [
        ("deflate: sales; prices", "level", 100 * SALES / PRICES),
        ("deflate: total; prices", "level", 100 * SALES / PRICES),
        ("deflate: sales; monthly", "level", (SALES / PRICES * PRICES.iloc[1])[1:]),
        ("deflate: sales; yearly", "yoy", yearly(SALES / PRICES)),
        ("deflate: interest; prices", "rate", RATE / 20 - yearly(PRICES)),
        ("convert: sales; rate", "level", SALES * RATE),
        ("convert: yearly; rate", "yoy", yearly(PRICES * RATE)),
        ("divide: sales; rate", "level", SALES / RATE),
        ("add: sales; total; rate", "level", 2 * SALES + RATE),
        ("subtract: sales; prices", "rate", SALES - PRICES),
        ("subtract: interest; yearly", "rate", RATE / 20 - yearly(PRICES)),
        (
            "deflate: gdp; prices",
            "level",
            100 * SERIES["gdp"][0] / PRICES.groupby(MONTHS.asfreq("Q")).mean(),
        ),
    ],
)
def test_a_derived_series_is_what_pandas_computes(recipe, form, right):
    data = economy().with_derived("made", recipe)
    assert data.info("made").form == form
    pd.testing.assert_series_equal(data.series("made"), right.dropna(), check_names=False)


@pytest.mark.parametrize("seasonal", [False, True])
def test_a_link_keeps_the_newest_figures_and_the_older_growth(seasonal):
    data = economy().with_row("new", recipe="link: new; old", seasonal=seasonal)
    whole, old, lag = data.series("new"), SERIES["old"][0], 12 if seasonal else 1
    np.testing.assert_array_equal(whole["2015-01":], SERIES["new"][0])
    until = "2015-12" if seasonal else "2015-01"
    np.testing.assert_allclose(whole.pct_change(lag)[:until], old.pct_change(lag)[:until])
    assert "back to 2010-01" in str(remarks(data)[0])
    apart = economy(old=old[:"2014-12"]).with_row("new", recipe="link: new; old")
    assert apart.series("new").equals(apart.published("new"))
    assert "cannot be linked" in str(remarks(apart)[0])


@pytest.mark.parametrize("month", ["2013-05", "2015-01", "2015-06", "2017-11"])
def test_no_recipe_uses_a_later_figure(month):
    def known(data):
        data = data.with_row("new", recipe="link: new; old", seasonal=True)
        data = data.with_row("sales", corrections="2015-03 = 7: a slip; 2018-01 = blank: a strike")
        data = data.with_derived("a", "deflate: gdp; monthly").with_derived("b", "divide: new; a")
        return data.as_of(month).values

    later = {
        name: values.where(values.index.end_time <= pd.Period(month).end_time, 3 * values)
        for name, (values, _) in SERIES.items()
    }
    np.testing.assert_array_equal(known(economy()), known(economy(**later)))


def test_a_correction_keeps_the_published_figure_and_lapses_with_it():
    def corrected(figure):
        sales = SALES.mask(MONTHS == "2016-04", figure)
        text = "2016-04 = 101,5 (was 1015): a slip; 2016-06 = blank (was 1): a strike"
        return economy(sales=sales).with_row("sales", corrections=text)

    data = corrected(1015).with_derived("made", "convert: sales; rate")
    assert (data.series("sales")["2016-04"], data.published("sales")["2016-04"]) == (101.5, 1015)
    assert data.series("made")["2016-04"] == 101.5 * RATE["2016-04"]
    assert np.isnan(data.series("sales")["2016-06"])
    assert "1015 is corrected to 101.5 (a slip)" in str(remarks(data)[0])
    assert corrected(101.7).series("sales")["2016-04"] == 101.7
    assert "has lapsed" in str(remarks(corrected(101.7))[0])


@pytest.mark.parametrize(
    ("recipe", "problem"),
    [
        ("__import__('os').system('x')", "Write an operation"),
        ("divide: sales", "Write an operation"),
        ("add: sales; absent", "no series 'absent'"),
        ("add: yearly; monthly", "do not add up"),
        ("add: sales; gdp", "same frequency"),
        ("link: sales; yearly", "same form"),
    ],
)
def test_an_unsound_recipe_is_refused(recipe, problem):
    with pytest.raises(InputError, match=problem):
        economy().with_derived("made", recipe)


def test_recipes_cannot_go_round_in_a_circle():
    data = economy().with_derived("a", "add: sales; rate").with_derived("b", "add: a; rate")
    with pytest.raises(InputError, match="circle"):
        data.with_row("a", recipe="add: b; rate")


def test_recipes_go_through_the_series_table_whatever_the_names():
    odd = 'Sales; "all": new'
    frame = pd.DataFrame({odd: SALES, "prices": PRICES}).rename(str)
    rows = [
        SeriesInfo(series="real", block="target", recipe=Recipe("deflate", (odd, "prices"))),
        SeriesInfo(series=odd, corrections=[Correction("2012-01", 1e-7, 'see "A"; B', None)]),
        SeriesInfo(series="prices", block="prices"),
    ]
    table = File("series.csv", write_table(rows).encode())
    assert [SeriesInfo(**row) for row in read_table(table)] == rows
    data = load(File("data.csv", frame.to_csv().encode()), table)
    assert data.series("real")["2012-01"] == pytest.approx(1e-5 / PRICES["2012-01"])


def test_any_recipe_gives_figures_or_a_message():
    pick, data = random.Random(0), economy(rate=RATE.mask(MONTHS.month == 3, 0).drop(MONTHS[50]))
    words = [*SERIES, "made", "", '"', ";", "\0", "=1+1"]
    operations = ["link", "deflate", "convert", "add", "subtract", "divide", "eval"]
    periods = ["2012-01", "2012Q1", "2012", "2999-12", "x"]
    made = 0
    for _ in range(300):
        recipe = (
            f"{pick.choice(operations)}: {'; '.join(pick.sample(words, pick.choice([2, 2, 3])))}"
        )
        figure = pick.choice(["0", "-1", "9e99", "nan", "blank", "1,5"])
        corrections = pick.choice(["", "", f"{pick.choice(periods)} = {figure}: why"])
        try:
            result = data.with_derived("made", recipe, corrections=corrections)
        except InputError:
            continue
        made += 1
        assert not np.isinf(result.as_of(pick.choice(["2010-01", "2015-02"])).values).any()
        assert all(map(str, remarks(result)))
    assert made > 30


@pytest.mark.parametrize("name", ["", " ", "sales"])
def test_a_derived_series_needs_a_name_of_its_own(name):
    with pytest.raises(InputError, match="name of its own"):
        economy().with_derived(name, "add: sales; rate")


def test_a_correction_that_is_taken_can_be_read_again():
    taken = parse_corrections("2016-04 = 0,001e-99 (was 1e-300): a slip")
    assert parse_corrections(taken) == taken
    for figures in ("999e99", "1 (was 1e999)"):
        with pytest.raises(InputError, match="Write a period"):
            parse_corrections(f"2016-04 = {figures}: a slip")


@pytest.mark.parametrize("row", [{"form": "event", "block": "real"}, {"block": ""}])
def test_a_target_that_runs_far_past_the_other_series_is_refused(row):
    early = {name: values[:"2015"] for name, (values, _) in SERIES.items() if name != "rate"}
    data = economy(**early).with_row("rate", **row)
    with pytest.raises(InputError, match="more than a year past 2015-12"):
        fit(data, Specification(target="rate", model="naive"))
