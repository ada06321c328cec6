from dataclasses import replace

import numpy as np
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.messages import InputError
from nowcast_core.models.interface import completed
from nowcast_core.scenarios.baseline import baseline_of
from nowcast_core.scenarios.outcome import run_scenario
from nowcast_core.scenarios.scenario import Scenario
from nowcast_core.specification import Specification

SPEC = Specification(model="blocks")
both_engines = pytest.mark.parametrize("engine", ["kalman", "sequential"])


def run(data, *assumptions, engine="kalman", spec=SPEC):
    scenario = Scenario(engine=engine, assumptions=assumptions)
    return run_scenario(data, spec, scenario, nowcast(data, spec, calibrate=False))


@pytest.fixture(scope="module")
def every_form(us):
    """The US demo with a series in each form, and a quarterly indicator."""

    def cumulated(series):
        return series.groupby(series.index.year).cumsum()

    forms = {
        "INDPRO": ("yoy100", lambda s: 100 * s / s.shift(12)),
        "IPMAT": ("yoy", lambda s: 100 * s.pct_change(12)),
        "PAYEMS": ("pop", lambda s: 100 * s.pct_change()),
        "CPIAUCSL": ("pop100", lambda s: 100 * s / s.shift()),
        "RETAILx": ("ytd", cumulated),
        "AMDMNOx": ("ytd100", lambda s: 100 * cumulated(s) / cumulated(s).shift(12)),
        "T10YFFM": ("asis", lambda s: s),
        "FEDFUNDS": ("rate", lambda s: s),
        "BOGMBASE": ("level", lambda s: s),
        "GDPC1": ("level", lambda s: s),
    }
    series = {name: change(us.series(name))["2008":] for name, (_, change) in forms.items()}
    table = [us.info(name).model_copy(update={"form": form}) for name, (form, _) in forms.items()]
    houses = us.series("HOUST")["2008":"2026-06"]
    series["houses"] = houses.groupby(houses.index.asfreq("Q")).sum()
    table.append(SeriesInfo(series="houses", frequency="Q", block="real"))
    return Dataset.from_series(series, table)


@both_engines
@pytest.mark.parametrize("basis", ["period", "yoy"])
def test_the_baselines_own_forecast_changes_nothing(every_form, engine, basis):
    spec = SPEC.changed(basis=basis)
    base = baseline_of(every_form, spec, engine)
    typed = [
        {"series": name, "path": dict(list(base.values(name).items())[: 1 + n % 4])}
        for n, name in enumerate(base.tracks)
    ]
    assert len(typed) == (10 if engine == "kalman" else 9)
    result = run(every_form, *typed, engine=engine, spec=spec)
    for new, old in zip(result.forecast.forecasts, result.baseline.forecasts, strict=True):
        assert new.quantiles == pytest.approx(old.quantiles, abs=1e-8)
        assert new.contributions == pytest.approx(old.contributions, abs=1e-8)
    assert max(np.abs(path.gap).max() for path in result.indicators.values()) < 1e-7


@pytest.mark.parametrize("basis", ["period", "yoy"])
def test_typed_values_mean_what_they_would_if_published(every_form, basis):
    spec = SPEC.changed(basis=basis)
    base = baseline_of(every_form, spec, "kalman")
    for name, track in base.tracks.items():
        when, value = next(iter(base.values(name).items()))
        typed = {"series": name, "path": {when: value + 0.2}}
        path = run(every_form, typed, spec=spec).indicators[name]
        assert path.scenario[path.published] == pytest.approx(value + 0.2)
        if not track.info.form.startswith("ytd"):
            published = every_form.series(name).iloc[-3:]
            np.testing.assert_allclose(path.scenario[: path.published][-3:], published)
        known = base.panel.z[track.rows[0] - track.step, track.column]
        earlier = replace(track, past=track.past[:-1], rows=track.rows - track.step)
        assert np.isnan(known) or earlier.standardised(track.past)[0] == pytest.approx(known)


@both_engines
def test_a_shift_moves_the_series_the_target_and_the_others(brazil, engine):
    shifts = {"series": "pim_geral", "shift": -5}, {"series": "selic", "shift": 1, "months": 2}
    result = run(brazil, *shifts, engine=engine)
    assert result.indicators["pim_geral"].gap[2] == pytest.approx(-5)
    assert result.indicators["selic"].gap[:2] == pytest.approx([0.5, 1])
    assert result.indicators["pim_transformacao"].gap[-1] < -2
    assert result.baseline == nowcast(brazil, SPEC, calibrate=False)
    for new, old in zip(result.forecast.forecasts, result.baseline.forecasts, strict=True):
        effects = result.effects.loc[new.period]
        assert effects["pim_geral"] < -0.1
        assert new.mean == pytest.approx(old.mean + effects.sum())
        assert new.mean == pytest.approx(sum(new.contributions.values()))
        assert new.contributions["real"] - old.contributions["real"] == pytest.approx(
            effects.iloc[0]
        )
        assert new.quantiles[0.05] - new.mean == pytest.approx(old.quantiles[0.05] - old.mean)


def test_the_effect_is_what_the_engine_would_say_on_seeing_the_path(us):
    base = baseline_of(us, SPEC, "kalman")
    panel, rule, track = base.panel, base.rule, base.tracks["INDPRO"]
    z = panel.z.copy()
    step = 100 * np.log(0.98) / 3 / panel.scaling.scale[track.column]
    z[track.rows[:3], track.column] = base.z[track.rows[:3], track.column] + step
    before, after = (
        panel.target.shown(completed(rule, one), "yoy")[panel.ahead]
        for one in (panel, panel.with_values(z))
    )
    effects = run(us, {"series": "INDPRO", "shift": -2}).effects["INDPRO"]
    np.testing.assert_allclose(effects, after - before)


def test_the_tunings_range_holds_the_scenario(us):
    result = run(us, {"series": "INDPRO", "shift": -2}, engine="sequential")
    means = [one.mean for one in result.forecast.forecasts]
    assert ((result.spread[0] < means) & (means < result.spread[1])).all()
    assumed, other = result.indicators["INDPRO"], result.indicators["PAYEMS"]
    assert np.ptp(assumed.spread[:, assumed.published + 2]) < 1e-9
    assert other.spread[0, -1] < other.scenario[-1] < other.spread[1, -1]
    assert len(result.tunings) == 39


def test_skipped_months_leave_the_baseline_in_equal_steps(us):
    end = baseline_of(us, SPEC, "kalman").values("FEDFUNDS")["2026-11"]
    path = run(us, {"series": "FEDFUNDS", "path": {"2026-11": end + 1}}).indicators["FEDFUNDS"]
    assert path.gap[:4] == pytest.approx([0.25, 0.5, 0.75, 1])


def test_a_monthly_target_has_scenarios_too(us):
    spec = SPEC.changed(target="CPIAUCSL")
    effects = run(us, {"series": "WPSFD49207", "shift": 2}, spec=spec).effects
    assert effects.index[-1] == "2026-09"
    assert effects.iloc[-1, 0] > 0.1


@pytest.mark.parametrize(
    ("assumption", "words"),
    [
        ({"path": {"2020-01": 90}}, "published up to 2026-07"),
        ({"path": {"2030-01": 90}}, "forecast ends in 2027-03"),
        ({"shift": -1, "months": 24}, "forecast ends in 2027-03"),
        ({"shift": -15}, "rough guide"),
    ],
)
def test_what_is_ignored_or_extreme_is_noted(us, assumption, words):
    (note,) = run(us, {"series": "INDPRO"} | assumption).notes
    assert words in str(note)


@pytest.mark.parametrize(
    ("assumptions", "words"),
    [
        ([{"series": "nothing"}], "no series 'nothing'"),
        ([{"series": "GDPC1"}], "not among the indicators"),
        ([{"series": "HOUST"}, {"series": "HOUST"}], "two assumptions"),
        ([{"series": "HOUST", "shift": -100}], "zero or below"),
        ([{"series": "HOUST", "path": {"2026-09": -5}}], "zero or below"),
        ([{"series": "PAYEMS", "path": {"2026-08": 160}}], "own units"),
        ([{"series": "FEDFUNDS", "shift": 1e300}], "own units"),
        ([{"series": "HOUST", "path": {"2026Q4": 1300}}], "Write its periods as 2026-08"),
    ],
)
def test_a_faulty_assumption_says_what_is_needed(us, assumptions, words):
    with pytest.raises(InputError, match=words):
        run(us, *assumptions)


def test_a_stored_scenario_is_checked():
    with pytest.raises(InputError, match=r"Oil: 'assumptions\.0\.months'"):
        Scenario.from_dict({"assumptions": [{"series": "oil", "months": 0}]}, "Oil")
