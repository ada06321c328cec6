import numpy as np
import pandas as pd
import pytest

from nowcast_core.explain.nowcast import nowcast, years
from nowcast_core.forecast import Forecast
from nowcast_core.outlook.judgement import Judgement, judgement_effects
from nowcast_core.outlook.years import backtest_years, year_scores
from nowcast_core.specification import Specification

SPEC = Specification(model="blocks", ahead=8)


def levels(published, forecast):
    """The published levels, continued by the forecast's y/y rates."""
    level = published.copy()
    for one in forecast.forecasts:
        when = pd.Period(one.period)
        level[when] = level[when - 4] * (1 + one.mean / 100)
    return level


def annual(level):
    return 100 * level.groupby(level.index.year).sum().pct_change()


@pytest.mark.parametrize("seasonal", [False, True])
def test_a_year_is_the_growth_of_its_total(economy, seasonal):
    made = economy()
    gdp = made.series["gdp"]
    gdp = gdp * np.where(seasonal, np.array([0.8, 1, 1, 1.25])[gdp.index.quarter - 1], 1)
    data = made.add("gdp", gdp, seasonal=seasonal).data()
    forecast = nowcast(data, SPEC)
    expected = annual(levels(gdp, forecast))
    assert [one.year for one in forecast.years] == [2016, 2017]
    for one in forecast.years:
        assert one.mean == pytest.approx(expected[one.year], abs=1e-8)
    assert forecast.year_history["2015"] == pytest.approx(expected[2015], abs=1e-8)
    assert Forecast.from_json(forecast.to_json()) == forecast


def test_the_years_do_not_depend_on_how_periods_are_shown(economy):
    data = economy().data()
    assert years(data, SPEC) == years(data, SPEC.changed(growth="saar", ahead=0))


def test_growth_to_date_in_the_last_quarter_is_the_year_with_its_range(economy):
    forecast = nowcast(economy().data(), Specification(growth="ytd", ahead=5))
    last = [one for one in forecast.forecasts if one.period.endswith("Q4")]
    for quarter, year in zip(last, forecast.years, strict=True):
        assert quarter.quantiles == pytest.approx(year.quantiles, abs=1e-8)


def test_carry_over_is_the_growth_of_a_flat_year(economy):
    made = economy()
    gdp, forecast = made.series["gdp"], nowcast(made.data(), SPEC)
    level, (this, following) = levels(gdp, forecast), forecast.years
    for one in this, following:
        before = level[str(one.year - 1)]
        assert one.carry_over == pytest.approx(100 * (before.iloc[-1] / before.mean() - 1))
    assert this.secured == pytest.approx(annual(gdp.reindex(level.index).ffill())[2016])
    assert following.secured is None


def test_with_one_quarter_to_go_the_years_range_is_that_quarters_share(economy):
    made = economy(months=204)
    forecast, before = nowcast(made.data(), SPEC), made.series["gdp"]["2015"]
    quarter, year = (
        np.ptp(one.distribution.band(0.9)) for one in (forecast.headline, forecast.years[0])
    )
    assert year == pytest.approx(quarter * before.iloc[-1] / before.sum())


def test_the_backtest_looks_at_nothing_later_and_its_range_holds(economy):
    data = economy(months=260, indicators=4).data()
    tested = backtest_years(data, SPEC)
    row = tested.iloc[-1]
    then = {one.year: one for one in years(data.as_of(row["origin"]), SPEC)}[row["year"]]
    assert [row["mean"], row["q05"], row["q95"]] == pytest.approx(
        [then.mean, *then.distribution.band(0.9)]
    )
    scored = year_scores(tested)
    assert (scored["rmse"] < scored["naive_rmse"]).all()
    assert (scored["coverage_90"] > 0.75).all()


@pytest.mark.parametrize("growth", ["yoy", "qoq", "saar"])
def test_judgement_that_lasts_shifts_the_level(economy, growth):
    made = economy()
    data = made.data()
    level = levels(made.series["gdp"], nowcast(data, SPEC, calibrate=False))
    lag, power = {"yoy": (4, 1), "qoq": (1, 1), "saar": (1, 4)}[growth]
    judged = level.copy()
    for when, value in ("2016Q3", 0.5), ("2017Q1", -2):
        ratio = (judged / judged.shift(lag))[when]
        judged[when:] *= (ratio**power + value / 100) ** (1 / power) / ratio

    additions = [Judgement("2017Q1", -2, growth), Judgement("2016Q3", 0.5, growth)]
    effects = pd.DataFrame(judgement_effects(data, SPEC, additions)).sum()
    expected = 100 * (judged.pct_change(4) - level.pct_change(4))["2016Q3":"2017Q4"]
    assert effects[expected.index.astype(str)].tolist() == pytest.approx(expected.tolist())
    by_year = (annual(judged) - annual(level))[[2016, 2017]]
    assert effects[["2016", "2017"]].tolist() == pytest.approx(by_year.tolist())


def test_a_one_off_stays_in_its_quarter_and_a_published_one_lapses(economy):
    additions = [Judgement("2016Q3", 0.4, lasts=False), Judgement("2016Q1", 1)]
    one_off, lapsed = judgement_effects(economy().data(), SPEC, additions)
    assert [period for period in one_off if "Q" in period] == ["2016Q3"]
    assert (one_off["2016Q3"], one_off["2016"]) == pytest.approx((0.4, 0.1), abs=2e-3)
    assert lapsed == {}
