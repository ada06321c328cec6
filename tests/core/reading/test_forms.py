"""Forms and the target, weighed from words, values and neighbours."""

import numpy as np
import pandas as pd
import pytest

from nowcast_core.reading import File, read
from nowcast_core.reading.load import load
from nowcast_core.reading.meaning.infer import guess_forms, guess_target
from nowcast_core.reading.meaning.shape import Shape
from nowcast_core.reading.meaning.warning_signs import flags

MONTHS = pd.period_range("2008-01", "2022-12", freq="M")
QUARTERS = pd.period_range("2008Q1", "2022Q4", freq="Q")


def level(seed=0, index=MONTHS, drift=0.003, start=500.0):
    steps = np.random.default_rng(seed).normal(drift, 0.01, len(index))
    return pd.Series(start * np.exp(steps.cumsum()), index)


def published(values):
    """One level in each of the forms that offices publish."""
    total = values.groupby(values.index.year).cumsum()
    indices = {
        "yoy": 100 * values / values.shift(12),
        "pop": 100 * values / values.shift(1),
        "ytd": 100 * total / total.shift(12),
    }
    forms = {f"{form}100": index for form, index in indices.items()}
    forms |= {"yoy": indices["yoy"] - 100, "pop": indices["pop"] - 100}
    return forms | {"level": values, "ytd": total, "ytd_yoy": indices["ytd"] - 100}


def found(columns, name="a.csv", title=""):
    return read(File(name, (title + pd.DataFrame(columns).to_csv(index_label="date")).encode()))


def guesses(columns, **where):
    series = found(columns, **where).series
    return guess_forms(series, {one.name: one.values for one in series}, {})


def form_of(label, values, **where):
    return guesses({label: values}, **where)[label].value


def test_values_alone_mostly_tell_the_form_and_else_the_runner_up_is_right():
    cases = [pair for seed in range(8) for pair in published(level(seed)).items()]
    guessed = [(guesses({"x": values.round(2)})["x"], form) for form, values in cases]
    wrong = [(guess, form) for guess, form in guessed if guess.value != form]
    assert len(wrong) <= len(cases) / 16
    assert all(guess.alternative == form and guess.confidence < 0.9 for guess, form in wrong)


def test_only_a_yearly_rate_echoes():
    forms = published(level())
    assert (Shape(forms["yoy"].dropna()).echo, Shape(forms["level"]).echo) == (1, -1)


@pytest.mark.parametrize(
    ("label", "form"),
    [
        ("Real GDP, year to date, % y/y", "ytd_yoy"),
        ("Output, index since January, same period last year = 100", "ytd100"),
        ("Prices, against the same period of the previous year, cummulative", "ytd100"),
        ("Var % frente al mes anterior", "pop"),
        ("Preços, variação em 12 meses (%)", "yoy"),
        ("Umsatz, Veränderung zum Vorjahresmonat", "yoy"),
        ("工业增加值:累计同比", "ytd_yoy"),
        ("价格(上月=100)", "pop100"),
        ("M2同比", "yoy"),
    ],
)
def test_words_decide_where_the_values_say_nothing(label, form):
    noise = np.random.default_rng(0).normal(3 + 100 * form.endswith("100"), 0.5, 30)
    assert form_of(label, pd.Series(noise, MONTHS[:30])) == form


def test_a_label_outranks_its_title_and_its_files_name():
    index = published(level())["yoy100"].head(40)
    assert form_of("Output, y/y", index, name="gdp_ytd.csv") == "yoy100"
    assert form_of("Output, y/y", index, title="Month on month\n") == "yoy100"
    assert form_of("Output", index, name="ytd y-o-y.csv") == "ytd100"
    assert form_of("Output, y/y", index, title="Since January\n") == "ytd100"


def test_a_level_near_100_is_told_by_its_base_year_or_by_its_growth_beside_it():
    flat = 103 + pd.Series(np.sin(np.arange(len(MONTHS)) / 4), MONTHS) + level() / 200
    assert form_of("Glass", flat) == "yoy100"
    assert form_of("Glass", flat, title="Base year: 2014-15\n") == "level"
    both = guesses({"x": flat, "y": 100 * flat.pct_change()})
    assert [guess.value for guess in both.values()] == ["level", "pop"]
    assert "growth of 'x'" in str(both["y"].reason)


def test_totals_since_january_need_no_january_and_building_is_no_total():
    assert form_of("x", published(level())["ytd"][MONTHS.month > 1]) == "ytd"
    sectors = {f"s{n}": level(n, QUARTERS) for n in range(9)}
    sectors["building"] = level(9, QUARTERS) * QUARTERS.quarter
    assert guesses(sectors)["building"].value == "level"
    assert form_of("x", sectors["building"]) == "ytd"


def test_a_collapsed_industry_among_indices_is_an_index():
    columns = {f"s{n}": published(level(n))["yoy100"] for n in range(10)}
    columns["discs"] = pd.Series(np.random.default_rng(0).lognormal(3.5, 0.8, len(MONTHS)), MONTHS)
    assert guesses(columns, title="Output, % of a year earlier\n")["discs"].value == "yoy100"


def test_a_seasonal_index_on_the_month_before_with_a_slip_in_it():
    index = published(level() * np.where(MONTHS.month == 12, 1.3, 1))["pop100"]
    index.iloc[50] /= 10
    assert form_of("x", index) == "pop100"


def test_events_annualised_rates_and_changes_of_rates():
    assert form_of("Strike", pd.Series(1.0 * (np.arange(180) % 50 == 7), MONTHS)) == "event"
    growth = 100 * ((1 + level(index=QUARTERS).pct_change()) ** 4 - 1)
    assert form_of("GDP, % change, annualised", growth) == "saar"
    assert form_of("GDP, billions, annual rate", level(index=QUARTERS)) == "level"
    assert form_of("Policy rate, change", growth.round(1)) == "asis"


def test_a_small_positive_series_without_words_is_a_question():
    guess = guesses({"x": 5 + np.log(level(drift=0) / 500) * 10})["x"]
    assert guess.doubtful
    assert {guess.value, guess.alternative} == {"level", "rate"}


def test_the_total_under_a_title_of_gdp_is_the_target():
    names = ["Real estate", "Farming", "Total, at market prices"]
    columns = {name: level(seed, QUARTERS) for seed, name in enumerate(names)}
    guess = guess_target(found(columns, title="GDP by branch\n").series)
    assert (guess.value, guess.doubtful) == ("Total, at market prices", False)


def test_two_economies_are_a_question_and_two_forms_of_one_are_not():
    north, south = level(1, QUARTERS), level(2, QUARTERS)
    rivals = guess_target(found({"GDP North": north, "GDP South": south}).series)
    assert (rivals.value, rivals.alternative, rivals.doubtful) == ("GDP North", "GDP South", True)
    twins = found({"GDP": north, "GDP y/y": 100 * north.pct_change(4), "Wages": south}).series
    assert not guess_target(twins).doubtful


def test_lost_decimal_marks_are_flagged():
    rate = (level(drift=0) / 1000).round(3)
    rate.iloc[[5, 40, 41]] = (1000 * rate.iloc[[5, 40, 41]]).round()
    assert "a thousand times too large (3)" in str(flags(load(rate.rename("Yield")))["Yield"][0])


def test_a_jumpy_index_that_stays_well_above_100_compares_with_a_year_earlier():
    noise = np.random.default_rng(0).normal(0, 2, len(MONTHS))
    values = pd.Series(105 + noise + np.tile(noise[:12], 15) / 2, MONTHS)
    assert guesses({"x": values})["x"].value == "yoy100"


def test_a_currency_alone_is_an_exchange_rate_but_not_as_a_unit():
    frame = pd.DataFrame({"usd": level(), "Exports, USD": level(1), "Gold in USD": level(2)})
    data = load([File("a.csv", frame.to_csv(index_label="date").encode())])
    assert [row.block for row in data.table] == ["financial", "real", "real"]
