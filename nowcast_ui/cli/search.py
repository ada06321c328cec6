"""Try every factor and lag of the block model, and rank the equations."""

from typing import Annotated

import typer

from nowcast_core.evaluation.backtest import search_window
from nowcast_core.evaluation.search import DEFAULTS, Options, Rank, Search, refine, search
from nowcast_core.specification import MAX_LAG
from nowcast_ui.cli import common
from nowcast_ui.cli.output import Result
from nowcast_ui.drawing.charts import Table

Factors = Annotated[int | None, common.option("Try only this many factors of each block.", min=1)]
Vary = Annotated[
    int, common.option("Vary the number of factors for this many of the best.", min=0, max=20)
]


@common.with_options
def command(
    given: common.Input,
    first: common.First = None,
    last: common.Last = None,
    rank: Annotated[Rank, typer.Option(help="What to rank by.")] = DEFAULTS.rank,
    top: Annotated[int, typer.Option(min=1, max=1000, help="Equations to list.")] = DEFAULTS.top,
    factors: Factors = None,
    max_lag: Annotated[int, typer.Option(min=0, max=MAX_LAG, help="The longest lag.")] = MAX_LAG,
    lag_real: Annotated[bool, typer.Option("--lag-real", help="Lag the real block too.")] = False,
    vary: Vary = 0,
) -> Result:
    """Choose on the origins from --from to --to, then score the choice on later ones."""
    data, spec = given.load()
    common.warn_of_unused(data, spec)
    window = search_window(data, spec)
    options = Options(rank, factors, max_lag, lag_real, top=top)
    with common.progress_bar("Search") as progress:
        found = search(data, spec, first or window[0], last or window[1], options, progress)
        varied = refine(data, found, vary, progress)
    equations = [vars(one) | {"spec": one.spec.to_toml()} for one in found.equations]
    factor_counts = [one._asdict() | {"spec": one.spec.to_toml()} for one in varied]
    text: list[str | Table] = [*_summary(found), _ranking(found)]
    if varied:
        rows = [
            [n, *one.factors.values(), one.rmse, one.later_rmse] for n, one in enumerate(varied, 1)
        ]
        columns = ["No.", *varied[0].factors, "RMSE", "Later RMSE"]
        text.append(Table(title="Best number of factors", columns=columns, rows=rows, digits=3))
    return Result(vars(found) | {"equations": equations, "varied": factor_counts}, text)


def _summary(found: Search) -> list[str]:
    lines = [
        f"Tried {found.equations_tried:,} equations at the origins {' to '.join(found.window)}; "
        f"{found.equations_kept:,} beat the naive forecast (RMSE {found.naive_rmse:.3f})."
    ]
    if not found.later_window:
        return [*lines, "No later origins are left to check on, and a search flatters its winner."]
    return [
        *lines,
        f"Later, on {' to '.join(found.later_window)}: naive RMSE {found.later_naive_rmse:.3f}, "
        f"average of the best equations {found.later_average_rmse:.3f}.",
    ]


def _ranking(found: Search) -> Table:
    rows: list[list[object]] = []
    for number, one in enumerate(found.equations, 1):
        flags = [f"{name} not significant" for name in one.insignificant]
        flags += ["negative own lag"] * one.negative_own_lag
        flags += ["loses to naive"] * (not one.beats_naive)
        choices = (f"F{use} L{lag}" for use, lag in one.choices.values())
        figures = one.rmse, one.later_rmse, one.akaike, one.schwarz, one.adjusted_r2
        own_lag = "yes" if one.target_lag else "no"
        rows.append([number, *choices, own_lag, *figures, "; ".join(flags)])
    blocks = found.equations[0].choices if found.equations else ()
    measures = ["RMSE", "Later RMSE", "Akaike", "Schwarz", "Adj. R²"]
    return Table(
        title="Best equations (F: factor, L: lag)",
        columns=["No.", *blocks, "Own lag", *measures, "Flags"],
        rows=rows,
        digits=3,
    )
