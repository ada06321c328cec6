"""Speed and accuracy of the indicator bulletin, the panel tests and the turning points.

python -m benchmarks.analysis
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.sarimax import SARIMAX

from nowcast_core import cache
from nowcast_core.indicators.arima import fit_arima
from nowcast_core.indicators.bulletin import bulletin
from nowcast_core.indicators.regressions import Cut
from nowcast_core.indicators.stationarity import stationarity
from nowcast_core.turning.analysis import annual_table, turning_points
from nowcast_ui.exhibits.turning.sources import EXAMPLES
from nowcast_ui.resources import DEMOS, demo, folder


def timed(work: Callable[[], Any]) -> tuple[Any, str]:
    """The result, and the seconds of wall clock and of CPU from an empty cache."""
    cache.clear()
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, f"{time.perf_counter() - wall:.2f} | {time.process_time() - cpu:.2f}"


def against_statsmodels() -> float:
    """CPU time of one SARIMAX fit of the chosen order, over that of our whole search and fit."""
    ours = theirs = 0.0
    for sample in Cut(demo("brazil"), "bic").samples.values():
        start = time.process_time()
        found = fit_arima(sample, "difference", "bic")
        middle = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            seasonal = (*found.seasonal_order, 12)
            SARIMAX(sample.y, order=found.order, seasonal_order=seasonal).fit(disp=False)
        ours, theirs = ours + middle - start, theirs + time.process_time() - middle
    return theirs / ours


def main() -> None:
    bulletin(demo("us"), names=["INDPRO"], origins=0)
    print("| Task | Wall, s | CPU, s | Result |\n| --- | --- | --- | --- |")
    for name in DEMOS:
        data = demo(name)
        result, seconds = timed(partial(bulletin, data))
        every = result.indicators.values()
        ratios = np.array([one.quality.loc["average", "theil"] for one in every])
        print(
            f"| Bulletin with 24 past origins, {name} | {seconds} | {(ratios < 1).sum()} of "
            f"{len(ratios)} beat the naive forecast; geometric mean Theil ratio "
            f"{np.exp(np.log(ratios).mean()):.2f}; 90% bands hold "
            f"{np.mean([one.coverage for one in every]):.0f}% |"
        )
        first = next(iter(result.indicators))
        print(f"| One series, {name} | {timed(partial(bulletin, data, names=[first]))[1]} | |")
        print(f"| Panel tests, {name} | {timed(partial(stationarity, data))[1]} | |")
    for name, example in EXAMPLES.items():
        table = pd.read_csv(folder("data") / "turning" / f"{name}.csv", index_col=0)
        actual = annual_table(table["gdp"], table["consumption"])
        result, seconds = timed(partial(turning_points, actual, example.until, example.turns))
        print(
            f"| Turning points, {name} | {seconds} | hold-out MAPE of GDP "
            f"{result.with_turns.holdout['gdp']:.2f}% with turns, "
            f"{result.without_turns.holdout['gdp']:.2f}% without, "
            f"{result.naive['gdp']:.2f}% naive |"
        )
    print(f"| ARIMA search | | | {against_statsmodels():.0f} times as fast as one SARIMAX fit |")


if __name__ == "__main__":
    main()
