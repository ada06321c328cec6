"""The core's speed, against the peers in the same process, on the same data and model size.

python -m benchmarks.speed [PANEL_FOLDER...]    (a folder holds data.csv and series.csv)
"""

import itertools
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.tables import print_markdown
from nowcast_core import Dataset, Specification, backtest, cache, load, nowcast
from nowcast_core.data.forms import lagged
from nowcast_core.data.periods import parse_month, period_index
from nowcast_core.evaluation.search import search
from nowcast_core.models.blocks import fitted_blocks
from nowcast_core.models.shared.equation_space import Space, solve_all
from nowcast_core.models.shared.factor_equation import Term, at_lag
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import PanelSettings, panel_of
from nowcast_core.specification import MAX_LAG
from nowcast_core.statespace import em
from nowcast_core.statespace.kalman import Smoother
from nowcast_core.statespace.two_step import principal_components, two_step
from nowcast_ui.resources import demo

Row = tuple[str, str, float, float, str]
"""Work, peer, our milliseconds, the peer's, and how well the results agree."""
QUARTER = np.array([1, 2, 3, 2, 1]) / 3
AS_OF = "2019-11"
"""Before the pandemic, which the peers would otherwise estimate on."""


def timed(work: Callable[[], Any], repeats: int = 5, cold: bool = False) -> tuple[float, Any]:
    """The median milliseconds after one run to warm up, and the result."""
    times = []
    for _ in range(repeats + 1):
        if cold:
            cache.clear()
        start = time.perf_counter()
        result = work()
        times.append(1000 * (time.perf_counter() - start))
    return float(np.median(times[1:] or times)), result


def em_iteration(name: str, frame: pd.DataFrame) -> Iterator[Row]:
    """The time of 12 iterations less that of 2, over 10, with white-noise errors in all three."""
    z = (frame - frame.mean()) / frame.std()
    structure = em.Structure([(peers.FACTORS, np.ones(z.shape[1], bool))], peers.LAGS, [QUARTER])

    def ours(rounds: int) -> np.ndarray:
        found = em.estimate(z.to_numpy(), structure, tolerance=0, iterations=rounds)
        system = em.system_of(found.parameters, structure)
        return Smoother(system, z.to_numpy()).states[:, : peers.FACTORS]

    def statsmodels(rounds: int) -> np.ndarray:
        model = peers.statsmodels_model(z)
        return np.asarray(model.fit(disp=False, maxiter=rounds, tolerance=0).factors.smoothed)

    def nowcastbox(rounds: int) -> np.ndarray:
        options = {"max_iter": rounds, "tol": 1e-300}
        return np.asarray(peers.nowcastbox_fit("MixedFreqDFM", z, **options).factors)[: len(z)]

    def per_iteration(fit: Callable[[int], np.ndarray], repeats: int) -> tuple[float, np.ndarray]:
        (short, _), (long, factors) = (
            timed(lambda: fit(2), repeats),
            timed(lambda: fit(12), repeats),
        )
        return (long - short) / 10, factors

    our_time, our_factors = per_iteration(ours, 15)
    for peer in (nowcastbox, statsmodels):
        their_time, factors = per_iteration(peer, 3)
        yield (
            f"EM iteration, {name}",
            peer.__name__,
            our_time,
            their_time,
            _alike(our_factors, factors),
        )


def _alike(ours: np.ndarray, theirs: np.ndarray) -> str:
    """Factors are only defined up to a rotation."""
    residuals = theirs - ours @ np.linalg.lstsq(ours, theirs)[0]
    return f"factors' R² {1 - residuals.var(axis=0).sum() / theirs.var(axis=0).sum():.3f}"


def two_step_fit(name: str, frame: pd.DataFrame) -> Iterator[Row]:
    """Five factors: standardise, components on the full months, VAR, smoother, bridge equation."""

    def ours() -> np.ndarray:
        x, y = frame.to_numpy()[:, :-1], frame.to_numpy()[:, -1]
        z = (x - np.nanmean(x, axis=0)) / np.nanstd(x, axis=0)
        balanced = z + 0 * z.sum(axis=1, keepdims=True)
        factors = Smoother(two_step(principal_components(balanced, 5), peers.LAGS), z).states[:, :5]
        summed = sum(weight * lagged(factors, lag, 0.0) for lag, weight in enumerate(QUARTER))
        regressors, known = np.column_stack([np.ones(len(y)), summed]), ~np.isnan(y)
        np.linalg.lstsq(regressors[known], y[known])
        return factors

    our_time, factors = timed(ours, 15)
    their_time, result = timed(lambda: peers.nowcastbox_fit("TwoStepDFM", frame, n_factors=5))
    agreement = _alike(factors, np.asarray(result.factors)[: len(frame)])
    yield f"Two-step fit, {name}", "nowcastbox", our_time, their_time, agreement


def em_backtest(data: Dataset) -> Iterator[Row]:
    """Ours includes preparing the data at each origin; the peer is given it prepared."""
    spec = Specification().changed(model="em", panel={"factors": peers.FACTORS})
    views = [data.as_of(parse_month("2018-01") + month) for month in range(24)]
    frames = [peers.growth_frame(view) for view in views]

    def theirs() -> list[float]:
        fits = [peers.nowcastbox_fit("MixedFreqDFM", one) for one in frames]
        return list(map(peers.year_on_year, views, map(peers.nowcastbox_nowcast, fits, frames)))

    our_time, result = timed(
        lambda: backtest(data, spec, "2018-01", "2019-12", fans=False), 3, True
    )
    their_time, means = timed(theirs, 0)
    gap = np.abs(result.forecasts.query("horizon == 1")["mean"] - means).mean()
    yield "EM backtest, 24 origins", "nowcastbox", our_time, their_time, f"mean gap {gap:.2f} pp"


def search_regressions(data: Dataset) -> Iterator[Row]:
    import statsmodels.api as sm

    spec = Specification()
    origins = range(parse_month("2017-07"), parse_month("2018-10"))
    panels = [panel_of(data.as_of(origin), PanelSettings.of(data, spec)) for origin in origins]
    cases = [(panel, fitted_blocks(panel, spec)[0]) for panel in panels]
    space = Space.of(cases[0][1])

    def theirs() -> Iterator[float]:
        """Least squares on columns that are whitened beforehand, once for each origin."""
        for panel, blocks in cases:
            residuals = structure(panel).residuals
            root, rows = np.linalg.cholesky(residuals.precision).T, residuals.rows
            y, constant = root @ panel.y[rows], root.sum(axis=1)
            columns = {
                Term(name, factor, lag): root @ at_lag(panel, values, lag)[rows]
                for name, block in blocks.items()
                for factor, values in enumerate(block.by_period(panel).T)
                for lag in range(MAX_LAG + 1)
            }
            for number in range(space.size):
                x = np.column_stack([constant, *map(columns.__getitem__, space.terms(number))])
                yield sm.OLS(y, x).fit().ssr

    our_time, batches = timed(lambda: [solve_all(*case, space, False) for case in cases])
    their_time, squares = timed(lambda: list(theirs()), 0)
    gap = np.abs(np.concatenate([batch.squares for batch in batches]) - squares).max()
    work = f"Regressions, {space.size:,} equations at 15 origins"
    yield work, "statsmodels OLS", our_time, their_time, f"largest gap {gap:.0e}"


def everyday(data: Dataset) -> dict[str, float]:
    lags = itertools.product(range(4), repeat=3)

    def lag_change() -> None:
        blocks = dict(zip(("financial", "monetary", "prices"), next(lags), strict=True))
        spec = Specification().changed(blocks={name: {"lag": lag} for name, lag in blocks.items()})
        nowcast(data, spec, calibrate=False)
        backtest(data, spec, "2021-07", "2026-06", fans=False)

    command = [sys.executable, "-m", "nowcast_ui", "run", "--demo", "us"]
    blocks = Specification(model="blocks")
    cases: dict[str, tuple[Callable[[], Any], int, bool]] = {
        "Lag change, with its 60-origin backtest": (lag_change, 20, False),
        "Full refit, block model": (lambda: nowcast(data, blocks, calibrate=False), 9, True),
        "Full refit, combination": (lambda: nowcast(data, calibrate=False), 9, True),
        "Search over 15 origins, factors and later check included": (
            lambda: search(data, blocks, "2017-07", "2018-09"),
            3,
            True,
        ),
        "Backtest of the combination with fans, 180 origins": (
            lambda: backtest(data, Specification(), "2005-01", "2019-12"),
            0,
            True,
        ),
        "`nowcast run --demo us`, whole process": (
            lambda: subprocess.run(command, check=True, capture_output=True),
            3,
            False,
        ),
    }
    return {name: timed(*case)[0] for name, case in cases.items()}


def simulated(series: int, months: int) -> Dataset:
    """One persistent factor and noise, in the demo's four blocks."""
    rng, rows = np.random.default_rng(0), demo("us").table
    factor = np.convolve(rng.normal(size=months), 0.7 ** np.arange(24))[:months]
    levels = np.exp(
        (factor[:, None] + 2 * rng.normal(size=(months, series + 1))).cumsum(axis=0) / 300
    )
    index = period_index(parse_month("2019-12") - months + 1, months, "M")
    table = [
        rows[0],
        *(rows[1 + n % 39].model_copy(update={"series": f"s{n}"}) for n in range(series)),
    ]
    values = {row.series: pd.Series(levels[:, n], index) for n, row in enumerate(table)}
    values[rows[0].series] = values[rows[0].series].iloc[2:-1:3]
    return Dataset.from_series(values, table)


def growth_with_size() -> pd.DataFrame:
    rows = {}
    for series, months in ((40, 240), (400, 240), (40, 2400)):
        data, row = simulated(series, months), {}
        for model in ("combination", "em"):

            def work(data: Dataset = data, model: str = model) -> None:
                nowcast(data, Specification(model=model), calibrate=False)

            row[f"{model}, ms"] = timed(work, 3, cold=True)[0]
            cache.clear()
            tracemalloc.start()
            work()
            row[f"{model}, peak MB"] = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
        rows[f"{series} series, {months} months"] = row
    return pd.DataFrame(rows).T


def main() -> None:
    us = demo("us")
    panels = {"US demo": us} | {
        folder.name: load(folder / "data.csv", folder / "series.csv")
        for folder in map(Path, sys.argv[1:])
    }
    with threadpool_limits(1):
        frames = [(name, peers.growth_frame(data.as_of(AS_OF))) for name, data in panels.items()]
        rows = [
            row for work in (em_iteration, two_step_fit) for one in frames for row in work(*one)
        ]
        rows += [*em_backtest(us), *search_regressions(us)]
        table = pd.DataFrame(rows, columns=["", "Peer", "Ours, ms", "Peer, ms", "Agreement"])
        table.insert(4, "Times faster", table["Peer, ms"] / table["Ours, ms"])
        print_markdown("Against the peers", table.set_index(""))
        print_markdown("Everyday work, US demo", pd.Series(everyday(us)).to_frame("ms"), 0)
        print_markdown("At ten times the size", growth_with_size(), 0)


if __name__ == "__main__":
    main()
