import random

import numpy as np
import pytest

from nowcast_core.evaluation.backtest import backtest, default_window
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.explain.what_if import outlook, shared_scores, with_members
from nowcast_core.messages import InputError
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import Specification

BLOCKS = Specification(model="blocks")


@pytest.mark.parametrize("growth", ["yoy", "saar"])
def test_the_outlook_is_the_full_nowcast_without_its_fans(us, growth):
    spec = Specification(growth=growth).with_block("prices", lag=2)
    quick, full = outlook(us, spec, history=3), nowcast(us, spec, calibrate=False)
    assert quick.period == full.headline.period
    assert quick.means == pytest.approx({one.period: one.mean for one in full.forecasts})
    assert quick.history == dict(list(full.history.items())[-3:])


def test_specifications_are_scored_on_the_origins_that_count_for_all(us):
    naive = Specification(model="naive")
    stricter = Specification(model="ar", exceptional=(("2020-03", "2022-12"),))
    scores = shared_scores(us, [naive, stricter])
    assert scores.origins[0] > "2023-12"
    assert scores.rmse[0] == pytest.approx(scores.naive_rmse)

    rows = backtest(us, stricter, *default_window(us, stricter), fans=False).forecasts
    rows = rows[(rows["horizon"] == 1) & rows["origin"].isin(scores.origins)]
    assert scores.rmse[1] == pytest.approx(np.sqrt(((rows["actual"] - rows["mean"]) ** 2).mean()))


def test_a_specification_that_never_fits_leaves_the_others_their_scores(economy):
    specs = [Specification(model="naive"), BLOCKS.with_block("prices", use=9)]
    scores = shared_scores(economy(months=90).data(), specs)
    assert scores.rmse[0] > 0
    assert np.isnan(scores.rmse[1])


def test_moved_series_are_in_one_block_and_the_rest_stay(us):
    chance, spec = random.Random(1), BLOCKS
    for _ in range(40):
        before = block_members(us.table, spec)
        block = chance.choice([*us.blocks, "new", "other"])
        series = set(chance.sample([n for n in us.names if n != "GDPC1"], chance.randint(0, 6)))
        spec = with_members(us, spec, block, sorted(series))
        expected = {name: set(old) - series for name, old in before.items()} | {block: series}
        found = {name: set(members) for name, members in block_members(us.table, spec).items()}
        assert found == {name: members for name, members in expected.items() if members}


def test_a_shrunken_block_uses_a_factor_that_it_still_has(us):
    spec = with_members(us, BLOCKS.with_block("prices", use=2), "new", us.blocks["prices"][1:])
    assert spec.block("prices").use == 1
    assert np.isfinite(outlook(us, spec).mean)


def test_a_reserved_name_is_refused_at_once(us):
    with pytest.raises(InputError, match="constant"):
        with_members(us, BLOCKS, "constant", us.blocks["prices"])


def test_a_target_that_is_published_at_once_is_scored_on_the_next_period(us):
    scored = shared_scores(us, [Specification(model="ar", target="CPIAUCSL")])
    assert len(scored.origins) > 40
    assert 0 < scored.rmse[0] < scored.naive_rmse
