"""The quality table: past forecasts against three simple ones."""

import numpy as np
import pandas as pd

from nowcast_core.evaluation.measures import mae, mape, rmse, sign_test
from nowcast_core.indicators.arima import HORIZON
from nowcast_core.indicators.sample import Sample
from nowcast_core.messages import msg

SIMPLE = {
    "naive": msg("Last value"),
    "seasonal_naive": msg("Same month last year"),
    "moving_average": msg("12-month average"),
}


def simple_forecasts(sample: Sample) -> dict[str, np.ndarray]:
    year = sample.published(sample.y[-12:])
    return {
        "naive": np.full(HORIZON, year[-1]),
        "seasonal_naive": year[:HORIZON],
        "moving_average": np.full(HORIZON, year.mean()),
    }


def quality_table(record: pd.DataFrame, models: list[str]) -> pd.DataFrame:
    """A row for each model and simple forecast, from one column of each and the column `actual`.

    `z_naive`, `p_naive` and so on are sign tests, in which a negative Z favours the row.
    """
    actual, rows = record["actual"].to_numpy(), {}
    errors = {name: actual - record[name].to_numpy() for name in [*models, *SIMPLE]}
    for name, every in errors.items():
        made = ~np.isnan(every)
        own = every[made]
        if own.size:
            # A percentage of something that passes through zero means nothing.
            positive = actual[made].min() > 0
            rows[name] = row = {
                "forecasts": own.size,
                "mape": mape(own, actual[made]) if positive else np.nan,
                "mae": mae(own),
                "rmse": rmse(own),
                "theil": rmse(own) / (rmse(errors["naive"][made]) or np.nan),
            }
            for rival in SIMPLE if name not in SIMPLE else ():
                row[f"z_{rival}"], row[f"p_{rival}"] = sign_test(own, errors[rival][made])
    return pd.DataFrame.from_dict(rows, orient="index")
