from functools import partial

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError
from nowcast_core.models.shared.bvar_priors import Sample, normal_wishart_evidence
from nowcast_core.specification import Specification
from nowcast_core.transmission.analysis import transmission
from nowcast_core.transmission.channels import ROLES, Setup
from nowcast_core.transmission.quarters import roles_of
from nowcast_core.transmission.recession import recession_chance
from nowcast_core.transmission.responses import OWN_SHARE, following, restricted_impacts

SPEC, RAW = Specification(model="bridges"), Specification(model="bridges", clean=False)
quick = partial(Setup, holdouts=1)


def replaced(data, name, change, **row):
    series = {one: data.series(one) for one in data.names} | {name: change(data.series(name))}
    table = [r.model_copy(update=row) if r.series == name else r for r in data.table]
    return Dataset.from_series(series, table)


def test_both_demos_have_presets(us, brazil):
    assert set(roles_of(brazil, SPEC, Setup())) == set(ROLES)
    assert roles_of(us, SPEC, Setup()) == {
        "gdp": "GDPC1",
        "prices": "CPIAUCSL",
        "exchange": "TWEXAFEGSMTHx",
        "rate": "FEDFUNDS",
        "money": "M2SL",
        "credit": "BUSLOANS",
        "investment": "IPBUSEQ",
        "consumption": "DPCERA3M086SBEA",
    }


def test_the_diffuse_prior_gives_least_squares_and_statsmodels_responses(us):
    order = ("money", "credit", "rate", "investment", "gdp", "prices")
    setup = Setup(channel="credit", order=order, prior="diffuse", size=4, holdouts=1)
    result = transmission(us, RAW, setup)
    theirs = VAR(result.levels.to_numpy()).fit(2)
    np.testing.assert_allclose(result.posterior.mean, theirs.params, atol=1e-7)
    responses = theirs.irf(12).orth_irfs[:, :, 1]
    ours = np.column_stack([one.at_mean for one in result.responses.values()])
    np.testing.assert_allclose(ours, 4 * responses / responses[0, 1], atol=1e-7)
    for one in result.responses.values():
        (low, high), (inner_low, inner_high) = one.bands[0.9], one.bands[0.68]
        assert (np.diff([low, inner_low, one.median, inner_high, high], axis=0) > -1e-9).all()
        assert ((low - 1e-7 <= one.at_mean) & (one.at_mean <= high + 1e-7)).all()


def test_the_data_are_quarterly_means_in_logs_and_rates_as_they_are(us):
    row = transmission(us, SPEC, quick()).levels.loc["2010Q1"]
    assert row["FEDFUNDS"] == pytest.approx(us.series("FEDFUNDS")["2010-01":"2010-03"].mean())
    assert row["GDPC1"] == pytest.approx(100 * np.log(us.series("GDPC1")["2010Q1"]))


def test_the_hold_out_score_is_the_papers(brazil):
    result = transmission(brazil, RAW, quick(prior="holdout"))
    values = result.levels.to_numpy()
    errors = VAR(values[:-4]).fit(2).forecast(values[-6:-4], 4) - values[-4:]
    expected = (np.sqrt((errors**2).mean(axis=0)) / values.std(axis=0, ddof=1)).mean()
    assert result.scores[1].rmse == pytest.approx(expected)
    assert result.prior == min(result.scores, key=lambda score: score.rmse)


def test_responses_scale_with_the_shock_and_not_with_units(brazil):
    usual = transmission(brazil, SPEC, quick())
    rescaled = replaced(brazil, "pib", lambda series: 1000 * series)
    other = transmission(rescaled, SPEC, quick(size=-2))
    np.testing.assert_allclose(
        other.responses["gdp"].median, -2 * usual.responses["gdp"].median, atol=1e-5
    )
    assert other.responses["rate"].median[0] == -2
    assert other.recession.with_shock < other.recession.baseline < usual.recession.with_shock


def test_exceptional_quarters_do_not_touch_the_estimates(us):
    def wrecked(series):
        return series.where(series.index.year != 2020, series / 2)

    ours = transmission(replaced(us, "GDPC1", wrecked), SPEC, quick())
    np.testing.assert_allclose(ours.posterior.mean, transmission(us, SPEC, quick()).posterior.mean)


def test_a_recession_is_two_falls_in_a_row():
    paths = np.array([[1, 0, 1, 0], [3, 2, 1, 2], [1, 2, 3, 4], [3, 4, 5, 4]], float)
    assert recession_chance(np.array([0.0, 0.5]), paths) == 0.25
    assert recession_chance(np.array([3.0, 2.0]), paths) == 0.75


def test_there_is_one_chance_of_recession_and_it_follows_the_nowcast(brazil):
    setups = quick(), quick(channel="credit", lags=3), quick(channel="exchange_exports")
    (chance,) = {transmission(brazil, SPEC, one).recession.baseline for one in setups}
    of_prices, of_gdp = (
        transmission(brazil, Specification(target=name), quick()) for name in ("ipca", "pib")
    )
    assert of_prices.recession.baseline == pytest.approx(of_gdp.recession.baseline)
    series = {name: brazil.series(name) for name in brazil.names}
    for name in brazil.blocks["real"]:
        if brazil.info(name).form == "level":
            series[name] = series[name] * np.where(series[name].index < "2026-07", 1, 0.95)
    slump = Dataset.from_series(series, brazil.table)
    assert transmission(slump, SPEC, quick()).recession.baseline > chance + 0.1


@pytest.mark.parametrize("size", [1, -2])
def test_a_rate_shock_has_the_signs_that_it_says_were_assumed(us, size):
    result = transmission(us, SPEC, quick(size=size))
    assumed = {one.variable.role: one.assumed * np.sign(size) for one in result.responses.values()}
    assert assumed == {"consumption": 0, "gdp": -1, "prices": -1, "rate": 0}
    assert (result.draws[:, 1:5, 1:3] * size < 0).all()
    assert -1 < result.responses["gdp"].peak / size < -0.1
    assert "more to the assumption" in str(result.notes[-1])
    free = transmission(us, SPEC, quick(size=size, signs={"gdp": "free"}))
    assert not free.responses["gdp"].assumed
    assert np.ptp(np.sign(free.draws[:, 2, 1])) == 2


def test_the_shocks_kept_are_those_that_brute_force_keeps():
    rng = np.random.default_rng(0)
    lag, factor = np.array([[0.8, 0.1], [-0.1, 0.7]]), np.array([[1.0, 0], [0.4, 0.9]])
    draws = np.tile(np.vstack([np.zeros(2), lag]), (2000, 1, 1)), np.tile(factor, (2000, 1, 1))
    ours = restricted_impacts(*draws, 1, {0: -1}, rng)[1][:, 0]
    angles = np.linspace(-np.pi, np.pi, 20001)
    impacts = np.column_stack([np.cos(angles), np.sin(angles)]) @ factor.T
    impacts = impacts[impacts[:, 1] ** 2 >= OWN_SHARE * factor[1] @ factor[1]]
    impacts /= impacts[:, [1]]
    falls = [(impacts @ np.linalg.matrix_power(lag, h))[:, 0] < 0 for h in range(1, 5)]
    theirs, shares = impacts[np.all(falls, axis=0), 0], [0, 0.5, 1]
    np.testing.assert_allclose(np.quantile(ours, shares), np.quantile(theirs, shares), atol=0.02)


def test_the_marginal_likelihood_is_a_students_t():
    values = np.random.default_rng(0).normal(0.5, 1, (30, 1)).cumsum(axis=0)
    sample = Sample.of(values, 2)

    def density(alpha):
        worth, variance = alpha - 2, sample.variances[0]
        prior = np.diag([1e6, 1 / (worth * variance), 1 / (2 * worth * variance)])
        shape = worth * variance / alpha * (np.eye(28) + sample.x @ prior @ sample.x.T)
        return stats.multivariate_t(sample.x[:, 1], shape, alpha).logpdf(sample.y[:, 0])

    ours = normal_wishart_evidence(sample, 20) - normal_wishart_evidence(sample, 4)
    assert ours == pytest.approx(density(20) - density(4), abs=1e-4)


def test_a_run_of_shocks_keeps_the_rate_on_its_path():
    responses = np.array([[[1, 0], [0.5, -1], [0.25, -2], [0, -1]]], float)
    total = following(responses, 0, np.array([2.0, 2.0]))
    assert total[0].T.tolist() == [[2, 2, 1, 0.25], [0, -2, -5, -4]]


def test_a_short_sample_does_without_the_diffuse_prior(us):
    spec, setup = SPEC.changed(start="2021-01"), Setup(channel="credit", lags=3)
    result = transmission(us, spec, setup)
    assert [score.rmse is None for score in result.scores] == [False, True, False]
    assert "sample is short" in str(result.notes[0])
    with pytest.raises(InputError, match="diffuse prior needs more quarters"):
        transmission(us, spec, setup.model_copy(update={"prior": "diffuse"}))


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"channel": "exchange_exports"}, "needs a series for the role 'Exports'"),
        ({"roles": {"rate": "nothing"}}, "no series 'nothing'"),
        ({"roles": {"prices": "M2SL", "consumption": "M2SL"}}, "two roles"),
        ({"roles": {"gdp": "UNRATE"}}, "stands for GDP"),
        ({"order": ("gdp", "prices")}, "must include 'Interest rate'"),
        ({"order": ("gdp", "rate", "gdp")}, "twice"),
        ({"size": 0}, "zero"),
    ],
)
def test_a_faulty_setup_says_what_is_needed(us, setup, words):
    with pytest.raises(InputError, match=words):
        transmission(us, SPEC, Setup(**setup))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda series: series - 150, "zero or negative in 1984-01"),
        (lambda series: series * 0 + 5, "never changes"),
        (lambda series: series.tail(30), "needs at least 18 in a row"),
        (lambda series: series.tail(1), "share 0 quarters"),
    ],
)
def test_unsuitable_data_say_what_is_needed(us, change, words):
    with pytest.raises(InputError, match=words):
        transmission(replaced(us, "CPIAUCSL", change), SPEC)
