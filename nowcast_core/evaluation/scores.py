"""Tables of accuracy from a backtest's `forecasts`. Rows without an outturn are ignored."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from nowcast_core.evaluation import measures

Convention = Literal["pooled", "paper"]
_POINT = ["forecasts", "rmse", "mae", "mape", "naive_rmse", "theil"]


def _scored(forecasts: pd.DataFrame) -> pd.DataFrame:
    known = forecasts.dropna(subset=["actual"])
    return known.assign(
        error=known["actual"] - known["mean"], miss=known["actual"] - known["naive"]
    )


def _fans(rows: pd.DataFrame) -> np.ndarray:
    """Errors, scales, and the degrees of freedom above and below the centre."""
    return rows[["error", "scale", "dof", "low_dof" if "low_dof" in rows else "dof"]].to_numpy().T


def scores(
    forecasts: pd.DataFrame,
    by: Sequence[str] = ("model", "horizon"),
    convention: Convention = "pooled",
) -> pd.DataFrame:
    """Count, RMSE, MAE, MAPE (of the index 100 + growth), the naive RMSE and Theil's ratio to it.

    "pooled" takes each group's errors together. "paper" follows Orlov (2019): each origin is
    scored over horizons 1 to h, and those scores are averaged over the origins.
    """
    rows = _scored(forecasts)
    rows = rows.assign(
        rmse=rows["error"] ** 2,
        mae=rows["error"].abs(),
        mape=100 * (rows["error"] / (100 + rows["actual"])).abs(),
        naive_rmse=rows["miss"] ** 2,
    )
    losses = ["rmse", "mae", "mape", "naive_rmse"]

    def rooted(table: pd.DataFrame) -> pd.DataFrame:
        ours, naive = np.sqrt(table["rmse"]), np.sqrt(table["naive_rmse"])
        return table.assign(rmse=ours, naive_rmse=naive, theil=ours / naive.where(naive > 0))

    if convention == "paper":
        rows = rows[rows["horizon"] >= 1].copy()
        origins = rows.groupby(["model", "origin"], sort=False)[losses]
        rows[losses] = origins.cumsum().div(origins.cumcount() + 1, axis=0)
        groups = rooted(rows).groupby(list(by), sort=False)
        table = groups[[*losses, "theil"]].mean()
    else:
        groups = rows.groupby(list(by), sort=False)
        table = rooted(groups[losses].mean())
    return _ordered(table.assign(forecasts=groups.size())[_POINT].reset_index(), by)


def _ordered(table: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Sorted by the grouping columns, with the models in the order they were run."""

    def key(column: pd.Series) -> pd.Series:
        return pd.Series(pd.factorize(column)[0]) if column.name == "model" else column

    return table.sort_values(list(by), key=key, ignore_index=True)


def league(forecasts: pd.DataFrame, horizon: int = 1, against: str | None = None) -> pd.DataFrame:
    """One row for each model at a horizon, best RMSE first.

    To `scores` it adds the Diebold-Mariano and sign tests against a model (default: the naive
    forecast), the share of `direction`s called rightly, and with fans `crps`, `cover_50` and
    `cover_90`. A period's monthly origins share one outturn, so the tests take each period once.
    """
    rows = _scored(forecasts[forecasts["horizon"] == horizon])
    if against is not None:
        rival = rows[rows["model"] == against].set_index("origin")["error"]
        rows = rows.assign(rival=rows["origin"].map(rival))
    extra = []
    for _, one in rows.groupby("model", sort=False):
        paired = one[["error", "miss" if against is None else "rival"]].dropna()
        first, second = np.sqrt((paired**2).groupby(one["period"]).mean().to_numpy().T)
        loss = measures.diebold_mariano(first, second, max(horizon, 1))
        signs = measures.sign_test(first, second)
        called = (one["mean"] - one["naive"]) * one["miss"]
        row = {
            "dm": loss.statistic,
            "dm_p": loss.p_value,
            "sign": signs.statistic,
            "sign_p": signs.p_value,
            "direction": (called[called.abs() > 1e-12] > 0).mean(),
        }
        if "scale" in one:
            row["crps"] = measures.two_piece_crps(*_fans(one)).mean()
            row["cover_50"] = one["actual"].between(one["q25"], one["q75"]).mean()
            row["cover_90"] = one["actual"].between(one["q05"], one["q95"]).mean()
        extra.append(row)
    table = scores(rows, by=["model"]).join(pd.DataFrame(extra))
    return table.sort_values("rmse", ignore_index=True)


def calibration(forecasts: pd.DataFrame) -> pd.Series:
    """For central bands of 10% to 90%, the share of outturns that fell inside."""
    errors, scale, dof, low_dof = _fans(_scored(forecasts))
    chances = measures.probability(errors, scale, np.choose(errors < 0, [dof, low_dof]))
    bands = np.arange(1, 10) / 10
    inside = np.abs(chances - 0.5)[:, None] <= bands / 2
    return pd.Series(inside.mean(axis=0) if len(inside) else np.nan, bands)


def cumulative_gain(forecasts: pd.DataFrame, horizon: int = 1) -> pd.DataFrame:
    """The naive forecast's squared errors less each model's, summed over origins."""
    rows = _scored(forecasts[forecasts["horizon"] == horizon])
    gain = rows.assign(gain=rows["miss"] ** 2 - rows["error"] ** 2)
    return gain.pivot(index="origin", columns="model", values="gain").cumsum()
