import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.evaluation.var_table import var_table
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.models.favar import extract, scree
from nowcast_core.models.interface import completed, fit
from nowcast_core.models.shared.bvar_priors import iterate
from nowcast_core.models.shared.var_roles import guess_roles
from nowcast_core.specification import Specification

SPECS = [
    {"model": "var"},
    {"model": "bvar", "basis": "yoy", "var": {"lags": 4}},
    {"model": "favar"},
    {"model": "favar", "var": {"extraction": "two_step", "factors": 3, "shocks": 1}},
    {"model": "favar", "basis": "yoy", "var": {"extraction": "qml"}},
    {"model": "sequential"},
    {"model": "sequential", "basis": "yoy"},
    {"model": "bvar", "target": "ipca"},
    {"model": "sequential", "target": "ipca"},
]


def quarterly(values):
    index = pd.period_range("1990Q1", periods=len(values), freq="Q")
    names = [f"s{n}" for n in range(values.shape[1])]
    table = [
        SeriesInfo(series=name, frequency="Q", form="asis", block="real" if n else "target")
        for n, name in enumerate(names)
    ]
    return Dataset.from_series(dict(pd.DataFrame(values, index, names).items()), table)


@pytest.fixture(scope="module")
def simulated():
    shocks = np.random.default_rng(3).standard_normal((60, 3))
    coefficients = np.array([[1, 2, 0], [0.5, 0.1, 0], [0.2, 0.4, 0.1], [0, -0.2, 0.6]])
    return iterate(coefficients, np.zeros((1, 3)), shocks)


PLAIN = Specification(model="var", clean=False, var={"core": ("s1", "s2")})


def test_the_var_forecasts_as_statsmodels_does(simulated):
    member = fit(quarterly(simulated), PLAIN).members[0]
    theirs = VAR(simulated).fit(2)
    np.testing.assert_allclose(member.path[60:62], theirs.forecast(simulated[-2:], 2)[:, 0], 1e-6)
    variances = member.rule.covariance(member.panel).diagonal()
    np.testing.assert_allclose(variances, theirs.mse(2)[:, 0, 0], 1e-6)


def test_core_series_already_out_inform_the_target(simulated):
    ragged = simulated.copy()
    ragged[-1, 0] = np.nan
    theirs = VAR(simulated[:-1]).fit(2)
    mean, sigma = theirs.forecast(simulated[-3:-1], 1)[0], theirs.sigma_u
    expected = mean[0] + sigma[0, 1:] @ np.linalg.solve(sigma[1:, 1:], simulated[-1, 1:] - mean[1:])
    assert fit(quarterly(ragged), PLAIN).members[0].path[59] == pytest.approx(expected, abs=1e-6)


def test_a_loose_prior_gives_the_var_and_a_tight_one_a_random_walk(simulated):
    def path(**prior):
        spec = PLAIN.changed(model="bvar", var={"core": ("s1", "s2"), **prior})
        return fit(quarterly(simulated), spec).members[0].path[60]

    least_squares = fit(quarterly(simulated), PLAIN).members[0].path[60]
    assert path(tightness=10, decay=0) == pytest.approx(least_squares, abs=0.01)
    assert path(tightness=1e-4) == pytest.approx(simulated[-1, 0], abs=0.15)
    assert path(tightness=1e-300) == pytest.approx(path(tightness=1e-4), abs=1e-3)


def test_an_explosive_sample_gives_a_bounded_path():
    noise = np.random.default_rng(0).standard_normal((40, 3))
    values = 1.15 ** np.arange(40)[:, None] + 0.1 * noise
    rule = fit(quarterly(values), PLAIN).members[0].rule
    far = iterate(rule.coefficients, values, np.zeros((2000, 3)))
    assert np.isfinite(far).all()
    np.testing.assert_allclose(far[-1], far[-2], rtol=1e-6)


@pytest.mark.parametrize("settings", SPECS, ids=str)
def test_the_rule_is_linear_and_consistent_with_its_own_expectations(brazil, settings):
    data, spec = brazil.as_of("2019-08"), Specification(**settings)
    member = fit(data, spec).members[0]
    panel, rule, ahead = member.panel, member.rule, member.panel.ahead
    np.testing.assert_allclose(rule.parts(panel).sum(axis=1)[ahead], member.path[ahead], atol=1e-8)
    z, until = panel.z.copy(), panel.origin - panel.first + 3
    z[:until] = np.where(np.arange(until)[:, None] > 180, rule.expected(panel)[:until], z[:until])
    filled = completed(rule, panel.with_values(z))
    np.testing.assert_allclose(filled[ahead], member.path[ahead], atol=1e-6)
    assert (np.linalg.eigvalsh(rule.covariance(panel)) > 0).all()
    for one in nowcast(data, spec, calibrate=False).forecasts:
        assert sum(one.contributions.values()) == pytest.approx(one.mean)
        assert abs(one.mean) < 8


@pytest.mark.parametrize("method", ["pca", "two_step", "qml"])
def test_each_extraction_recovers_simulated_factors(method):
    rng = np.random.default_rng(1)
    true = iterate(
        np.vstack([np.zeros(2), 0.7 * np.eye(2)]), np.zeros((1, 2)), rng.normal(size=(150, 2))
    )
    x = true @ rng.normal(size=(2, 25)) + rng.normal(size=(150, 25)) * rng.uniform(0.3, 3, 25)
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    x[rng.random(x.shape) < 0.05] = np.nan
    found = extract(x, method, 2, 2).factors
    unexplained = np.linalg.lstsq(found, true - true.mean(axis=0))[1] / (150 * true.var(axis=0))
    assert unexplained.max() < 0.12


def test_factors_with_one_shock_have_innovations_of_rank_one():
    x = np.random.default_rng(2).normal(size=(80, 10))
    factors = extract(x, "qml", 3, 1).factors
    assert np.linalg.matrix_rank(np.hstack([factors[1:], factors[:-1]]), tol=1e-6) <= 4


def test_the_scree_values_are_the_correlation_matrixs_eigenvalues(simulated):
    values = np.hstack([simulated, np.random.default_rng(4).normal(size=(60, 4))])
    expected = np.linalg.eigvalsh(np.corrcoef(values[:, 3:].T))[::-1]
    np.testing.assert_allclose(scree(quarterly(values), PLAIN), expected)


@pytest.mark.parametrize("window", [None, 8])
def test_the_rmse_table_matches_a_loop_over_statsmodels(simulated, window):
    table = var_table(quarterly(simulated), PLAIN.changed(window=window))
    errors = []
    for end in range(60 - len(table.origins), 60):
        past = simulated[end - 4 * window if window else 0 : end]
        actual = np.vstack([simulated, np.full((4, 3), np.nan)])[end : end + 4]
        errors.append(VAR(past).fit(1).forecast(past[-1:], 4) - actual)
    assert table.candidates[0].model == "var"
    np.testing.assert_allclose(table.rmse[:, 0], np.sqrt(np.nanmean(np.square(errors), 0)).T, 1e-6)
    favars = [n for n, one in enumerate(table.candidates) if one.model == "favar"]
    assert np.isnan(table.rmse[:, favars]).all()
    assert "besides its core series" in str(table.notes[0])


@pytest.mark.parametrize(
    ("settings", "month", "words"),
    [
        ({"model": "favar", "var": {"factors": 2, "shocks": 3}}, None, "no more shocks"),
        ({"model": "var", "var": {"core": ("nothing",)}}, None, "no series 'nothing'"),
        ({"model": "var", "var": {"lags": 4}}, "2006-12", "Too few periods"),
        ({"model": "sequential"}, "2005-06", "36 months"),
    ],
)
def test_what_cannot_be_fitted_says_what_is_needed(brazil, settings, month, words):
    with pytest.raises(InputError, match=words):
        fit(brazil.as_of(month), Specification(**settings))


def test_roles_are_recognised_in_russian():
    names = ["Ключевая ставка", "ИПЦ", "Курс тенге", "Денежная масса М3", "Кредиты экономике"]
    target = SeriesInfo(series="Выпуск", frequency="Q")
    roles = guess_roles(target, [SeriesInfo(series=name) for name in names])
    assert roles == dict(
        zip(["rate", "prices", "exchange", "money", "credit"], names, strict=True)
    ) | {"gdp": "Выпуск"}


@pytest.mark.parametrize("quarters", [6, 11])
def test_too_short_a_sample_has_no_rmse_table(simulated, quarters):
    with pytest.raises(InputError, match="longer history"):
        var_table(quarterly(simulated[:quarters]), PLAIN.changed(var={"core": ()}))


def test_a_policy_rate_on_hold_stays_in_the_panel_and_in_the_comparison(us):
    held = fit(us.as_of("2024-06"), Specification(model="var")).panel
    assert not np.isnan(held.z[held.origin - held.first, held.columns["FEDFUNDS"]])
    assert np.isfinite(var_table(us, Specification(start="2017-01")).rmse[:, 0]).all()
