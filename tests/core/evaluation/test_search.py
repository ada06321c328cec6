import numpy as np
import pytest
import statsmodels.api as sm

from nowcast_core import InputError, Specification, backtest, scores
from nowcast_core.evaluation.regroup import Group, regroup
from nowcast_core.evaluation.search import Options, refine, search, search_size
from nowcast_core.explain.block_report import block_report
from nowcast_core.models.blocks import fitted_blocks
from nowcast_core.models.shared.equation_space import Space, solve_all
from nowcast_core.models.shared.factor_equation import (
    _regressors,
    calm_previous_target,
    fit_equation,
)
from nowcast_core.preparation.panel import PanelSettings, panel_of

SPEC = Specification(model="blocks")
WINDOW = "2013-01", "2014-03"


@pytest.mark.parametrize("settings", [{}, {"basis": "yoy"}, {"basis": "yoy", "clean": False}])
@pytest.mark.parametrize("target_lag", [False, True])
def test_the_batch_equals_one_equation_at_a_time(brazil, settings, target_lag):
    spec = SPEC.changed(**settings)
    panel = panel_of(brazil, PanelSettings.of(brazil, spec))
    blocks = fitted_blocks(panel, spec)[0]
    space = Space.of(blocks)
    batch = solve_all(panel, blocks, space, target_lag)
    for number in np.random.default_rng(0).integers(0, space.size, 25):
        rule = fit_equation(panel, blocks, space.terms(number), target_lag)
        x = _regressors(panel, blocks, rule.terms)
        previous = calm_previous_target(panel) if spec.clean else np.roll(panel.y, 1)
        x = np.column_stack([x, previous]) if target_lag else x
        pattern = rule.residuals.covariance(rule.rows, rule.rows) if spec.clean else None
        expected = sm.GLS(panel.y[rule.rows], x[rule.rows], pattern).fit()
        np.testing.assert_allclose(rule.estimate.p_values, expected.pvalues, atol=1e-7)
        assert (batch.squares[number], batch.periods[number]) == pytest.approx(
            (expected.ssr, expected.nobs)
        )
        np.testing.assert_allclose(
            batch.forecasts[:, number], rule.path(panel)[panel.ahead], atol=1e-7
        )


def test_an_adopted_row_scores_what_the_search_said(us):
    found = search(us, SPEC, "2017-07", "2018-09", Options(top=5))
    assert found.equations_tried == 2 * 5760
    assert found.later_window == ("2018-10", "2019-09")
    assert [one.rmse for one in found.equations] == sorted(one.rmse for one in found.equations)
    best = found.equations[0]
    for window, score in ((found.window, best.rmse), (found.later_window, best.later_rmse)):
        assert scores(backtest(us, best.spec, *window, fans=False).forecasts)["rmse"][
            0
        ] == pytest.approx(score)
    assert block_report(us.as_of("2018-09"), best.spec).akaike == pytest.approx(best.akaike)
    assert max(best.theil) < 1


def test_later_data_takes_no_part_in_the_choice(economy):
    world = economy()
    before = search(world.data(), SPEC, *WINDOW, Options(top=5))
    world.series["gdp"].loc["2014Q2":] *= 1.05
    after = search(world.data(), SPEC, *WINDOW, Options(top=5))
    assert [(e.choices, e.theil) for e in after.equations] == [
        (e.choices, e.theil) for e in before.equations
    ]
    assert after.equations[0].later_rmse > 2 * before.equations[0].later_rmse


def test_varying_the_number_of_factors_never_scores_worse(economy):
    data = economy().data()
    found = search(data, SPEC, *WINDOW, Options(top=1))
    varied = refine(data, found, 1)[0]
    assert varied.rmse <= found.equations[0].rmse
    rows = backtest(data, varied.spec, *WINDOW, fans=False).forecasts
    assert scores(rows)["rmse"][0] == pytest.approx(varied.rmse)


def test_too_large_a_search_offers_a_narrower_one(us):
    spec, real = SPEC, us.blocks["real"]
    for n in range(4):
        spec = spec.with_block(f"part {n}", series=real[4 * n : 4 * n + 4], factors=4)
    size = search_size(us, spec, *WINDOW)
    assert size.equations == 2 * 5760 * 16**4
    assert search_size(us, spec, *WINDOW, size.narrower).narrower is None
    with pytest.raises(InputError, match="too many to finish"):
        search(us, spec, *WINDOW)


def test_two_groups_give_the_papers_eighteen_rows(economy):
    data, window = economy(months=120).data(), ("2009-04", "2009-06")
    groups = [Group("labour", ("x0",), "real"), Group("trade", ("x2",), "real")]
    rows = regroup(data, SPEC, groups, *window, Options(max_lag=1))
    assert len({(*row.places.values(), row.target_lag) for row in rows}) == 18
    assert list(rows[0].best.choices) == ["real", "prices", "labour", "trade"]
    plain = search(data, SPEC, *window, Options(max_lag=1, target_lags=(False,)))
    assert rows[-1].best.rmse == pytest.approx(plain.equations[0].rmse)
