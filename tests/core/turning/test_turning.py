import numpy as np
import pandas as pd
import pytest

from nowcast_core.messages import InputError
from nowcast_core.progress import Cancelled
from nowcast_core.turning.analysis import (
    annual,
    annual_table,
    price_ratio,
    suggest_turns,
    turning_points,
)
from nowcast_core.turning.growth_model import Parameters, mean_path, simulate
from nowcast_ui.resources import folder


def example(name):
    return pd.read_csv(folder("data") / "turning" / f"{name}.csv", index_col=0)


@pytest.fixture(scope="module")
def finland():
    return annual_table(example("finland").gdp, example("finland").consumption)


def test_mean_path_follows_the_printed_equations_and_is_the_mean_of_the_paths():
    y, c, k, step, deltas, spans = 100.0, 70.0, 500.0, 0.01, (0.18, 0.22), np.array([0, 0, 1, 1])
    expected = []
    for span in spans:
        for _ in range(12):
            a, delta = y / k, deltas[span]
            y, k, c = (
                y + (a - delta) * k * step,
                k + ((a - delta) * k - c) * step,
                c + a * k * step - (1 + delta) * c * step,
            )
        expected.append((y, c))
    start = np.array([100.0, 70.0])
    np.testing.assert_allclose(mean_path(np.array([0.2, step, *deltas]), start, spans), expected)
    given = Parameters(productivity=0.2, step=step, depreciation=deltas, shock=0.1)
    paths = simulate(given, start, spans)
    assert paths.shape == (5, 2, 2500)
    np.testing.assert_allclose(paths.mean(axis=2)[1:], expected, rtol=5e-4)
    assert np.log(paths[1, 0]).std() == pytest.approx(0.1 * np.sqrt(12 * step), rel=0.1)


def test_finland_is_near_the_paper_and_the_turn_helps(finland):
    result = turning_points(finland, 2012, [2009])
    found = result.with_turns.parameters
    assert found.productivity == pytest.approx(0.2037, abs=0.01)
    assert found.depreciation == pytest.approx((0.1979, 0.2339), abs=0.025)
    assert result.with_turns.holdout["gdp"] < min(2.5, result.without_turns.holdout["gdp"])
    assert result.naive["gdp"] == pytest.approx(0.9737, abs=1e-4)
    paths = result.with_turns.paths["gdp"].iloc[1:]
    assert ((paths["low"] < paths["mean"]) & (paths["mean"] < paths["high"])).all()


def test_the_hold_out_takes_no_part_in_the_calibration(finland):
    whole, cut = (turning_points(one, 2012, [2009]) for one in (finland, finland.loc[:2012]))
    pd.testing.assert_frame_equal(whole.with_turns.paths, cut.with_turns.paths)
    assert cut.naive == cut.with_turns.holdout == {}


def test_suggested_turns():
    assert suggest_turns(example("finland").gdp.loc[:2012]) == (2009,)
    assert suggest_turns(example("cyprus").gdp.loc[:2016]) == (2009, 2012, 2015)
    assert suggest_turns(pd.Series(1.03 ** np.arange(10), range(2000, 2010))) == ()


def test_prices_pass_through_the_known_ratios():
    table = example("finland")
    ratio = price_ratio(table.gdp_current.drop(2011), table.gdp, pd.RangeIndex(2006, 2018))
    assert ratio[2008] * table.gdp[2008] == pytest.approx(table.gdp_current[2008])
    assert 0.95 < ratio[2011] < 1.1
    assert ratio[2017] / ratio[2016] == pytest.approx((ratio[2015] / ratio[2006]) ** (1 / 9))


def test_only_complete_years_are_summed():
    quarters = pd.Series(1.0, pd.period_range("2000Q2", "2002Q3", freq="Q"))
    assert annual(quarters).to_dict() == {2001: 4.0}


def test_bad_input_says_what_is_needed(finland):
    gdp, consumption = finland["gdp"], finland["consumption"]
    for call, text in [
        (lambda: annual_table(gdp[:4], consumption), "5 complete years"),
        (lambda: annual_table(gdp - 245, consumption), "not positive in 2009"),
        (lambda: annual_table(gdp.drop(2010), consumption), "no value for 2010"),
        (lambda: annual_table(gdp * 1000, consumption), "same units"),
        (lambda: annual_table(gdp, gdp), "two different"),
        (lambda: turning_points(finland, 2008), "from 2010 to 2015"),
        (lambda: turning_points(finland, 2012, [2014]), "from 2008 to 2012"),
        (lambda: turning_points(finland, 2015, range(2008, 2014)), "at most 4"),
    ]:
        with pytest.raises(InputError, match=text):
            call()


def test_calibration_can_be_cancelled(finland):
    def stop(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        turning_points(finland, 2011, progress=stop)
