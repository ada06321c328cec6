"""Three origins of a backtest on a folder of dated CSV files, over pandas.read_csv of those files.

    python -m benchmarks.vintages FOLDER

Each round starts with an empty cache, and the least of three is shown. BLAS gets one thread, as
it does in the commands and the dashboard.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import scipy.linalg  # noqa: F401  (its own BLAS must be loaded before it can be limited)
from threadpoolctl import threadpool_limits

from nowcast_core import cache
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.backtest import backtest
from nowcast_core.reading.dated_files import read_folder
from nowcast_core.specification import Specification


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        cache.clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def three_origins(folder: Path, fans: bool) -> None:
    vintages = read_folder(folder)
    last = max(one.origin for one in vintages.values()) - 6
    backtest(vintages, Specification(), period_label(last - 2), period_label(last), fans=fans)


def main(folder: Path) -> None:
    peer = seconds(lambda: [pd.read_csv(file) for file in folder.glob("*.csv")])
    works = {
        "Reading the vintages": lambda: read_folder(folder),
        "Three origins": lambda: three_origins(folder, fans=False),
        "Three origins with calibrated fans": lambda: three_origins(folder, fans=True),
    }
    print(f"{'pandas.read_csv':36} {peer:6.2f} s")
    for name, work in works.items():
        taken = seconds(work)
        print(f"{name:36} {taken:6.2f} s {taken / peer:5.1f}x")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
