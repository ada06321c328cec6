import numpy as np
import pytest

from nowcast_core import Specification, nowcast


@pytest.mark.parametrize(("growth", "power"), [("qoq", 1), ("saar", 4)])
def test_quarters_over_a_year_ahead_compound_to_the_yearly_rates(economy, growth, power):
    data, spec = economy().data(), Specification(model="midas", basis="yoy", ahead=8)
    yearly, quarterly = (
        nowcast(data, spec.changed(growth=one), calibrate=False).forecasts
        for one in ("yoy", growth)
    )
    logs = np.log1p([one.mean / 100 for one in quarterly]) / power
    compounded = 100 * np.expm1(np.convolve(logs, np.ones(4), "valid"))
    np.testing.assert_allclose(compounded, [one.mean for one in yearly[3:]], atol=1e-8)
    for one in quarterly:
        assert sum(one.contributions.values()) == pytest.approx(one.mean, abs=1e-8)
        assert np.isfinite(one.distribution.scale)
