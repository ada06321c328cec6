"""Replay past months and score the forecasts against the naive one."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Annotated, Literal

import pandas as pd
import typer

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.backtest import (
    Failure,
    Vintages,
    backtest,
    default_window,
    origins_between,
)
from nowcast_core.evaluation.scores import Convention, league, scores
from nowcast_core.messages import InputError
from nowcast_core.models.interface import model_named
from nowcast_core.outlook.years import backtest_years, year_scores
from nowcast_core.reading.dated_files import read_folder
from nowcast_core.specification import Specification
from nowcast_ui.cli import common
from nowcast_ui.cli.output import Result, Text, check_output, write_file
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.accuracy.verdict import headline_horizon, is_quarterly, verdict
from nowcast_ui.exhibits.nowcast.years import score_table

_CSV = ["model", "origin", "period", "horizon", "mean", "q05", "q25", "q75", "q95", "actual"]
_HEADINGS = {
    "model": "Model",
    "horizon": "Horizon",
    "month": "Month",
    "forecasts": "Forecasts",
    "rmse": "RMSE",
    "mae": "MAE",
    "mape": "MAPE",
    "naive_rmse": "Naive RMSE",
    "theil": "Theil",
    "dm_p": "DM p",
    "sign_p": "Sign p",
    "direction": "Direction",
    "crps": "CRPS",
    "cover_50": "In 50%",
    "cover_90": "In 90%",
}
Scoring = Annotated[
    Convention, common.option("Pool the errors, or score each origin as Orlov (2019) does.")
]
Outturn = Annotated[
    Literal["latest", "first"], common.option("Which release of --vintages to score on.")
]
Years = Annotated[bool, typer.Option("--years", help="Also test the forecasts of calendar years.")]


@common.with_options
def command(
    given: common.Input,
    first: common.First = None,
    last: common.Last = None,
    model: Annotated[common.Texts, common.repeated("A model.", "NAME")] = None,
    forecasts: Annotated[
        Path | None, common.option("Also write every forecast.", "OUT.csv")
    ] = None,
    convention: Scoring = "pooled",
    vintages: Annotated[
        Path | None, common.option("Dated files to use instead of FILE.", "DIR")
    ] = None,
    outturn: Outturn = "latest",
    years: Years = False,
) -> Result:
    """At each month from --from to --to, cut the data, refit everything and forecast."""
    check_output(forecasts, given.paths(), [".csv", ".txt", ""])
    data, spec, window = _load(given, vintages)
    first, last = first or window[0], last or window[1]
    tested = _years(data, spec, model or (), first, last) if years else None
    with common.progress_bar("Backtest") as progress:
        result = backtest(
            data, spec, first, last, models=model or (), outturn=outturn, progress=progress
        )
    rows = result.forecasts
    common.warn(_failures(result.failures))
    if forecasts:
        write_file(forecasts, rows[_CSV].to_csv(index=False, lineterminator="\n").encode())

    def as_json() -> dict[str, object]:
        failures = [one._asdict() | {"reason": str(one.reason)} for one in result.failures]
        usual = _records(rows[~rows["exceptional"]], convention)
        scored = {"without_exceptional": usual, **_records(rows, convention)}
        by_year = {} if tested is None else {"years": year_scores(tested).to_dict("records")}
        return {"from": first, "to": last, **scored, **by_year, "failures": failures}

    yearly = [] if tested is None else [score_table(tested)]
    end = f"\nOrigins {first} to {last}, {convention} scores, failed fits: {len(result.failures)}"
    return Result(as_json, chain(_report(rows, result.failures, convention), yearly, [end]))


def _years(
    data: Dataset | Vintages, spec: Specification, models: Sequence[str], first: str, last: str
) -> pd.DataFrame:
    if not isinstance(data, Dataset) or len(models) > 1:
        raise InputError("--years tests one model on one data set. Drop --vintages, or a --model.")
    spec = spec.changed(model=model_named(models[0]).name) if models else spec
    with common.progress_bar("Years") as progress:
        return backtest_years(data, spec, origins_between(data, first, last), progress)


def _tables(rows: pd.DataFrame, convention: Convention) -> dict[str, pd.DataFrame]:
    return {
        "by_horizon": scores(rows, ("model", "horizon"), convention),
        "by_month": scores(rows, ("model", "horizon", "month"), convention),
        "current_period": league(rows, headline_horizon(rows)),
    }


def _records(rows: pd.DataFrame, convention: Convention) -> dict[str, list[dict]]:
    return {name: table.to_dict("records") for name, table in _tables(rows, convention).items()}


def _report(rows: pd.DataFrame, failures: Sequence[Failure], convention: Convention) -> Text:
    """First the Accuracy page's figures, which leave out exceptional periods."""
    rows = rows.dropna(subset=["actual"])
    if rows.empty:
        yield "None of the forecast periods is published yet, so there is nothing to score."
        return
    usual = rows[~rows["exceptional"]]
    leading = rows if usual.empty else usual
    for name, own in leading.groupby("model", sort=False):
        failed = sum(one.model == name for one in failures)
        yield from verdict(own, str(model_named(name).label), failed)
    if usual.empty:
        yield "Every forecast here touches an exceptional period, and all are scored."
    elif len(usual) < len(rows):
        yield "Exceptional periods are not scored, as on the Accuracy page, but in the last table."
    tables = _tables(leading, convention)
    yield _table("By horizon (1 is the origin's own period)", tables["by_horizon"])
    if is_quarterly(leading):
        yield _table("By month of the quarter", tables["by_month"])
    tests = tables["current_period"].drop(columns=["forecasts", "mae", "mape", "naive_rmse"])
    which = "Current" if headline_horizon(leading) == 1 else "Next"
    yield _table(f"{which} period: tests against the naive forecast, and the fans", tests)
    if len(leading) < len(rows):
        every = scores(rows, ("model", "horizon"), convention)
        yield _table("With exceptional periods, whose large errors decide these scores", every)


def _load(
    given: common.Input, folder: Path | None
) -> tuple[Dataset | Vintages, Specification, tuple[str, str]]:
    """The data, the specification, and the window to use if none is asked for."""
    if folder is None:
        data, spec = given.load()
        common.warn_of_unused(data, spec)
        return data, spec, default_window(data, spec)
    if given.files or given.demo or given.as_of:
        raise InputError("--vintages takes the place of files, --demo and --as-of. Drop those.")
    with common.progress_bar("Reading vintages") as progress:
        dated = read_folder(folder, given.series, progress, options=given.options())
    origins = sorted(period_label(one.origin) for one in dated.values())
    return dated, given.specification(), (origins[0], origins[-1])


def _failures(failures: Sequence[Failure]) -> list[str]:
    by_model: dict[str, list[Failure]] = {}
    for failure in failures:
        by_model.setdefault(failure.model, []).append(failure)
    return [
        f"{model} failed at {len(own)} origins, from {own[0].origin} to {own[-1].origin}. "
        f"{own[-1].reason}"
        for model, own in by_model.items()
    ]


def _table(title: str, table: pd.DataFrame) -> Table:
    shown = table[[column for column in _HEADINGS if column in table]].rename(columns=_HEADINGS)
    rows = shown.astype(object).to_numpy().tolist()
    return Table(title=title, columns=list(shown.columns), rows=rows, digits=3)
