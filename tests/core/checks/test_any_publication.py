"""One economy, however it is published, gives about one nowcast or a check that names the cause."""

import numpy as np
import pandas as pd
import pytest

FORMS = ["level", "yoy", "yoy100", "pop", "pop100", "ytd", "ytd100", "ytd_yoy", "saar"]
ABOUT = 0.5
"""Points of y/y growth, whose standard deviation in this economy is about 2.5."""


def untidy(world, rng):
    """Publish it in any forms, with gaps, slips and extra columns. Returns the spoilt series."""
    world.publish(**{name: str(rng.choice(FORMS)) for name in world.rows})
    spoilt = set()
    for name in world.levels:
        values, form = world.published[name], world.rows[name]["form"]
        if form.startswith("ytd") and rng.random() < 0.5:
            values[values.index.month == 1] = np.nan
        if rng.random() < 0.4:
            values.iloc[[rng.integers(20, 150), rng.integers(-6, -1)]] = np.nan
            spoilt.add(name)
        if rng.random() < 0.2 and form in ("level", "yoy100", "pop100"):
            values.iloc[rng.choice([rng.integers(20, 150), rng.integers(-6, 0)])] *= 10
            spoilt.add(name)
    months = world.levels["mining"].index
    noise = pd.Series(np.exp(rng.normal(0, 0.02, len(months)).cumsum()), months)
    world.add("noise", noise, seasonal=False).add("constant", 0 * noise + 5)
    world.add("short", noise.iloc[-8:] + 1).add("stopped", noise.iloc[:80] + 1, seasonal=False)
    return spoilt


def outcome(sectors, seed):
    rng = np.random.default_rng(seed)
    world = sectors(seed, seasons=rng.choice([0, 0.1]))
    if rng.random() < 0.5:
        world.shock("mining", 0.88, str(rng.choice(["2019-05", "2019-07"])))
    late = rng.choice(list(world.levels)[1:], 2, replace=False)
    means = []
    for spoil in (False, True):
        spoilt = untidy(world, rng) if spoil else set()
        for name in late:
            world.published[name] = world.published[name].iloc[:-1]
        means.append(world.mean())
    return means[1] - means[0], world.forecast().checks[:3], spoilt


@pytest.mark.parametrize("seed", range(16))
def test_about_the_same_nowcast_or_a_check_that_names_the_cause(sectors, seed):
    miss, shown, spoilt = outcome(sectors, seed)
    # The tidy publication has a check on the shock too, so that one explains nothing.
    named = {one.series for one in shown if one.kind in ("gap", "outlier")}
    assert abs(miss) < ABOUT or named & {"mining", *spoilt}
    assert not [one for one in shown if one.kind in ("form", "seasonal", "carried_forward")]
