"""The parts of the Accuracy page that follow its controls."""

from collections.abc import Sequence

import pandas as pd
from dash import html

from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.backtest import Backtest, Failure
from nowcast_core.evaluation.scores import league
from nowcast_core.evaluation.var_table import var_table
from nowcast_core.messages import InputError
from nowcast_core.models.interface import fit, models
from nowcast_core.progress import Progress
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.accuracy.trial import Trial
from nowcast_ui.dashboard.shell.header import model_names
from nowcast_ui.drawing.slide import Part
from nowcast_ui.exhibits.accuracy import charts, tables
from nowcast_ui.exhibits.accuracy.verdict import at_horizon, verdict
from nowcast_ui.exhibits.model.var_table import rmse_table, scree_chart
from nowcast_ui.language.i18n import _, number, sentences, series_name


def nearest_rivals(trial: Trial) -> list[str]:
    """The chosen model, its members and the benchmarks, which cost little more than it alone."""
    try:
        members = {one.name for one in fit(trial.data, trial.spec).members}
    except InputError:
        members = set()
    wanted = {trial.spec.model, *members}
    return [name for name, model in models().items() if name in wanted or model.benchmark]


def finding(trial: Trial, result: Backtest) -> ui.Component:
    rows = trial.rows(result)
    sentence, detail = verdict(rows, trial.name, len(result.failures), trial.horizon)
    if len(at_horizon(rows, trial.horizon)) < len(at_horizon(result.forecasts, trial.horizon)):
        detail = sentences(detail, _("Exceptional periods are not scored."))
    return ui.answer(sentence, detail)


def _figures(score: pd.Series, measures: Sequence[str]) -> list[ui.Component]:
    cells = [tables.shown(score, measure) for measure in measures]
    values = [cell if isinstance(cell, str) else number(cell, 2) for cell in cells]
    return [
        ui.stat(label, value, help)
        for (label, help), value in zip(tables.explained(measures).items(), values, strict=True)
    ]


def record(trial: Trial, result: Backtest) -> list[ui.Node]:
    """The chosen model's point forecasts."""
    rows, name = trial.rows(result), trial.name
    score = league(rows, trial.horizon).iloc[0]
    track = charts.track_chart(rows, name, trial.unit, trial.horizon)
    return [
        ui.stats(*_figures(score, ["rmse", "naive_rmse", "theil", "mae", "direction"])),
        ui.chart_card(track, "accuracy-track", height="clamp(250px, 36vh, 460px)", ticks=10),
        failures(result.failures),
        ui.columns(
            ui.chart_card(charts.gain_chart(rows, name, trial.horizon), height=240, ticks=5),
            ui.chart_card(charts.arrival_chart(rows, name), height=240),
        ),
        ui.small_print(caveat(trial)),
    ]


def failures(failed: Sequence[Failure]) -> ui.Component | None:
    return ui.folded_table(tables.failures_table(failed, model_names())) if failed else None


def fans(trial: Trial, result: Backtest) -> ui.Component:
    """How well the chosen model's fans held."""
    rows = at_horizon(trial.rows(result, trial.spec.model), trial.horizon)
    score = league(rows, trial.horizon).iloc[0]
    chart = charts.calibration_chart(rows, trial.name)
    own = _(
        "Fans that had too few past errors to calibrate on, and are the model's own: {count} of "
        "{total}.",
        count=int(rows["dof"].isna().sum()),
        total=len(rows),
    )
    below = [
        html.Div(ui.stats(*_figures(score, ["cover_50", "cover_90", "crps"])), className="slim"),
        ui.note(own) if rows["dof"].isna().any() else None,
    ]
    return ui.chart_card(chart, height=290, below=ui.stack(*below))


def compared_vars(data: Dataset, spec: Specification, progress: Progress) -> list[ui.Node]:
    """VAR, BVAR and FAVAR side by side, with a tab for each core series."""
    result = var_table(data, spec, progress)
    panels = {
        str(place): (series_name(one.name), ui.table(rmse_table(result, place, spec.var)))
        for place, one in enumerate(result.series)
    }
    errors = ui.card(_("RMSE by lag and horizon"), ui.tabs(panels))
    if not result.eigenvalues.size:
        return [ui.notes(result.notes), errors]
    scree = html.Div(ui.chart_card(scree_chart(result.eigenvalues, spec.var.factors), height=280))
    return [ui.notes(result.notes), ui.columns(errors, scree, widths=(3, 2))]


def sheets(trial: Trial, result: Backtest) -> dict[str, Part | list[Part]]:
    """A backtest of several models with their fans, for a workbook."""
    names, chosen = model_names(), trial.spec.model
    rows, own = trial.rows(result), trial.rows(result, chosen)
    track = charts.track_chart(own, trial.name, trial.unit, trial.horizon)
    found: dict[str, Part | list[Part]] = {
        _("Forecasts against outturns"): track,
        _("Errors"): [tables.measures_table(own, "pooled"), tables.measures_table(own, "paper")],
        _("League table"): tables.league_table(rows, names, chosen, trial.horizon, None),
        _("All forecasts"): tables.forecasts_table(rows, names),
    }
    if result.failures:
        found[_("Failures")] = tables.failures_table(result.failures, names)
    return found


def caveat(trial: Trial) -> str:
    if trial.vintages:
        return _(
            "Each forecast was made from the last vintage that ends in its month, as it was loaded."
        )
    return _(
        "At each test month the data was cut by its publication delays and the model was refitted. "
        "The values are as since revised, so real-time errors may be larger. With dated vintages "
        "on the Data page, the test can use those."
    )
