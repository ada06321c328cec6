import json
from pathlib import Path

import numpy as np
import pytest

from nowcast_core import Specification, nowcast
from nowcast_core.explain.block_report import block_report
from nowcast_core.explain.nowcast import bare_forecast
from nowcast_core.models.interface import fit

FIXTURES = Path(__file__).parents[2] / "fixtures"
BLOCKS = Specification(model="blocks")


def test_matches_the_papers_procedure_as_computed_with_statsmodels(us):
    expected = json.loads((FIXTURES / "paper_model.json").read_text())
    spec = Specification.from_toml((FIXTURES / "paper_model.toml").read_bytes())
    view = us.as_of(expected["as_of"])
    report, forecast = block_report(view, spec), nowcast(view, spec, calibrate=False)

    def close(value):
        return pytest.approx(value, abs=1e-5)

    equation = report.equation.set_index("term")
    assert equation["coefficient"].to_dict() == close(expected["coefficients"])
    assert equation["p_value"].to_dict() == close(expected["p_values"])
    assert report.periods == expected["quarters_in_sample"]
    assert (report.akaike, report.schwarz) == close((expected["akaike"], expected["schwarz"]))
    for block, shares in expected["variance_shares"].items():
        assert report.blocks[block].shares == close(shares)
    assert [one.period for one in forecast.forecasts] == list(expected["forecasts"])
    for one in forecast.forecasts:
        assert one.mean == close(expected["forecasts"][one.period]["mean"])
        assert one.contributions == close(expected["forecasts"][one.period]["contributions"])


def test_the_fan_narrows_as_the_quarters_months_arrive(us):
    def scale(month):
        return bare_forecast(us.as_of(month), BLOCKS, calibrate=False).headline.distribution.scale

    assert scale("2019-04") > scale("2019-05") > scale("2019-06")


def test_a_models_own_fan_is_right_when_the_model_is(economy):
    ratios = {"blocks": [], "midas": [], "em": []}
    for seed in range(60):
        data = economy(seed, months=190, indicators=6).data()
        view, actual = data.as_of("2015-01"), 100 * data.series("gdp").pct_change(4)
        actual = {str(period): value for period, value in actual.tail().items()}
        for model, own in ratios.items():
            forecasts = bare_forecast(view, Specification(model=model), calibrate=False).forecasts
            own.append([(actual[f.period] - f.mean) / f.distribution.scale for f in forecasts])
    for model, own in ratios.items():
        spread = np.sqrt(np.mean(np.square(own), axis=0))
        np.testing.assert_allclose(spread, 1, atol=0.3, err_msg=model)


def test_exceptional_months_reach_the_filter_but_not_the_estimates(us):
    def coefficients(month):
        return fit(us.as_of(month), BLOCKS).members[0].rule.estimate.coefficients

    np.testing.assert_allclose(coefficients("2020-11"), coefficients("2020-02"), atol=0.02)
    collapse = nowcast(us.as_of("2020-06"), calibrate=False)
    assert collapse.headline.mean < -4
    assert any("normal width" in str(warning) for warning in collapse.warnings)


def test_the_monetary_block_does_not_explode_in_2008(us):
    spec = Specification(model="blocks", basis="yoy")
    for month in ("2008-10", "2008-11", "2008-12", "2009-01"):
        assert np.abs(fit(us.as_of(month), spec).shown("yoy")).max() < 10


def test_a_specification_moves_series_between_blocks(us):
    spec = BLOCKS.with_block("labour", series=["PAYEMS", "UNRATE"]).with_block("prices", series=[])
    blocks = block_report(us, spec).blocks
    assert list(blocks) == ["real", "financial", "monetary", "labour"]
    assert "PAYEMS" not in blocks["real"].loadings.index


def test_the_best_equations_are_not_diluted_by_far_worse_ones(economy):
    spec = Specification(model="best_equations").with_block("prices", series=[])
    equations = fit(economy().data(), spec).members[0].rule.equations
    assert {one.terms[0].factor for one in equations} == {0}
