"""Accuracy on the demo data, on any folder of panels, and on true US vintages."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.panels import report_growth, report_inflation
from benchmarks.real_time import report_real_time
from benchmarks.tables import print_markdown
from nowcast_core import Dataset, Specification, backtest, scores
from nowcast_core.data.periods import parse_month, period_label
from nowcast_core.evaluation.measures import rmse
from nowcast_core.evaluation.scores import league
from nowcast_ui.resources import demo
from nowcast_ui.runtime import prepare

OURS = ["combination", "blocks", "targeted", "midas", "bridges", "factors", "em", "ar", "naive"]
PEERS = ["DynamicFactorMQ", "MixedFreqDFM", "TwoStepDFM", "BridgeCombination"]


class Window(NamedTuple):
    demo: str
    first: str
    last: str
    yearly: bool = False

    def data(self) -> Dataset:
        return peers.as_published_yearly(demo(self.demo)) if self.yearly else demo(self.demo)

    def __str__(self) -> str:
        return f"{self.demo} {self.first[:4]}-{self.last[2:4]}"


WINDOWS = [
    Window("us", "2005-01", "2019-12"),
    Window("us", "2022-07", "2026-06"),
    Window("brazil", "2013-01", "2019-12"),
    Window("brazil", "2022-07", "2026-06"),
]
PANDEMIC = [Window(name, "2020-01", "2020-12") for name in ("us", "brazil")]


def our_forecasts(window: Window) -> pd.DataFrame:
    data, span = window.data(), (window.first, window.last)
    headline = backtest(data, Specification(), *span).forecasts
    return pd.concat(
        [headline, backtest(data, Specification(), *span, models=OURS[1:], fans=False).forecasts]
    )


def peer_forecasts(window: Window, peer: str, year: range) -> dict[str, float]:
    data, forecast = window.data(), peers.forecaster(peer)
    views = [data.as_of(origin) for origin in year]
    return {
        period_label(v.origin): peers.year_on_year(v, forecast(peers.growth_frame(v)))
        for v in views
    }


def peer_rmse(pool: ProcessPoolExecutor, window: Window, peer: str, ours: pd.DataFrame) -> float:
    origins = range(parse_month(window.first), parse_month(window.last) + 1)
    years = [origins[start : start + 12] for start in range(0, len(origins), 12)]
    parts = pool.map(peer_forecasts, [window] * len(years), [peer] * len(years), years)
    means = pd.Series({origin: mean for part in parts for origin, mean in part.items()})
    actual = ours.query("model == 'naive' and horizon == 1").set_index("origin")["actual"]
    return rmse((actual - means).to_numpy())


def report(pool: ProcessPoolExecutor, windows: list[Window], with_peers: bool) -> None:
    runs = dict(zip(windows, pool.map(our_forecasts, windows), strict=True))
    tables = {str(w): scores(rows).set_index(["horizon", "model"]) for w, rows in runs.items()}
    errors = pd.DataFrame({name: table.loc[1, "rmse"] for name, table in tables.items()})
    if with_peers:
        for peer in PEERS:
            errors.loc[peer] = [
                peer_rmse(pool, window, peer, rows) for window, rows in runs.items()
            ]
        errors["Ratio to best peer"] = np.exp(np.log(errors / errors.loc[PEERS].min()).mean(axis=1))
    print_markdown("Current-quarter RMSE", errors, 3)
    theil = pd.DataFrame(
        {n: t.xs("combination", level="model")["theil"] for n, t in tables.items()}
    )
    print_markdown("The combination's ratio to the naive RMSE, by horizon", theil, 2)
    pooled = pd.concat(runs.values(), ignore_index=True).query("model == 'combination'")
    fans = pd.concat({h: league(pooled, h).iloc[0] for h in (1, 2, 3)}, axis=1).T
    print_markdown("Its fans, pooled, by horizon", fans[["cover_50", "cover_90", "crps"]], 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", nargs="?", type=Path, help="a folder of panels; else the demos")
    parser.add_argument("--peers", action="store_true", help="run the peers too: ten minutes")
    parser.add_argument("--inflation", action="store_true", help="score consumer prices")
    parser.add_argument("--real-time", type=Path, metavar="FOLDER", help="score US vintages")
    asked = parser.parse_args()
    if asked.real_time:
        return report_real_time(asked.real_time)
    prepare()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        if asked.inflation:
            return report_inflation(pool, asked.panels)
        if asked.panels:
            return report_growth(pool, asked.panels)
        for title, windows in {
            "Levels": WINDOWS,
            "Only y/y indices": [window._replace(yearly=True) for window in WINDOWS],
            "Through 2020": PANDEMIC,
        }.items():
            print(f"\n## {title}", flush=True)
            report(pool, windows, asked.peers)


if __name__ == "__main__":
    main()
