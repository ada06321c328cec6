import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators.bulletin import bulletin
from nowcast_ui.exhibits.indicators import summary


def test_growth_on_the_year_is_that_of_the_level_in_whichever_form_it_is_published():
    months = pd.period_range("2015-01", "2020-12", freq="M")
    level = pd.Series(np.random.default_rng(0).normal(1.008, 0.002, 72).cumprod(), months)
    on_month, on_year = level / level.shift(), level / level.shift(12)
    forms = {
        "pop": 100 * on_month - 100,
        "pop100": 100 * on_month,
        "saar": 100 * on_month**12 - 100,
        "yoy100": 100 * on_year,
        "ytd100": 100 * on_year,  # It is shown as published, under a unit that says so.
    }
    table = [SeriesInfo(series=form, frequency="M", block="prices", form=form) for form in forms]
    result = bulletin(Dataset.from_series(forms, table), origins=0)

    rows = summary.forecasts_table(result, "year").rows
    assert [row[4] for row in rows] == pytest.approx([100 * on_year.iloc[-1] - 100] * 5)
    assert [row[2] for row in rows] == ["%"] * 4 + ["% since January, on a year earlier"]
    assert summary.finding(result).startswith("5 indicators of 5 are forecast to be higher")
