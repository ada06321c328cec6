import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators.bulletin import Settings, bulletin
from nowcast_core.indicators.stationarity import stationarity
from nowcast_core.messages import InputError
from nowcast_core.progress import Cancelled

MONTHS = pd.period_range("2010-01", "2019-09", freq="M")


def dataset(forms=(), **columns):
    series = {name: pd.Series(values, MONTHS[-len(values) :]) for name, values in columns.items()}
    table = [SeriesInfo(series=n, block="real", form=dict(forms).get(n, "rate")) for n in series]
    return Dataset.from_series(series, table)


def walk(seed, months=117):
    return np.random.default_rng(seed).normal(size=months).cumsum()


def test_every_demo_series_is_forecast_for_the_same_six_months(us, brazil):
    for data, monthly in ((us, 39), (brazil, 44)):
        result = bulletin(data, origins=0)
        assert (len(result.indicators), result.failures) == (monthly, {})
        for one in result.indicators.values():
            ahead = one.forecasts
            assert ahead.index[-6:].equals(result.months)
            edges = ahead[["low_90", "low_60", "low_30", "average", "high_30", "high_90"]]
            assert (np.diff(edges) > 0).all()
            members = ahead[["arima", "drivers", "components"]]
            mean = np.exp(np.log(members).mean(axis=1)) if one.is_amount else members.mean(axis=1)
            np.testing.assert_allclose(ahead["average"], mean)


def test_past_forecasts_are_those_made_from_the_data_of_the_time(brazil):
    record = bulletin(brazil, names=["pim_geral"], origins=7).indicators["pim_geral"].record
    origin = record["origin"].iloc[0]
    cut = brazil.as_of(origin)
    then = Dataset.from_series({name: cut.series(name) for name in cut.names}, cut.table)
    made = bulletin(then, names=["pim_geral"], origins=0).indicators["pim_geral"].forecasts[:6]
    past = record[record["origin"] == origin]
    models = ["average", "arima", "drivers", "components", "low_90"]
    np.testing.assert_allclose(past[models], made[models])
    np.testing.assert_allclose(past["actual"], brazil.series("pim_geral")[made.index])
    np.testing.assert_allclose(past["naive"], cut.series("pim_geral").iloc[-1])
    np.testing.assert_allclose(past["seasonal_naive"], cut.series("pim_geral")[-12:-6])


def test_units_do_not_matter():
    level = np.exp(0.02 * walk(1))
    one, other = (
        bulletin(dataset({"x": "level"}, x=level * unit, a=walk(2) / unit, b=walk(3)), origins=0)
        for unit in (1, 1e9)
    )
    for name, unit in (("x", 1e9), ("a", 1e-9)):
        expected = one.indicators[name].forecasts * unit
        np.testing.assert_allclose(other.indicators[name].forecasts, expected, rtol=1e-4)


def test_a_leading_driver_or_survey_beats_the_arima():
    lead, noise = walk(1), 0.1 * walk(2)
    survey = 50 + np.diff(lead, prepend=0)
    data = dataset(x=np.r_[0, 0, lead[:-2]] + noise, lead=lead, survey=survey, other=walk(3))
    settings = Settings(drivers={"x": ["lead"]}, surveys=["other", "survey"])
    one = bulletin(data, settings, ["x"], origins=12).indicators["x"]
    assert (one.uses["drivers"], one.uses["survey"]) == (("lead",), ("survey",))
    errors = one.record.query("horizon == 1").eval("abs(drivers - actual) + abs(survey - actual)")
    assert errors.mean() < 0.4
    assert one.quality.loc["drivers", "z_naive"] < -2
    assert one.quality.loc["drivers", "rmse"] < one.quality.loc["arima", "rmse"]
    assert one.quality.loc["naive", "theil"] == 1


def test_a_series_that_cannot_be_fitted_does_not_stop_the_rest():
    gappy, stopped = walk(4), walk(5)
    gappy[[40, 41, 110]], stopped[-20:] = np.nan, np.nan
    data = dataset(
        {"signed": "level"},
        short=walk(1, 20),
        flat=np.ones(60),
        sparse=np.where(np.arange(117) % 3, np.nan, walk(2)),
        stopped=stopped,
        gappy=gappy,
        signed=walk(3) - 5,
        steps=np.repeat([5.0, 7.0], [100, 17]),
    )
    result = bulletin(data, Settings(drivers={"gappy": ["short"]}), origins=3)
    assert list(result.indicators) == ["gappy", "signed", "steps"]
    reasons = {name: str(reason) for name, reason in result.failures.items()}
    assert "needs 30 monthly values, and there are 20" in reasons["short"]
    assert "constant" in reasons["flat"] and "empty" in reasons["sparse"]
    assert "stops in 2018-01" in reasons["stopped"]
    assert "without logarithms" in str(result.indicators["signed"].notes[0])
    assert "'short' is not used" in str(result.indicators["gappy"].notes[0])
    np.testing.assert_allclose(result.indicators["steps"].forecasts["average"], 7, atol=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_awkward_series_end_in_a_forecast_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    shapes = [
        lambda n: rng.standard_cauchy(n),
        lambda n: rng.poisson(0.05, n) * 1.0,
        lambda n: np.resize([1.0, 2.0], n),
        lambda n: np.resize(rng.normal(size=12), n),
        lambda n: 1.2 ** np.arange(n),
        lambda n: walk(n, n).cumsum().round(),
        lambda n: np.r_[np.zeros(n - 1), 1e12],
    ]
    columns = {f"s{i}": shape(rng.choice([30, 36, 49, 117])) for i, shape in enumerate(shapes * 2)}
    data = dataset(dict.fromkeys(list(columns)[:7], "level"), **columns)
    result = bulletin(data, Settings(surveys=["s0"]), origins=1)
    assert {*result.indicators, *result.failures} == set(columns)
    assert all(np.isfinite(one.forecasts).all(axis=None) for one in result.indicators.values())
    assert len(stationarity(data).samples) >= len(result.indicators)


def test_changes_last_years_values_and_the_years_total():
    amounts = pd.Series(100 * np.exp(0.02 * walk(1)), MONTHS)
    totals = amounts.groupby(MONTHS.year).cumsum()
    data = dataset({"x": "ytd", "m": "pop100"}, x=totals.to_numpy(), m=100.5 + 0.01 * walk(2))
    result = bulletin(data, origins=0).indicators
    table, years = result["x"].table(), result["x"].years()
    first = table.iloc[0]
    assert first["month"] == pytest.approx(100 * (first["level"] / amounts["2019-09"] - 1))
    assert first["year"] == pytest.approx(100 * (first["level"] / amounts["2018-10"] - 1))
    assert first["last_year_level"] == pytest.approx(amounts["2018-10"])
    assert years.loc[2018, "total"] == pytest.approx(totals["2018-12"])
    assert years.loc[2019, "total"] == pytest.approx(totals.iloc[-1] + table["level"][:3].sum())
    compounded = 100 * (data.series("m")["2018"] / 100).prod()
    assert result["m"].years().loc[2018, "total"] == pytest.approx(compounded)


def test_progress_cancels_and_wrong_names_are_refused(us):
    def stop(done, total):
        if done == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        bulletin(us, progress=stop)
    with pytest.raises(InputError, match="not monthly"):
        bulletin(us, names=["GDPC1"])
    with pytest.raises(InputError, match="no series 'PMI'"):
        bulletin(us, Settings(surveys=["PMI"]))


def test_blocks_are_stationary_in_differences_only():
    data = dataset(**{f"s{seed}": walk(seed) for seed in range(8)})
    levels, changes = (stationarity(data, differences=d).blocks["real"] for d in (False, True))
    assert min(test.p_value for test in levels.tests.values()) > 0.05
    assert max(test.p_value for test in changes.tests.values()) < 0.01
