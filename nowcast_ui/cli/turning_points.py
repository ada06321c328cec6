"""Simulate annual GDP and consumption with turning points (experimental)."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.reading import read
from nowcast_core.turning.analysis import (
    EXPERIMENTAL,
    VARIABLES,
    Variant,
    annual_table,
    price_ratio,
    suggest_turns,
    turning_points,
)
from nowcast_ui.cli.common import FileOptions, option, progress_bar, warn, with_options
from nowcast_ui.cli.output import ExcelResult
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.turning import results
from nowcast_ui.exhibits.turning.sources import from_reading

Column = Annotated[str, option("In constant prices.", "COL")]
Current = Annotated[str | None, option("Adds paths in current prices.", "COL")]
_HEADINGS = {"mean": "Mean", "low": "25%", "high": "75%", "outturn": "Outturn"}


def _errors(errors: dict[str, float]) -> dict[str, float | None]:
    return {f"{variable}_mape": errors.get(variable) for variable in VARIABLES}


def _variant(variant: Variant, prices: results.Prices) -> dict[str, object]:
    paths = {variable: variant.paths[variable] for variable in VARIABLES}
    paths |= {f"{name}_current": paths[name].mul(ratio, axis=0) for name, ratio in prices.items()}
    return {
        "turns": variant.turns,
        "parameters": asdict(variant.parameters),
        "fit": _errors(variant.fit),
        "holdout": _errors(variant.holdout),
        "paths": {n: p.reset_index(names="year").to_dict("records") for n, p in paths.items()},
    }


@with_options
def command(
    given: FileOptions,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with years and series.")],
    gdp: Column,
    consumption: Column,
    until: Annotated[int, option("The calibration's last year.", "YEAR")],
    turn: Annotated[list[int] | None, option("May repeat.", "YEAR")] = None,
    suggest: Annotated[bool, typer.Option("--suggest", help="Add the suggested turns.")] = False,
    since: Annotated[int | None, option("The first year.", "YEAR")] = None,
    gdp_current: Current = None,
    consumption_current: Current = None,
) -> ExcelResult:
    """Calibrate the growth model up to a year, and score it on the years after. Experimental."""
    series = from_reading(read(file, given.options()), file.name)
    actual = annual_table(series.get(gdp).loc[since:], series.get(consumption).loc[since:])
    named = zip(VARIABLES, (gdp_current, consumption_current), strict=True)
    current = {variable: series.get(name) for variable, name in named if name}
    suggested = suggest_turns(actual["gdp"].loc[:until])
    with progress_bar("Calibration") as progress:
        result = turning_points(actual, until, [*(turn or ()), *suggested * suggest], progress)
    years = result.with_turns.paths.index
    prices = {name: price_ratio(one, actual[name], years) for name, one in current.items()}
    warn([*series.notes, *result.notes, EXPERIMENTAL])
    figures = {
        "until": until,
        "suggested_turns": suggested,
        **_variant(result.with_turns, prices),
        "naive": _errors(result.naive),
        "without_turns": _variant(result.without_turns, prices),
    }
    text: list[str | Table] = [
        " ".join(results.finding(result)),
        f"Turning points suggested by the data: {', '.join(map(str, suggested)) or 'none'}",
        results.errors_table(result),
        results.parameters_table(result),
    ]
    for variable in VARIABLES:
        chart = results.chart(result, variable, prices)
        paths = result.with_turns.paths[variable].assign(outturn=actual[variable])
        paths = paths.mul(prices.get(variable, 1.0), axis=0).rename(columns=_HEADINGS)
        text.append(Table.of(paths, "Year", title=f"{chart.title}. {chart.unit}"))
    about = [file.name, str(EXPERIMENTAL)]
    return ExcelResult(figures, text, lambda: results.sheets(result, prices), about)
