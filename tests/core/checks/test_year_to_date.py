import numpy as np
import pytest

from nowcast_core import InputError, Specification, backtest, contributions


def to_date(gdp):
    totals = gdp.groupby(gdp.index.year).cumsum()
    return 100 * (totals / totals.shift(4) - 1)


@pytest.fixture
def crisis(sectors):
    """Quarters of about 20, 23, 27 and 30% of the year, and a slump in 2015Q2."""
    world = sectors(seasons=0.5)
    for name in world.levels:
        world.shock(name, 0.8, "2015-04", "2015-06")
    return world.publish(gdp="ytd100")


def worst_quarter(world, **settings):
    history = world.forecast(**settings).history
    truth = 100 * world.gdp.pct_change(4)
    return max(abs(value - truth[period]) for period, value in history.items())


def test_a_level_in_the_data_gives_exact_quarters(crisis):
    crisis.add("gdp_nominal", 3 * crisis.gdp.iloc[:-1], block="")
    assert worst_quarter(crisis) < 1e-9
    assert "weights in gdp_nominal" in str(crisis.forecast().warnings[0])
    crisis.rows["gdp_nominal"]["form"] = "yoy"
    with pytest.raises(InputError, match="cannot give the weights"):
        crisis.forecast(weights_from="gdp_nominal")


def test_staffs_weights_beat_estimated_ones_which_beat_equal_ones(crisis):
    shares = tuple(crisis.gdp.iloc[:4])
    given, equal = (worst_quarter(crisis, quarter_weights=w) for w in (shares, (1, 1, 1, 1)))
    assert given < 0.3 and worst_quarter(crisis) < 0.6 * equal
    assert "would differ by" in str(crisis.forecast().warnings[0])


@pytest.mark.parametrize("form", ["level", "pop", "ytd", "ytd100", "ytd_yoy", "saar"])
def test_growth_to_date_is_the_published_one_in_any_form(crisis, form):
    history, truth = crisis.publish(gdp=form).forecast(growth="ytd").history, to_date(crisis.gdp)
    assert "2019Q2" in history
    np.testing.assert_allclose(list(history.values())[4:], truth[list(history)[4:]], atol=1e-9)


def test_a_forecast_to_date_is_that_of_the_implied_levels(crisis):
    crisis.publish()
    yearly, gdp = crisis.forecast(ahead=4).forecasts, crisis.gdp.iloc[:-1]
    for one in yearly:
        gdp[gdp.index[-1] + 1] = gdp.iloc[-4] * (1 + one.mean / 100)
    for one in crisis.forecast(ahead=4, growth="ytd").forecasts:
        assert one.mean == pytest.approx(to_date(gdp)[one.period], abs=2e-3)
        assert sum(one.contributions.values()) == pytest.approx(one.mean)


def test_a_published_year_equals_its_index(crisis):
    years = contributions(crisis.data(), Specification(), by_year=True).total
    assert years["2016"] == pytest.approx(crisis.published["gdp"]["2016Q4"] - 100)


def test_the_backtest_scores_growth_to_date(crisis):
    spec = Specification(growth="ytd", model="midas")
    rows = backtest(crisis.data(), spec, "2018-08", "2018-09").forecasts
    now = rows[rows["period"] == "2018Q3"]
    np.testing.assert_allclose(now["actual"], crisis.published["gdp"]["2018Q3"] - 100)
    assert (now["mean"] - now["actual"]).abs().max() < 0.5


def test_a_january_that_is_never_published_loses_no_fall(sectors):
    means = []
    for factor in (1, 0.95):
        world = sectors(seasons=0.1)
        for name in world.levels:
            world.shock(name, factor, "2019-01")
        world.publish(**dict.fromkeys(world.levels, "ytd100"))
        for name in world.levels:
            values = world.published[name][:"2019-03"]
            world.published[name] = values[values.index.month > 1]
        world.published["gdp"] = world.published["gdp"][:"2018Q4"]
        means.append(world.mean())
    assert means[1] - means[0] == pytest.approx(-5, abs=1.5)


def test_thirty_months_of_yearly_indices_are_enough(sectors):
    world = sectors().publish(**dict.fromkeys(sectors().rows, "yoy100"))
    for name in world.levels:
        world.published[name] = world.published[name].iloc[-30:]
    assert world.mean() == world.mean(basis="yoy") == pytest.approx(world.truth, abs=1)


def test_an_annualised_target_gives_what_its_level_gives(sectors):
    level, annualised = sectors(), sectors().publish(gdp="saar")
    assert annualised.mean() == pytest.approx(level.mean())
    shown = annualised.forecast(growth="saar").history["2019Q2"]
    assert shown == pytest.approx(annualised.published["gdp"]["2019Q2"])
