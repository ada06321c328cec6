"""Test a wide table of series for unit roots, as a panel and one by one."""

from pathlib import Path
from typing import Annotated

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
from nowcast_ui.cli.common import FileOptions, option, warn, with_options
from nowcast_ui.cli.output import ExcelResult
from nowcast_ui.drawing.charts import Table

_TESTS = {
    "constant": "ADF, constant",
    "trend": "ADF, trend",
    "broken_trend": "Zivot-Andrews",
    "differences": "ADF, differences",
}


@with_options
def command(
    given: FileOptions,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Periods down, series across.")],
    deterministic: Annotated[Deterministic, option("Each series' terms.")] = "constant",
    lags: Annotated[int, option("Lagged differences.", "N", min=0)] = 1,
) -> ExcelResult:
    """Test the series for unit roots, as they stand: no logarithms, no seasonal adjustment."""
    table, notes = wide_table(file, given.options())
    result = panel_tests(table, deterministic, lags)
    warn([*notes, *result.notes, *[NO_TRENDS] * (deterministic == "trend"), INDEPENDENCE])
    span, series, rows = result.span, {}, []
    for name, values in span.items() if len(span) >= series_tests.SHORTEST else ():
        found = series_tests.classify(values.to_numpy(float))
        tests, date = {key: vars(getattr(found, key)) for key in _TESTS}, span.index[found.break_at]
        series[name] = {"class": found.kind, "break": date, **tests}
        rows.append([name, found.kind, *(test["statistic"] for test in tests.values()), date])
    first, last = span.index[[0, -1]]
    panel = {name: vars(test) for name, test in result.tests.items()}
    pooled = Table(
        title="Panel tests",
        columns=["Test", "Statistic", "p, simulated", "p, normal"],
        rows=[[str(LABELS[name]), *test.values()] for name, test in panel.items()],
        digits=4,
        note=f"{span.shape[1]} series, {first} to {last}; terms: {deterministic}; lags: {lags}. "
        "The null is a unit root in every series.",
    )
    each = Table(
        title="Each series",
        columns=["Series", "Class", *_TESTS.values(), "Likeliest break"],
        rows=rows,
        note="Lags are chosen by Akaike's criterion, and the class by tests at 5%.",
    )
    tables = [pooled, each] if rows else [pooled]
    asked = {"deterministic": deterministic, "lags": lags, "first": first, "last": last}
    figures = asked | {"periods": len(span), "panel": panel, "series": series}
    return ExcelResult(figures, tables, lambda: tables, [file.name, str(INDEPENDENCE)])
