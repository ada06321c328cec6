"""Test a wide table of series for unit roots, as a panel and one by one."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from nowcast_core.unitroot import series_tests
from nowcast_core.unitroot.panel_tests import (
    INDEPENDENCE,
    LABELS,
    NO_TRENDS,
    Deterministic,
    panel_tests,
)
from nowcast_core.unitroot.wide_table import wide_table
from nowcast_ui.cli.common import FileOptions, Json, warn, with_options, write_workbook
from nowcast_ui.cli.output import Excel, check_output, print_json, print_table
from nowcast_ui.drawing.charts import Table

_TESTS = {
    "constant": "ADF, constant",
    "trend": "ADF, trend",
    "broken_trend": "Zivot-Andrews",
    "differences": "ADF, differences",
}


def _classes(span: pd.DataFrame) -> dict[str, dict[str, Any]]:
    classes: dict[str, dict[str, Any]] = {}
    for name, values in span.items() if len(span) >= series_tests.SHORTEST else ():
        found = series_tests.classify(values.to_numpy(float))
        classes[str(name)] = {"class": found.kind, "break": str(span.index[found.break_at])}
        classes[str(name)] |= {test: asdict(getattr(found, test)) for test in _TESTS}
    return classes


@with_options
def command(
    given: FileOptions,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Periods down, series across.")],
    deterministic: Annotated[Deterministic, typer.Option(help="Each series' terms.")] = "constant",
    lags: Annotated[int, typer.Option(min=0, metavar="N", help="Lagged differences.")] = 1,
    json: Json = False,
    output: Excel = None,
) -> None:
    """Test the series for unit roots, as they stand: no logarithms, no seasonal adjustment."""
    check_output(output, [file])
    table, notes = wide_table(file, given.options())
    result = panel_tests(table, deterministic, lags)
    warn([*notes, *result.notes, *[NO_TRENDS] * (deterministic == "trend"), INDEPENDENCE])
    classes = _classes(table.rename(index=str).loc[result.first : result.last, list(result.series)])
    tables = [
        Table(
            title="Panel tests",
            columns=["Test", "Statistic", "p, simulated", "p, normal"],
            rows=[[str(LABELS[n]), *asdict(test).values()] for n, test in result.tests.items()],
            digits=4,
            note=f"{len(result.series)} series, {result.first} to {result.last}; "
            f"terms: {deterministic}; lags: {lags}. The null is a unit root in every series.",
        ),
        Table(
            title="Each series",
            columns=["Series", "Class", *_TESTS.values(), "Likeliest break"],
            rows=[
                [name, one["class"], *(one[test]["statistic"] for test in _TESTS), one["break"]]
                for name, one in classes.items()
            ],
            digits=2,
            note="Lags are chosen by Akaike's criterion, and the class by tests at 5%.",
        ),
    ][: 2 if classes else 1]
    if output:
        write_workbook(output, tables, [file.name, str(INDEPENDENCE)])
    if json:
        span = {"first": result.first, "last": result.last, "periods": result.periods}
        panel = {name: asdict(test) for name, test in result.tests.items()}
        asked = {"deterministic": deterministic, "lags": lags}
        return print_json(asked | span | {"panel": panel, "series": classes})
    for one in tables:
        print_table(one)
    return None
