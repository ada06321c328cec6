"""Accuracy on a folder of panels: each a subfolder with data.csv and series.csv.

An optional scores.csv gives each panel's `first` and `last` origin, and the RMSEs of other models:
`released_1` to `released_3` by horizon, and any further columns for the current quarter.
"""

from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import print_markdown
from nowcast_core import Dataset, InputError, Specification, backtest, load, scores
from nowcast_core.data.periods import parse_month, period_label
from nowcast_core.evaluation.backtest import default_window
from nowcast_core.explain.inflation import inflation_specification
from nowcast_ui.resources import DEMOS, demo

CRISIS = ("2020", "2021")
HORIZONS = (1, 2, 3)


def _data(panel: Path | str) -> Dataset:
    return (
        demo(panel) if isinstance(panel, str) else load([panel / "data.csv"], panel / "series.csv")
    )


def _panels(folder: Path) -> list[Path]:
    return sorted(path.parent for path in folder.glob("*/data.csv"))


def _geometric_mean(table: pd.DataFrame) -> pd.Series:
    return np.exp(np.log(table).mean())


def _scored(panel: Path, window: tuple[str, str] | None) -> pd.Series:
    data, spec = _data(panel), Specification()
    result = backtest(data, spec, *(window or default_window(data, spec, 180)))
    rows = result.forecasts.dropna(subset="actual")
    rows = rows.assign(held=rows["actual"].between(rows["q05"], rows["q95"]))
    crisis = rows["origin"].str[:4].isin(CRISIS)
    calm = rows[~crisis & ~rows["exceptional"]]
    table = scores(calm).set_index("horizon")
    found = {"failures": len(result.failures), "naive": table.loc[1, "naive_rmse"]}
    for h in HORIZONS:
        found[f"rmse_{h}"] = table.loc[h, "rmse"]
        found[f"calm_{h}"] = calm.loc[calm["horizon"] == h, "held"].mean()
        found[f"crisis_{h}"] = rows.loc[crisis & (rows["horizon"] == h), "held"].mean()
    return pd.Series(found)


def report_growth(pool: Executor, folder: Path) -> None:
    panels, listed = _panels(folder), folder / "scores.csv"
    others = pd.read_csv(listed, index_col=0) if listed.is_file() else pd.DataFrame()
    windows = [
        tuple(others.loc[one.name, ["first", "last"]]) if one.name in others.index else None
        for one in panels
    ]
    ours = pd.DataFrame(list(pool.map(_scored, panels, windows)), [one.name for one in panels])
    ratios = pd.DataFrame({"over naive": ours["rmse_1"] / ours["naive"]})
    for name in others.columns.difference(["first", "last", "naive"], sort=False):
        horizon = name.removeprefix("released_") if name.startswith("released_") else 1
        ratios[f"over {name}"] = ours[f"rmse_{horizon}"] / others[name]
    ratios.loc["geometric mean"] = _geometric_mean(ratios)
    table = ours[["rmse_1", "calm_1", "failures"]].rename(columns={"calm_1": "90% band held"})
    table = table.join(ratios, how="right")
    print_markdown("RMSE of y/y growth outside 2020 and 2021", table, 3)
    bands = {when: [ours[f"{when}_{h}"].mean() for h in HORIZONS] for when in ("calm", "crisis")}
    print_markdown("Outturns inside the 90% band, by horizon", pd.DataFrame(bands, HORIZONS), 3)


def _inflation(panel: Path | str) -> pd.Series:
    """Twelve months past each origin from 2012 that has six years of prices behind it."""
    data = _data(panel)
    try:
        spec = inflation_specification(data)
    except InputError:
        return pd.Series(dtype=float)
    prices = data.series(str(spec.target)).index
    first = max(parse_month("2012-01"), parse_month(str(prices[0].asfreq("M"))) + 72)
    last = min(parse_month("2025-06"), data.origin - 12)
    window = period_label(first), period_label(last)
    rows = backtest(data, spec, *window, models=["combination", "ar"], fans=False).forecasts
    table = scores(rows[rows["horizon"] == spec.ahead + 1]).set_index("model")
    return pd.concat([table["rmse"], pd.Series({"naive": table["naive_rmse"].iloc[0]})])


def report_inflation(pool: Executor, folder: Path | None) -> None:
    panels = [*DEMOS, *(_panels(folder) if folder else ())]
    names = [Path(one).name for one in panels]
    table = pd.DataFrame(list(pool.map(_inflation, panels)), names).dropna()
    ratios = table[["naive", "ar"]].rdiv(table["combination"], axis=0).add_prefix("over ")
    ratios.loc["geometric mean"] = _geometric_mean(ratios)
    print_markdown("RMSE of y/y inflation a year ahead", table.join(ratios, how="right"), 2)
