import numpy as np
import pandas as pd
import pytest

from nowcast_core import InputError, Specification, nowcast
from nowcast_core.parts.split import nowcast_parts

SPEC = Specification(model="bridges")
SPENDING = ["home", "abroad", "bought"]
SECTORS = ["pib_agropecuaria", "pib_industria", "pib_servicos"]


@pytest.fixture
def accounts(economy):
    """GDP is exactly home + abroad - bought, at constant and at current prices."""
    made, rng = economy(months=140, indicators=4), np.random.default_rng(1)
    cycle = made.series["gdp"]
    prices = np.exp(np.arange(len(cycle)) / 100)
    row = {"frequency": "Q", "block": "", "delay": 1}
    for name, size, drift in zip(SPENDING, (0.9, 0.3, 0.2), (0, 0.004, 0.002), strict=True):
        values = size * cycle * np.exp(rng.normal(drift, 0.012, len(cycle)).cumsum())
        made.add(name, values, **row).add(f"{name}_n", values * prices, **row)
    made.series["gdp"] = made.series["home"] + made.series["abroad"] - made.series["bought"]
    return made.add("gdp_n", made.series["gdp"] * prices, **row)


@pytest.mark.parametrize("source", ["estimated", "nominal"])
@pytest.mark.parametrize(("growth", "lag"), [("yoy", 4), ("qoq", 1)])
def test_history_is_the_national_accounts_own_arithmetic(accounts, source, growth, lag):
    nominal = {name: f"{name}_n" for name in [*SPENDING, "gdp"] if source == "nominal"}
    spec = SPEC.changed(growth=growth, parts={"of": SPENDING, "nominal": nominal})
    parts = nowcast_parts(accounts.data(), spec, accuracy=False)
    levels = pd.DataFrame({name: accounts.series[name] for name in SPENDING}) * [1, 1, -1]
    expected = 100 * levels.diff(lag).div(accounts.series["gdp"].shift(lag), axis=0).dropna()
    found = pd.DataFrame([one.contributions for one in parts.history])
    np.testing.assert_allclose(found, expected.assign(remainder=0), atol=1e-7)
    assert (parts.weights_from, parts.warnings) == (source, ())


@pytest.mark.parametrize("growth", ["yoy", "qoq", "saar", "ytd"])
def test_the_parts_add_up_to_the_headline(brazil, growth):
    spec = SPEC.changed(growth=growth, ahead=5)
    parts = nowcast_parts(brazil, spec, SECTORS, accuracy=False)
    headline = nowcast(brazil, spec, calibrate=False).forecasts
    assert [one.period for one in parts.forecasts] == [one.period for one in headline]
    sums = [sum(one.contributions.values()) for one in parts.forecasts]
    np.testing.assert_allclose(sums, [one.mean for one in headline], atol=1e-9)
    assert max(abs(one.contributions["remainder"]) for one in parts.forecasts) < 1
    assert list(parts.weights.values()) == pytest.approx([7, 25, 67], abs=4)


@pytest.mark.parametrize("source", ["estimated", "nominal"])
def test_parts_published_year_to_date_with_annual_values(accounts, source):
    totals = {
        name: accounts.series[name].groupby(accounts.series[name].index.year).cumsum()
        for name in [*SPENDING, "gdp"]
    }
    for name, total in totals.items():
        accounts.add(name, 100 * total / total.shift(4), form="ytd100")
        nominal = accounts.series[f"{name}_n"][:"2010"]
        accounts.add(f"{name}_n", nominal.groupby(nominal.index.asfreq("Y")).sum(), frequency="A")
    named = {name: f"{name}_n" for name in totals if source == "nominal"}
    spec = SPEC.changed(growth="ytd", parts={"of": SPENDING, "nominal": named})
    last = nowcast_parts(accounts.data(), spec, accuracy=False).history[-1]
    true = [100 * totals[name].diff(4).iloc[-1] / totals["gdp"].iloc[-5] for name in SPENDING]
    expected = [true[0], true[1], -true[2], 0]
    assert list(last.contributions.values()) == pytest.approx(expected, abs=0.1)


def test_given_weights_multiply_each_parts_growth(accounts):
    weights = dict(zip(SPENDING, (88, 35, -23), strict=True))
    spec = SPEC.changed(parts={"of": SPENDING, "weights": weights})
    now = nowcast_parts(accounts.data(), spec, accuracy=False).headline
    for name, weight in weights.items():
        assert now.contributions[name] == pytest.approx(weight / 100 * now.growth[name])


def test_a_part_that_is_already_published_is_not_moved(accounts):
    published = 100 * accounts.series["home"].pct_change(4).iloc[-1]
    accounts.series["gdp"] = accounts.series["gdp"].iloc[:-1]
    accounts.series["abroad"] = accounts.series["abroad"].iloc[:-2]
    parts = nowcast_parts(accounts.data(), SPEC, SPENDING, accuracy=False)
    assert parts.forecasts[0].growth["home"] == pytest.approx(published)
    assert "later bars are estimates" in str(parts.warnings[0])


def test_later_data_changes_nothing(accounts):
    before = nowcast_parts(accounts.data().as_of("2004-11"), SPEC, SPENDING)
    for values in accounts.series.values():
        values["2004-12":] *= 1.3
    assert nowcast_parts(accounts.data().as_of("2004-11"), SPEC, SPENDING) == before
    assert list(before.accuracy) == SPENDING


def test_the_naive_score_is_that_of_repeating_the_last_growth(accounts):
    data = accounts.data().as_of("2004-11")
    score = nowcast_parts(data, SPEC, SPENDING).accuracy["abroad"]
    misses = (100 * data.series("abroad").pct_change(4)).diff().tail(score.forecasts)
    assert score.naive_rmse == pytest.approx(np.sqrt((misses**2).mean()))


def test_imports_are_subtracted_although_inventories_hide_their_weight(brazil):
    names = ["consumo_familias", "consumo_governo", "fbcf", "exportacoes_cn", "importacoes_cn"]
    parts = nowcast_parts(brazil.as_of("2019-11"), SPEC, names, accuracy=False)
    assert parts.weights["importacoes_cn"] < 0
    assert any("Imports" in str(one) and "uncertain" in str(one) for one in parts.warnings)


@pytest.mark.parametrize(
    ("named", "words"),
    [
        ({"of": ["fbcf", "exportacoes_cn"]}, "do not make up Real GDP"),
        ({"of": [*SECTORS, "pib_nsa"]}, "cannot be told apart"),
        ({"of": ["fbcf"]}, "two or more"),
        ({"of": ["fbcf", "pib"]}, "not the total"),
        ({"of": ["fbcf", "ibc_br"]}, "another frequency"),
        ({"of": ["fbcf", "oil"]}, "no series 'oil'"),
        ({"of": SECTORS, "weights": {"pib_servicos": 60}}, "Agriculture has no weight"),
        ({"of": SECTORS, "weights": dict.fromkeys(SECTORS, 10)}, "add up to 30%"),
        ({"of": SECTORS, "nominal": dict.fromkeys(SECTORS, "selic")}, "not an amount"),
    ],
)
def test_what_is_no_set_of_parts_says_what_is_needed(brazil, named, words):
    with pytest.raises(InputError, match=words):
        nowcast_parts(brazil, SPEC.changed(parts=named), accuracy=False)


def test_the_demos_parts_are_in_no_nowcast(brazil):
    without = brazil.with_table(row for row in brazil.table if row.block)
    assert len(without.names) == 40
    assert nowcast(without, calibrate=False) == nowcast(brazil, calibrate=False)
